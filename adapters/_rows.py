"""Detections as read from a file. They say what they hold, so no later stage asks where they came from."""

from __future__ import annotations

import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field, fields, replace
from typing import Any, Literal

import numpy as np

from tgospa_eval._internal import Flags, Floats, Ints, Labels, Objects, corners_of, number_labels

from ._messages import InputError, Text, file_line, refusal
from ._shapes import BOX, Shape

# "steps" are whole numbers under a name such as `time`: frames, or seconds if the other side has those.
Clock = Literal["frames", "steps", "seconds", "dates", "dates with a zone"]
MICROSECONDS = 1_000_000
LARGEST = 1e100  # the squares of larger numbers, and so areas, would overflow
LARGEST_FRACTION = 1.5  # of the image, since a normalised box may reach beyond it


@dataclass(frozen=True)
class Numbering:
    """How a file numbers its frames."""

    clock: Clock = "frames"
    first: int | None = None  # the number of a video's first frame, if the format has a rule
    length: int | None = None  # the number of frames, if the file has room for exactly so many
    covered: range | None = None  # the frames of its video that were open to labelling, if the file says
    rate: float | None = None  # frames in a second, if the file counts by time and not by the video's frames
    of_images: bool = False  # frames are the numbers in images' names
    may_start_at_zero: bool = False  # `first` is a guess, since the opening frames have no file
    has_deleted: bool = False  # the file shows that frames were deleted, and a warning has said so

    @property
    def timed(self) -> bool:
        """Whether `Rows.frames` are microseconds."""
        return self.clock not in ("frames", "steps")


@dataclass(frozen=True)
class SourceInfo:
    """What a file holds, and how it was read."""

    format: str
    shape: Shape
    columns: tuple[str, ...] = ()  # as the output shows them
    coordinates: tuple[str, ...] | None = None  # the names of a point's
    numbering: Numbering = Numbering()
    assumed: bool = False  # neither a header, the user nor the file's shape vouches for the columns
    placed: bool = False  # the columns were taken by their places, so --format could put them right
    points_at: str | None = None  # if the columns that were read hold nothing: the roles of some that do
    normalised: bool = False  # states are in fractions of the image
    image_size: tuple[float, float] | None = None
    angle_unit: Literal["degrees", "radians", "unsure"] | None = None  # small angles alone are unsure
    has_masks: bool = False  # beside the boxes that were read
    is_annotation: bool = False  # the format is a labelling tool's, which trackers seldom write
    class_names: tuple[str, ...] = ()  # of the classes from number 1, if these stand for names
    rules: str | None = None  # the benchmark whose format this is; "none" if its classes are the user's own

    @property
    def holds(self) -> str:
        return self.shape.holds


@dataclass(frozen=True)
class Rows:
    """One entry per detection. `lines` are for messages, and are 0 where a file has none.

    Some input has several shapes, as KITTI has a box in the image and one in space. `states` are those of
    `shape`, and `other_shapes` has the rest. `regions` are where nothing was labelled.
    """

    label: str
    lines: Ints
    frames: Ints
    ids: Labels
    states: Floats
    info: SourceInfo
    chosen_shape: Shape | None = None  # if it is not the one that the file was read as
    other_shapes: Mapping[Shape, Floats] = field(default_factory=dict)
    regions: Rows | None = None
    parts: tuple[str, ...] = ()  # where a sequence has a file per frame: their labels
    labelled: Ints | None = None  # the frames of all the file's rows, once some may have been left out
    labelled_by_camera: Mapping[str | int, Ints] = field(default_factory=dict)  # the same, if it is needed
    line_name: Callable[[int], str] = file_line  # in memory, a "line" is a row's index
    frame_times: Ints | None = None  # for each frame, in microseconds
    observers: Floats | None = None  # for each frame, where the sensor was
    objects: Objects | None = None  # where masks come an image at a time: the frames, and what J&F counts

    _: KW_ONLY  # The columns below have an entry for each row, where the file or a stage has given one.
    part_numbers: Ints | None = None  # each row's place among the `parts`
    times: Labels | None = None  # as the user wrote them
    cameras: Labels | None = None
    classes: Labels | None = None
    own_classes: Labels | None = None  # before any renaming
    far_corners: Floats | None = None  # a box's right and bottom, if rounding loses any of the file's
    marks: Floats | None = None  # 0 means that the row is ignored
    confidence: Floats | None = None
    existence: Floats | None = None
    covariances: Floats | None = None
    visibility: Floats | None = None
    occlusion: Floats | None = None  # a level, as is the next
    truncation: Floats | None = None
    rotations: Floats | None = None  # quaternions
    is_crowd: Flags | None = None
    is_seen: Flags | None = None  # by a lidar or a radar
    is_ignored: Flags | None = None  # by the rules
    is_distractor: Flags | None = None  # it excuses the estimate that is matched to it
    is_filled: Flags | None = None  # the rules added it to fill a gap

    def __len__(self) -> int:
        return len(self.frames)

    @classmethod
    def empty(cls, label: str, info: SourceInfo, dims: int) -> Rows:
        nothing = np.empty(0, dtype=np.int64)
        return cls(label, nothing, nothing, nothing, np.empty((0, dims)), info)

    def take(self, chosen: Flags | Ints) -> Rows:
        if chosen.dtype == bool:
            if chosen.all():
                return self
            chosen = np.flatnonzero(chosen)
        columns = {name: column for name in _PER_ROW if (column := getattr(self, name)) is not None}
        return replace(
            self,
            other_shapes={shape: states.take(chosen, axis=0) for shape, states in self.other_shapes.items()},
            **{name: column.take(chosen, axis=0) for name, column in columns.items()},
        )

    @property
    def shape(self) -> Shape:
        return self.chosen_shape or self.info.shape

    @property
    def shapes(self) -> dict[Shape, Floats]:
        """The states of every shape that the rows have."""
        return {self.shape: self.states, **self.other_shapes}

    def as_shape(self, shape: Shape) -> Rows:
        """With one of the `shapes` as the states."""
        if shape is self.shape:
            return self
        others = self.shapes
        return replace(self, states=others.pop(shape), chosen_shape=shape, other_shapes=others)

    @property
    def boxes(self) -> Floats:
        """Upright boxes in the image, by which the rules choose rows."""
        shapes = self.shapes
        if BOX in shapes:
            return shapes[BOX]
        if self.shape.in_image or not len(self):
            return self.shape.bounding_boxes(self.states) if len(self) else np.empty((0, 4))
        raise refusal("bad-input", self.label, "has no boxes in the image, by which the rules choose rows")

    @property
    def corners(self) -> Floats:
        """The `boxes` by their edges. At a tie, it matters that left + (right − left) is not always right."""
        corners = corners_of(boxes := self.boxes)
        if (far := self.far_corners) is not None:  # they lapse once a box has been moved or resized
            np.copyto(corners[:, 2:], far, where=far - boxes[:, :2] == boxes[:, 2:])
        return corners

    def moved(self, dx: float, dy: float) -> Rows:
        return self._with_shapes(lambda shape, states: shape.moved(states, dx, dy))

    def scaled(self, across: float, down: float) -> Rows:
        return self._with_shapes(lambda shape, states: shape.scaled(states, across, down))

    def _with_shapes(self, change: Callable[[Shape, Floats], Floats]) -> Rows:
        others = {shape: change(shape, states) for shape, states in self.shapes.items()}
        return replace(self, states=others.pop(self.shape), other_shapes=others)

    @property
    def is_scored(self) -> Flags:
        return np.ones(len(self), dtype=bool) if self.is_ignored is None else ~self.is_ignored

    @property
    def numbering(self) -> Numbering:
        return self.info.numbering

    def with_info(self, **changes: Any) -> Rows:
        return replace(self, info=replace(self.info, **changes))

    def with_numbering(self, **changes: Any) -> Rows:
        return self.with_info(numbering=replace(self.numbering, **changes))

    def with_frames(self, change: Callable[[Ints], Ints]) -> Rows:
        """With other numbers for all of its frames, also those in which it has no row."""
        return replace(
            self,
            frames=change(self.frames),
            regions=None if self.regions is None else self.regions.with_frames(change),
            labelled=None if self.labelled is None else change(self.labelled),
            labelled_by_camera={camera: change(own) for camera, own in self.labelled_by_camera.items()},
        )

    def with_labelled_frames(self) -> Rows:
        frames = self.labelled_frames
        frames = frames if self.regions is None else np.concatenate((frames, self.regions.frames))
        return replace(self, labelled=distinct(np.sort(frames, kind="stable")))

    def where(self, row: int) -> str:
        label = self.label if self.part_numbers is None else self.parts[self.part_numbers[row]]
        return f"{label}, {self.line_name(self.lines[row])}" if self.lines[row] else label

    @property
    def labelled_frames(self) -> Ints:
        return self.frames if self.labelled is None else self.labelled

    @property
    def first_frame(self) -> int:
        """The number of the video's first frame: 1, unless the format or the rows count from 0."""
        stated = 1 if self.numbering.first is None else self.numbering.first
        return int(self.labelled_frames[:1].min(initial=stated))

    def when(self, row: int | np.integer) -> str:
        return f"in frame {self.frames[row]}" if self.times is None else f"at time {self.times[row]}"

    def span(self) -> str:
        """For rows in frame order."""
        name, moments = ("frames", self.frames) if self.times is None else ("times", self.times)
        return f"{name} {moments[0]} to {moments[-1]}"

    def tracks(self, by_class: bool = False) -> Ints:
        """A number for each row's track. Each camera has its own, and with `by_class` each class."""
        tracks = number_labels(self.ids)[1] if self.ids.dtype == object else self.ids
        for column in (self.classes if by_class else None, self.cameras):
            if column is not None:
                names, places = number_labels(column)
                tracks = number_labels(tracks)[1] * len(names) + places
        return tracks

    def refuse_huge(self, values: Floats, what: str = "a coordinate is") -> None:
        """`values` have a row for each of these."""
        if not (values.max(initial=0) <= LARGEST and values.min(initial=0) >= -LARGEST):
            raise self.error((np.abs(values) <= LARGEST).all(axis=1).argmin(), f"{what} beyond {LARGEST:g}")

    def error(self, row: int | np.integer, *cause: Text, code: str = "bad-row") -> InputError:
        return refusal(code, self.where(int(row)), cause)


_PER_ROW = ("lines", "frames", "ids", "states", *(known.name for known in fields(Rows) if known.kw_only))


def distinct(frames: Ints) -> Ints:
    """For sorted frames."""
    return np.append(frames[:1], frames[1:][frames[1:] != frames[:-1]])


def are_in_range(frames: Ints, wanted: range) -> Flags:
    return (frames >= wanted.start) & (frames < wanted.stop) & ((frames - wanted.start) % wanted.step == 0)


def class_label(text: str | int) -> str | int:
    """A class as an integer if it is one, however written. In a name, accents are joined to their letters."""
    try:
        number = float(str(text).replace(",", ".").replace("_", " "))  # float would take 1_0 for 10
    except ValueError:
        return unicodedata.normalize("NFC", str(text))
    return int(number) if number.is_integer() else text
