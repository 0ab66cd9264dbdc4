"""A set of trajectories, as one row per detection."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Floats, Ints, Labels, repeated_rows, stable_order
from ._columns import frame_numbers, label_array, number_indices, number_labels, real_array, state_rows
from ._uncertainty import covariance_fault, existence_fault

_BOX_COLUMNS = ["X", "Y", "Width", "Height"]


class Trajectories:
    """Detections in any order: a frame number, a track id and a state for each.

    Ids are only labels: numbers, strings or other hashable values. `boxes=True` says that the states
    are (left, top, width, height), which makes 1 − IoU the default distance. Corners (x1, y1, x2, y2),
    which most detectors give, must be converted first.

    `existence` gives each row the probability that its object exists. `covariances`, of shape
    (detections, dims, dims), makes the states Gaussians and "wasserstein" the default distance.

    >>> tracks = Trajectories([1, 2, 2], ["a", "a", "b"], [[0.0], [1.0], [5.0]])
    >>> tracks.to_tensor()[:, :, 0]
    array([[ 0., nan],
           [ 1.,  5.]])
    """

    _caveat: Warning | None = None  # to be given when this set is scored as the truth

    def __init__(
        self,
        frames: ArrayLike,
        ids: ArrayLike,
        states: ArrayLike,
        *,
        boxes: bool = False,
        existence: ArrayLike | None = None,
        covariances: ArrayLike | None = None,
    ) -> None:
        self._frames = frame_numbers(frames)
        self._ids = label_array(ids)
        self._states = state_rows(states, boxes)
        self._boxes = boxes
        if not len(self._frames) == len(self._ids) == len(self._states):
            raise ValueError(
                "frames, ids and states need one row per detection, but their lengths are "
                f"{len(self._frames)}, {len(self._ids)} and {len(self._states)}"
            )
        if not np.isfinite(self._states).all():
            row = int(np.argmin(np.isfinite(self._states).all(axis=1)))
            raise ValueError(f"frame {self._frames[row]}: the state of id {self._ids[row]} is not finite")
        self._track_ids, self._tracks = number_labels(self._ids)
        self._order: Ints | slice = slice(None)  # of the rows by frame
        if (self._frames[1:] < self._frames[:-1]).any():
            self._order = stable_order(self._frames)
        _, repeats = repeated_rows(self._frames[self._order], self._tracks[self._order])
        if len(repeats):
            row = np.arange(len(self))[self._order][repeats.min()]
            raise ValueError(f"frame {self._frames[row]}: id {self._ids[row]} appears twice")
        dims = self._states.shape[1]
        self._existence = self._per_row("existence", existence, (), existence_fault)
        self._covariances = self._per_row("covariances", covariances, (dims, dims), covariance_fault)
        self._freeze()

    def _freeze(self) -> None:
        for array in (self._frames, self._ids, self._states, self._track_ids):
            array.setflags(write=False)

    def _per_row(
        self,
        name: str,
        given: ArrayLike | None,
        shape: tuple[int, ...],
        find_fault: Callable[[Floats], tuple[int, str] | None],
    ) -> Floats | None:
        if given is None:
            return None
        array, shape = real_array(name, given).copy(), (len(self), *shape)
        if array.shape != shape and (len(self) or array.size):
            raise ValueError(f"{name} must have shape {shape}, one for each detection, not {array.shape}")
        array = array.reshape(shape)
        if found := find_fault(array):
            row, fault = found
            raise ValueError(f"row {row} (frame {self._frames[row]}, id {self._ids[row]}): {fault}")
        array.flags.writeable = False
        return array

    def _by_frame(self, rows: Floats | None) -> Floats | None:
        return None if rows is None else rows[self._order]

    @property
    def frames(self) -> Ints:
        """Each detection's frame number."""
        return self._frames

    @property
    def ids(self) -> Labels:
        """Each detection's track id."""
        return self._ids

    @property
    def states(self) -> Floats:
        """Each detection's state, shape (detections, dims)."""
        return self._states

    @property
    def existence(self) -> Floats | None:
        """Each detection's existence probability, if they were given."""
        return self._existence

    @property
    def covariances(self) -> Floats | None:
        """Each detection's covariance, shape (detections, dims, dims), if they were given."""
        return self._covariances

    @property
    def boxes(self) -> bool:
        """Whether the states are known to be (left, top, width, height)."""
        return self._boxes

    @property
    def track_ids(self) -> Labels:
        """The distinct ids, in the order of `to_tensor`'s second axis."""
        return self._track_ids

    def __len__(self) -> int:
        return len(self._frames)

    def __repr__(self) -> str:
        return f"<Trajectories: {len(self._track_ids)} tracks, {len(self)} detections>"

    @classmethod
    def from_tensor(
        cls,
        tensor: ArrayLike,
        *,
        first_frame: int = 0,
        boxes: bool = False,
        existence: ArrayLike | None = None,
        covariances: ArrayLike | None = None,
    ) -> Trajectories:
        """From shape (frames, tracks, dims), NaN where a track is absent. Ids are the tracks' indices.

        `existence` has shape (frames, tracks) and `covariances` (frames, tracks, dims, dims). Their entries
        for absent tracks are not read.
        """
        array = real_array("a tensor", tensor)
        if array.ndim != 3:
            raise ValueError(f"a tensor must have shape (frames, tracks, dims), not {array.shape}")
        absent = np.isnan(array)
        if (
            cls is Trajectories
            and array.size
            and existence is None
            and covariances is None
            and type(first_frame) is int
        ):
            # Well-formed rows of a tensor are in order and distinct, so the other checks are not needed.
            rows = (~absent[:, :, 0]).ravel().nonzero()[0]
            states = array.reshape(-1, array.shape[2]).take(rows, axis=0)
            if np.count_nonzero(np.isfinite(states)) == states.size == array.size - np.count_nonzero(absent):
                frames, tracks = np.divmod(rows, array.shape[1])
                return cls._in_order(frames + first_frame, tracks, state_rows(states, boxes), boxes)
        frames, tracks = np.nonzero(~absent.all(axis=2))

        def present(name: str, given: ArrayLike | None, shape: tuple[int, ...]) -> Floats | None:
            if given is None:
                return None
            entries = real_array(name, given)
            if entries.shape != shape:
                raise ValueError(f"{name} must have shape {shape} to fit the tensor, not {entries.shape}")
            return entries[frames, tracks]

        return cls(
            frames + first_frame,
            tracks,
            array[frames, tracks],
            boxes=boxes,
            existence=present("existence", existence, array.shape[:2]),
            covariances=present("covariances", covariances, array.shape + array.shape[2:]),
        )

    @classmethod
    def _in_order(cls, frames: Ints, indices: Ints, states: Floats, boxes: bool) -> Trajectories:
        """From checked rows in frame order, whose ids count from 0."""
        self = cls.__new__(cls)
        self._frames, self._ids, self._states, self._boxes = frames, indices, states, boxes
        self._track_ids, self._tracks = number_indices(indices)
        self._tracks = self._tracks.copy()  # it may be the ids, and kernels are compiled for writable arrays
        self._order, self._existence, self._covariances = slice(None), None, None
        self._freeze()
        return self

    def to_tensor(self, *, first_frame: int | None = None, num_frames: int | None = None) -> Floats:
        """As shape (frames, tracks, dims), by default from this set's first frame to its last."""
        low, high = (int(self._frames.min()), int(self._frames.max())) if len(self) else (0, -1)
        first = low if first_frame is None else first_frame
        count = max(high - first + 1, 0) if num_frames is None else num_frames
        if len(self) and (low < first or high >= first + count):
            raise ValueError(f"frames {low} to {high} do not fit in {count} frames from {first}")
        tensor = np.full((count, len(self._track_ids), self._states.shape[1]), np.nan)
        tensor[self._frames - first, self._tracks] = self._states
        return tensor


class Framed(NamedTuple):
    """A tensor that has been read already: its rows, and its number of frames."""

    rows: Trajectories
    length: int


def as_trajectories(name: str, given: Any) -> tuple[Trajectories, int | None]:
    """Any accepted input as Trajectories, with the number of frames if it is a tensor."""
    if isinstance(given, Trajectories):
        return given, None
    if isinstance(given, Framed):
        return given
    try:
        if hasattr(given, "columns"):
            return _from_box_table(given), None
        return Trajectories.from_tensor(given), len(given)
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None


def _from_box_table(table: Any) -> Trajectories:
    if table.index.nlevels != 2 or not set(_BOX_COLUMNS) <= set(table.columns):
        raise ValueError(
            "a data frame needs a (frame, id) index and the columns X, Y, Width and Height; "
            "for any other layout, pass its columns to Trajectories"
        )
    frames, ids = (table.index.get_level_values(level).to_numpy() for level in (0, 1))
    return Trajectories(frames, ids, table[_BOX_COLUMNS].to_numpy(), boxes=True)
