"""The lines below a table, which give the parameters, and whatever is surprising about the run."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import astuple

from tgospa_eval._internal import DISTANCES, METRICS, Amota

from .._fields import Field
from .._messages import counted, listed
from .._results import EvaluationRecord
from .._rules import RULES
from .._run.host_metrics import CLASS_NAMES
from .._run.method import Method, Scores
from .._run.scheduler import Setup
from .._shapes import BOX, IMAGE_IOUS, shape_for
from .._stages.reading import Reading
from .documents import Scored
from .text import describe

_APPROXIMATE = "An approximate value is not proven optimal: the true one is lower by at most the gap."
# The options that change the figures, as they are said when stated.
_STATED = {
    "truth_file": "truth file {}",
    "half": "half {}",
    "class_map": "classes renamed {}",
    "truth_class_map": "truth classes renamed {}",
    "tracker_class_map": "tracker classes renamed {}",
    "min_confidence": "confidences from {:g}",
    "class_id": "class {}",
    "labelled_frames": "labelled frames only",
    "roi": "within the regions of interest",
    "image_size": "image size {0[0]:g} by {0[1]:g}",
    "frame_rate": "{:g} frames a second",
    "interpolate": "tracks interpolated over at most {:g} s",
    "existence": "confidences taken as existence probabilities",
    "scale": "the tracker scaled by {:g}",
    "shift": "boxes shifted by ({0[0]:g}, {0[1]:g})",
}
_FILTERS = {
    "outside_roi": "outside the region of interest",
    "single_camera": "of ids in only one camera",
    "repeated": "repeated",
    "other_camera": "in cameras that the ground truth lacks",
}


def on_method(method: Method, rows: Sequence[Scores], shown: Sequence[Field]) -> list[str]:
    """`shown` are the table's columns."""
    remarks = []
    if rows and any(each.metric == "tgospa" for each in shown):
        remarks.append(f"{describe(method.parameters)}, distance {_distance(method)}, solver {method.solver}")
        remarks.append(_APPROXIMATE if is_approximate(rows) else "TGOSPA is proven optimal.")
        if any("cost" in each.kind for each in shown):
            remarks[-1] += f" The costs are not counts, and add up to TGOSPA^{method.parameters.p:.3g}."
    remarks += _on_others(method)
    if method.metrics.keys() & CLASS_NAMES.keys() and method.settings.engine == "trackeval":
        remarks.append("TrackEval itself computed HOTA, CLEAR and Identity.")
    return remarks


def caption(run: Setup, rows: Sequence[Scores], shown: Sequence[Field]) -> str:
    """For a paper: all that the numbers depend on, and nothing on how the files were read."""
    method, rules, facts = run.method, sorted({*run.benchmarks.values()} - {"none"}), _options(run.method)
    text = f"Tracking results under the rules of {', '.join(rules)}" if rules else "Tracking results"
    sentences = [f"{text} ({'; '.join(facts)})." if facts else f"{text}."]
    if any(each.metric == "tgospa" for each in shown):
        c, p, gamma, rho = astuple(method.parameters)
        values = f"c = {c:.6g}, p = {p:.6g}, γ = {gamma:.6g}" + ("" if rho == 0.5 else f", ρ = {rho:.6g}")
        is_integer = any(scores.tgospa and scores.tgospa._integer_metric for scores in rows)
        name = "TGOSPA (the integer metric)" if is_integer else "TGOSPA"
        sentences.append(
            f"{name} has {values}, and its distance is {_distance(method).replace(' - ', ' − ')}."
        )
        if any("cost" in each.kind for each in shown):
            whole = "it" if p == 1 else "its square" if p == 2 else "its p-th power"
            sentences.append(f"The costs add up to {whole}.")
        if is_approximate(rows):
            sentences.append(_APPROXIMATE)
    return " ".join([*sentences, *_on_others(method), *_on_protocol(run)])


def _distance(method: Method) -> str:
    label = DISTANCES[method.distance].label
    return f"{label} over {', '.join(method.columns)}" if method.columns else label


def is_approximate(rows: Sequence[Scores]) -> bool:
    return any(scores.tgospa and scores.tgospa.status != "optimal" for scores in rows)


def on_classes(evaluation: EvaluationRecord) -> list[str]:
    means = []
    for name, figures in evaluation.class_average.items():
        if key := METRICS[name].headline:
            means.append(f"m{key} {figures[key] * (100 if METRICS[name].in_percent else 1):.2f}")
    if not means or len(evaluation.classes) < 2:
        return []
    return [f"ALL pools the classes' detections. The means over the classes are {', '.join(means)}."]


def _on_others(method: Method) -> list[str]:
    remarks, distance = [], DISTANCES[method.distance]
    if method.metrics.keys() & CLASS_NAMES.keys() and method.distance not in IMAGE_IOUS:
        similarity = "1 - distance / 2c" if distance.has_units else "the 3D IoU"
        remarks.append(f"HOTA, CLEAR and Identity take {similarity} as the similarity.")
    if method.metrics.keys() & {"clear", "identity"} and method.settings.match_threshold != 0.5:
        remarks.append(f"CLEAR and Identity match at a similarity of {method.settings.match_threshold:g}.")
    if isinstance(amota := method.metrics.get("amota"), Amota):
        reach = amota.reach(method.distance, method.parameters.c, method.settings.match_threshold)
        mean = " Over classes, it is the mean of those that have ground truth." if method.by_class else ""
        remarks.append(f"AMOTA matches at a distance below {reach:g}.{mean}")
    return remarks


def on_input(run: Setup, trackers: Sequence[Scored], secret_truth: bool = False) -> list[str]:
    """Under which rules and options, and how each side was read, unless that leaves nothing to check."""
    remarks, read = [], [reading for tracker in trackers for reading in tracker._readings.values()]
    formats = {one.info.format if one.rows else None for sides, _ in read for one in sides.values()}
    is_doubtful = len(formats) > 1 or any(tracker.warnings for tracker in trackers)
    is_doubtful |= any(one.info.angle_unit for sides, _ in read for one in sides.values())
    if trackers and (is_doubtful or "none" in run.benchmarks.values()):
        if not secret_truth:
            truth = [sides["truth"] for sides, _ in trackers[0]._readings.values()]
            remarks.append(f"Ground truth read as {_side(truth)}.")
        whose = "Tracker" if len(trackers) == 1 else "Trackers"
        remarks.append(f"{whose} read as {_side([sides['estimate'] for sides, _ in read])}.")
    remarks += _on_shapes(run.method.distance, [one for sides, _ in read for one in sides.values()])
    if offsets := sorted({offset for _, offset in read} - {0}):
        moves = " or ".join(f"{offset:+}" for offset in offsets)
        remarks.append(
            f"Frames aligned to the ground truth's numbering: frame offset {moves} for the tracker."
        )
    rules = sorted({*run.benchmarks.values()})
    facts = [f"rules: {', '.join(rules)}"] if run.method.distance in IMAGE_IOUS or rules != ["none"] else []
    if facts := facts + _options(run.method):
        remarks.append(f"Input {'; '.join(facts)}.")
    return remarks + _on_protocol(run)


def _on_shapes(distance: str, readings: Sequence[Reading]) -> list[str]:
    scored = shape_for(distance)
    others = {one.info.shape for one in readings if one.rows and one.info.shape.in_image} - {scored}
    if not others or not scored.in_image:
        return []
    if scored is not BOX:
        return [f"Upright boxes count as {scored.noun} with an angle of 0."]
    return [f"The {' and '.join(sorted(shape.noun for shape in others))} count as their bounding boxes."]


def _side(readings: Sequence[Reading]) -> str:
    filled = [reading for reading in readings if reading.rows]
    if not filled:
        return "empty"
    layouts = dict.fromkeys(
        f"{info.format} {info.holds}" + (f" ({','.join(info.columns)})" if info.columns else "")
        for info in (reading.info for reading in filled)
    )
    clock = filled[0].info.numbering.clock
    alike = [reading for reading in filled if reading.info.numbering.clock == clock]
    span = f"{min(reading.first for reading in alike)} to {max(reading.last for reading in alike)}"
    tracks, rows = sum(reading.tracks for reading in filled), sum(reading.rows for reading in filled)
    moments = "frames" if clock == "frames" else "times"
    return f"{listed(layouts, 3)}: {moments} {span}, {counted(tracks, 'track')}, {counted(rows, 'row')}"


def _on_protocol(run: Setup) -> list[str]:
    names = sorted({*run.benchmarks.values()})
    return [remark for name in names if (remark := RULES[name].remark(run.method.distance))]


def _options(method: Method) -> list[str]:
    facts = []
    for key, words in _STATED.items():
        value = getattr(method.settings, key)
        if isinstance(value, Mapping):
            value = listed(map("=".join, value.items()), 8) if value else None
        if value is not None and value is not False:
            facts.append(words.format(value))
    return facts


def on_removed(removed: Mapping[str, Mapping[str, int]]) -> list[str]:
    truth, estimate, unlabelled, unconfident = (
        sum(rows.get(kind, 0) for rows in removed.values())
        for kind in ("truth", "estimate", "unlabelled", "low_confidence")
    )
    remarks = []
    if truth or estimate:
        sides = f"{counted(truth, 'ground truth row')} and {counted(estimate, 'tracker row')}"
        kinds = [kind for kind in _FILTERS if any(kind in rows for rows in removed.values())]
        why = [f"{sum(rows.get(kind, 0) for rows in removed.values()):,} {_FILTERS[kind]}" for kind in kinds]
        remarks.append(
            f"The rules removed {sides}: {', '.join(why)}." if why else f"The rules removed {sides}."
        )
    if unlabelled:
        remarks.append(f"Left out {counted(unlabelled, 'tracker row')} in frames without ground truth.")
    if unconfident:
        remarks.append(f"Dropped {counted(unconfident, 'tracker row')} below the least confidence.")
    return remarks
