"""A file for each sequence, named after it: most trackers' output, and KITTI's and UAVDT's labels."""

from __future__ import annotations

import os
import re
from functools import partial
from pathlib import PurePosixPath

from ..._files.sources import File, Reader, Tree
from ..._messages import InputError
from .. import DOCUMENTS, SUFFIXES, is_known_document
from . import motchallenge
from .base import Facts, Found, Layout, Search
from .videos import videos_among

_NOT_DATA = re.compile(r"(readme|licen[sc]e|metadata|seqmap).*|.*_(summary|detailed)", re.IGNORECASE)
_VISDRONE_CACHE = re.compile(r"uav\d+_\d+_v_clean")  # which its toolkit leaves beside the labels
_CVAT_EXPORT = "annotations.xml"  # whatever the video
_KITTI_LABELS, _BDD100K_LABELS = "label_02", "box_track_20"
# From the folder of a data set's labels, to that which has a folder of images for each sequence.
_WAYS_TO_IMAGES = {
    _KITTI_LABELS: ("../image_02",),
    "instances_txt": ("../images", "../image_02", "../training/image_02"),  # MOTS and KITTI MOTS
    "annotations": ("../sequences",),  # VisDrone
    "GT": ("../UAV-benchmark-M", "../../UAV-benchmark-M"),  # UAVDT
}
_UAVDT = re.compile(r"(.+)_gt(|_ignore|_whole)\.txt")
_UAVDT_NAME = re.compile(r"M\d{4}_gt\.txt")


def data_files(tree: Tree) -> list[File]:
    return [(file, read) for file, read in tree.files if file.suffix.lower() in SUFFIXES]


def sequence_name(tree: Tree, file: PurePosixPath) -> str:
    if file.name == _CVAT_EXPORT:
        return tree.folders_of(file)[-1] or file.stem
    return motchallenge.sequence_name(tree, file) if motchallenge.is_truth(file) else file.stem


def find(search: Search) -> list[Found]:
    """Two files may give the same name."""
    tree = search.tree
    files = tree.files if tree.is_file else _candidates(search)
    if search.side == "truth" and any(_is_uavdt(search, file) for file, _ in files):
        return _uavdt_truth(tree, files)
    videos, files = ([], files) if tree.is_file else videos_among(search, files)
    found = [_sequence(tree, file, read) for file, read in files]
    # Where a tracker's sequence has a table of its own too, that is what the frames were converted to.
    tables = {
        one.name for one in found if one.name in search.names and not one.path.lower().endswith(DOCUMENTS)
    }
    return found + [video for video in videos if video.name not in tables]


def _facts(tree: Tree, file: PurePosixPath, sequence: str) -> Facts:
    *above, folder = tree.folders_of(file)
    if above[-1:] == [_BDD100K_LABELS]:
        return Facts(
            images=tree.on_disk(file.parent / "../../../images/track" / folder / sequence), image_offset=1
        )
    places = (tree.on_disk(file.parent / way / sequence) for way in _WAYS_TO_IMAGES.get(folder, ()))
    return Facts(images=next((place for place in places if place and os.path.isdir(place)), None))


def _sequence(tree: Tree, file: PurePosixPath, read: Reader) -> Found:
    name, facts = sequence_name(tree, file), partial(_facts, tree, file, file.stem)
    return Found(name, read, str(file), facts, is_named=file.name != _CVAT_EXPORT)


def _candidates(search: Search) -> list[File]:
    tree, files = search.tree, data_files(search.tree)
    if search.side == "truth":
        if any(file.name.lower() == motchallenge.INFO for file, _ in tree.files):
            return []  # MOTChallenge's folders without their labels, as in its test set
        files = [(file, read) for file, read in files if not {"seqmaps", "det"} & {*file.parts[:-1]}]
        # KITTI keeps calibrations and positions beside its labels, under the same names.
        files = [(file, read) for file, read in files if file.parts[-2:-1] == (_KITTI_LABELS,)] or files
    files = [
        (file, read)
        for file, read in files
        if file.stem in search.names
        or not (_NOT_DATA.fullmatch(file.stem) or _VISDRONE_CACHE.fullmatch(file.stem))
    ]
    documents = [(file, read) for file, read in files if file.suffix.lower() in DOCUMENTS]
    if not documents:
        return files
    tables = [(file, read) for file, read in files if file.suffix.lower() not in DOCUMENTS]
    return tables + _documents_with_tracks(search, documents, [file for file, _ in tables]) or documents


def _documents_with_tracks(search: Search, documents: list[File], tables: list[PurePosixPath]) -> list[File]:
    """XML or JSON is often what the tables beside it were converted from, or settings, or scores."""
    tree, is_truth = search.tree, search.side == "truth"
    converted = {sequence_name(tree, file) for file in tables}.intersection(search.names)
    beside = {file.with_suffix("") for file in tables}
    is_flat_truth = is_truth and any(len(file.parts) == 1 for file in tables)
    has_others = tables or any(file.suffix.lower() != ".json" for file, _ in documents)
    is_stated = not tables and search.settings.format_for(search.side) != "auto"

    def has_tracks(file: PurePosixPath, read: Reader) -> bool:
        if (name := sequence_name(tree, file)) in search.names:
            return name not in converted
        if converted or file.with_suffix("") in beside or (is_flat_truth and file.name == _CVAT_EXPORT):
            return False
        if has_others and file.suffix.lower() == ".json":
            return False
        return is_stated or is_known_document(read, search.side, search.settings)

    return [entry for entry in documents if has_tracks(*entry)]


def _is_uavdt(search: Search, file: PurePosixPath) -> bool:
    """A name that merely ends in _gt may be the sequence's own."""
    if file.name.endswith(("_gt_ignore.txt", "_gt_whole.txt")):
        return not search.tree.is_file
    return file.name.endswith("_gt.txt") and bool(
        search.settings.benchmark == "UAVDT"
        or _UAVDT_NAME.fullmatch(file.name)
        or search.tree.reader(file.with_stem(f"{file.stem}_ignore"))
    )


def _uavdt_truth(tree: Tree, files: list[File]) -> list[Found]:
    """SEQ_gt.txt with SEQ_gt_ignore.txt. SEQ_gt_whole.txt is for detectors; other folders are no truth."""
    found, folders = [], {file.parent for file, _ in files if _UAVDT.fullmatch(file.name)}
    for file, read in files:
        if (kind := _UAVDT.fullmatch(file.name)) is None:
            if file.parent in folders and file.suffix.lower() not in DOCUMENTS:
                found.append(_sequence(tree, file, read))
        elif not kind[2]:
            regions = tree.reader(file.with_name(f"{kind[1]}_gt_ignore.txt"))
            facts = partial(_facts, tree, file, kind[1])
            found.append(Found(kind[1], read, str(file), facts, read_regions=regions))
        elif tree.reader(own := file.with_name(f"{kind[1]}_gt.txt")) is None:
            tried = f"tried {tree.label}/{own}, beside {file.name}"
            raise InputError(f"no ground truth for {kind[1]}; {tried}", code="sequence-missing")
    return found


LAYOUT = Layout(find, for_file=True)
