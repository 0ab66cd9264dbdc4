"""Under which numbering of its frames the tracker fits the ground truth best.

One frame on and back is always tried, on a sample. The wider search runs only after a sign of trouble.
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from tgospa_eval._internal import Flags, Floats, Ints, close_states

from .._rows import distinct
from .trial import Placed, Ruler, sample_of

_FITS = 0.25  # the share of a sample that must be near, for two sides to fit at all
_SOME = 0.05  # the gain that a likely candidate needs
_MUCH = 0.25  # the gain that one of many candidates needs, since some candidate is always lucky
_ANCHORS = 12
_PAIRS = 2_000_000  # that the search for one anchor may compare
_LONGEST = 2**40


@dataclass(frozen=True)
class Timing:
    """The tracker fits best `step` frames later; or, if there is a `rate`, only at another speed.

    Frame n of the side with fewer frames is then the other's frame `rate` * n + `step`. `refuted` has those
    of the steps 1 and −1 that are clearly worse than 0, and `fits` says whether the best numbering fits.
    """

    fits: bool
    refuted: frozenset[int] = frozenset()
    step: int = 0
    is_sharp: bool = True  # whether the steps beside it, and other speeds, are clearly worse
    rate: float | None = None
    truth_is_sparse: bool = False


class _Trial:
    """A sample of one side, laid over the other at some speed. It keeps the distances for each step."""

    def __init__(self, side: Placed, numbers: Ints, other: Placed, ruler: Ruler, rate: float = 1) -> None:
        self.side, self.numbers, self.other, self.ruler, self.rate = side, numbers, other, ruler, rate
        self.sample = side.take(sample_of(side.frames, numbers))
        self._found: dict[int, Floats] = {}

    def scaled(self, frames: Ints) -> Ints:
        """The first frame stays where it is."""
        first = self.numbers[0]
        return frames if self.rate == 1 else first + np.rint((frames - first) * self.rate).astype(np.int64)

    def load(self, steps: Collection[int]) -> None:
        if new := [step for step in steps if step not in self._found]:
            frames = np.add.outer(new, self.scaled(self.sample.frames)).ravel()
            found = self.ruler.nearest(Placed(frames, np.tile(self.sample.states, (len(new), 1))), self.other)
            self._found.update(zip(new, found.reshape(len(new), -1), strict=True))

    def __getitem__(self, step: int) -> Floats:
        self.load([step])
        return self._found[step]

    def fits(self, step: int) -> bool:
        return self.ruler.share_near(self[step]) >= _FITS

    def ends(self) -> list[int]:
        """The steps at which the sides begin together, and end together."""
        return [*(self.other.frames[[0, -1]] - self.scaled(self.numbers[[0, -1]])).tolist()]

    def best(self, anchors: tuple[Ints, Ints]) -> int:
        """Downhill from the best of the steps that the anchors and the ends propose."""
        steps = {0, *self.ends(), *(anchors[1] - self.scaled(anchors[0])).tolist()}
        best = 0
        for _ in range(20):
            self.load(steps)
            best = min(sorted(steps), key=lambda step: (self[step].sum(), abs(step)))
            around = {best + sign * far for far in (1, 2, 4, 8) for sign in (1, -1)}
            if around <= steps:
                break
            steps |= around
        # A tracker's lag may move the least distance by a frame, but it does not move the ends.
        equal = [
            step
            for step in self.ends()
            if abs(step - best) <= 2
            and not self.ruler.is_better(self[best], self[step], _MUCH if abs(step) > 2 else _SOME)
        ]
        return min(equal, key=lambda step: self[step].sum(), default=best)

    def anchors(self) -> tuple[Ints, Ints]:
        """Some of this side's frames, and for each the other's frame that is most like it."""
        other, ruler, found = self.other, self.ruler, []
        each = min(max(_PAIRS // len(other.frames), 1), 12)
        chosen = self.side.take(sample_of(self.side.frames, self.numbers, _ANCHORS, _ANCHORS * each))
        numbers, everything = distinct(other.frames), np.array([0, len(other.frames)])
        for frame in distinct(chosen.frames):
            states = chosen.states[chosen.frames == frame][:each]
            start = np.array([0, len(states)])
            edges = close_states(
                states, start, other.states, everything, ruler.distance, ruler.reach / 2, ruler.p
            )
            gains = np.zeros((len(numbers), len(states)))
            places = numbers.searchsorted(other.frames[edges.estimate]), edges.truth
            np.maximum.at(gains, places, 0.5 - edges.distance / ruler.reach)
            if gains.any():
                found.append((frame, numbers[gains.sum(axis=1).argmax()]))
        own, others = np.array(found, dtype=np.int64).reshape(-1, 2).T
        return own, others


def best_timing(truth: Placed, estimate: Placed, counts: Flags, ruler: Ruler) -> Timing:
    """`counts` marks the truth's rows that a tracker should find."""
    numbers = distinct(truth.frames), distinct(estimate.frames)

    def trial(of_truth: bool, rate: float = 1) -> _Trial:
        if not of_truth:
            return _Trial(estimate, numbers[1], truth, ruler, rate)
        side = truth.take(np.flatnonzero(counts)) if counts.any() else truth
        return _Trial(side, distinct(side.frames), estimate, ruler, rate)

    # Only the sparser side is sure to have a counterpart in every frame.
    of_truth = len(numbers[0]) < 0.8 * len(numbers[1])
    plain, sign = trial(of_truth), -1 if of_truth else 1
    plain.load((0, 1, -1))
    now = plain[0]
    refuted = frozenset(sign * step for step in (1, -1) if ruler.is_better(now, plain[step]))
    as_it_is = Timing(plain.fits(0), refuted)
    is_nearer = any(ruler.is_better(plain[step], now, 0.03) for step in (1, -1) if sign * step not in refuted)
    first, last = plain.ends()
    # A tracker may be late for one object, but not begin and end equally late for several.
    are_several = len(estimate.frames) >= 2 * len(numbers[1]) >= 20
    if first == last != 0 and are_several and plain.fits(first) and plain[first].sum() <= 1.02 * now.sum():
        return replace(as_it_is, fits=True, step=sign * first)
    is_sound = ruler.share_near(now) >= 0.5 and (len(refuted) == 2 or abs(last) <= 1)
    is_even = max(map(len, numbers)) < 1.5 * min(map(len, numbers)) or len(refuted) == 2
    if (is_sound and is_even and not is_nearer) or max(
        int(side[-1]) - int(side[0]) for side in numbers
    ) > _LONGEST:
        return as_it_is

    anchors = plain.anchors()
    step = plain.best(anchors)
    is_likely = abs(step) <= 2 or step in plain.ends()
    if not ruler.is_better(plain[step], now, _SOME if is_likely else _MUCH) or not (
        plain.fits(step) or abs(step) == 1
    ):
        step = 0
    has_rival = False
    for rate in _rates(anchors, plain):
        flip = rate < 1
        faster = trial(of_truth != flip, 1 / rate if flip else rate)
        rivals, found = trial(of_truth != flip), faster.best((anchors[1], anchors[0]) if flip else anchors)
        rival, tried = rivals[-step if flip else step], faster[found]
        # A whole rate that also makes both ends meet is likely, and needs less evidence.
        ends_meet = faster.rate % 1 == 0 and all(abs(end - found) < faster.rate for end in faster.ends())
        is_likely = ends_meet and tried.sum() <= 1.02 * rival.sum() and ruler.is_better(tried, rivals[0])
        has_rival |= ends_meet and not ruler.is_better(rival, tried)
        if faster.fits(found) and (is_likely or ruler.is_better(tried, rival, _MUCH)):
            start = round(int(faster.numbers[0]) * (1 - faster.rate)) + found
            return Timing(True, step=start, rate=faster.rate, truth_is_sparse=of_truth != flip)
    if not step:
        return as_it_is
    is_sharp = step in plain.ends() or all(ruler.is_better(plain[step], plain[step + k], 0) for k in (1, -1))
    return replace(
        as_it_is, fits=True, step=sign * step, is_sharp=abs(step) == 1 or (is_sharp and not has_rival)
    )


def _rates(anchors: tuple[Ints, Ints], plain: _Trial) -> list[float]:
    """How many of the other side's frames may pass in one of this side's: whole numbers first."""
    own, others = anchors
    first, second = np.triu_indices(len(own), 1)
    slopes = (others[second] - others[first]) / (own[second] - own[first])
    spans = [int(frames[-1] - frames[0]) + 1 for frames in (plain.other.frames, plain.numbers)]
    seen = [
        rate
        for rate in (float(np.median(slopes)) if len(slopes) else 0, spans[0] / spans[1])
        if 1e-3 < rate < 1e3
    ]
    whole = [round(rate) if rate > 1 else 1 / round(1 / rate) for rate in seen]
    return [rate for rate in dict.fromkeys([*whole, *seen]) if not 0.9 < rate < 1.1]
