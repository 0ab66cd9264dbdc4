"""TGOSPA inside motmetrics. These run on numpy 1.26 and on numpy 2."""

import importlib.util
import sys
import types

import numpy as np
import pytest

from support import hosts
from support.data import expected_values, mot_folders
from support.files import COST, TRACKER, TRUTH, evaluate, write
from support.instances import random_instance
from support.reference import dense_cost
from tgospa_adapters import motmetrics as adapter
from tgospa_adapters.motmetrics import NAMEMAP, compare_to_groundtruth, register
from tgospa_eval import Accumulator, combine, tgospa

mm = pytest.importorskip("motmetrics")
pd = pytest.importorskip("pandas")


def host(**options):
    made = mm.metrics.create()
    register(made, **options)
    return made


@pytest.fixture
def tables(tmp_path):
    return [
        mm.io.loadtxt(write(tmp_path / name, rows))
        for name, rows in (("gt.txt", TRUTH), ("out.txt", TRACKER))
    ]


@pytest.mark.parametrize("squared", [False, True])
def test_equals_dense_programme_with_frames_out_of_order(squared):
    for seed in range(15):
        truth, estimate, options = random_instance(seed)
        accumulator, gate = mm.MOTAccumulator(), options["c"] + seed % 2
        for frame in np.random.default_rng(seed).permutation(len(truth)):
            i, j = (np.flatnonzero(np.isfinite(side[frame, :, 0])) for side in (truth, estimate))
            distances = np.abs(truth[frame, i] - estimate[frame, j].T)
            accumulator.update(
                i, j, np.where(distances > gate, np.nan, distances) ** (1 + squared), frameid=frame / 4
            )
        found = host(gate=gate, squared=squared, **options).compute(accumulator, metrics="tgospa_cost")
        assert found["tgospa_cost"][0] == pytest.approx(dense_cost(truth, estimate, **options))


def test_summary_solves_each_sequence_once(tables, monkeypatch):
    calls, solve = [], adapter.evaluate
    monkeypatch.setattr(
        adapter, "evaluate", lambda *args, **options: (calls.append(1), solve(*args, **options))[1]
    )
    metrics, accumulator = host(), compare_to_groundtruth(*tables)
    accumulators = [accumulator, accumulator.events, mm.MOTAccumulator()]
    summary = metrics.compute_many(
        accumulators, metrics=["mota", *NAMEMAP], names=[*"abc"], generate_overall=True
    )
    assert len(calls) == 3
    assert summary["tgospa"].tolist() == pytest.approx([COST**0.5, COST**0.5, 0, (2 * COST) ** 0.5])
    assert summary["mota"]["a"] == pytest.approx(22 / 24)
    lines = mm.io.render_summary(
        summary, metrics.formatters, mm.io.motchallenge_metric_names | NAMEMAP
    ).splitlines()
    overall = dict(zip(lines[0].split(), lines[-1].split()[1:], strict=True))
    assert (overall["TGOSPA"], overall["TG_Score"], overall["TG_Status"]) == ("1.646", "76.9%", "optimal")


def test_data_frames_feed_tgospa(tables):
    assert tgospa(*tables).cost == pytest.approx(COST)
    assert tgospa(tables[0], tables[1][:0]).cost == 24 * 0.125
    accumulator = compare_to_groundtruth(*tables, "euc", ["X", "Height"], distth=5)
    found = host(c=5, gamma=0, gate=5).compute(accumulator, metrics="tgospa_localisation")
    assert found["tgospa_localisation"][0] == 23 * 4**2


@pytest.mark.skipif(not hasattr(np, "asfarray"), reason="motmetrics' own builder needs numpy 1")
def test_the_builder_equals_motmetrics_own(tables):
    ours, theirs = compare_to_groundtruth(*tables).events, mm.utils.compare_to_groundtruth(*tables).events
    assert ours.drop(columns="D").equals(theirs.drop(columns="D"))
    np.testing.assert_allclose(ours["D"], theirs["D"])


def test_c_beyond_the_gate_is_refused():
    with pytest.raises(ValueError, match=r"c=1 exceeds the gate of 0\.5"):
        host(preset="occlusion")


def test_approximate_results_say_so(tables):
    with pytest.warns(UserWarning, match="is approximate, with a gap of"):
        host(time_limit=0).compute(compare_to_groundtruth(*tables), metrics="tgospa")


@pytest.mark.parametrize(
    ("update", "message"),
    [
        (([1, 1], [2], [[0.1], [0.2]], 8), r"frame 8: truth id 1\.0 appears twice"),
        (([], [2, 2], [], 8), r"frame 8: estimate id 2\.0 appears twice"),
        (([1], [2], [[-0.1]], 8), "frame 8: a distance is negative"),
        (([5], [6], [[0.1]], 7), "frame 7: this frame was added twice"),
    ],
)
def test_bad_accumulators(update, message):
    accumulator = mm.MOTAccumulator()
    accumulator.update([1], [2], [[0.1]], 7)
    accumulator.update(*update)
    with pytest.raises(ValueError, match=message):
        host().compute(accumulator, metrics="tgospa")


def cost(events, **options):
    return host(**options).compute(events, metrics="tgospa_cost")["tgospa_cost"][0]


def renamed(table, level, rename):
    index = table.index.to_frame()
    index.isetitem(level, [rename(int(value)) for value in index.iloc[:, level]])
    return table.set_axis(pd.MultiIndex.from_frame(index))


def test_events_without_their_raw_rows_are_refused(tables):
    accumulator = compare_to_groundtruth(*tables)
    events = accumulator.events
    late = events.index.get_level_values(0) > 6
    for partial in (accumulator.mot_events, events[late | (events.Type != "RAW")]):
        with pytest.raises(ValueError, match="lack the RAW rows"):
            cost(partial)
    assert cost(events[late]) == pytest.approx(12 * 0.1**2)
    assert cost(events[events.Type == "RAW"]) == pytest.approx(COST)


FRAME_NAMES = [
    "{}.jpg".format,
    "img1/{}.png".format,
    lambda frame: str(frame / 4),
    lambda frame: pd.Timestamp(2024, 1, frame),
    lambda frame: frame * 1e19,
]


@pytest.mark.parametrize("name", FRAME_NAMES)
def test_frames_with_names(tables, name):
    """The tracker renames a track after frame 6. In the order of text, that would be three switches."""
    assert cost(renamed(compare_to_groundtruth(*tables).events, 0, name)) == pytest.approx(COST)
    shuffled = [renamed(table, 0, name).sample(frac=1, random_state=0) for table in tables]
    assert cost(compare_to_groundtruth(*shuffled)) == pytest.approx(COST)


def test_frame_names_that_give_no_order(tables):
    lettered = [renamed(table, 0, lambda frame: chr(96 + frame)) for table in tables]
    with pytest.warns(UserWarning, match="taken in alphabetical order"):
        assert cost(compare_to_groundtruth(*lettered)) == pytest.approx(COST)
    with pytest.raises(ValueError, match="some frames are named by text"):
        compare_to_groundtruth(lettered[0], tables[1])
    with pytest.raises(ValueError, match="estimate: row 1 of the data frame has no id"):
        compare_to_groundtruth(tables[0], renamed(tables[1], 1, {1: "a", 3: "c"}.get))


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(
    "name", ["car-{}".format, lambda k: "0" * k + "1", lambda k: 2**62 + k, lambda k: 2**100 + k]
)
def test_text_and_hash_ids_score_as_integers_do(tables, name):
    metrics = ["tgospa", "mota", "idf1", "num_switches"]
    named = compare_to_groundtruth(*(renamed(table, 1, name) for table in tables))
    expected = host().compute(compare_to_groundtruth(*tables), metrics=metrics)
    assert host().compute(named, metrics=metrics).equals(expected)


def test_doubtful_accumulators_warn():
    accumulator = mm.MOTAccumulator(auto_id=True)
    accumulator.update([1], [], [])
    with pytest.warns(UserWarning, match="has no hypothesis, so all of the ground truth is missed"):
        assert cost(accumulator) == 0.125
    accumulator.update([1], [2**62], [[0.0]])
    with pytest.warns(UserWarning, match="estimate tracks may have merged"):
        cost(accumulator)


@pytest.mark.parametrize("squared", [False, True])
def test_single_precision_rounding_below_zero_counts_as_zero(squared):
    accumulator = mm.MOTAccumulator(auto_id=True)
    accumulator.update([1], [1], np.float32([[-1e-7]]))
    assert cost(accumulator, c=0.5, gamma=1, squared=squared) == 0


def test_the_builder_records_its_gate(tables):
    with pytest.raises(ValueError, match=r"exceeds this accumulator's gate of 0\.05"):
        cost(compare_to_groundtruth(*tables, distth=0.05))
    with pytest.raises(ValueError, match="leave out squared=True"):
        cost(compare_to_groundtruth(*tables), c=0.5, gamma=1, squared=True)


def test_a_motmetrics_without_the_host(tables, monkeypatch):
    with pytest.raises(ValueError, match=r"must come from motmetrics\.metrics\.create"):
        register(mm.MOTAccumulator())
    rewrite, message = types.ModuleType("motmetrics"), "has no accumulator or metrics host: pip install"
    monkeypatch.setitem(sys.modules, "motmetrics", rewrite)
    for call in (lambda: register(rewrite), lambda: compare_to_groundtruth(*tables)):
        with pytest.raises(ImportError, match=message):
            call()
    spec = importlib.util.find_spec(adapter.__name__)
    with pytest.warns(UserWarning, match=message):
        spec.loader.exec_module(importlib.util.module_from_spec(spec))


def test_every_front_end_agrees_on_mot15():
    truth_folder, tracker_folder = mot_folders("MOT15-train", "MPNTrack")
    hosts.assert_expected(evaluate(truth_folder, tracker_folder).json, "MOT15-train", "MPNTrack")
    expected = expected_values("MOT15-train", "MPNTrack", "default")
    names, accumulators, from_tables, from_updates = [*expected][:-1], [], [], []
    for name in names:
        truth = mm.io.loadtxt(truth_folder / name / "gt/gt.txt", min_confidence=1)
        estimate = mm.io.loadtxt(tracker_folder / "data" / f"{name}.txt")
        accumulators.append(compare_to_groundtruth(truth, estimate))
        from_tables.append(tgospa(truth, estimate))
        own = Accumulator()
        sides = [
            (*table.index.to_frame().to_numpy().T, table.to_numpy()[:, :4]) for table in (truth, estimate)
        ]
        for frame in np.union1d(sides[0][0], sides[1][0]):
            (i, a), (j, b) = ((ids[frames == frame], boxes[frames == frame]) for frames, ids, boxes in sides)
            own.update(i, j, np.maximum(1 - mm.distances.boxiou(a[:, None], b[None]), 0), frame)
        from_updates.append(own.compute())
    summary = host().compute_many(accumulators, metrics=["tgospa"], names=names, generate_overall=True)
    assert summary["tgospa"].tolist() == pytest.approx([*expected.values()], rel=1e-8)
    for results in (from_tables, from_updates):
        assert [result.value for result in (*results, combine(results))] == pytest.approx(
            [*expected.values()], rel=1e-8
        )
