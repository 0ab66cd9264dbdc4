"""What every kind of result can do: print as the command's tables, and be saved."""

from __future__ import annotations

import os
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

from .._errors import InputError, listed
from .._output import documents, grids
from .._output.files import write_files
from .calls import speaking_python

_KINDS = {".json": "json", ".csv": "csv", ".md": "markdown", ".tex": "latex", ".html": "report"}


class Presented(ABC):
    warnings: Sequence[str]

    @abstractmethod
    def to_dict(self) -> dict[str, Any]: ...

    @abstractmethod
    def _grids(self) -> list[grids.Grid]: ...

    @abstractmethod
    def _csv(self) -> str: ...

    @abstractmethod
    def _report(self, destination: str) -> str: ...

    def _all_warnings(self) -> Sequence[str]:
        return self.warnings

    @speaking_python
    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the file that the suffix names: .json, .csv, .md, .tex, or .html for the report."""
        kind = _KINDS.get(os.path.splitext(path)[1].lower())
        if kind is None:
            raise InputError(f"{os.fspath(path)}: the name must end in {listed(_KINDS)}")
        write_files({path: self._text(kind, os.fspath(path))})

    def _text(self, kind: str, destination: str) -> str:
        if kind == "json":
            return documents.json_text(self.to_dict())
        if kind in ("markdown", "latex"):
            return "\n".join(map(getattr(grids, kind), self._grids()))
        return self._csv() if kind == "csv" else self._report(destination)

    def _with_warnings(self) -> list[grids.Grid]:
        found = self._grids()
        found[0].remarks += [f"Warning: {note}" for note in self._all_warnings()]
        return found

    def __repr__(self) -> str:
        return "\n\n".join(map(grids.plain, self._with_warnings()))

    def _repr_html_(self) -> str:
        return "".join(map(grids.html, self._with_warnings()))
