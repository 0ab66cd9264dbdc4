"""Detections as read from a file. They say what they hold, so no later stage asks where they came from."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from tgospa_eval._internal import Flags, Floats, Ints, Labels, number_labels

from ._errors import InputError, file_line

Holds = Literal["boxes", "points"]
# "steps" are whole numbers under a name such as `time`: frames, or seconds if the other side has those.
Clock = Literal["frames", "steps", "seconds", "dates", "dates with a zone"]
MICROSECONDS = 1_000_000


@dataclass(frozen=True)
class About:
    """What a file holds, and how it was read."""

    format: str
    holds: Holds
    columns: tuple[str, ...] = ()  # as the output shows them
    coordinates: tuple[str, ...] | None = None  # the names of a point's
    assumed: bool = False  # neither a header, the user nor the file's shape vouches for the columns
    clock: Clock = "frames"
    first_frame: int | None = None  # the number of a video's first frame, if the format has a rule
    length: int | None = None  # the number of frames, if the file has room for exactly so many
    covered: range | None = None  # the frames of its video that were open to labelling, if the file says
    of_images: bool = False  # frames are the numbers in images' names
    normalised: bool = False  # boxes are in fractions of the image
    image_size: tuple[float, float] | None = None
    class_names: tuple[str, ...] = ()  # of the classes from number 1, if these stand for names
    placed: bool = False  # the columns were taken by their places, so --format could put them right
    points_at: str | None = None  # if the columns that were read hold nothing: the roles of some that do
    may_start_at_zero: bool = False  # `first_frame` is a guess, since the opening frames have no file
    has_deleted: bool = False  # the file shows that frames were deleted, and a warning has said so
    distances: tuple[str, ...] = ()  # if only some suit its states; the first is the default

    @property
    def timed(self) -> bool:
        """Whether `Rows.frames` are microseconds."""
        return self.clock not in ("frames", "steps")


@dataclass(frozen=True)
class Rows:
    """One entry per detection. `lines` are for messages, and are 0 where a file has none.

    A box is (left, top, width, height). The extras are further columns, where the file has them: "mark",
    "confidence", "class", "visibility", "box3d" (as for the distance iou3d), "time" (as the user wrote it),
    "existence", "covariances", "own_class" (before any renaming), and those that a benchmark's rules need.
    `regions` are boxes in which nothing was labelled. Where a sequence has a file per frame, `parts` are
    their labels, and the extra "part" is each row's place among them. `frame_facts` have an entry for each
    frame: its "time", and the place of the "observer".
    """

    label: str
    lines: Ints
    frames: Ints
    ids: Labels
    states: Floats
    about: About
    extras: dict[str, Any] = field(default_factory=dict)
    regions: Rows | None = None
    parts: tuple[str, ...] = ()
    labelled: Ints | None = None  # the frames of all the file's rows, once some may have been left out
    line_name: Callable[[int], str] = file_line  # in memory, a "line" is a row's index
    frame_facts: dict[str, Any] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.frames)

    @classmethod
    def empty(cls, label: str, about: About, dims: int) -> Rows:
        nothing = np.empty(0, dtype=np.int64)
        return cls(label, nothing, nothing, nothing, np.empty((0, dims)), about)

    def take(self, chosen: Flags | Ints) -> Rows:
        if chosen.dtype == bool:
            if chosen.all():
                return self
            chosen = np.flatnonzero(chosen)
        return replace(
            self,
            lines=self.lines[chosen],
            frames=self.frames[chosen],
            ids=self.ids[chosen],
            states=self.states.take(chosen, axis=0),
            extras={name: column[chosen] for name, column in self.extras.items()},
        )

    def with_extras(self, extras: dict[str, Any]) -> Rows:
        return replace(self, extras=self.extras | extras)

    def described(self, **changes: Any) -> Rows:
        return replace(self, about=replace(self.about, **changes))

    def with_labelled_frames(self) -> Rows:
        frames = self.labelled_frames
        frames = frames if self.regions is None else np.concatenate((frames, self.regions.frames))
        return replace(
            self, labelled=distinct(frames if (frames[1:] >= frames[:-1]).all() else np.sort(frames))
        )

    def where(self, row: int) -> str:
        label = self.parts[self.extras["part"][row]] if self.parts else self.label
        return f"{label}, {self.line_name(self.lines[row])}" if self.lines[row] else label

    @property
    def labelled_frames(self) -> Ints:
        return self.frames if self.labelled is None else self.labelled

    @property
    def first_frame(self) -> int:
        """The number of the video's first frame: 1, unless the format or the rows count from 0."""
        stated = 1 if self.about.first_frame is None else self.about.first_frame
        return int(self.labelled_frames[:1].min(initial=stated))

    def when(self, row: int | np.integer) -> str:
        return (
            f"at time {self.extras['time'][row]}" if "time" in self.extras else f"in frame {self.frames[row]}"
        )

    def span(self) -> str:
        """For rows in frame order."""
        name, moments = ("times", self.extras["time"]) if "time" in self.extras else ("frames", self.frames)
        return f"{name} {moments[0]} to {moments[-1]}"

    def tracks(self, by_class: bool = False) -> Ints:
        """A number for each row's track. With `by_class`, each class has tracks of its own."""
        if not by_class or "class" not in self.extras:
            return number_labels(self.ids)[1] if self.ids.dtype == object else self.ids
        names, classes = number_labels(self.extras["class"])
        return number_labels(self.ids)[1] * len(names) + classes

    def error(self, row: int | np.integer, cause: str) -> InputError:
        return InputError(f"{self.where(int(row))}: {cause}")


def distinct(frames: Ints) -> Ints:
    """For sorted frames."""
    return np.append(frames[:1], frames[1:][frames[1:] != frames[:-1]])


def class_label(text: str | int) -> str | int:
    """A class as an integer if it is one, however written."""
    try:
        number = float(str(text).replace(",", "."))
    except ValueError:
        return text
    return int(number) if number.is_integer() else text
