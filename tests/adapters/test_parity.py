"""Our HOTA, CLEAR and Identity against TrackEval's: counts are equal, and ratios agree to 1e-12."""

import numpy as np
import pytest

from support import hosts
from support.data import data_path, mot_folders
from support.drop_in import USUAL, assert_drop_in
from support.files import cli, write, write_benchmark
from tgospa_adapters import InputError, evaluate
from tgospa_eval._distances.overlap import iou_matrix
from tgospa_eval._internal import METRICS, MetricInput, TrackRows, resolve_parameters
from tgospa_eval._metrics import hota

trackeval = pytest.importorskip("trackeval")
pytestmark = pytest.mark.filterwarnings("ignore::tgospa_adapters.InputWarning")

OTHERS = ("hota", "clear", "identity")


def assert_equal(ours, metric, theirs):
    """`theirs` is a result of TrackEval's `metric`."""
    assert list(ours) == metric.summary_fields
    for field, value in ours.items():
        if field in metric.integer_fields:
            assert (type(value), value) == (int, theirs[field]), field
        else:
            assert value == pytest.approx(np.mean(theirs[field]), rel=1e-12, abs=1e-12), field


def assert_same_scores(ours, theirs):
    """Two evaluations."""
    for mine, other in zip((ours, *ours.classes.values()), (theirs, *theirs.classes.values()), strict=True):
        rows = ((*group.sequences.values(), group.combined) for group in (mine, other))
        for first, second in zip(*rows, strict=True):
            for name in OTHERS:
                assert first.others[name] == pytest.approx(second.others[name], rel=1e-12, abs=1e-12)


def assert_same_run(ours, benchmark, tracker, output):
    """Against TrackEval from its own reading of the files onwards. That slow run tests the drop-in too."""
    results = assert_drop_in(*hosts.settings(benchmark, tracker), output)
    theirs = next(iter(results.values()))[tracker]
    for metric in hosts.host_metrics(trackeval):
        name = metric.get_name()
        for key, group in (ours.classes or {"pedestrian": ours}).items():
            for sequence, scores in (*group.sequences.items(), ("COMBINED_SEQ", group.combined)):
                assert_equal(scores.others[name.lower()], metric, theirs[sequence][key][name])
        if classes := {key: theirs["COMBINED_SEQ"][key][name] for key in ours.classes}:
            assert_equal(
                ours.combined.others[name.lower()], metric, metric.combine_classes_det_averaged(classes)
            )
            assert_equal(
                ours.class_average[name.lower()], metric, metric.combine_classes_class_averaged(classes)
            )


@pytest.mark.parametrize(
    ("benchmark", "tracker"),
    [
        ("MOT15-train", "MPNTrack"),
        *(("MOT17-train", name) for name in ("MPNTrack", "BoTSORT", "IOU")),
        *(("MOT20-train", name) for name in ("MPNTrack", "CenterTrack", "FairMOT")),
        ("DanceTrack-val", "OCSORT"),
    ],
)
def test_real_trackers(tmp_path, benchmark, tracker):
    ours = evaluate(*mot_folders(benchmark, tracker), metrics=OTHERS)
    assert_same_run(ours, benchmark, tracker, tmp_path)


def test_kitti(tmp_path):
    name = "kitti_2d_box_train"
    ours = evaluate(
        data_path("data/gt/kitti", name), data_path("data/trackers/kitti", name, "CIWT"), metrics=OTHERS
    )
    assert_same_run(ours, name, "CIWT", tmp_path)


def test_bdd100k(tmp_path):
    name = "bdd100k_val"
    folders = data_path("data/gt/bdd100k", name), data_path("data/trackers/bdd100k", name, "qdtrack")
    assert_same_run(evaluate(*folders, metrics=OTHERS), name, "qdtrack", tmp_path)


def some(*sequences):
    return {"SEQ_INFO": dict.fromkeys(sequences)}


SORT = {"SKIP_SPLIT_FOL": True, "TRACKER_SUB_FOLDER": "", **some("MOT17-02-FRCNN", "MOT17-09-FRCNN")}
WITH_JF = {"METRICS": [*USUAL, "JAndF"]}


@pytest.mark.parametrize(
    ("name", "paths", "config"),
    [
        ("MotChallenge2DBox", ("gt/mot_challenge/MOT17-train", "", "sort-mot17"), SORT),
        ("Kitti2DBox", ("gt/kitti/kitti_2d_box_train", "kitti-3d", "Tracker3D"), {"SPLIT_TO_EVAL": "val"}),
        ("MOTSChallenge", ("gt/mot_challenge", "trackers/mot_challenge", "track_rcnn"), {}),
        ("KittiMOTS", ("kitti-mots/gt", "kitti-mots/trackers", "track_rcnn"), {}),
        # TrackEval takes more than a second for each of these short videos.
        ("DAVIS", ("davis/gt", "davis/trackers", "ags"), WITH_JF | some("judo", "shooting")),
        ("DAVIS", ("davis/gt", "davis/trackers", "osvos"), WITH_JF | some("car-shadow")),
    ],
    ids=lambda value: value[-1] if isinstance(value, tuple) else "",
)
def test_the_drop_in_on_the_other_real_trackers(tmp_path, name, paths, config):
    truth, trackers = (str(data_path("data", path)) for path in paths[:2])
    folders = {"GT_FOLDER": truth, "TRACKERS_FOLDER": trackers, "TRACKERS_TO_EVAL": [paths[2]]}
    assert_drop_in(name, folders | config, tmp_path)


def both_engines(*pair, **options):
    return (evaluate(*pair, metrics=OTHERS, engine=engine, **options) for engine in ("builtin", "trackeval"))


@pytest.mark.parametrize("benchmark", ["none", "MOT15", "MOT16", "MOT20", "UAVDT", "VisDrone"])
def test_sort_under_other_rules(benchmark):
    tracker = {
        file.stem: np.loadtxt(file, delimiter=",") for file in data_path("data/sort-mot17").glob("*.txt")
    }
    truth = data_path("data/gt/mot_challenge/MOT17-train")
    truth = {name: np.loadtxt(truth / name / "gt/gt.txt", delimiter=",") for name in tracker}
    for name in (
        tracker if benchmark == "VisDrone" else ()
    ):  # which has fewer classes, and wants the tracker's
        truth[name][:, 7], tracker[name][:, 7] = np.minimum(truth[name][:, 7], 11), 1
    seqmap = None if benchmark == "none" else ["MOT17-09-FRCNN"]
    assert_same_scores(*both_engines(truth, tracker, benchmark=benchmark, seqmap=seqmap))


@pytest.mark.parametrize("options", [{"distance": "iou3d"}, {"distance": "ground", "c": 2, "gamma": 4}])
def test_kitti_in_3d(options):
    truth = data_path("data/gt/kitti/kitti_2d_box_train")
    pair, seqmap = (truth, data_path("data/kitti-3d/Tracker3D")), truth / "evaluate_tracking.seqmap.val"
    assert_same_scores(*both_engines(*pair, class_id="car", seqmap=seqmap, match_threshold=0.25, **options))


def tied_side(rng, frames, tracks, cells, step):
    """Boxes on a coarse grid, so that equal matchings and overlaps exactly at a threshold are common."""
    share = rng.choice([0, 0.3, 0.8, 1], p=[0.05, 0.25, 0.4, 0.3])
    rows = [
        [frame, track, rng.integers(cells), rng.integers(2), rng.integers(1, 5), rng.choice([1, 2, 5])]
        for frame in range(frames)
        if rng.random() > 0.15
        for track in rng.permutation(tracks)
        if rng.random() < share
    ]
    rows = np.array(rows, dtype=np.int64).reshape(-1, 6)
    return TrackRows(rows[:, 0].copy(), rows[:, 1].copy(), rows[:, 2:] * step)


def tied_scene(seed):
    rng = np.random.default_rng(seed)
    frames, cells, step = rng.integers(1, 25), rng.choice([1, 3, 8, 30]), rng.choice([1.0, 0.1, 0.3])
    sizes = rng.choice([1, 2, 3, 6, 12, 20], 2) if seed % 40 else (12, 150)
    return [tied_side(rng, frames, size, cells, step) for size in sizes]


def host_data(*sides):
    """As TrackEval's datasets prepare it, with its own IoU and with the empty frames."""
    frames = range(max(side.frames.max(initial=0) for side in sides) + 2)
    data = {"num_timesteps": len(frames)}
    for name, side in zip(("gt", "tracker"), sides, strict=True):
        labels, tracks = np.unique(side.ids, return_inverse=True)
        data |= {f"{name}_ids": [tracks[side.frames == frame] for frame in frames]}
        data |= {f"num_{name}_ids": len(labels), f"num_{name}_dets": len(tracks)}
    overlaps = trackeval.datasets.MotChallenge2DBox._calculate_box_ious
    boxes = [[side.states[side.frames == frame] for side in sides] for frame in frames]
    return data | {"similarity_scores": [overlaps(*pair) for pair in boxes]}


@pytest.mark.parametrize("threshold", [0.5, 0.25, 1 / 3, 1.0])
def test_scenes_made_to_tie(threshold):
    scenes = [tied_scene(int(1000 * threshold) + seed) for seed in range(80)]
    inputs = [MetricInput(*sides, "iou", resolve_parameters(), threshold) for sides in scenes]
    data = [host_data(*sides) for sides in scenes]
    for name, kind in zip(OTHERS, ("HOTA", "CLEAR", "Identity"), strict=True):
        metric, host = (
            METRICS[name],
            getattr(trackeval.metrics, kind)({"THRESHOLD": threshold, "PRINT_CONFIG": False}),
        )
        ours, theirs = [*map(metric.totals, inputs)], [*map(host.eval_sequence, data)]
        for mine, other in zip(ours, theirs, strict=True):
            assert_equal(metric.figures(mine, added=False), host, other)
            assert_equal(
                metric.figures(metric.add([mine]), added=True), host, host.combine_sequences({0: other})
            )
        whole = host.combine_sequences(dict(enumerate(theirs)))
        assert_equal(metric.figures(metric.add(ours), added=True), host, whole)


def test_the_weights_of_hotas_matching_are_numpys_to_the_last_digit():
    """Ties turn on them, and they turn on the order in which numpy sums a row."""
    for seed in range(0, 400, 5):
        truth, estimate = tied_scene(seed)
        found = MetricInput(truth, estimate, "iou", resolve_parameters()).similarities
        expected = np.zeros((150, 150))
        for frame in np.intersect1d(truth.frames, estimate.frames):
            rows, columns = truth.frames == frame, estimate.frames == frame
            overlap = iou_matrix(truth.states[rows], estimate.states[columns])
            union = overlap.sum(0) + overlap.sum(1)[:, None] - overlap
            shares = np.divide(overlap, union, out=np.zeros_like(union), where=union > np.finfo(float).eps)
            expected[np.ix_(truth.ids[rows], estimate.ids[columns])] += shares
        tracks = found.truth.ids[found.pair_truth], found.estimate.ids[found.pair_estimate]
        assert hota._shared_frames(found).tolist() == expected[tracks].tolist(), seed


def test_a_crowd_of_points_on_a_grid():
    """From 300 in a frame, the pairs are found in another order."""
    rng = np.random.default_rng(0)
    names = "frame,id,x,y"
    sides = [[[t, k, *rng.integers(25, size=2)] for t in range(1, 5) for k in range(320)] for _ in range(2)]
    assert_same_scores(*both_engines(*sides, format=names, c=1, gamma=1))


def test_the_flags(tmp_path):
    pair = write_benchmark(tmp_path)
    ours, theirs = (
        cli("eval", *pair, "--match-threshold", 0.95, "--json", "-", *flags).json
        for flags in ([], ["--engine", "trackeval"])
    )
    assert (ours["engine"], theirs["engine"], ours["match_threshold"]) == (
        "builtin",
        "trackeval",
        0.95,
    )
    for found in (ours["combined"], theirs["combined"]):  # the boxes' IoU is 0.9
        assert (found["clear"]["CLR_TP"], found["identity"]["IDTP"]) == (0, 0)
    assert "above 0 and at most 1" in cli("eval", *pair, "--match-threshold", 50).error


def test_only_trackeval_or_a_stated_limit_refuses_many_tracks(tmp_path):
    rows = write(tmp_path / "a.txt", [[k + 1, k, 0, 0, 9, 9] for k in range(20_001)])
    assert evaluate(rows, rows).combined.others["identity"]["IDTP"] == 20_001
    for options in ({"engine": "trackeval"}, {"max_tracks": 20_000}):
        with pytest.raises(InputError, match="exceeds the limit of 20,000"):
            evaluate(rows, rows, **options)
