"""MOTChallenge's folders: SEQ/gt/gt.txt, with SEQ/seqinfo.ini, and the labels.txt that CVAT adds."""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path, PurePosixPath

from ..._files.sources import Reader, Tree, is_litter
from ..._files.text import clean_text
from ..._messages import Flag, InputError, quoted, refusal
from ..._rows import class_label
from .. import DOCUMENTS, SUFFIXES
from ..source import Options
from .base import Facts, Found, Layout, Search, matches

INFO, IMAGES = "seqinfo.ini", "img1"
_PART = re.compile(r"gt.+\.(txt|csv|tsv)", re.IGNORECASE)
_ENTRY = re.compile(r'\s*(\w+)\s*[=:][ \t"]*([^;#"]*)')
_SAMPLED_FILES = 20  # enough to tell a folder of labels from one of images


def is_truth(file: PurePosixPath, wanted: str | None = None) -> bool:
    """Whether it is gt.txt, or the file that is wanted in its place."""
    if wanted is None:
        return file.stem.lower() == "gt" and file.suffix.lower() in SUFFIXES
    return file.name.lower() == wanted.lower()


def sequence_name(tree: Tree, file: PurePosixPath) -> str:
    """SEQ for SEQ/gt/gt.txt and for SEQ/gt.txt."""
    *above, folder = tree.folders_of(file)
    return (above[-1] if above and folder.lower() == "gt" else folder) or file.stem


def parts_among(names: Iterable[str]) -> tuple[str, ...]:
    """Such as gt_val_half.txt."""
    return tuple(sorted({name for name in names if _PART.fullmatch(name)}))


def find(search: Search) -> list[Found]:
    tree, wanted = search.tree, search.settings.truth_file
    is_in_gt = tree.name.lower() == "gt"
    if tree.is_file:
        pattern = "gt.*" if is_in_gt else "gt"
        files = [(file, read) for file, read in tree.files if re.fullmatch(pattern, file.stem.lower())]
    else:
        files = [(file, read) for file, read in tree.files if is_truth(file, wanted)]
    if is_in_gt:
        files = [(file, read) for file, read in files if len(file.parts) == 1] or files
    # gt.xml beside gt.txt is what that was converted from.
    converted = {file.parent for file, _ in files if file.suffix.lower() not in DOCUMENTS}
    files = [(f, read) for f, read in files if f.suffix.lower() not in DOCUMENTS or f.parent not in converted]
    if files and search.settings.seqmap is None:
        _check_complete(tree, [file for file, _ in files], search.settings)
    return [
        Found(
            sequence_name(tree, file),
            read,
            str(file),
            partial(_read_facts, tree, file),
            tree.reader(file.with_name(f"{file.stem}_ignore.txt")),
        )
        for file, read in files
    ]


def _check_complete(tree: Tree, files: list[PurePosixPath], settings: Options) -> None:
    """A sequence's folder without its ground truth would silently drop out of the total."""
    folders = {file.parent.parent if file.parent.name.lower() == "gt" else file.parent for file in files}
    marked = {file.parent for file, _ in tree.files if file.name.lower() == INFO}
    marked |= {folder.parent for folder in tree.by_folder if folder.name in ("gt", "det")}
    for folder in sorted(marked - folders):
        is_wanted = folder.parts and matches(folder.name, settings.sequences or ["*"])
        if is_wanted and any(folder.parent == known.parent for known in folders):
            tried = f"{tree.label}/{folder}/gt/{settings.truth_file or 'gt.txt'}"
            seen = f"no ground truth for {folder.name}; tried {tried} ("
            raise InputError(seen, Flag("sequences"), " selects sequences)", code="sequence-missing")


def _read_facts(tree: Tree, file: PurePosixPath) -> Facts:
    is_whole = file.stem.lower() == "gt"
    folder = file.parent / ".." if tree.folders_of(file)[-1].lower() == "gt" else file.parent
    labels = tree.reader(file.with_name("labels.txt"))
    return replace(
        read_info(tree, folder),
        class_names=_class_names(tree, labels) if labels else (),
        part=None if is_whole else file.name,
        other_files=parts_among(tree.by_folder[file.parent].keys() - {file.name}),
    )


def read_info(tree: Tree, folder: PurePosixPath) -> Facts:
    """From a folder's seqinfo.ini. A faulty size or rate counts as none, since few files need them."""
    read, stated = tree.reader(folder / INFO), dict[str, str]()
    if read is not None:
        content = read()
        for number, line in enumerate(clean_text(content, tree.limits).split("\n"), 1):
            if (entry := _ENTRY.match(line)) and (key := entry[1].lower()) not in stated:
                stated[key] = entry[2].strip()
                if key == "seqlength" and not _count(stated[key]):
                    cause = f"seqLength must be a count of frames, not {quoted(stated[key])}"
                    raise refusal("bad-row", f"{content.label}, line {number}", cause)
    length, width, height = (_count(stated.get(key, "")) for key in ("seqlength", "imwidth", "imheight"))
    rate = re.fullmatch(r"[0-9]{1,9}(\.[0-9]+)?", stated.get("framerate", ""))
    return Facts(
        length=length,
        image_size=(width, height) if width and height else None,
        frame_rate=(float(rate[0]) or None) if rate else None,
        images=tree.on_disk(folder / (stated.get("imdir") or IMAGES)),
        image_suffix="." + stated["imext"].lstrip(".") if stated.get("imext") else None,
    )


def _count(text: str) -> int | None:
    return (int(text) or None) if re.fullmatch(r"[0-9]{1,18}", text) else None


def _class_names(tree: Tree, read: Reader) -> tuple[str, ...]:
    """Line n names class n. Names that are numbers would be confused with those, so they are not used."""
    names = tuple(" ".join(line.split()) for line in clean_text(read(), tree.limits).strip().split("\n"))
    return names if all(name and isinstance(class_label(name), str) for name in names) else ()


def _media(folder: Path, names: list[str]) -> Collection[str]:
    """FairMOT keeps labels, and not images, in a folder of this name."""
    if IMAGES in names:
        with suppress(OSError), os.scandir(folder / IMAGES) as entries:
            files = (entry.name.lower() for entry in entries if not is_litter(entry.name))
            if all(name.endswith(".txt") for name in islice(files, _SAMPLED_FILES)):
                return ()
    return (IMAGES,)


LAYOUT = Layout(find, _media, for_file=True)
