"""What stands for `trackeval.datasets`: where each benchmark's files lie, and which sequences it has."""

from __future__ import annotations

import os
import re
import warnings
from functools import cached_property
from itertools import product
from typing import Any, ClassVar

from .._messages import InputWarning, counted, quoted
from ._dataset import BuiltinDataset, list_folder, one_path, read_lines
from ._host import HostClass, TrackEvalException, host_attribute

__all__ = ["BDD100K", "DAVIS", "Kitti2DBox", "KittiMOTS", "MOTSChallenge", "MotChallenge2DBox"]

BURST, BURST_OW, TAO, TAO_OW = (
    HostClass("datasets", name) for name in ("BURST", "BURST_OW", "TAO", "TAO_OW")
)
HeadTrackingChallenge, PersonPath22, RobMOTS, YouTubeVIS = (
    HostClass("datasets", name) for name in ("HeadTrackingChallenge", "PersonPath22", "RobMOTS", "YouTubeVIS")
)


def _folders(path: str, output: str | None = None) -> dict[str, Any]:
    folders = {"GT_FOLDER": f"data/gt/{path}", "TRACKERS_FOLDER": f"data/trackers/{path}"}
    return folders | {"OUTPUT_FOLDER": output, "TRACKERS_TO_EVAL": None}


def _number_classes(names: str) -> dict[str, int]:
    return {name: number for number, name in enumerate(names.split(", "), 1)}


_READING = {"INPUT_AS_ZIP": False, "PRINT_CONFIG": True}
_NAMING = {"TRACKER_SUB_FOLDER": "data", "OUTPUT_SUB_FOLDER": "", "TRACKER_DISPLAY_NAMES": None}
_SEQMAPS = dict.fromkeys(("SEQMAP_FOLDER", "SEQMAP_FILE", "SEQ_INFO"))
_MOT_LAYOUT = {**_SEQMAPS, "GT_LOC_FORMAT": "{gt_folder}/{seq}/gt/gt.txt", "SKIP_SPLIT_FOL": False}


class _MotLayout(BuiltinDataset):
    """A folder for each sequence, with its seqinfo.ini, and a seqmap of names under a heading."""

    @cached_property
    def gt_set(self) -> str:
        """The benchmark and the split, as in MOT17-train."""
        return f"{self.config.get('BENCHMARK', 'MOTS')}-{self.config['SPLIT_TO_EVAL']}"

    def _folder(self, stated: str) -> str:
        return os.path.join(stated, "" if self.config["SKIP_SPLIT_FOL"] else self.gt_set)

    def _get_seq_info(self) -> tuple[list[str], dict[str, int]]:
        stated = _stated_lengths(self.config) or dict.fromkeys(self._seqmap())
        return [*stated], {name: self._length(name) if n is None else n for name, n in stated.items()}

    def _seqmap(self) -> list[str]:
        path = _seqmap_path(
            self.config, os.path.join(self.config["GT_FOLDER"], "seqmaps"), f"{self.gt_set}.txt"
        )
        heading, *names = _first_fields(path)
        if heading and heading not in names and os.path.isfile(self._truth_path(heading)):
            text = f"{path}: {heading} is not scored, since TrackEval takes the first line for a heading"
            warnings.warn(InputWarning(text, code="sequence-extra"), stacklevel=2)
        return [*filter(None, names)]

    def _length(self, sequence: str) -> int:
        path = os.path.join(self.gt_fol, sequence, "seqinfo.ini")
        if not os.path.isfile(path):
            raise TrackEvalException(
                f"ini file does not exist: {path}; SEQ_INFO can give lengths", code="file-missing"
            )
        for line in read_lines(path):
            if stated := re.fullmatch(r"\s*seqlength\s*[=:]\s*([0-9]{1,18})\s*", line, re.IGNORECASE):
                return int(stated[1])
        raise TrackEvalException(f"{path}: has no seqLength with a count of frames", code="bad-file")


class MotChallenge2DBox(_MotLayout):
    """MOT15 to MOT20, and the many benchmarks in their layout, such as DanceTrack."""

    _defaults: ClassVar = {
        **_folders("mot_challenge/"),
        **{"CLASSES_TO_EVAL": ["pedestrian"], "BENCHMARK": "MOT17", "SPLIT_TO_EVAL": "train"},
        **{**_READING, "DO_PREPROC": True, **_NAMING, **_MOT_LAYOUT},
    }
    _fixed: ClassVar = {
        "valid_classes": ["pedestrian"],
        "class_name_to_class_id": _number_classes(
            "pedestrian, person_on_vehicle, car, bicycle, motorbike, non_mot_vehicle, static_person, "
            "distractor, occluder, occluder_on_ground, occluder_full, reflection, crowd"
        ),
        "valid_class_numbers": [*range(1, 14)],
    }

    def __init__(self, config: dict[str, Any] | None = None) -> None:
        super().__init__(config)
        self.benchmark, self.do_preproc = self.config["BENCHMARK"], self.config["DO_PREPROC"]

    def _rules(self) -> str:
        """Any name but these two has MOT17's."""
        if not self.do_preproc:
            return "MOT15"
        return self.benchmark if self.benchmark in ("MOT15", "MOT20") else "MOT17"


class Kitti2DBox(BuiltinDataset):
    """KITTI's cars and pedestrians, by their boxes in the image."""

    _defaults: ClassVar = {
        **_folders("kitti/kitti_2d_box_train", output=""),
        **{"CLASSES_TO_EVAL": ["car", "pedestrian"], "SPLIT_TO_EVAL": "training", **_READING, **_NAMING},
    }
    _fixed: ClassVar = {
        "valid_classes": ["car", "pedestrian"],
        "class_name_to_class_id": _number_classes(
            "car, van, truck, pedestrian, person, cyclist, tram, misc, dontcare"
        )
        | {"car_2": 1},
        **{"max_occlusion": 2, "max_truncation": 0, "min_height": 25},
    }
    _benchmark, _truth_folder = "KITTI", "label_02"

    def _get_seq_info(self) -> tuple[list[str], dict[str, int]]:
        name = f"evaluate_tracking.seqmap.{self.config['SPLIT_TO_EVAL']}"
        lengths = _kitti_seqmap(_seqmap_path({}, self.gt_fol, name))
        return [*lengths], lengths


_BDD_CLASSES = ["pedestrian", "rider", "car", "bus", "truck", "train", "motorcycle", "bicycle"]
_BDD_GROUPS = {
    "HUMAN": ("pedestrian", "rider"),
    "VEHICLE": ("car", "truck", "bus", "train"),
    "BIKE": ("motorcycle", "bicycle"),
}


class BDD100K(BuiltinDataset):
    """BDD100K's eight classes, with their averages and their three super-categories."""

    _defaults: ClassVar = {
        **_folders("bdd100k/bdd100k_val"),
        **{"CLASSES_TO_EVAL": _BDD_CLASSES, "SPLIT_TO_EVAL": "val", **_READING, **_NAMING},
    }
    _fixed: ClassVar = {
        "valid_classes": _BDD_CLASSES,
        "distractor_classes": ["other person", "trailer", "other vehicle"],
        "class_name_to_class_id": _number_classes(
            "pedestrian, rider, other person, car, bus, truck, train, trailer, other vehicle, "
            "motorcycle, bicycle"
        ),
    }
    _benchmark, _suffix = "BDD100K", ".json"
    should_classes_combine = use_super_categories = True

    def __init__(self, config: dict[str, Any] | None = None) -> None:
        super().__init__(config)
        self.super_categories = {
            group: [name for name in members if name in self.class_list]
            for group, members in _BDD_GROUPS.items()
        }

    def _get_seq_info(self) -> tuple[list[str], dict[str, int]]:
        return [name.removesuffix(".json") for name in list_folder(self.gt_fol)], {}


class MOTSChallenge(_MotLayout):
    """The pedestrians' masks of MOTS."""

    _defaults: ClassVar = {
        **_folders("mot_challenge/"),
        **{"CLASSES_TO_EVAL": ["pedestrian"], "SPLIT_TO_EVAL": "train", **_READING, **_NAMING, **_MOT_LAYOUT},
    }
    _fixed: ClassVar = {
        "valid_classes": ["pedestrian"],
        "class_name_to_class_id": {"pedestrian": "2", "ignore": "10"},
    }
    benchmark = _benchmark = "MOTS"


class KittiMOTS(BuiltinDataset):
    """The masks of KITTI's cars and pedestrians."""

    _defaults: ClassVar = {
        **_folders("kitti/kitti_mots_val"),
        **{"CLASSES_TO_EVAL": ["car", "pedestrian"], "SPLIT_TO_EVAL": "val", **_READING, **_NAMING},
        **{**_SEQMAPS, "GT_LOC_FORMAT": "{gt_folder}/label_02/{seq}.txt"},
    }
    _fixed: ClassVar = {
        "valid_classes": ["car", "pedestrian"],
        "class_name_to_class_id": {"car": "1", "pedestrian": "2", "ignore": "10"},
    }
    _benchmark = "KITTI-MOTS"

    def _get_seq_info(self) -> tuple[list[str], dict[str, int]]:
        """This seqmap has each sequence's last frame. It also gives the lengths that SEQ_INFO leaves open."""
        self.split_to_eval, stated = self.config["SPLIT_TO_EVAL"], _stated_lengths(self.config)
        if stated and None not in stated.values():
            return [*stated], stated
        path = _seqmap_path(self.config, self.gt_fol, f"evaluate_mots.seqmap.{self.split_to_eval}")
        lengths = {name.lstrip("0").zfill(4): last + 1 for name, last in _kitti_seqmap(path).items()}
        if unknown := [name for name, length in stated.items() if not length and name not in lengths]:
            raise TrackEvalException(f"{path}: has no length for {unknown[0]}", code="sequence-missing")
        lengths = {name: length or lengths[name] for name, length in stated.items()} or lengths
        return [*lengths], lengths


class DAVIS(BuiltinDataset):
    """A folder of PNGs for each sequence, scored as in DAVIS's unsupervised task."""

    _defaults: ClassVar = {
        **_folders("davis/davis_unsupervised_val/"),
        **{"SPLIT_TO_EVAL": "val", "CLASSES_TO_EVAL": ["general"], "PRINT_CONFIG": True, **_NAMING},
        **{"SEQMAP_FILE": None, "SEQ_INFO": None, "MAX_DETECTIONS": 0},
    }
    _fixed: ClassVar = {"valid_classes": ["general"]}
    _benchmark, _suffix = "none", ""

    def __init__(self, config: dict[str, Any] | None = None) -> None:
        super().__init__(config)
        self.max_det = self.config["MAX_DETECTIONS"]

    def _get_seq_info(self) -> tuple[list[str], dict[str, int]]:
        names = [*_stated_lengths(self.config)]
        if not names and self.config["SEQMAP_FILE"]:
            names = [*filter(None, _first_fields(_seqmap_path(self.config, "", "")))]
        elif not names:
            names = list_folder(self.gt_fol)
        return names, {name: len(list_folder(self._truth_path(name))) for name in names}

    def _check_files(self) -> None:
        super()._check_files()
        for tracker, sequence in product(self.tracker_list, self.seq_list):
            folder, length = self._path(tracker, sequence), self.seq_lengths[sequence]
            if (count := len(list_folder(folder))) != length:
                seen = f"{folder}: has {counted(count, 'file')}, but the ground truth has {length}"
                raise TrackEvalException(f"{seen}; save a PNG for every frame", code="frames-missing")


def _stated_lengths(config: dict[str, Any]) -> dict[str, Any]:
    """Some of TrackEval's scripts pass SEQ_INFO as a list of names."""
    stated = config["SEQ_INFO"] or {}
    return stated if isinstance(stated, dict) else dict.fromkeys(stated)


def _first_fields(path: str) -> list[str]:
    return [line.partition(",")[0].strip(' \t"') for line in read_lines(path)]


def _seqmap_path(config: dict[str, Any], usual_folder: str, name: str) -> str:
    folder = usual_folder if config.get("SEQMAP_FOLDER") is None else one_path(config["SEQMAP_FOLDER"])
    path = one_path(config.get("SEQMAP_FILE") or os.path.join(folder, name))
    if not os.path.isfile(path):
        raise TrackEvalException(f"no seqmap found: {path}", code="file-missing")
    return path


def _kitti_seqmap(path: str) -> dict[str, int]:
    """Each sequence with the number in its fourth column."""
    numbers = {}
    for place, line in enumerate(read_lines(path), 1):
        if not (fields := line.replace(",", " ").split()):
            continue
        if len(fields) < 4 or not re.fullmatch("[0-9]{1,18}", fields[3]):
            seen = f"must be like '0000 empty 000000 000154', not {quoted(line)}"
            raise TrackEvalException(f"{path}, line {place}: {seen}", code="bad-file")
        numbers[fields[0]] = int(fields[3])
    return numbers


def __getattr__(name: str) -> Any:
    return host_attribute("datasets", name)
