"""What the player can show: a clip for each sequence, class and camera."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import repeat

import numpy as np

from tgospa_eval._internal import Columns, Ints, number_labels, rows_by_number

from ..._cameras import Camera, camera_order, split_cameras
from ..._messages import Flag, Text, spell
from ..._results import EvaluationRecord
from ..._rows import Rows
from ..._rules.classes import order
from ..text import figure, with_gap
from .backdrops import Backdrops
from .footage import FootageWriter, Outcome, Tables
from .layout import Clip
from .packing import pack

MOST_COORDINATES = 20_000_000  # in one report; a box has four, and each takes a byte or two
_NO_ROWS = np.empty(0, dtype=np.int64)


def playback_clips(trackers: Mapping[str, EvaluationRecord], destination: str) -> list[Clip]:
    """The first tracker plays beside any one of the others. `destination` is the report's path, or "-"."""
    run = next(iter(trackers.values()))._run
    clips, room, backdrops = [], MOST_COORDINATES, Backdrops(run, destination)
    for sequence, key, camera, outcomes in _places(trackers):
        footage = FootageWriter(outcomes, run.method)
        if not len(footage.steps):
            clips.append(Clip(sequence, key, "no detections", camera=camera))
            continue
        playback, caption = footage.coordinates <= room, _caption(outcomes)
        data = footage.to_dict(playback)
        remarks: list[Text] = []
        warning: Text = ""
        if playback:
            room -= footage.coordinates
            behind, remark = backdrops.find(sequence, camera, footage)
            data |= behind
            if behind and remark:
                remarks.append(remark)
            else:
                warning = remark
        else:
            caption += " · no playback"
            seen = f"Playback is left out: a report holds {MOST_COORDINATES:,} coordinates, "
            need = f"this needs {footage.coordinates:,}, and {room:,} are left. "
            warning = seen, need, Flag("seqmap"), " selects sequences."
        if not footage.steps.timed and not footage.steps.gapless:
            remarks.append("Frames without any detection are skipped, in the charts too.")
        cost = max(outcome.result.cost for outcome in outcomes.values())
        if camera is not None:
            caption = f"all cameras: {caption}"
            cost = max(float(outcome.breakdown.errors["cost"].sum()) for outcome in outcomes.values())
        said, *lines = (spell(text, run.method.settings.in_python) for text in (warning, *remarks))
        clips.append(Clip(sequence, key, caption, cost, lines, pack(data), said, camera))
    return clips


def _places(
    trackers: Mapping[str, EvaluationRecord],
) -> Iterator[tuple[str, str | None, Camera | None, dict[str, Outcome]]]:
    for sequence in next(iter(trackers.values()))._run.facts:
        for key in _classes(trackers, sequence):
            for camera, outcomes in _outcomes_by_camera(_outcomes(trackers, sequence, key)).items():
                yield sequence, key, camera, outcomes


def _classes(trackers: Mapping[str, EvaluationRecord], sequence: str) -> list[str | None]:
    keys = {key for scored in trackers.values() for key in scored._outcomes[sequence].parts}
    return [None] if None in keys else [*sorted((key for key in keys if key is not None), key=order)]


def _outcomes(trackers: Mapping[str, EvaluationRecord], sequence: str, key: str | None) -> dict[str, Outcome]:
    found = {}
    for name, scored in trackers.items():
        outcome = scored._outcomes[sequence]
        if key in outcome.parts and (result := outcome.parts[key].tgospa):
            found[name] = Outcome(outcome.pairs[key], result, scored._breakdowns[sequence, key])
    if len(found) == len(trackers):
        return found
    # A class that only some of the trackers report, and so not the truth either.
    pair = next(iter(found.values())).pair
    nothing = next(iter(trackers.values()))._run.method.nothing().tgospa
    assert nothing is not None
    empty = replace(pair, estimate=pair.estimate.take(_NO_ROWS))
    return {name: found.get(name, Outcome(empty, nothing, nothing.breakdown())) for name in trackers}


def _caption(outcomes: Mapping[str, Outcome]) -> str:
    values = {name: with_gap(figure(each.result.value, 5), each.result) for name, each in outcomes.items()}
    if len(values) > 1:
        return " · ".join(f"{name} {value}" for name, value in values.items())
    return f"TGOSPA {next(iter(values.values()))}"


def _outcomes_by_camera(outcomes: Mapping[str, Outcome]) -> dict[Camera | None, dict[str, Outcome]]:
    """Each camera's outcomes by tracker. Without cameras, all of them are under None."""
    split = {name: _split(outcome) for name, outcome in outcomes.items()}
    cameras = {camera: own for parts in split.values() for camera, own in parts.items()}
    if not cameras:
        return {None: dict(outcomes)}
    found: dict[Camera | None, dict[str, Outcome]] = {}
    for camera in sorted(cameras, key=camera_order):
        # A tracker lacks a camera of the truth only if it has no cameras, since both have just that one.
        has_truth = len(cameras[camera].pair.truth) > 0
        found[camera] = {
            name: split[name].get(camera) or (outcome if has_truth else _empty(outcome))
            for name, outcome in outcomes.items()
        }
    return found


def _split(outcome: Outcome) -> dict[Camera, Outcome]:
    if not (sides := split_cameras(outcome.pair.truth, outcome.pair.estimate)):
        return {}
    groups = [*map(_rows_by_camera, Tables.of(outcome.breakdown))]
    return {camera: _cut(outcome, *sides[camera], [rows[camera] for rows in groups]) for camera in sides}


def _cut(outcome: Outcome, truth: Rows, estimate: Rows, chosen: Iterable[Ints]) -> Outcome:
    """To these sides, and to the chosen rows of each table."""
    tables = (
        {name: column[rows] for name, column in table.items() if name != "camera"}
        for table, rows in zip(Tables.of(outcome.breakdown), chosen, strict=False)
    )
    return Outcome(replace(outcome.pair, truth=truth, estimate=estimate), outcome.result, Tables(*tables))


def _empty(outcome: Outcome) -> Outcome:
    sides = outcome.pair.truth.take(_NO_ROWS), outcome.pair.estimate.take(_NO_ROWS)
    return _cut(outcome, *sides, repeat(_NO_ROWS))


def _rows_by_camera(table: Columns) -> Mapping[Camera, Ints]:
    names, places = number_labels(table["camera"])
    groups = rows_by_number(places)
    return defaultdict(lambda: _NO_ROWS, zip(names.tolist(), groups, strict=False))
