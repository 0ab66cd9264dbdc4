"""What the player can show: a clip for each sequence and class."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..._rules.classes import order
from ..text import figure, with_gap
from .footage import FootageWriter, Outcome
from .images import Images, find_images
from .layout import Clip
from .packing import packed

if TYPE_CHECKING:
    from ..._api.evaluation import Evaluation

MOST_COORDINATES = 20_000_000  # in one report; a box has four, and each takes a byte or two


def playback_clips(trackers: Mapping[str, Evaluation], destination: str) -> list[Clip]:
    """The first tracker plays beside any one of the others. `destination` is the report's path, or "-"."""
    run = next(iter(trackers.values()))._run
    clips, room = [], MOST_COORDINATES
    for sequence, folder in run.folders.items():
        for key in _classes(trackers, sequence):
            outcomes = _outcomes(trackers, sequence, key)
            footage = FootageWriter(outcomes, run.method)
            if not len(footage.steps):
                clips.append(Clip(sequence, key, "no detections"))
                continue
            playback = footage.coordinates <= room
            room -= footage.coordinates * playback
            data, remarks = footage.to_dict(playback), []
            if not playback:
                remarks.append(
                    f"Playback is left out: a report holds {MOST_COORDINATES:,} coordinates, this needs "
                    f"{footage.coordinates:,}, and {room:,} are left. --seqmap selects sequences."
                )
            elif footage.kind == "boxes" and not footage.steps.timed:
                truth_file = Path(next(iter(outcomes.values())).pair.truth.label)
                limits = run.method.settings.limits
                found = find_images(truth_file, folder, footage.steps.ends, destination, limits)
                if isinstance(found, Images):
                    data["images"] = found._asdict()
                elif found:
                    remarks.append(found)
            if not footage.steps.timed and not footage.steps.gapless:
                remarks.append("Frames without any detection are skipped, in the charts too.")
            caption = _caption(outcomes) + ("" if playback else " · no playback")
            cost = max(outcome.result.cost for outcome in outcomes.values())
            clips.append(Clip(sequence, key, caption, cost, remarks, packed(data)))
    return clips


def _classes(trackers: Mapping[str, Evaluation], sequence: str) -> list[str | None]:
    keys = {key for scored in trackers.values() for key in scored._outcomes[sequence].parts}
    return [None] if None in keys else [*sorted((key for key in keys if key is not None), key=order)]


def _outcomes(trackers: Mapping[str, Evaluation], sequence: str, key: str | None) -> dict[str, Outcome]:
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
