"""What the built-in data sets share: TrackEval's folders, and its methods for those who override them."""

from __future__ import annotations

import copy
import inspect
import os
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from .._files.sources import read_file
from .._files.text import clean_text
from .._limits import Limits
from .._messages import InputError, listed, quoted
from .._run.host_metrics import import_trackeval
from ._host import TrackEvalException, our_exceptions
from .utils import init_config

# How TrackEval reads a sequence and prepares it. Our pipeline calls none of these.
_METHODS = ("get_raw_seq_data", "get_preprocessed_seq_data", "_load_raw_file", "_calculate_similarities")
_HELPERS = (
    *("_load_simple_text_file", "_check_unique_ids", "_raise_index_error", "_raise_value_error"),
    *("_calculate_box_ious", "_calculate_mask_ious", "_calculate_euclidean_similarity"),
)


def one_path(value: Any) -> str:
    """TrackEval's scripts make a list of any flag whose default is None."""
    return os.fspath(value[0] if isinstance(value, list) and len(value) == 1 else value)


def read_lines(path: str) -> list[str]:
    try:
        return clean_text(read_file(path, Limits()), Limits()).split("\n")
    except InputError as error:
        raise TrackEvalException(str(error), code=error.code) from None


def list_folder(folder: str) -> list[str]:
    try:
        return os.listdir(folder)
    except OSError as error:
        raise TrackEvalException(f"{folder}: cannot be read: {error.strerror}", code="file-missing") from None


class BuiltinDataset:
    """Its attributes are those of TrackEval's class, so that the real TrackEval can take it as it is."""

    _defaults: ClassVar[Mapping[str, Any]]
    # The attributes by which TrackEval chooses rows. Our rules have these values built in.
    _fixed: ClassVar[Mapping[str, Any]]
    _benchmark: str  # whose rules choose the rows
    _suffix = ".txt"  # of a tracker's files; none where a sequence is a folder
    _truth_folder = ""  # within GT_FOLDER, for a data set that has no GT_LOC_FORMAT

    seq_list: list[str]
    seq_lengths: dict[str, int]
    valid_classes: list[str]
    should_classes_combine = use_super_categories = False

    @classmethod
    def get_default_dataset_config(cls) -> dict[str, Any]:
        """As TrackEval's, with its folder `data` in the working folder."""
        return copy.deepcopy({**cls._defaults})

    def __init__(self, config: dict[str, Any] | None = None) -> None:
        self.config = config = init_config(config, self.get_default_dataset_config(), self.get_name())
        vars(self).update(copy.deepcopy({**self._fixed}))
        self.gt_fol, self.tracker_fol = (
            self._folder(config[key]) for key in ("GT_FOLDER", "TRACKERS_FOLDER")
        )
        is_default = config["OUTPUT_FOLDER"] in (None, self._defaults["OUTPUT_FOLDER"])
        self.output_fol = self.tracker_fol if is_default else one_path(config["OUTPUT_FOLDER"])
        self.tracker_sub_fol, self.output_sub_fol = config["TRACKER_SUB_FOLDER"], config["OUTPUT_SUB_FOLDER"]
        self.data_is_zipped = self._suffix == ".txt" and config["INPUT_AS_ZIP"]

        self.class_list = [name.lower() for name in config["CLASSES_TO_EVAL"]]
        if unknown := [name for name in self.class_list if name not in self.valid_classes]:
            seen = f"{self.get_name()} scores {listed(self.valid_classes)}, not {unknown[0]}"
            raise TrackEvalException(f"CLASSES_TO_EVAL: {seen}", code="bad-option")
        self.seq_list, self.seq_lengths = self._get_seq_info()
        if not self.seq_list:
            raise TrackEvalException("no sequence is selected to be evaluated", code="sequence-missing")

        trackers, names = config["TRACKERS_TO_EVAL"], config["TRACKER_DISPLAY_NAMES"]
        self.tracker_list = list_folder(self.tracker_fol) if trackers is None else trackers
        if names is not None and (trackers is None or len(names) != len(trackers)):
            raise TrackEvalException(
                "TRACKER_DISPLAY_NAMES needs a name for each of TRACKERS_TO_EVAL", code="bad-option"
            )
        self.tracker_to_disp = dict(zip(self.tracker_list, names or self.tracker_list, strict=True))
        self._check_files()

    @classmethod
    def get_class_name(cls) -> str:
        """The name of its class."""
        return cls.__name__

    def get_name(self) -> str:
        """The data set's key in the results."""
        return self.get_class_name()

    def get_display_name(self, tracker: str) -> str:
        """What the tables call the tracker."""
        return self.tracker_to_disp[tracker]

    def get_output_fol(self, tracker: str) -> str:
        """Where the tracker's results are written."""
        return os.path.join(self.output_fol, tracker, self.output_sub_fol)

    def get_eval_info(self) -> tuple[Sequence[str], Sequence[str], Sequence[str]]:
        """The trackers, the sequences and the classes."""
        return self.tracker_list, self.seq_list, self.class_list

    def _folder(self, stated: str) -> str:
        return stated

    def _get_seq_info(self) -> tuple[list[str], dict[str, int]]:
        """The sequences, and their numbers of frames as far as these are known."""
        raise NotImplementedError

    def _truth_path(self, sequence: str) -> str:
        if "GT_LOC_FORMAT" not in self._defaults:
            return os.path.join(self.gt_fol, self._truth_folder, sequence + self._suffix)
        pattern = self.config["GT_LOC_FORMAT"]
        try:
            return pattern.format(gt_folder=self.gt_fol, seq=sequence)
        except (LookupError, ValueError):
            seen = f"GT_LOC_FORMAT may hold {{gt_folder}} and {{seq}}, but is {quoted(pattern)}"
            raise TrackEvalException(seen, code="bad-option") from None

    def _rules(self) -> str:
        return self._benchmark

    def _path(self, tracker: str | None, sequence: str) -> str:
        """A tracker's file for a sequence, or the truth's. Zipped input has one for all sequences."""
        if tracker is None:
            return (
                os.path.join(self.gt_fol, "data.zip") if self.data_is_zipped else self._truth_path(sequence)
            )
        folder = os.path.join(self.tracker_fol, tracker, self.tracker_sub_fol)
        return f"{folder}.zip" if self.data_is_zipped else os.path.join(folder, sequence + self._suffix)

    def _check_files(self) -> None:
        for tracker in (None, *self.tracker_list):
            for sequence in self.seq_list:
                if not os.path.exists(path := self._path(tracker, sequence)):
                    side = "GT" if tracker is None else "Tracker"
                    raise TrackEvalException(f"{side} file not found: {path}", code="file-missing")

    def _changes(self) -> list[str]:
        """What a subclass or an assignment has changed of the reading or the rules."""
        changed = [name for name, own in _BORROWED.items() if inspect.getattr_static(self, name) is not own]
        changed += [name for name, value in self._fixed.items() if getattr(self, name, None) != value]
        is_known = {*self.get_eval_info()[2]} <= {*self._fixed["valid_classes"]}
        return changed if is_known else [*changed, "class_list"]


def _borrow(name: str) -> Any:
    """A method that calls the real TrackEval's, with our data set as its own."""

    def call(owner: Any, *arguments: Any, **keywords: Any) -> Any:
        kinds = (owner if isinstance(owner, type) else type(owner)).__mro__
        ours = next(kind.__name__ for kind in kinds if "_defaults" in vars(kind))
        trackeval = import_trackeval(f"{ours}.{name}")
        method = getattr(getattr(trackeval.datasets, ours), name)
        with our_exceptions(trackeval):
            return (
                method(*arguments, **keywords) if name in _HELPERS else method(owner, *arguments, **keywords)
            )

    call.__name__, call.__doc__ = name, "As in the real TrackEval, which this needs."
    return classmethod(call) if name in _HELPERS else call


_BORROWED = {name: _borrow(name) for name in _METHODS + _HELPERS}
for _name, _method in _BORROWED.items():
    setattr(BuiltinDataset, _name, _method)
