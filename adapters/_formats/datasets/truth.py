"""The ground truth's sequences in a file, a folder, a zip or memory."""

from __future__ import annotations

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING

from ..._errors import InputError, listed
from ..._files.sources import Reader, Tree, as_path, file_reader, is_tree, open_tree, unfolded
from .. import SUFFIXES, cvat
from ..foreign import unread_among
from ..memory import Tracks, held_reader, is_path
from ..source import FrameNames
from .file_names import (
    CVAT_EXPORT,
    NOT_DATA,
    File,
    data_files,
    is_document,
    is_json,
    is_wanted,
    is_xml,
    sequence_folder,
    sequence_name,
)
from .seqmap import selected
from .videos import videos_among
from .whole import gathered, is_known_json, sequences_in

if TYPE_CHECKING:
    from ..._run.settings import Settings

_PART = re.compile(r"gt.+\.(txt|csv|tsv)", re.IGNORECASE)
_UAVDT = re.compile(r"(.+)_gt(|_ignore|_whole)\.txt")
_UAVDT_NAME = re.compile(r"M\d{4}_gt\.txt")
_VISDRONE_CACHE = re.compile(r"uav\d+_\d+_v_clean")  # which its toolkit leaves beside the labels


@dataclass(frozen=True)
class TruthFiles:
    """`whole` is False for a part of a sequence, such as gt_val_half.txt: its rules hold, but not its length.

    `other_files` name the other files in SEQ/gt, and `folder` is SEQ if that is on disk. `read_regions`
    is for ignore regions in a file of their own. `alias` is the file's name, if its rows give another.
    `frame_names` are those of the whole data set.
    """

    name: str
    read: Reader
    read_info: Reader | None = None
    whole: bool = True
    other_files: tuple[str, ...] = ()
    folder: Path | None = None
    read_regions: Reader | None = None
    alias: str | None = None
    frame_names: FrameNames | None = None
    read_labels: Reader | None = None  # the names of the classes, which CVAT writes beside gt.txt

    @property
    def size(self) -> int:
        return self.read.size


@contextmanager
def find_truth(given: Tracks, settings: Settings, owner: str = "the truth's") -> Iterator[list[TruthFiles]]:
    """A source's sequences: all of them by name, or those of the seqmap in its order."""
    with ExitStack() as open_files:
        if isinstance(given, Mapping):
            found = [_named(str(name), one, settings, open_files) for name, one in given.items()]
        else:
            found = _sequences(given, owner, None, settings, open_files)
        if not found:
            raise InputError("the ground truth has no sequence")
        by_name, label = {files.name: files for files in found}, os.fspath(given) if is_path(given) else None
        yield [by_name[name] for name in selected(by_name, label, settings.seqmap, settings.limits)]


def _named(name: str, given: Tracks, settings: Settings, open_files: ExitStack) -> TruthFiles:
    found = _sequences(given, "the truth's", name, settings, open_files)
    chosen = found if len(found) == 1 else [files for files in found if files.name == name]
    if not chosen:
        raise InputError(
            f"the ground truth for {name!r} holds other sequences: {listed(f.name for f in found)}"
        )
    return replace(chosen[0], name=name)


def _sequences(
    given: Tracks, owner: str, name: str | None, settings: Settings, open_files: ExitStack
) -> list[TruthFiles]:
    if not is_path(given):
        return _split(TruthFiles("sequence", held_reader(given, owner, name)), settings)
    path, wanted = as_path(given, "the ground truth"), settings.truth_file
    if not os.path.exists(path):
        raise InputError(f"no ground truth found; tried {path}")
    if not is_tree(path):
        if wanted not in (None, path.name):
            raise InputError(f"{path}: is a file, so --truth-file {wanted} has no folder to choose from")
        return _split(_single_truth(path, settings), settings)
    tree = open_files.enter_context(open_tree(path, settings.limits))
    tree = tree if wanted else _without_converted(tree)
    own = [file for file, _ in tree.files if len(file.parts) == 1 and is_wanted(file, wanted)]
    if tree.name.lower() == "gt" and len(own) == 1 and path.is_dir():  # SEQ/gt, given as a folder
        found = [_single_truth(path / own[0], settings)]
    elif not any(is_wanted(file, wanted) for file, _ in tree.files) and (
        known := None if wanted else gathered(unfolded(tree), "truth", settings)
    ):
        return [
            TruthFiles(name, known.sequences[name], frame_names=known.frame_names)
            for name in sorted(known.sequences)
        ]
    else:
        found = _truth_in_tree(unfolded(tree), settings, path if path.is_dir() else None)
    return _split(found[0], settings) if len(found) == 1 else found


def _split(files: TruthFiles, settings: Settings) -> list[TruthFiles]:
    read, parts = sequences_in(files.read, "truth", settings)
    if len(parts) > 1:
        return [TruthFiles(name, part) for name, part in parts.items()]
    return [
        replace(files, name=next(iter(parts), files.name), read=read, alias=files.name if parts else None)
    ]


def _without_converted(tree: Tree) -> Tree:
    """NAME.txt stands for a NAME.xml or NAME.json beside it."""
    if not any(is_document(file) for file, _ in tree.files):
        return tree
    texts = {(file.parent, file.stem) for file, _ in data_files(tree) if not is_document(file)}
    kept = [
        (file, read)
        for file, read in tree.files
        if not (is_document(file) and (file.parent, file.stem) in texts)
    ]
    return replace(tree, files=kept)


def _parts_among(names: Iterable[str], own: str) -> tuple[str, ...]:
    return tuple(sorted(name for name in names if name != own and _PART.fullmatch(name)))


def _single_truth(path: Path, settings: Settings) -> TruthFiles:
    whole, limits = Path(os.path.abspath(path)), settings.limits
    ignored = path.with_name(f"{path.stem}_ignore.txt")
    regions = file_reader(ignored, limits) if os.path.isfile(ignored) else None
    if path.name == CVAT_EXPORT:
        return TruthFiles(whole.parent.name or path.stem, file_reader(path, limits))
    if path.stem.endswith("_gt") and (regions or _is_uavdt(path.name, settings)):
        return TruthFiles(path.stem.removesuffix("_gt"), file_reader(path, limits), read_regions=regions)
    in_gt, is_whole = whole.parent.name.lower() == "gt", whole.stem.lower() == "gt"
    if not is_whole and not (in_gt and whole.stem.lower().startswith("gt")):
        return TruthFiles(path.stem, file_reader(path, limits))
    folder = whole.parent.parent if in_gt else whole.parent
    info = file_reader(folder / "seqinfo.ini", limits) if os.path.exists(folder / "seqinfo.ini") else None
    others = _parts_among((file.name for file in path.parent.glob("gt*")), path.name)
    found = TruthFiles(
        folder.name or path.stem, file_reader(path, limits), info, is_whole, others, folder, regions
    )
    labels = path.with_name("labels.txt")
    return replace(found, read_labels=file_reader(labels, limits) if os.path.isfile(labels) else None)


def _truth_in_tree(tree: Tree, settings: Settings, root: Path | None) -> list[TruthFiles]:
    wanted = settings.truth_file
    regions = {file: read for file, read in tree.files if file.name == "gt_ignore.txt"}
    infos = {file.parent: read for file, read in tree.files if file.name.lower() == "seqinfo.ini"}
    labels = {file.parent: read for file, read in tree.files if file.name == "labels.txt"}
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
            places.append((file, replace(found, read_labels=labels.get(file.parent))))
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
            + unread_among(tree.files)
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
    if all(is_json(file) for file, _ in files):
        known = [(file, read) for file, read in files if is_known_json(read, "truth", settings)]
        is_stated = settings.format_for("truth") != "auto"
        files = files if is_stated or not known else known  # reading one will say what it is
    else:
        files = [(file, read) for file, read in files if not is_json(file)]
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
