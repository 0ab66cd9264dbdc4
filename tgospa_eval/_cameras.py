"""Several cameras under one plan. An object has one id, and a detection in each camera that sees it.

The scene holds the cameras end to end: a *step* is one frame of one camera, and a *view* is one track in one
camera. So a view has at most one detection in a step, and pricing and causes treat it as any track. Only the
solver works on whole tracks and on *times*, where a pair gains the sum of what it gains in each camera.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ._arrays import Flags, Ints, Labels, offsets
from ._columns import number_indices
from ._distances import Edges
from ._problem import Plan, Problem
from ._scene import Detections, Pairs, Scene
from ._switches import NO_ESTIMATE


class CameraSteps(NamedTuple):
    """Each step's camera, as a place in `names`, and its frame. Steps are sorted by camera, then frame."""

    names: Labels
    camera: Ints
    frame: Ints

    @classmethod
    def of(cls, names: Labels, camera: Ints, frame: Ints) -> tuple[CameraSteps, Ints]:
        """The steps that these detections are in, and each one's step."""
        frames, time = np.unique(frame, return_inverse=True)
        keys, step = np.unique(camera * len(frames) + time, return_inverse=True)
        camera, time = np.divmod(keys, max(len(frames), 1))
        return cls(names, camera, frames[time]), step


class Views(NamedTuple):
    """One side's views: each one's track and camera."""

    track: Ints
    camera: Ints


@dataclass(frozen=True)
class Cameras:
    """How a scene of steps and views maps to the problem of times and tracks, whose pairs are `merged`.

    Each of the scene's edges is part of the merged edge `merged_edge`, whose first part is `first_edge`.
    """

    steps: CameraSteps
    truth: Views
    estimate: Views
    pairs: Pairs
    merged: Pairs
    merged_edge: Ints
    first_edge: Ints
    num_times: int

    def merge(self, problem: Problem) -> tuple[Problem, float]:
        """The problem for the solver, and how many of the given problem's units make one of its own."""
        gain = np.bincount(self.merged_edge, problem.gain, len(self.first_edge)).astype(np.float64)
        unit = float(gain.max(initial=1.0))  # the solvers are tuned for gains of at most 1
        truths, estimates = (int(side.track.max(initial=-1)) + 1 for side in (self.truth, self.estimate))
        switch = problem.switch[: max(self.num_times - 1, 0)]  # without weights, all prices are equal
        amounts = gain / unit, switch / unit, problem.baseline / unit
        return Problem(self.num_times, truths, estimates, self.merged, *amounts), unit

    def spread(self, plan: Plan) -> Plan:
        """The solver's plan for the scene's own pairs. It holds them at their edges, and nowhere else."""
        run, held = plan.held_edges(self.merged, self.num_times)
        share = np.zeros(len(self.first_edge))
        share[held] = plan.share[run]
        return Plan.from_runs(
            self.pairs.of_edge, self.pairs.frame, self.pairs.frame + 1, share[self.merged_edge]
        )

    def place(self, pair: Ints, time: Ints, is_entering: Flags) -> tuple[Ints, Ints]:
        """Where a merged pair's change is seen, as the scene's pair and step.

        That is the pair's next edge if it is taken up, and its last one if it is let go.
        """
        keys = self.merged.of_edge * self.num_times + self.merged.frame
        found = keys.searchsorted(pair * self.num_times + time) - ~is_entering
        edge = self.first_edge[np.clip(found, self.merged.start[pair], self.merged.start[pair + 1] - 1)]
        return self.pairs.start.searchsorted(edge, "right") - 1, self.pairs.frame[edge]

    def merged_pair(self, truth: Ints, estimate: Ints) -> Ints:
        """The number of each pair of tracks, or −1 where there is no estimate."""
        width = int(self.merged.estimate.max(initial=0)) + 1
        found = (self.merged.truth * width + self.merged.estimate).searchsorted(truth * width + estimate)
        return np.where(estimate == NO_ESTIMATE, -1, found)


def scene_of_cameras(
    steps: CameraSteps, truth: Detections, estimate: Detections, edges: Edges
) -> tuple[Scene, Cameras]:
    """From both sides' whole tracks in every step, and the edges between their detections."""
    (truth, truth_views), (estimate, estimate_views) = _views(truth, steps), _views(estimate, steps)
    numbered = Scene.from_edges(np.arange(len(steps.frame)), truth, estimate, edges)
    pairs = numbered.pairs
    times, time = np.unique(steps.frame, return_inverse=True)
    width = int(estimate_views.track.max(initial=0)) + 1
    tracks, merged_pair = np.unique(
        truth_views.track[pairs.truth] * width + estimate_views.track[pairs.estimate], return_inverse=True
    )
    keys, first_edge, merged_edge = np.unique(
        merged_pair[pairs.of_edge] * len(times) + time[pairs.frame], return_index=True, return_inverse=True
    )
    of_edge, edge_time = np.divmod(keys, max(len(times), 1))
    merged = Pairs(*np.divmod(tracks, width), offsets(np.bincount(of_edge)), edge_time)
    cameras = Cameras(steps, truth_views, estimate_views, pairs, merged, merged_edge, first_edge, len(times))
    return replace(numbered, frames=steps.frame), cameras


def _views(side: Detections, steps: CameraSteps) -> tuple[Detections, Views]:
    keys, view = number_indices(side.track * len(steps.names) + steps.camera.repeat(side.per_frame))
    views = Views(*np.divmod(keys, len(steps.names)))
    return replace(side, ids=side.ids[views.track], track=view), views


class SharedPlan(NamedTuple):
    """The solver's plan for all cameras, and for each of its changes the merged pair and the time."""

    cameras: Cameras
    plan: Plan
    change_pair: Ints
    change_time: Ints

    def in_scene(self, time: Ints, truth: Ints, old: Ints, new: Ints) -> tuple[Ints, Ints, Ints, Ints]:
        """Switches of tracks at times, as switches of views at steps. Each is seen where its new pair is."""
        cameras, is_taken_up = self.cameras, new != NO_ESTIMATE
        estimates = []
        for estimate, is_entering in ((old, False), (new, True)):
            pair = cameras.merged_pair(truth, estimate)
            seen, _ = cameras.place(np.maximum(pair, 0), time, np.full(len(time), is_entering))
            estimates.append(np.where(pair < 0, NO_ESTIMATE, cameras.pairs.estimate[seen]))
        pair, step = cameras.place(
            cameras.merged_pair(truth, np.where(is_taken_up, new, old)), time, is_taken_up
        )
        return step, cameras.pairs.truth[pair], estimates[0], estimates[1]

    def are_handovers(self, time: Ints, truth: Ints, old: Ints, new: Ints) -> Flags:
        """Whether the pairs before and after each switch are matched in different cameras only.

        Half a switch names one pair. The other is the truth's pair on the far side of it, or else the
        estimate's.
        """
        cameras, merged = self.cameras, self.cameras.merged
        _, held = self.plan.held_edges(merged, cameras.num_times)
        if not len(held):
            return np.zeros(len(time), dtype=bool)
        of_edge = merged.of_edge
        before, after = cameras.merged_pair(truth, old), cameras.merged_pair(truth, new)
        for of_pair, track in ((merged.truth, truth), (merged.estimate, np.maximum(old, new))):
            keys = of_pair[of_edge[held]] * cameras.num_times + merged.frame[held]
            order = np.argsort(keys)
            following = keys[order].searchsorted(track * cameras.num_times + time)
            for pairs, place in ((before, following - 1), (after, following)):
                found = of_edge[held[order[np.clip(place, 0, len(held) - 1)]]]
                fits = (pairs < 0) & (place >= 0) & (place < len(held)) & (of_pair[found] == track)
                pairs[fits] = found[fits]

        edges = np.flatnonzero(np.isin(cameras.merged_edge, held))
        count = len(cameras.steps.names)
        keys = of_edge[cameras.merged_edge[edges]] * count + cameras.steps.camera[cameras.pairs.frame[edges]]
        seen_in: defaultdict[int, set[int]] = defaultdict(set)
        for key in np.unique(keys).tolist():
            seen_in[key // count].add(key % count)
        sets = ((seen_in[one], seen_in[other]) for one, other in zip(before, after, strict=True))
        return np.array([bool(one and other) and one.isdisjoint(other) for one, other in sets], dtype=bool)
