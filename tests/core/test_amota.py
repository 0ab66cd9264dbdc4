"""AMOTA against its definition, written plainly over motmetrics' matching, as nuScenes' devkit uses it."""

import numpy as np
import pytest

from tgospa_eval._internal import METRICS, MetricInput, TrackRows, resolve_parameters

AMOTA = METRICS["amota"]


def side(rows):
    """From rows of frame, id, x, y and confidence."""
    rows = np.array(rows, dtype=float).reshape(-1, 5)
    frames, ids = rows[:, :2].T.astype(np.int64, order="C")
    return TrackRows(frames, ids, rows[:, 2:4].copy(), confidence=rows[:, 4].copy())


def totals(scenes):
    parameters = resolve_parameters(c=2, gamma=4, has_units=True)
    return AMOTA.add([AMOTA.totals(MetricInput(*scene, "euclidean", parameters)) for scene in scenes])


def figures(*scenes):
    return AMOTA.figures(totals(scenes), added=True)


def test_by_hand():
    """Half of the truth is found, and one ghost is surer: 18 of the 40 recalls have a MOTAR of 0.8."""
    truth = side([[t, 0, 0, 0, 1] for t in range(10)])
    estimate = side([[t, 0, 0.5, 0, 0.6] for t in range(5)] + [[5, 1, 9, 9, 0.9], [6, 2, 9, 9, 0.1]])
    expected = {"amota": 0.8 * 18 / 40, "amotp": (18 * 0.5 + 22 * 2) / 40, "recall": 0.5, "motar": 0.8}
    expected |= {"mota": 0.4, "motp": 0.5, "mt": 0, "ml": 0, "tp": 5, "fp": 1, "fn": 5, "ids": 0, "frag": 0}
    assert figures((truth, estimate)) == pytest.approx(expected)


def test_empty_sides_and_the_mean_over_classes():
    some, none = side([[0, 0, 0, 0, 1]]), side([])
    assert set(figures((none, some)).values()) == {None}
    missed = figures((some, none))
    assert [missed[key] for key in ("amota", "amotp", "ml", "fn", "fp", "ids")] == [0, 2, 1, 1, None, None]
    classes = [totals([scene]) for scene in ((none, some), (some, none), (some, some))]
    whole = AMOTA.figures(AMOTA.add(classes, classes=True), added=True)
    assert [whole[key] for key in ("amota", "amotp", "tp", "fn", "fp")] == [0.5, 1, 1, 1, 0]


def counted(scenes, least):
    """The figures at one threshold, and the confidences of the matches that are no switch."""
    from motmetrics import MOTAccumulator

    counts = dict.fromkeys(("tp", "ids", "fp", "fn", "frag", "mt", "ml", "motp"), 0)
    found = []
    for truth, estimate in scenes:
        accumulator, confidences, histories = MOTAccumulator(), {}, {}
        for frame in np.union1d(truth.frames, estimate.frames).tolist():
            rows, kept = truth.frames == frame, (estimate.frames == frame) & (estimate.confidence >= least)
            apart = np.linalg.norm(truth.states[rows, None] - estimate.states[kept], axis=2)
            accumulator.update(truth.ids[rows], estimate.ids[kept], np.where(apart < 2, apart, np.nan), frame)
            confidences[frame] = dict(zip(estimate.ids[kept], estimate.confidence[kept], strict=True))
        columns = (accumulator._events[name] for name in ("Type", "OId", "HId", "D"))  # quicker than pandas
        for frame, kind, track, partner, apart in zip(accumulator._indices["FrameId"], *columns, strict=True):
            if name := {"MATCH": "tp", "SWITCH": "ids", "FP": "fp", "MISS": "fn"}.get(kind):
                counts[name] += 1
                counts["motp"] += apart if name in ("tp", "ids") else 0
                found += [confidences[frame][partner]] if name == "tp" else []
                if name != "fp":
                    histories[track] = histories.get(track, "") + (" " if name == "fn" else "x")
        for history in histories.values():
            counts["frag"] += max(len(history.split()) - 1, 0)
            counts["mt"] += history.count("x") / len(history) >= 0.8
            counts["ml"] += history.count("x") / len(history) < 0.2
    return counts, found


def by_definition(scenes):
    truths = sum(len(truth.frames) for truth, _ in scenes)
    found = sorted(counted(scenes, -np.inf)[1], reverse=True)
    recalls = [recall for recall in np.linspace(0.1, 1, 40).round(12) if recall <= len(found) / truths]
    thresholds = np.interp(recalls, np.arange(1, len(found) + 1) / truths, found)
    curve = {least: counted(scenes, least)[0] for least in sorted({*thresholds})}
    for point in curve.values():
        matches = point["tp"] + point["ids"]
        point.update(recall=matches / truths, motp=point["motp"] / matches)
        point["motar"] = max(0, 1 - point["fp"] / point["tp"])
        point["mota"] = max(0, 1 - (point["fn"] + point["ids"] + point["fp"]) / truths)
    return max(curve.values(), key=lambda point: point["mota"]) | {
        "amota": sum(curve[least]["motar"] for least in thresholds) / 40,
        "amotp": (sum(curve[least]["motp"] for least in thresholds) + 2 * (40 - len(thresholds))) / 40,
    }


def crowd(rng, on_grid):
    """On the grid, equally good matchings and distances of exactly 2 are common."""
    rows = np.array(
        [
            [frame, track, *rng.uniform(0, 4, 2), rng.integers(1, 4) / 4]
            for frame in range(6)
            for track in rng.permutation(6)[: rng.integers(0 if frame else 4, 7)]
        ]
    )
    rows[:, 2:4] = rows[:, 2:4].round(0 if on_grid else 9)
    return side(rows)


@pytest.mark.parametrize("on_grid", [False, True])
def test_crowds(on_grid, monkeypatch):
    monkeypatch.setattr(pytest.importorskip("motmetrics").lap, "default_solver", "scipy")
    for seed in range(25):
        rng = np.random.default_rng(seed)
        scenes = [(crowd(rng, on_grid), crowd(rng, on_grid)) for _ in range(2)]
        assert figures(*scenes) == pytest.approx(by_definition(scenes), abs=1e-12), seed
