"""The rules of CityFlow, the AI City Challenge's vehicles from 2019 to 2022. Only the tracker is filtered."""

from __future__ import annotations

import os
from dataclasses import dataclass

import numpy as np

from tgospa_eval._internal import Flags, number_labels, repeated_rows

from .._cameras import cameras_of, number_cameras, rows_by_camera
from .._limits import Limits
from .._messages import Flag, Note, Notes, Remedy, refusal
from .._rows import Rows
from .base import Rules
from .roi import Regions


@dataclass(frozen=True)
class CityFlow(Rules):
    name = "CityFlow"
    only = "all vehicles as one class"
    format = "aicity"
    filters_rows = True

    roi: Regions | None = None

    def with_roi(self, folder: str | os.PathLike[str], limits: Limits) -> Rules:
        return CityFlow(Regions.read(folder, limits))

    def mark_truth(self, truth: Rows, notes: Notes) -> Rows:
        if self.roi is None:
            text = (
                "the figures are not CityFlow's official ones, since no region of interest is applied; pass "
            )
            notes.append(
                Note(
                    "official-differs",
                    truth.label,
                    text,
                    Flag("roi", "FOLDER"),
                    ", which holds c001/roi.jpg and so on",
                )
            )
        return super().mark_truth(truth, notes)

    def filter_estimate(self, truth: Rows, estimate: Rows) -> tuple[Rows, dict[str, int]]:
        if estimate.cameras is None and len(estimate):
            raise refusal(
                "rules-unsuited",
                estimate.label,
                "has only one camera, and CityFlow's rules remove every id that is in "
                "only one; to score it as it is, pass ",
                Remedy(benchmark="none", format=self.format),
            )
        removed = {}
        for name, find in (
            *([] if self.roi is None else [("outside_roi", self._outside_roi)]),
            ("single_camera", _in_one_camera),
            ("repeated", _are_repeated),
            ("other_camera", lambda rows: _in_other_cameras(truth, rows)),
        ):
            unwanted = find(estimate) if len(estimate) else np.zeros(0, dtype=bool)
            estimate, removed[name] = estimate.take(~unwanted), int(unwanted.sum())
        return estimate, removed

    def _outside_roi(self, rows: Rows) -> Flags:
        assert self.roi is not None
        found, boxes = np.zeros(len(rows), dtype=bool), rows.boxes
        for camera, (own,) in rows_by_camera(rows).items():
            found[own] = self.roi.reach_outside(camera, boxes[own])
        return found


def _in_one_camera(rows: Rows) -> Flags:
    (ids, track), (_, (camera,)) = number_labels(rows.ids), number_cameras(rows)
    some_camera = np.empty(len(ids), dtype=np.int64)
    some_camera[track] = camera
    return np.bincount(track, camera != some_camera[track])[track] == 0


def _are_repeated(rows: Rows) -> Flags:
    found = np.zeros(len(rows), dtype=bool)
    found[repeated_rows(rows.frames, rows.tracks())[1]] = True
    return found


def _in_other_cameras(truth: Rows, rows: Rows) -> Flags:
    known, (names, (camera,)) = {*cameras_of(truth)}, number_cameras(rows)
    return np.array([name not in known for name in names.tolist()])[camera]
