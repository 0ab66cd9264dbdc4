"""Which files make up which sequence."""

from __future__ import annotations

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from .._errors import InputError, listed, quoted
from .._files.sources import Reader, Tree, as_path, file_reader, is_tree, open_tree, read_file, unfolded
from .._files.text import clean_text
from .._formats import SUFFIXES
from .._limits import Limits
from .settings import Settings

_PART = re.compile(r"gt.+\.(txt|csv|tsv)", re.IGNORECASE)
_NOT_DATA = re.compile(r"(readme|licen[sc]e|metadata|seqmap).*|.*_(summary|detailed)", re.IGNORECASE)


@dataclass(frozen=True)
class TruthFiles:
    """`whole` is False for a part of a sequence, such as gt_val_half.txt: its rules hold, but not its length.

    `other_files` name the other files in SEQ/gt, and `folder` is SEQ if that is on disk.
    """

    name: str
    read: Reader
    read_info: Reader | None = None
    whole: bool = True
    other_files: tuple[str, ...] = ()
    folder: Path | None = None

    @property
    def size(self) -> int:
        return self.read.size


@contextmanager
def find_truth(given: str | os.PathLike[str], settings: Settings) -> Iterator[list[TruthFiles]]:
    """The sequences of a file, folder or zip: all of them by name, or those of the seqmap in its order."""
    path, limits, wanted = as_path(given, "the ground truth"), settings.limits, settings.truth_file
    seqmap = None if settings.seqmap is None else Path(settings.seqmap)
    if not os.path.exists(path):
        raise InputError(f"no ground truth found; tried {path}")
    if not is_tree(path):
        if wanted not in (None, path.name):
            raise InputError(f"{path}: is a file, so --truth-file {wanted} has no folder to choose from")
        yield _selected([_single_truth(path, limits)], str(path), seqmap, limits)
        return
    with open_tree(path, limits) as tree:
        own = [file for file, _ in tree.files if len(file.parts) == 1 and _is_wanted(file, wanted)]
        if tree.name.lower() == "gt" and len(own) == 1 and path.is_dir():  # SEQ/gt, given as a folder
            found = [_single_truth(path / own[0], limits)]
        else:
            found = _truth_in_tree(
                unfolded(tree), wanted, path if path.is_dir() else None, complete=seqmap is None
            )
        yield _selected(found, tree.label, seqmap, limits)


def _is_wanted(file: PurePosixPath, wanted: str | None) -> bool:
    if wanted is None:
        return file.stem.lower() == "gt" and file.suffix.lower() in SUFFIXES
    return file.name.lower() == wanted.lower()


def _sequence_folder(file: PurePosixPath, wanted: str | None = None) -> PurePosixPath | None:
    """SEQ for SEQ/gt/gt.txt and for SEQ/gt.txt."""
    if not _is_wanted(file, wanted):
        return None
    return file.parent.parent if file.parent.name.lower() == "gt" else file.parent


def _parts_among(names: Iterable[str], own: str) -> tuple[str, ...]:
    return tuple(sorted(name for name in names if name != own and _PART.fullmatch(name)))


def _single_truth(path: Path, limits: Limits) -> TruthFiles:
    whole = PurePosixPath(Path(os.path.abspath(path)).as_posix())
    in_gt, is_whole = whole.parent.name.lower() == "gt", whole.stem.lower() == "gt"
    if not is_whole and not (in_gt and whole.stem.lower().startswith("gt")):
        return TruthFiles(path.stem, file_reader(path, limits))
    folder = Path(whole.parent.parent if in_gt else whole.parent)
    info = file_reader(folder / "seqinfo.ini", limits) if os.path.exists(folder / "seqinfo.ini") else None
    others = _parts_among((file.name for file in path.parent.glob("gt*")), path.name)
    return TruthFiles(folder.name or path.stem, file_reader(path, limits), info, is_whole, others, folder)


def _data_files(tree: Tree) -> list[tuple[PurePosixPath, Reader]]:
    return [(file, read) for file, read in tree.files if file.suffix.lower() in SUFFIXES]


def _truth_in_tree(tree: Tree, wanted: str | None, root: Path | None, complete: bool) -> list[TruthFiles]:
    infos = {file.parent: read for file, read in tree.files if file.name.lower() == "seqinfo.ini"}
    beside = defaultdict(list)
    for file, _ in tree.files:
        beside[file.parent].append(file.name)
    places, folders = [], set()
    for file, read in tree.files:
        if (folder := _sequence_folder(file, wanted)) is not None:
            name, others = folder.name or tree.name, _parts_among(beside[file.parent], file.name)
            is_whole = file.stem.lower() == "gt"
            places.append(
                (file, TruthFiles(name, read, infos.get(folder), is_whole, others, root and root / folder))
            )
            folders.add(folder)
    if places and complete:
        # A sequence's folder without its ground truth would silently drop out of the total.
        marked = set(infos) | {folder.parent for folder in beside if folder.name in ("gt", "det")}
        for folder in sorted(marked - folders):
            if folder.parent in {known.parent for known in folders} and folder.parts:
                raise InputError(
                    f"no ground truth for {folder.name}; tried {tree.label}/{folder}/gt/{wanted or 'gt.txt'} "
                    "(--seqmap selects sequences)"
                )
    if not places and not infos and wanted is None:
        places = [(file, TruthFiles(file.stem, read)) for file, read in _flat_truth(tree)]
    if not places:
        label, name = tree.label, wanted or "gt.txt"
        parts = _parts_among({name for names in beside.values() for name in names}, "")
        raise InputError(
            f"no ground truth found; tried {label}/SEQ/gt/{name}, {label}/gt/{name}, {label}/SEQ/{name}"
            + ("" if wanted else f" and {label}/SEQ.txt (or {', '.join(SUFFIXES[1:])})")
            + ", also in subfolders"
            + (f"; --truth-file can take {listed(parts, 4)}" if parts else "")
        )
    first: dict[str, PurePosixPath] = {}
    for file, found in places:
        if found.name in first:
            raise InputError(
                f"{tree.label}: sequence {found.name} is there twice, as {first[found.name]} and {file}"
            )
        first[found.name] = file
    return sorted((found for _, found in places), key=lambda found: found.name)


def _flat_truth(tree: Tree) -> list[tuple[PurePosixPath, Reader]]:
    files = [
        (file, read)
        for file, read in _data_files(tree)
        if not _NOT_DATA.fullmatch(file.stem) and not {"seqmaps", "det"} & set(file.parent.parts)
    ]
    # KITTI keeps calibrations and positions beside its labels, under the same names.
    return [(file, read) for file, read in files if file.parent.name == "label_02"] or files


def _selected(found: list[TruthFiles], label: str, seqmap: Path | None, limits: Limits) -> list[TruthFiles]:
    if seqmap is None:
        return found
    by_name = {files.name: files for files in found}
    chosen: dict[str, TruthFiles] = {}
    for number, line in enumerate(clean_text(read_file(seqmap, limits), limits).split("\n"), 1):
        name = line.strip()
        if name not in by_name:
            name = re.split(r"[,;\t]| +empty ", name)[0].strip(' "')  # KITTI's lines go on with "empty"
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
    given: str | os.PathLike[str] | Reader,
    names: Sequence[str],
    limits: Limits,
    notes: list[str],
    *,
    label: str | None = None,
    links: bool = True,
) -> Iterator[list[Reader]]:
    """A reader for each named sequence's tracker output. None may be missing."""
    if isinstance(given, Reader):
        if len(names) > 1:
            raise InputError(f"a data frame is one sequence, but the ground truth has {listed(names)}")
        yield [given]
        return
    path = as_path(given, "the tracker's output")
    shown = str(path) if label is None else label
    if not os.path.exists(path):
        raise InputError(f"{shown}: no such file or folder")
    if not is_tree(path):
        if len(names) > 1:
            raise InputError(
                f"{shown}: is one file, but the ground truth has {len(names)} sequences ({listed(names)}); "
                "give a folder or a zip"
            )
        yield [file_reader(path, limits, label)]
        return
    with open_tree(path, limits, label=label, links=links) as tree:
        yield _estimates_in_tree(unfolded(tree, names), names, notes)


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
            f"found: {listed(found)}" + (" (--seqmap selects sequences)" if len(missing) < len(names) else "")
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
            raise InputError(
                f"{tree.label}: several files could be {name}: {files}; give the folder that holds the "
                "right one"
            )
        readers.append(candidates[0][1])
    return readers
