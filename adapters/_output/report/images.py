"""Where a sequence's images are, as the report links to them."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from ..._errors import InputError
from ..._files.sources import read_file
from ..._files.text import clean_text
from ..._limits import Limits

_DIGITS = (6, 8)
_SUFFIXES = (".jpg", ".png", ".jpeg")


class Images(NamedTuple):
    """A frame's address is `prefix`, its number padded to `digits`, and `suffix`."""

    prefix: str
    digits: int
    suffix: str


def find_images(
    truth_file: Path, folder: Path | None, frames: tuple[int, int], destination: str, limits: Limits
) -> Images | str | None:
    """The images, or why those that are there go unused. `frames` are the first and the last."""
    for place, suffixes in _places(truth_file, folder, limits):
        if not os.path.isdir(place):
            continue
        if folder is not None and truth_file.stem.lower() != "gt":
            return f"Images are not shown, since {truth_file.name} may number its frames anew."
        for suffix in suffixes:
            for digits in _DIGITS:
                if all(os.path.isfile(f"{place}{os.sep}{frame:0{digits}}{suffix}") for frame in frames):
                    return Images(_address(place, destination) + "/", digits, quote(suffix))
        return (
            f"Images are not shown, since {place.name} lacks that of frame {frames[0]} or {frames[1]}, "
            f"named as in {frames[1]:06}{suffixes[0]}."
        )
    return None


def _places(truth_file: Path, folder: Path | None, limits: Limits) -> Iterator[tuple[Path, tuple[str, ...]]]:
    if folder is not None:
        stated = _stated(folder / "seqinfo.ini", limits)
        suffixes = ("." + stated["imext"].lstrip("."),) if "imext" in stated else ()
        yield folder / stated.get("imdir", "img1"), (*suffixes, *_SUFFIXES)
    labels = Path(os.path.abspath(truth_file)).parent
    if labels.name == "label_02":
        yield labels.parent / "image_02" / truth_file.stem, (".png", ".jpg")


def _stated(info: Path, limits: Limits) -> dict[str, str]:
    try:
        text = clean_text(read_file(info, limits), limits) if os.path.isfile(info) else ""
    except InputError:  # the scores did not need it
        return {}
    found = re.findall(r'^[ \t]*(imdir|imext)[ \t]*[=:][ \t"]*([^;#"\n]*[^;#"\s])', text, re.I | re.M)
    return {key.lower(): value for key, value in reversed(found)}


def _address(place: Path, destination: str) -> str:
    """Relative to the report, so that the two can move together; absolute if it goes down a pipe."""
    whole = Path(os.path.abspath(place))
    if destination == "-" or os.path.abspath(destination).startswith(("/dev/std", "/dev/fd/")):
        return whole.as_uri()
    try:
        relative = os.path.relpath(whole, os.path.dirname(os.path.abspath(destination)))
    except ValueError:  # on another drive
        return whole.as_uri()
    return quote(os.fsencode(Path(relative).as_posix()))
