"""What a file's name says, on either side."""

from __future__ import annotations

import re
from pathlib import PurePosixPath

from ..._files.sources import Reader, Tree
from .. import SUFFIXES

File = tuple[PurePosixPath, Reader]

NOT_DATA = re.compile(r"(readme|licen[sc]e|metadata|seqmap).*|.*_(summary|detailed)", re.IGNORECASE)
CVAT_EXPORT = "annotations.xml"  # whatever the video


def data_files(tree: Tree) -> list[File]:
    return [(file, read) for file, read in tree.files if file.suffix.lower() in SUFFIXES]


def is_xml(file: PurePosixPath) -> bool:
    return file.suffix.lower() == ".xml"


def is_json(file: PurePosixPath) -> bool:
    return file.suffix.lower() == ".json"


def is_document(file: PurePosixPath) -> bool:
    """Beside other files, XML or JSON is often what those were converted from, or no labels at all."""
    return is_xml(file) or is_json(file)


def is_wanted(file: PurePosixPath, wanted: str | None) -> bool:
    """Whether it is gt.txt, or the file that --truth-file names."""
    if wanted is None:
        return file.stem.lower() == "gt" and file.suffix.lower() in SUFFIXES
    return file.name.lower() == wanted.lower()


def sequence_folder(file: PurePosixPath, wanted: str | None = None) -> PurePosixPath | None:
    """SEQ for SEQ/gt/gt.txt and for SEQ/gt.txt."""
    if not is_wanted(file, wanted):
        return None
    return file.parent.parent if file.parent.name.lower() == "gt" else file.parent


def sequence_name(file: PurePosixPath, tree: Tree) -> str:
    folder = file.parent if file.name == CVAT_EXPORT else sequence_folder(file)
    return file.stem if folder is None else folder.name or tree.name
