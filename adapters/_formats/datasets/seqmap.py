"""A seqmap: the list of the sequences to score."""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Sequence

from ..._errors import InputError, listed, quoted
from ..._files.sources import read_file
from ..._files.text import clean_text
from ..._limits import Limits


def selected(
    names: Collection[str],
    label: str | None,
    seqmap: str | os.PathLike[str] | Sequence[str] | None,
    limits: Limits,
) -> list[str]:
    """Those of the ground truth's names that the seqmap lists, in its order. `label` is the truth's path."""
    if not isinstance(seqmap, str | os.PathLike):
        if unknown := [name for name in seqmap or () if name not in names]:
            raise InputError(f"--seqmap: no ground truth for {quoted(unknown[0])}; found: {listed(names)}")
        return [*dict.fromkeys(seqmap or names)]
    chosen: dict[str, None] = {}
    for number, line in enumerate(clean_text(read_file(seqmap, limits), limits).split("\n"), 1):
        name = line.strip()
        if name not in names:
            name = re.split(r"[,;\t]| +empty ", name)[0].strip(' "')  # KITTI's lines go on with "empty"
        if name not in names:
            if not name or name.startswith(("#", "sep=")) or (name.lower() == "name" and not chosen):
                continue
            raise InputError(
                f"{seqmap}, line {number}: no ground truth for {quoted(name)}; "
                + (f"tried {label}/{name}/gt/gt.txt and {label}/{name}.txt; " if label else "")
                + f"found: {listed(names)}"
            )
        if name in chosen:
            raise InputError(f"{seqmap}, line {number}: {name} is listed twice")
        chosen[name] = None
    if not chosen:
        raise InputError(f"{seqmap}: lists no sequence")
    return list(chosen)
