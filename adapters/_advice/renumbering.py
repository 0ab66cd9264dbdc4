"""The suspects in the frame numbers: an offset, and another rate."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from .._messages import Fault, Flag, Note, Remedy, Text
from .._rows import distinct
from .coverage import runs_beyond
from .trial import MUCH_GAIN, SOME_GAIN, Change, Trial, sample_of

_LONGEST = 2**40  # frames that span more would lose digits when stretched
_ANCHORS = 12  # the frames that are looked for in all of the other side, and the most rows of each
_PAIRS = 2_000_000  # that the search for one anchor may compare
_LIKELY = 2  # up to so many frames, an offset is a common slip
_SEVERAL, _LONG = 2, 10  # objects per frame and frames, from which on equal lateness is no chance
_STRIDES, _ROUNDS = (1, -1, 2, -2, 4, -4, 8, -8), 20  # of the way downhill
_USUAL_RATES, _NEAR_USUAL = (10, 12, 15, 20, 24, 25, 30, 48, 50, 60, 120), 0.03  # a fit is no more exact
_SAME_COUNTED_RATE = 1.02  # labels that count by time are often at 24 frames a second, and their video at 25
_SAME_RATE, _MOST_RATE = 1.1, 1000  # nearer to 1, a rate is a tracker that starts late


def applies(trial: Trial) -> bool:
    span = max(int(frames[-1]) - int(frames[0]) for frames in (trial.labelled, trial.tracked))
    return not trial.sides.are_frames_sure and span <= _LONGEST


def propose_numberings(trial: Trial) -> Iterator[Change]:
    anchors = _find_anchors(trial)
    yield from _propose_offsets(trial, anchors)
    yield from _propose_rates(trial, anchors)


def explain_numbering(trial: Trial, change: Change) -> Note:
    return _explain_offset(trial, change) if change.rate == 1 else _explain_rate(trial, change)


def _propose_offsets(trial: Trial, anchors: list[tuple[int, int]]) -> Iterator[Change]:
    first, last = trial.ends()
    # A tracker may be late for one object, but not begin and end equally late for several.
    if first == last != 0 and len(trial.estimate.frames) >= _SEVERAL * len(trial.tracked) >= _SEVERAL * _LONG:
        yield Change(first, gain=0)
    yield from sorted(map(Change, (first, last)), key=lambda change: trial[change].sum())
    step = _find_step(trial, anchors, 1)
    yield Change(step, gain=SOME_GAIN if abs(step) <= _LIKELY else MUCH_GAIN)


def _propose_rates(trial: Trial, anchors: list[tuple[int, int]]) -> Iterator[Change]:
    """By how the anchors advance, and by the sides' lengths. Whole numbers come first."""
    pairs = combinations(anchors, 2)
    slopes = [(there - here) / (last - first) for (first, here), (last, there) in pairs if last != first]
    spans = [int(frames[-1] - frames[0]) + 1 for frames in (trial.labelled, trial.tracked)]
    seen = [
        rate for rate in (np.median(slopes or 0), spans[0] / spans[1]) if 1 / _MOST_RATE < rate < _MOST_RATE
    ]
    whole = [round(rate) if rate > 1 else 1 / round(1 / rate) for rate in seen]
    for rate in dict.fromkeys(map(float, (*whole, *seen))):
        if (times := max(rate, 1 / rate)) >= (
            _SAME_COUNTED_RATE if trial.sides.truth.numbering.rate else _SAME_RATE
        ):
            step, (first, last) = _find_step(trial, anchors, rate), trial.ends(rate)
            if rate in whole and abs(first - last) < times <= max(spans) / _LONG:  # both ends meet
                yield Change(step if abs(step - first) < times else first, rate, gain=0)
            yield Change(step, rate, gain=MUCH_GAIN)


def _find_anchors(trial: Trial) -> list[tuple[int, int]]:
    """Some frames of the tracker and of the truth that are most like each other."""
    own, other, anchors = trial.own, trial.other, []
    each = min(max(_PAIRS // len(other.frames), 1), _ANCHORS)
    chosen, numbers = own.take(sample_of(own.frames, _ANCHORS, _ANCHORS * each)), distinct(other.frames)
    for frame in distinct(chosen.frames).tolist():
        states = chosen.states[chosen.frames == frame][:each]
        ruler = trial.sides.ruler._replace(reach=trial.sides.ruler.reach / 2)
        edges = ruler.find_edges(
            states, np.array([0, len(states)]), other.states, np.array([0, len(other.frames)])
        )
        gains = np.zeros((len(numbers), len(states)))
        np.maximum.at(
            gains, (numbers.searchsorted(other.frames[edges.estimate]), edges.truth), 1 - edges.distance
        )
        if gains.any():
            alike = int(numbers[gains.sum(axis=1).argmax()])
            anchors.append((alike, frame) if trial.of_truth else (frame, alike))
    return anchors


def _find_step(trial: Trial, anchors: list[tuple[int, int]], rate: float) -> int:
    """Downhill from the best of the steps that the anchors and the ends propose."""
    steps = {0, *trial.ends(rate), *(trial.step_between(*anchor, rate) for anchor in anchors)}
    for _ in range(_ROUNDS):
        trial.measure(Change(step, rate) for step in steps)
        best = min(sorted(steps), key=lambda step: (trial[Change(step, rate)].sum(), abs(step)))
        if (around := {best + stride for stride in _STRIDES}) <= steps:
            break
        steps |= around
    return best


def explain_doubt(trial: Trial) -> Note:
    seen = "its frames seem to be numbered otherwise than the ground truth's, but no numbering stands out. "
    part = "Suspects: one side is a part of the video (", Flag("labelled_frames"), "), perhaps numbered anew"
    others = " (", Flag("frame_offset"), "); a frame step in CVAT; Ultralytics's vid_stride"
    return Fault("frames-offset", trial.sides.estimate.label, seen, part, others)


def _explain_offset(trial: Trial, change: Change) -> Note:
    sides, step = trial.sides, change.step
    is_likely = abs(step) == 1 or step in trial.ends()
    if not is_likely and not all(trial.is_better(change, Change(step + by), 0) for by in (1, -1)):
        return explain_doubt(trial)
    far = "one frame" if abs(step) == 1 else f"{abs(step):,} frames"
    seen = f"it fits the ground truth clearly better {far} {'later' if step > 0 else 'earlier'}"
    way_out: Text = "; if it counts frames differently, pass ", Remedy(frame_offset=sides.offset + step)
    if not sides.labelled_only and runs_beyond(sides, step):
        part = ", and runs beyond it, as when a part of a video was labelled and numbered anew; pass "
        way_out = part, Remedy(frame_offset=sides.offset + step, labelled_frames=True)
    elif abs(step) == 1:
        way_out = way_out, ", and otherwise ", Remedy(frame_offset=sides.offset)
    return Fault("frames-offset", sides.estimate.label, seen, way_out)


def _explain_rate(trial: Trial, change: Change) -> Note:
    sides, first = trial.sides, int(trial.tracked[0])
    times = round(max(change.rate, 1 / change.rate), 2)
    # As the files have them, frame n of the side with fewer frames is the other's `times` * n + `start`.
    start = round(first * (1 - times)) + (change.step if change.rate > 1 else -change.step)
    start += round(times * sides.offset) if change.rate > 1 else -sides.offset
    frame = f"{times:g}n {'+' if start > 0 else '-'} {abs(start)}" if start else f"{times:g}n"
    text: Text
    truth_rate, own_rate = sides.truth.numbering.rate, sides.estimate.numbering.rate
    if truth_rate and not own_rate:
        text = _explain_labelling_rate("the ground truth", truth_rate, truth_rate / change.rate)
    elif own_rate and not truth_rate:
        text = _explain_labelling_rate("this file", own_rate, own_rate * change.rate)
    elif times % 1:
        text = (
            f"it fits the ground truth only at another frame rate, with about {times:g} of the other's "
            f"frames for each of {'this file' if change.rate > 1 else 'the ground truth'}'s; label and track "
            "the video at the same rate"
        )
    elif change.rate < 1:
        text = (
            f"its frame {frame} fits the ground truth's frame n, so the truth seems to have one frame in "
            f"{times:g}, renumbered, as in CVAT's MOT export of a task with a frame step; export it as "
            '"CVAT for video 1.1", which keeps the numbers'
        )
    else:
        text = (
            f"its frame n fits the ground truth's frame {frame}, so it seems to have one frame in {times:g}, "
            "renumbered, as with Ultralytics's vid_stride; track every frame"
        )
    return Fault("frames-rate", sides.estimate.label, text)


def _explain_labelling_rate(side: str, counted: float, fitting: float) -> Text:
    usual = min(_USUAL_RATES, key=lambda rate: abs(rate - fitting))
    rate = usual if abs(usual / fitting - 1) < _NEAR_USUAL else round(fitting, 1)
    seen = (
        f"{side} counts {counted:g} frames a second, as its labelling setup did, but the sides fit only at "
    )
    return seen, f"about {rate:g}; pass the video's exact frame rate, as in ", Remedy(frame_rate=rate)
