"""MOTChallenge's seqinfo.ini, and the labels.txt that CVAT writes beside gt.txt."""

from __future__ import annotations

import re
from dataclasses import dataclass

from .._errors import InputError, quoted
from .._files.sources import Content
from .._files.text import clean_text
from .._limits import Limits
from .._rows import class_label


@dataclass(frozen=True)
class Info:
    length: int | None = None
    image_size: tuple[float, float] | None = None


def read_info(content: Content, limits: Limits) -> Info:
    """A faulty image size counts as none: few files need it, and those are refused without."""
    counts: dict[str, int] = {}
    for number, line in enumerate(clean_text(content, limits).split("\n"), 1):
        if stated := re.match(r"\s*(seqlength|imwidth|imheight)\s*[=:](.*)", line, re.IGNORECASE):
            key, value = stated[1].lower(), re.split("[;#]", stated[2])[0].strip(' \t"')
            if re.fullmatch(r"[0-9]{1,18}", value) and int(value):
                counts.setdefault(key, int(value))
            elif key == "seqlength" and key not in counts:
                raise InputError(
                    f"{content.label}, line {number}: seqLength must be a count of frames, not "
                    f"{quoted(value)}"
                )
    size = (counts["imwidth"], counts["imheight"]) if {"imwidth", "imheight"} <= counts.keys() else None
    return Info(counts.get("seqlength"), size)


def read_class_names(content: Content, limits: Limits) -> tuple[str, ...]:
    """Line n names class n. Names that are numbers would be confused with those, so they are not used."""
    names = tuple(" ".join(line.split()) for line in clean_text(content, limits).strip().split("\n"))
    return names if all(name and isinstance(class_label(name), str) for name in names) else ()
