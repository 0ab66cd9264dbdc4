"""Which files make up which sequence."""

from __future__ import annotations

import os
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath

from .._errors import InputError, listed, quoted
from .._files.sources import Content, Reader, Tree, is_tree, open_tree, read_file
from .._files.text import clean_text
from .._formats.tensors import TENSOR_SUFFIXES
from .._limits import Limits

_SUFFIXES = (".txt", ".csv", ".tsv", *TENSOR_SUFFIXES)
_NOT_DATA = re.compile(r"(readme|licen[sc]e|metadata|seqmap).*|.*_(summary|detailed)", re.IGNORECASE)


@dataclass(frozen=True)
class TruthFiles:
    name: str
    read: Reader
    read_info: Reader | None


@contextmanager
def find_truth(
    path: Path, seqmap: str | os.PathLike[str] | None, limits: Limits
) -> Iterator[list[TruthFiles]]:
    """The sequences of a file, folder or zip: all of them by name, or those of the seqmap in its order."""
    seqmap = None if seqmap is None else Path(seqmap)
    if not os.path.exists(path):
        raise InputError(f"no ground truth found; tried {path}")
    if not is_tree(path):
        yield _selected([_single_truth(path, limits)], str(path), seqmap, limits)
        return
    with open_tree(path, limits) as tree:
        own = [file for file, _ in _data_files(tree) if str(file.with_suffix("")).lower() == "gt"]
        if tree.name.lower() == "gt" and len(own) == 1 and path.is_dir():  # SEQ/gt, given as a folder
            found = [_single_truth(path / own[0], limits)]
        else:
            found = _truth_in_tree(tree, complete=seqmap is None)
        yield _selected(found, tree.label, seqmap, limits)


def _sequence_folder(file: PurePosixPath) -> PurePosixPath | None:
    """SEQ for SEQ/gt/gt.txt and for SEQ/gt.txt."""
    if file.parent.name.lower() == "gt" and file.stem.lower() == "gt":
        return file.parent.parent
    return file.parent if file.stem.lower() == "gt" else None


def _single_truth(path: Path, limits: Limits) -> TruthFiles:
    whole = PurePosixPath(Path(os.path.abspath(path)).as_posix())
    folder = _sequence_folder(whole)
    if folder is None and whole.parent.name.lower() == "gt" and whole.stem.lower().startswith("gt"):
        # A part of a sequence, such as gt_val_half.txt: the sequence's rules hold, but not its length.
        return TruthFiles(whole.parent.parent.name, partial(read_file, path, limits), None)
    info = None if folder is None else Path(folder, "seqinfo.ini")
    read_info = partial(read_file, info, limits) if info and os.path.exists(info) else None
    return TruthFiles((folder and folder.name) or path.stem, partial(read_file, path, limits), read_info)


def _data_files(tree: Tree) -> list[tuple[PurePosixPath, Reader]]:
    return [(file, read) for file, read in tree.files if file.suffix.lower() in _SUFFIXES]


def _truth_in_tree(tree: Tree, complete: bool) -> list[TruthFiles]:
    infos = {file.parent: read for file, read in tree.files if file.name.lower() == "seqinfo.ini"}
    files = _data_files(tree)
    nested = [(folder, file, read) for file, read in files if (folder := _sequence_folder(file)) is not None]
    places = [(folder.name or tree.name, file, read, infos.get(folder)) for folder, file, read in nested]
    if nested and complete:
        # A sequence's folder without its ground truth would silently drop out of the total.
        folders = {folder for folder, _, _ in nested}
        marked = set(infos) | {
            file.parent.parent for file, _ in tree.files if file.parent.name in ("gt", "det")
        }
        for folder in sorted(marked - folders):
            if folder.parent in {known.parent for known in folders} and folder.parts:
                raise InputError(
                    f"no ground truth for {folder.name}; tried {tree.label}/{folder}/gt/gt.txt "
                    "(--seqmap selects sequences)"
                )
    if not nested and not infos:
        flat = [
            (file, read)
            for file, read in files
            if not _NOT_DATA.fullmatch(file.stem) and not {"seqmaps", "det"} & set(file.parent.parts)
        ]
        places = [(file.stem, file, read, None) for file, read in flat]
    if not places:
        root = tree.label
        raise InputError(
            f"no ground truth found; tried {root}/SEQ/gt/gt.txt, {root}/gt/gt.txt, {root}/SEQ/gt.txt "
            f"and {root}/SEQ.txt (or {', '.join(_SUFFIXES[1:])}), also in subfolders"
        )
    first: dict[str, PurePosixPath] = {}
    for name, file, _, _ in places:
        if name in first:
            raise InputError(f"{tree.label}: sequence {name} is there twice, as {first[name]} and {file}")
        first[name] = file
    return sorted(
        (TruthFiles(name, read, info) for name, _, read, info in places), key=lambda found: found.name
    )


def _selected(found: list[TruthFiles], label: str, seqmap: Path | None, limits: Limits) -> list[TruthFiles]:
    if seqmap is None:
        return found
    by_name = {files.name: files for files in found}
    chosen: dict[str, TruthFiles] = {}
    for number, line in enumerate(clean_text(read_file(seqmap, limits), limits).split("\n"), 1):
        name = line.strip()
        if name not in by_name:
            name = re.split(r"[,;\t]", name)[0].strip(' "')
        if name not in by_name:
            if not name or name.startswith(("#", "sep=")) or (name.lower() == "name" and not chosen):
                continue
            raise InputError(
                f"{seqmap}, line {number}: no ground truth for {quoted(name)}; "
                f"tried {label}/{name}/gt/gt.txt and {label}/{name}.txt; found: {listed(by_name)}"
            )
        if name in chosen:
            raise InputError(f"{seqmap}, line {number}: {name} is listed twice")
        chosen[name] = by_name[name]
    if not chosen:
        raise InputError(f"{seqmap}: lists no sequence")
    return list(chosen.values())


@contextmanager
def find_estimates(
    path: Path,
    names: Sequence[str],
    limits: Limits,
    notes: list[str],
    *,
    label: str | None = None,
    links: bool = True,
) -> Iterator[list[Reader]]:
    """A reader for each named sequence's tracker output. None may be missing."""
    shown = str(path) if label is None else label
    if not os.path.exists(path):
        raise InputError(f"{shown}: no such file or folder")
    if not is_tree(path):
        if len(names) > 1:
            raise InputError(
                f"{shown}: is one file, but the ground truth has {len(names)} sequences ({listed(names)}); "
                "give a folder or a zip"
            )
        yield [partial(read_file, path, limits, label)]
        return
    with open_tree(path, limits, label=label, links=links) as tree:
        yield _estimates_in_tree(tree, names, notes)


def _estimates_in_tree(tree: Tree, names: Sequence[str], notes: list[str]) -> list[Reader]:
    by_name = defaultdict(list)
    for file, read in _data_files(tree):
        folder = _sequence_folder(file)
        by_name[file.stem if folder is None else folder.name or tree.name].append((file, read))
    found = sorted(name for name in by_name if name in names or not _NOT_DATA.fullmatch(name))
    missing = [name for name in names if name not in by_name]
    if missing:
        raise InputError(
            f"{tree.label}: no file for {listed(missing)}; expected SEQ.txt for each of {listed(names)}; "
            f"found: {listed(found)}"
        )
    if extra := [name for name in found if name not in names]:
        notes.append(
            f"{tree.label}: not scored, since no such sequence is being evaluated: {listed(extra, 8)}"
        )
    readers = []
    for name in names:
        near = [entry for entry in by_name[name] if entry[0].parent.parts in ((), ("data",))]
        candidates = near or by_name[name]
        if len(candidates) > 1:
            files = listed((file for file, _ in candidates), 4)
            raise InputError(f"{tree.label}: several files could be {name}: {files}; keep one")
        readers.append(candidates[0][1])
    return readers


def sequence_length(info: Content, limits: Limits) -> int | None:
    """`seqLength` from a seqinfo.ini, if it has one."""
    for number, line in enumerate(clean_text(info, limits).split("\n"), 1):
        if stated := re.match(r"\s*seqlength\s*[=:](.*)", line, re.IGNORECASE):
            value = re.split("[;#]", stated[1])[0].strip(' \t"')
            if not re.fullmatch(r"[0-9]{1,18}", value) or not int(value):
                raise InputError(
                    f"{info.label}, line {number}: seqLength must be a count of frames, not {quoted(value)}"
                )
            return int(value)
    return None
