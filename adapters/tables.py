"""A breakdown's tables as CSV files."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from ._output.documents import csv_lines
from ._output.files import write_files

__all__ = ["write_csv"]


def write_csv(table: Mapping[str, Any], path: str | os.PathLike[str]) -> None:
    """Write one table of `Result.breakdown()`. The file appears whole, and no id in it acts as a formula."""
    columns = [np.asarray(column).tolist() for column in table.values()]
    write_files({path: csv_lines(list(table), zip(*columns, strict=True))})
