"""FairMOT's and JDE's labels_with_ids: a file per frame, of class, id, cx, cy, width and height."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from .._files.sources import Content
from .._files.text import clean_bytes
from .._limits import Limits
from .._messages import quoted
from .._rows import Rows, SourceInfo
from .._shapes import BOX
from .columns import as_boxes
from .frame_files import read_frame_files
from .headers import BOX_FORMS
from .source import Format, Source

_INFO = SourceInfo("fairmot", BOX, ("class", "id", *BOX_FORMS[2]), normalised=True, rules="none")
_ROW = re.compile(rb"\s*\d+\s+-?\d+(?:\s+-?[01]?\.\d+){4}\s")
_FORM = "a row must be a whole class and id, then cx, cy, width and height, between spaces"
_FARTHEST = 10  # image sizes; MOTChallenge's boxes reach beyond the image, but pixels go much further


def is_frame(content: Content, limits: Limits) -> bool:
    return bool(_ROW.match(clean_bytes(content, limits)))


def read(source: Source) -> Rows:
    rows, numbers, _ = read_frame_files(
        source, _INFO, range(6, 7), lambda line: f"{_FORM}, not {quoted(line)}"
    )
    labels, boxes = np.split(numbers.reshape(-1, 6), [2], axis=1)
    if (odd := (labels % 1 != 0) | (np.abs(labels) >= 2**53)).any():
        raise rows.error(odd.any(axis=1).argmax(), _FORM)
    if (beyond := np.abs(boxes) > _FARTHEST).any():
        raise rows.error(
            beyond.any(axis=1).argmax(), "cx, cy, width and height must be fractions of the image"
        )
    classes, ids = labels.T.astype(np.int64, order="C")
    return as_boxes(replace(rows, ids=ids, states=boxes, classes=classes), BOX_FORMS[2])


# Its layout alone finds it, and names it in what it finds.
FORMAT = Format(_INFO.format, (".txt",), lambda source: False, read)
