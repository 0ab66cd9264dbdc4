"""The ground truth's sequences in a file, folder or zip."""

from __future__ import annotations

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

from ..._errors import InputError, listed
from ..._files.sources import Reader, Tree, as_path, file_reader, is_tree, open_tree, unfolded
from ..._formats import SUFFIXES, cvat
from ..._limits import Limits
from ..settings import Settings
from .file_names import (
    CVAT_EXPORT,
    NOT_DATA,
    File,
    data_files,
    is_wanted,
    is_xml,
    sequence_folder,
    sequence_name,
)
from .seqmap import selected
from .videos import videos_among

_PART = re.compile(r"gt.+\.(txt|csv|tsv)", re.IGNORECASE)
_UAVDT = re.compile(r"(.+)_gt(|_ignore|_whole)\.txt")
_UAVDT_NAME = re.compile(r"M\d{4}_gt\.txt")
_VISDRONE_CACHE = re.compile(r"uav\d+_\d+_v_clean")  # which its toolkit leaves beside the labels


@dataclass(frozen=True)
class TruthFiles:
    """`whole` is False for a part of a sequence, such as gt_val_half.txt: its rules hold, but not its length.

    `other_files` name the other files in SEQ/gt, and `folder` is SEQ if that is on disk. `read_regions`
    is for ignore regions in a file of their own.
    """

    name: str
    read: Reader
    read_info: Reader | None = None
    whole: bool = True
    other_files: tuple[str, ...] = ()
    folder: Path | None = None
    read_regions: Reader | None = None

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
        yield _selected([_single_truth(path, settings)], str(path), seqmap, limits)
        return
    with open_tree(path, limits) as tree:
        tree = tree if wanted else _without_converted(tree)
        own = [file for file, _ in tree.files if len(file.parts) == 1 and is_wanted(file, wanted)]
        if tree.name.lower() == "gt" and len(own) == 1 and path.is_dir():  # SEQ/gt, given as a folder
            found = [_single_truth(path / own[0], settings)]
        else:
            found = _truth_in_tree(unfolded(tree), settings, path if path.is_dir() else None)
        yield _selected(found, tree.label, seqmap, limits)


def _selected(found: list[TruthFiles], label: str, seqmap: Path | None, limits: Limits) -> list[TruthFiles]:
    by_name = {files.name: files for files in found}
    return found if seqmap is None else [by_name[name] for name in selected(by_name, label, seqmap, limits)]


def _without_converted(tree: Tree) -> Tree:
    """NAME.txt stands for a NAME.xml beside it."""
    if not any(is_xml(file) for file, _ in tree.files):
        return tree
    texts = {(file.parent, file.stem) for file, _ in data_files(tree) if not is_xml(file)}
    kept = [
        (file, read) for file, read in tree.files if not (is_xml(file) and (file.parent, file.stem) in texts)
    ]
    return replace(tree, files=kept)


def _parts_among(names: Iterable[str], own: str) -> tuple[str, ...]:
    return tuple(sorted(name for name in names if name != own and _PART.fullmatch(name)))


def _single_truth(path: Path, settings: Settings) -> TruthFiles:
    whole, limits = PurePosixPath(Path(os.path.abspath(path)).as_posix()), settings.limits
    ignored = path.with_name(f"{path.stem}_ignore.txt")
    regions = file_reader(ignored, limits) if os.path.isfile(ignored) else None
    if path.name == CVAT_EXPORT:
        return TruthFiles(whole.parent.name or path.stem, file_reader(path, limits))
    if path.stem.endswith("_gt") and (regions or _is_uavdt(path.name, settings)):
        return TruthFiles(path.stem.removesuffix("_gt"), file_reader(path, limits), read_regions=regions)
    in_gt, is_whole = whole.parent.name.lower() == "gt", whole.stem.lower() == "gt"
    if not is_whole and not (in_gt and whole.stem.lower().startswith("gt")):
        return TruthFiles(path.stem, file_reader(path, limits))
    folder = Path(whole.parent.parent if in_gt else whole.parent)
    info = file_reader(folder / "seqinfo.ini", limits) if os.path.exists(folder / "seqinfo.ini") else None
    others = _parts_among((file.name for file in path.parent.glob("gt*")), path.name)
    return TruthFiles(
        folder.name or path.stem, file_reader(path, limits), info, is_whole, others, folder, regions
    )


def _truth_in_tree(tree: Tree, settings: Settings, root: Path | None) -> list[TruthFiles]:
    wanted = settings.truth_file
    regions = {file: read for file, read in tree.files if file.name == "gt_ignore.txt"}
    infos = {file.parent: read for file, read in tree.files if file.name.lower() == "seqinfo.ini"}
    beside = defaultdict(list)
    for file, _ in tree.files:
        beside[file.parent].append(file.name)
    places, folders = [], set()
    for file, read in tree.files:
        if (folder := sequence_folder(file, wanted)) is not None:
            name, others = folder.name or tree.name, _parts_among(beside[file.parent], file.name)
            is_whole, ignored = (
                file.stem.lower() == "gt",
                regions.get(file.with_name(f"{file.stem}_ignore.txt")),
            )
            found = TruthFiles(
                name, read, infos.get(folder), is_whole, others, root and root / folder, ignored
            )
            places.append((file, found))
            folders.add(folder)
    if places and settings.seqmap is None:
        # A sequence's folder without its ground truth would silently drop out of the total.
        marked = set(infos) | {folder.parent for folder in beside if folder.name in ("gt", "det")}
        for folder in sorted(marked - folders):
            if folder.parent in {known.parent for known in folders} and folder.parts:
                raise InputError(
                    f"no ground truth for {folder.name}; tried {tree.label}/{folder}/gt/{wanted or 'gt.txt'} "
                    "(--seqmap selects sequences)"
                )
    if not places and not infos and wanted is None:
        places = _flat_truth(tree, settings)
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


def _flat_truth(tree: Tree, settings: Settings) -> list[tuple[PurePosixPath, TruthFiles]]:
    """A file or a video's files for each sequence, named after it."""
    files = [
        (file, read)
        for file, read in data_files(tree)
        if not (NOT_DATA.fullmatch(file.stem) or _VISDRONE_CACHE.fullmatch(file.stem))
        and not {"seqmaps", "det"} & set(file.parts[:-1])
    ]
    # KITTI keeps calibrations and positions beside its labels, under the same names.
    files = [(file, read) for file, read in files if file.parts[-2:-1] == ("label_02",)] or files
    if any(_is_uavdt(file.name, settings) for file, _ in files):
        return _uavdt_truth(tree, files)
    videos, files = videos_among(tree, files, settings.limits)
    if texts := [file for file, _ in files if not is_xml(file)]:
        # XML among other files is often what those were converted from, or no labels at all.
        is_flat = any(len(file.parts) == 1 for file in texts)
        files = [
            (file, read)
            for file, read in files
            if not is_xml(file) or (not (is_flat and file.name == CVAT_EXPORT) and cvat.is_export(read()))
        ]
    places = [(file, TruthFiles(sequence_name(file, tree), read)) for file, read in files]
    return places + [(video.path, TruthFiles(video.name, video.read)) for video in videos]


def _is_uavdt(name: str, settings: Settings) -> bool:
    """A name that merely ends in _gt may be the sequence's own."""
    kind = _UAVDT.fullmatch(name)
    return kind is not None and bool(kind[2] or _UAVDT_NAME.fullmatch(name) or settings.benchmark == "UAVDT")


def _uavdt_truth(tree: Tree, files: list[File]) -> list[tuple[PurePosixPath, TruthFiles]]:
    """SEQ_gt.txt with SEQ_gt_ignore.txt. SEQ_gt_whole.txt is for detectors; other folders are no truth."""
    readers, places = dict(files), []
    folders = {file.parent for file in readers if _UAVDT.fullmatch(file.name)}
    for file, read in files:
        if (kind := _UAVDT.fullmatch(file.name)) is None:
            places += [(file, TruthFiles(file.stem, read))] * (file.parent in folders and not is_xml(file))
        elif not kind[2]:
            regions = readers.get(file.with_name(f"{kind[1]}_gt_ignore.txt"))
            places.append((file, TruthFiles(kind[1], read, read_regions=regions)))
        elif (own := file.with_name(f"{kind[1]}_gt.txt")) not in readers:
            raise InputError(f"no ground truth for {kind[1]}; tried {tree.label}/{own}, beside {file.name}")
    return places
