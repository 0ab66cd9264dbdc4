"""The lines below a table, which say what was computed, and on what."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import astuple
from typing import TYPE_CHECKING

from tgospa_eval._internal import DISTANCES, METRICS, Amota

from .._errors import counted, listed
from .._run.host_metrics import CLASS_NAMES
from .text import describe

if TYPE_CHECKING:
    from .._run.fields import Field
    from .._run.method import Method, Scores
    from .._run.reading import Reading, Readings


_APPROXIMATE = "An approximate value is not proven optimal: the true one is lower by at most the gap."
_FILTERS = {
    "outside_roi": "outside the region of interest",
    "single_camera": "of ids in only one camera",
    "repeated": "repeated",
    "other_camera": "in cameras that the ground truth lacks",
}
_NOT_AB3DMOT = (
    "The 3D figures follow TrackEval's KITTI rules, not AB3DMOT's protocol, so they cannot be compared with "
    "figures published under that."
)


def on_method(method: Method, rows: Sequence[Scores], shown: Sequence[Field] | None = None) -> list[str]:
    """`shown` are the table's columns, if it has columns of figures."""
    remarks = []
    if "tgospa" in (method.metrics if shown is None else {each.metric for each in shown}):
        over = f" over {', '.join(method.columns)}" if method.columns else ""
        distance = DISTANCES[method.distance].label
        remarks.append(f"{describe(method.parameters)}, distance {distance}{over}, solver {method.solver}")
        costs = f" The cost columns are not counts: they add up to TGOSPA^{method.parameters.p:.3g}."
        remarks.append("TGOSPA: lower is better." + costs * any("cost" in each.kind for each in shown or ()))
        if _is_approximate(rows):
            remarks.append(_APPROXIMATE)
        elif rows:
            remarks.append("Every TGOSPA value is exact, since its matching is proven optimal.")
    remarks += _on_others(method)
    if method.metrics.keys() & CLASS_NAMES.keys() and method.settings.engine == "trackeval":
        remarks.append("TrackEval itself computed HOTA, CLEAR and Identity.")
    return remarks


def caption(
    method: Method, benchmarks: Mapping[str, str], rows: Sequence[Scores], shown: Sequence[Field]
) -> str:
    """For a paper: all that the numbers depend on, and nothing on how the files were read."""
    rules, facts = set(benchmarks.values()) - {"none"}, _options(method)
    sentences = ["Tracking results" + f" under the rules of {', '.join(sorted(rules))}" * bool(rules)]
    sentences[0] += f" ({'; '.join(facts)})." if facts else "."
    if any(each.metric == "tgospa" for each in shown):
        c, p, gamma, rho = astuple(method.parameters)
        values = f"c = {c:.6g}, p = {p:.6g}, γ = {gamma:.6g}" + f", ρ = {rho:.6g}" * (rho != 0.5)
        over = f" over {', '.join(method.columns)}" if method.columns else ""
        distance = DISTANCES[method.distance].label.replace(" - ", " − ")
        integer = " (the integer metric)" * any(
            scores.tgospa and scores.tgospa._integer_metric for scores in rows
        )
        sentences.append(f"TGOSPA{integer} has {values}, and its distance is {distance}{over}.")
        whole = {1: "it", 2: "its square"}.get(p, "its p-th power")  # type: ignore[call-overload]
        sentences += [f"The costs add up to {whole}."] * any("cost" in each.kind for each in shown)
        sentences += [_APPROXIMATE] * _is_approximate(rows)
    return " ".join([*sentences, *_on_others(method), *_on_protocol(method, benchmarks)])


def _is_approximate(rows: Sequence[Scores]) -> bool:
    return any(scores.tgospa and scores.tgospa.status != "optimal" for scores in rows)


def on_classes(average: Mapping[str, Mapping[str, float]]) -> list[str]:
    headlines = {METRICS[name].headline: fields for name, fields in average.items() if name != "count"}
    means = ", ".join(f"m{key} {100 * fields[key]:.2f}" for key, fields in headlines.items())
    return [f"ALL pools the classes' detections. The means over the classes are {means}."] * bool(means)


def _on_others(method: Method) -> list[str]:
    remarks, distance = [], DISTANCES[method.distance]
    if method.metrics.keys() & CLASS_NAMES.keys() and method.distance != "iou":
        similarity = "1 - distance / 2c" if distance.has_units else "the 3D IoU"
        remarks.append(f"HOTA, CLEAR and Identity take {similarity} as the similarity.")
    if method.metrics.keys() & {"clear", "identity"} and method.settings.match_threshold != 0.5:
        remarks.append(f"CLEAR and Identity match at a similarity of {method.settings.match_threshold:g}.")
    if isinstance(amota := method.metrics.get("amota"), Amota):
        reach = amota.reach(method.distance, method.parameters.c, method.settings.match_threshold)
        mean = " Over classes, it is the mean of those that have ground truth." * method.by_class
        remarks.append(f"AMOTA matches at a distance below {reach:g}.{mean}")
    return remarks


def on_reading(trackers: Sequence[Readings], secret_truth: bool = False) -> list[str]:
    """A line for each side, and one if the formats' first frames were aligned."""
    if not trackers:
        return []
    truth = [sides["truth"] for sides, _ in trackers[0].values()]
    estimates = [sides["estimate"] for tracker in trackers for sides, _ in tracker.values()]
    remarks = [] if secret_truth else [f"Ground truth read as {_side(truth)}."]
    remarks.append(f"{'Tracker' if len(trackers) == 1 else 'Trackers'} read as {_side(estimates)}.")
    if offsets := sorted({offset for tracker in trackers for _, offset in tracker.values()} - {0}):
        moves = " or ".join(f"{offset:+}" for offset in offsets)
        remarks.append(
            f"Frames aligned to the ground truth's numbering: frame offset {moves} for the tracker."
        )
    return remarks


def _side(readings: Sequence[Reading]) -> str:
    filled = [reading for reading in readings if reading.rows]
    if not filled:
        return "empty"
    layouts = dict.fromkeys(
        f"{about.format} {about.holds}" + (f" ({','.join(about.columns)})" if about.columns else "")
        for about in (reading.info for reading in filled)
    )
    alike = [reading for reading in filled if reading.info.numbering.clock == filled[0].info.numbering.clock]
    first, last = min(reading.first for reading in alike), max(reading.last for reading in alike)
    moments = "frames" if filled[0].info.numbering.clock == "frames" else "times"
    counts = (
        counted(sum(getattr(reading, f"{noun}s") for reading in filled), noun) for noun in ("track", "row")
    )
    return f"{listed(layouts, 3)}: {moments} {first} to {last}, {', '.join(counts)}"


def on_input(method: Method, benchmarks: Mapping[str, str]) -> list[str]:
    rules = set(benchmarks.values())
    facts = [f"rules: {', '.join(sorted(rules))}"] if method.distance == "iou" or rules != {"none"} else []
    facts += _options(method)
    return [f"Input {'; '.join(facts)}."] * bool(facts) + _on_protocol(method, benchmarks)


def _on_protocol(method: Method, benchmarks: Mapping[str, str]) -> list[str]:
    if "nuScenes" in benchmarks.values():
        return ["As in nuScenes' devkit, each track has its mean score, and gaps in tracks are filled."]
    return [_NOT_AB3DMOT] * (
        "KITTI" in benchmarks.values() and DISTANCES[method.distance].states == "boxes3d"
    )


def _options(method: Method) -> list[str]:
    settings, facts = method.settings, []
    if settings.truth_file is not None:
        facts.append(f"truth file {settings.truth_file}")
    for whose in ("", "truth", "tracker"):
        if renamed := getattr(settings, f"{whose}_class_map".lstrip("_")):
            facts.append(f"{whose} classes renamed {listed(map('='.join, renamed.items()), 8)}".lstrip())
    if settings.min_confidence is not None:
        facts.append(f"confidences from {settings.min_confidence:g}")
    if settings.class_id is not None:
        facts.append(f"class {settings.class_id}")
    if settings.labelled_frames:
        facts.append("labelled frames only")
    if settings.image_size is not None:
        facts.append("image size {:g} by {:g}".format(*settings.image_size))
    if settings.interpolate:
        facts.append(f"tracks interpolated over at most {settings.interpolate:g} s")
    if settings.existence:
        facts.append("confidences taken as existence probabilities")
    if settings.shift is not None:
        facts.append("boxes shifted by ({:g}, {:g})".format(*settings.shift))
    return facts


def on_removed(removed: Mapping[str, Mapping[str, int]]) -> list[str]:
    truth, estimate, unlabelled, unconfident = (
        sum(rows.get(kind, 0) for rows in removed.values())
        for kind in ("truth", "estimate", "unlabelled", "low_confidence")
    )
    by_rules = (
        f"The rules removed {counted(truth, 'ground truth row')} and {counted(estimate, 'tracker row')}."
    )
    filtered = {
        words: sum(rows[kind] for rows in removed.values() if kind in rows)
        for kind, words in _FILTERS.items()
        if any(kind in rows for rows in removed.values())
    }
    if filtered:
        by_rules = f"{by_rules[:-1]}: {', '.join(f'{count:,} {words}' for words, count in filtered.items())}."
    by_frames = f"Left out {counted(unlabelled, 'tracker row')} in frames without ground truth."
    by_confidence = f"Dropped {counted(unconfident, 'tracker row')} below the least confidence."
    return (
        [by_rules] * bool(truth or estimate)
        + [by_frames] * bool(unlabelled)
        + [by_confidence] * bool(unconfident)
    )
