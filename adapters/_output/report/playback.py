"""What the player can show: a clip for each sequence, class and camera."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from ..._cameras import Camera
from ..._messages import Flag, Text, spelled
from ..._results import EvaluationRecord
from ..._rules.classes import order
from ..text import figure, with_gap
from .backdrops import Backdrops
from .cameras import outcomes_by_camera
from .footage import FootageWriter, Outcome
from .layout import Clip
from .packing import pack

MOST_COORDINATES = 20_000_000  # in one report; a box has four, and each takes a byte or two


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
        said, *lines = (spelled(text, run.method.settings.in_python) for text in (warning, *remarks))
        clips.append(Clip(sequence, key, caption, cost, lines, pack(data), said, camera))
    return clips


def _places(
    trackers: Mapping[str, EvaluationRecord],
) -> Iterator[tuple[str, str | None, Camera | None, dict[str, Outcome]]]:
    for sequence in next(iter(trackers.values()))._run.facts:
        for key in _classes(trackers, sequence):
            for camera, outcomes in outcomes_by_camera(_outcomes(trackers, sequence, key)).items():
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
    empty = replace(pair, estimate=pair.estimate.take(np.empty(0, dtype=np.int64)))
    return {name: found.get(name, Outcome(empty, nothing, nothing.breakdown())) for name in trackers}


def _caption(outcomes: Mapping[str, Outcome]) -> str:
    values = {name: with_gap(figure(each.result.value, 5), each.result) for name, each in outcomes.items()}
    if len(values) > 1:
        return " · ".join(f"{name} {value}" for name, value in values.items())
    return f"TGOSPA {next(iter(values.values()))}"
