"""In TrackEval's place: against the real one on made-up scenes, and on bad input."""

import importlib.util
import json
import re
import sys
import types
import zipfile
from functools import partial
from itertools import combinations, product
from pathlib import Path

import numpy as np
import pytest

from support.datasets import COST, write_dataset
from support.drop_in import (
    USUAL,
    assert_drop_in,
    assert_same_results,
    flags,
    real_script,
    script,
    without_trackeval,
)
from support.files import cli, text, write
from tgospa_adapters import InputWarning, trackeval
from tgospa_adapters._messages import MissingExtraError

MOT, FRAMES = "MotChallenge2DBox", 8
QUIET = {"PRINT_CONFIG": False, "PRINT_RESULTS": False, "PLOT_CURVES": False, "TIME_PROGRESS": False}
Refusal = trackeval.utils.TrackEvalException


def boxes(rng, share):
    """(frame from 0, id, left, top, width, height) on a grid, so that ties are common."""
    return [
        (frame, track, *(10.0 * rng.integers((0, 0, 2, 2), (5, 4, 7, 7))).tolist())
        for frame in range(FRAMES)
        for track in rng.permutation(6).tolist()
        if rng.random() < share
    ]


# The shares of rows that each side has: either side, or both, may be empty.
SHARES = {"a": (0.7, 0.7), "b": (0.9, 0.4), "no-tracks": (0.5, 0), "no-truth": (0, 0.5), "nothing": (0, 0)}


def mot(folder, seed=0, truth_file="gt.txt"):
    rng = np.random.default_rng(seed)
    for name, (truth, tracker) in SHARES.items():
        rows = [
            [t + 1, *rest, rng.choice([1, 1, 1, 1, 0, 0.5, -1]), rng.choice([1, 1, 1, 1, 2, 3, 6, 7]), 1]
            for t, *rest in boxes(rng, share=truth)
        ]
        write(folder / "gt" / name / "gt" / truth_file, rows)
        write(folder / "gt" / name / "seqinfo.ini", f"[Sequence]\nseqLength={FRAMES + 2}\n")
        rows = [[t + 1, *rest, 0.3, -1, -1, -1] for t, *rest in boxes(rng, share=tracker)]
        write(folder / "trackers/mine/data" / f"{name}.txt", rows)
    seqmap = write(folder / "map.txt", "name\n" + "\n".join(reversed(SHARES)))
    return _folders(folder) | {"SKIP_SPLIT_FOL": True, "SEQMAP_FILE": str(seqmap)}


def kitti(folder, seed=0):
    rng = np.random.default_rng(seed)
    kinds = ["Car", "car", "Car_2", "Van", "Pedestrian", "Pedestrian", "Person", "Cyclist", "DontCare"]
    for name, shares in SHARES.items():
        for path, share, rest in zip(("gt/label_02", "trackers/mine/data"), shares, (7, 1), strict=True):
            rows = [
                [t, k - 1, rng.choice(kinds), *rng.choice([0, 0, 0, 0.5, 1, 3], 2), 0, x, y, x + w, y + h]
                for t, k, x, y, w, h in boxes(rng, share)
            ]
            write(folder / path / f"{name}.txt", text([row + [1] * rest for row in rows], " "))
    seqmap = "".join(f"{name} empty 000000 {FRAMES:06}\n" for name in SHARES)
    write(folder / "gt/evaluate_tracking.seqmap.training", seqmap)
    return _folders(folder)


def bdd100k(folder, seed=0):
    """The tracker numbers its frames otherwise, and lists them backwards."""
    rng = np.random.default_rng(seed)
    for name, shares in SHARES.items():
        for path, share, first in zip(("gt", "trackers/mine/data"), shares, (0, 5), strict=True):
            frames = [{"index": first + t, "labels": []} for t in range(FRAMES)]
            for t, k, x, y, w, h in boxes(rng, share):
                label = {"id": f"{k:04}", "category": rng.choice(["car", "car", "rider", "bus", "trailer"])}
                label["box2d"] = {"x1": x, "y1": y, "x2": x + w, "y2": y + h}
                frames[t]["labels"].append(label | {"attributes": {"Crowd": bool(rng.random() < 0.1)}})
            write(folder / path / f"{name}.json", json.dumps(frames[:: -1 if first else 1]))
    return _folders(folder)


def label_images(rng, share, ids):
    """Blocks that touch, hide each other and reach the image's edge."""
    images = np.zeros((FRAMES, 30, 40), np.uint8)
    for image, label in product(images, ids):
        if rng.random() < share:
            top, left = 3 * rng.integers(3, size=2) + (0, 4 * (label % 9))
            image[top : top + rng.integers(4, 26), left : left + rng.integers(3, 12)] = label
    return images


def mots(folder, seed=0, is_kitti=False):
    rng, encode = np.random.default_rng(seed), pytest.importorskip("pycocotools.mask").encode
    for number, shares in enumerate(SHARES.values()):
        name, kinds = f"{number:04}", {1: 2, 2: 2, 3: 1, 4: 2, 5: 10}
        write(folder / "gt" / name / "seqinfo.ini", f"[Sequence]\nseqLength={FRAMES}\n")
        truth = f"gt/label_02/{name}.txt" if is_kitti else f"gt/{name}/gt/gt.txt"
        for path, share in zip((truth, f"trackers/mine/data/{name}.txt"), shares, strict=True):
            rows = [
                [frame, k, kinds[k], *image.shape, encode(np.asfortranarray(image == k))["counts"].decode()]
                for frame, image in enumerate(label_images(rng, share, kinds), 0 if is_kitti else 1)
                for k in np.unique(image)[1:].tolist()
            ]
            write(folder / path, text(rows, " "))
    if not is_kitti:
        return _folders(folder) | {"SKIP_SPLIT_FOL": True, "SEQ_INFO": {f"{k:04}": None for k in range(5)}}
    write(
        folder / "gt/evaluate_mots.seqmap.val", "".join(f"{k} empty 000000 {FRAMES - 1}\n" for k in range(5))
    )
    return _folders(folder)


def davis(folder, seed=0):
    """The truth has void pixels. The tracker has more ids than objects, or fewer, or only some far away."""
    from PIL import Image

    rng = np.random.default_rng(seed)
    for name, results in {
        "more": (1, 2, 3, 5, 255),
        "fewer": (2,),
        "far": (7, 8, 16, 17),
        "none": (),
    }.items():
        for path, ids in (("gt", (1, 2, 4, 255)), ("trackers/mine/data", results)):
            (folder / path / name).mkdir(parents=True)
            for frame, image in enumerate(label_images(rng, 0.7, ids), 5 * (path != "gt")):
                Image.fromarray(image).save(folder / path / name / f"{frame}.png")
    return _folders(folder)


def _folders(folder):
    return {"GT_FOLDER": str(folder / "gt"), "TRACKERS_FOLDER": str(folder / "trackers")}


WRITERS = {MOT: mot, "Kitti2DBox": kitti, "BDD100K": bdd100k, "DAVIS": davis}
WRITERS |= {"MOTSChallenge": mots, "KittiMOTS": partial(mots, is_kitti=True)}


@pytest.mark.parametrize(
    ("name", "options"),
    [
        (MOT, {}),
        (
            MOT,
            {
                "BENCHMARK": "MOT20",
                "THRESHOLD": 0.25,
                "TRACKERS_TO_EVAL": ["mine"],
                "TRACKER_DISPLAY_NAMES": ["A"],
            },
        ),
        (MOT, {"BENCHMARK": "MOT15", "METRICS": ["Identity", "HOTA"], "OUTPUT_SUB_FOLDER": "deep/er"}),
        (MOT, {"DO_PREPROC": False, "PRINT_ONLY_COMBINED": True, "OUTPUT_DETAILED": False}),
        (
            MOT,
            {"PRINT_RESULTS": False, "PRINT_CONFIG": False, "TIME_PROGRESS": False, "OUTPUT_SUMMARY": False},
        ),
        ("Kitti2DBox", {}),
        ("Kitti2DBox", {"CLASSES_TO_EVAL": ["Pedestrian"]}),
        ("BDD100K", {}),
        ("BDD100K", {"PRINT_ONLY_COMBINED": True, "OUTPUT_EMPTY_CLASSES": False, "INPUT_AS_ZIP": True}),
        ("BDD100K", {"CLASSES_TO_EVAL": ["rider", "bicycle", "car"]}),
        ("MOTSChallenge", {}),
        ("KittiMOTS", {}),
        ("KittiMOTS", {"CLASSES_TO_EVAL": ["car"], "THRESHOLD": 0.3}),
        ("DAVIS", {"METRICS": [*USUAL, "JAndF"], "MAX_DETECTIONS": 5}),
        ("DAVIS", {"METRICS": ["JAndF"], "SEQ_INFO": {"far": None, "more": None}}),
    ],
)
def test_every_flag_keeps_its_meaning(tmp_path, name, options):
    assert_drop_in(name, WRITERS[name](tmp_path, seed=len(str(options))) | options, tmp_path)


def test_corners_at_exact_ties(tmp_path):
    """Each frame has a box for which left + (right - left) is not right, and another box or a region."""
    grid = [round(10.1 * k, 1) for k in range(9)]
    lossy = [(a, b) for a, b in combinations(range(9), 2) if grid[a] + (grid[b] - grid[a]) != grid[b]]
    truth, tracker = [], []
    for a, b in lossy:
        for other in combinations(range(9), 2):
            for kind, is_swapped in product(("Car", "DontCare"), (False, True)):
                spans = ((a, b), other)[:: -1 if is_swapped else 1]
                for rows, label, (left, right) in zip((truth, tracker), (kind, "Car"), spans, strict=True):
                    rows.append(
                        [len(rows), len(rows), label, 0, 0, 0, grid[left], 0, grid[right], 30.3, *[1] * 7]
                    )
    config = scene(tmp_path, "Kitti2DBox")
    write(tmp_path / "gt/evaluate_tracking.seqmap.training", f"0000 empty 000000 {len(truth):06}\n")
    pair = (
        write(tmp_path / "gt/label_02/0000.txt", text(truth, " ")),
        write(tmp_path / KITTI_TRACKER, text(tracker, " ")),
    )
    expected = real_script("Kitti2DBox", config)[0]
    assert_same_results(script(trackeval, "Kitti2DBox", config)[0], expected)
    found, theirs = (
        cli("eval", *pair, "--json", "-").json["combined"],
        expected["Kitti2DBox"]["mine"]["0000"]["car"],
    )
    assert found["identity"]["IDTP"] == theirs["Identity"]["IDTP"]
    assert found["count"]["Dets"] == theirs["Count"]["Dets"]


@pytest.mark.parametrize("name", [MOT, "Kitti2DBox"])
def test_zipped_input(tmp_path, name):
    config = WRITERS[name](tmp_path) | {"INPUT_AS_ZIP": True}
    truth = "gt/{}/gt/gt.txt" if name == MOT else "gt/label_02/{}.txt"
    for archive, member in (("gt/data.zip", truth), ("trackers/mine/data.zip", "trackers/mine/data/{}.txt")):
        with zipfile.ZipFile(tmp_path / archive, "w") as file:
            for sequence in SHARES:
                file.write(tmp_path / member.format(sequence), f"{sequence}.txt")
                (tmp_path / member.format(sequence)).unlink()
    assert_drop_in(name, config, tmp_path)
    zipfile.ZipFile(tmp_path / "trackers/mine/data.zip", "w").close()
    with pytest.raises(Refusal, match=r"data\.zip: has no \S+\.txt"):
        script(trackeval, name, config)


def test_davis_refusals_and_long_videos(tmp_path):
    config = davis(tmp_path) | QUIET | {"METRICS": ["JAndF"]}
    with pytest.raises(Refusal, match="more: has 5 ids, but MAX_DETECTIONS is 4"):
        script(trackeval, "DAVIS", config | {"MAX_DETECTIONS": 4})
    dataset = trackeval.datasets.DAVIS({**config})
    dataset.seq_lengths["far"] = 256
    with without_trackeval(), pytest.raises(MissingExtraError, match="up to 255 frames"):
        run(dataset, [trackeval.metrics.JAndF()])
    (tmp_path / "trackers/mine/data/far/5.png").unlink()
    with pytest.raises(Refusal, match="far: has 7 files, but the ground truth has 8"):
        script(trackeval, "DAVIS", config)


def test_as_memotr_and_dancetrack_call_it(tmp_path):
    folder = tmp_path / "trackers/mine/data"
    config = mot(tmp_path) | {
        "TRACKERS_FOLDER": str(folder),
        "TRACKERS_TO_EVAL": [""],
        "TRACKER_SUB_FOLDER": "",
    }
    config |= {"USE_PARALLEL": True, "NUM_PARALLEL_CORES": 2, "PLOT_CURVES": False}
    assert_drop_in(MOT, config, tmp_path, written=folder)
    assert cli("trackeval", *flags(config)).status == 0
    names, values = (line.split(" ") for line in (folder / "pedestrian_summary.txt").read_text().splitlines())
    assert names[38:40] == ["GT_IDs", "TGOSPA"]
    assert len([*map(float, values)]) == len(names)


def test_as_boxmot_calls_it(tmp_path):
    config = mot(tmp_path, truth_file="gt_temp.txt") | {"BENCHMARK": "", "SEQ_INFO": {"b": None, "a": None}}
    config |= {"GT_LOC_FORMAT": "{gt_folder}/{seq}/gt/gt_temp.txt", "PLOT_CURVES": False}
    combined = assert_drop_in(MOT, config, tmp_path)[MOT]["mine"]["COMBINED_SEQ"]["pedestrian"]
    blocks = cli("trackeval", *flags(config)).out.split("COMBINED")[2:-1]
    expected = combined["HOTA"]["HOTA"].mean(), combined["CLEAR"]["MOTA"], combined["Identity"]["IDF1"]
    assert [float(block.split()[0]) / 100 for block in blocks[:3]] == pytest.approx(expected, rel=1e-4)


def test_half_val_and_an_absolute_tracker(tmp_path):
    config = mot(tmp_path, truth_file="gt_val_half.txt") | {
        "TRACKERS_TO_EVAL": [str(tmp_path / "trackers/mine")]
    }
    config |= {"GT_LOC_FORMAT": "{gt_folder}/{seq}/gt/gt_val_half.txt", "TRACKERS_FOLDER": "elsewhere"}
    assert_drop_in(MOT, config, tmp_path, written=tmp_path / "trackers/mine")


def test_lengths_and_lists_as_scripts_pass_them(tmp_path):
    config = mot(tmp_path)
    stated = config | {"SEQ_INFO": {"a": 30, "b": None}}
    assert_same_results(script(trackeval, MOT, stated)[0], real_script(MOT, stated)[0])
    listed = config | {"SEQMAP_FILE": [config["SEQMAP_FILE"]], "OUTPUT_FOLDER": [str(tmp_path / "there")]}
    script(trackeval, MOT, listed)
    assert (tmp_path / "there/mine/pedestrian_summary.txt").exists()


def scene(tmp_path, name=MOT):
    return write_dataset(name, tmp_path) | QUIET


def run(dataset, metrics, **config):
    results, _ = trackeval.Evaluator(QUIET | config).evaluate([dataset], metrics)
    return next(iter(results.values()))["mine"]["COMBINED_SEQ"][dataset.class_list[0]]


def test_each_metric_has_its_own_options(tmp_path):
    metrics = trackeval.metrics
    chosen = [metrics.CLEAR({"THRESHOLD": "0.4"}), metrics.Identity(), metrics.TGOSPA()]
    chosen.append(metrics.TGOSPA(gamma=0, suffix="det"))
    with without_trackeval():
        found = run(trackeval.datasets.MotChallenge2DBox(scene(tmp_path)), chosen)
    assert (found["CLEAR"]["CLR_TP"], found["Identity"]["IDTP"]) == (12, 4)
    assert found["TGOSPA"]["TG_Cost"] == pytest.approx(COST)
    assert found["TGOSPA_det"]["TG_Cost_det"] == pytest.approx(6 * 0.1**2 + 12 * 0.125)
    with pytest.raises(Refusal, match="several metrics have the name HOTA"):
        run(trackeval.datasets.MotChallenge2DBox(scene(tmp_path)), [metrics.HOTA(), metrics.HOTA()])


def test_curves_are_drawn_if_they_can_be(tmp_path, monkeypatch):
    config = scene(tmp_path) | {"PLOT_CURVES": True}
    with monkeypatch.context() as patched:
        patched.setitem(sys.modules, "matplotlib", None)
        done = cli("trackeval", *flags(config))
    assert (done.status, done.err.count("no curves are drawn")) == (0, 1)
    assert len([*tmp_path.rglob("pedestrian_*")]) == 2
    pytest.importorskip("matplotlib")
    cli("trackeval", *flags(config), "--metrics", "hota")
    assert {path.suffix for path in tmp_path.rglob("pedestrian_plot.*")} == {".pdf", ".png"}


def test_nothing_is_guessed_and_warnings_go_to_standard_error(tmp_path):
    config = mot(tmp_path)
    write(tmp_path / "map.txt", "b\na\n")
    done = cli("trackeval", *flags(config), "--PLOT_CURVES", False)
    assert "b is not scored, since TrackEval takes the first line for a heading" in done.err
    assert re.search(r"ignored \d+ rows? with a mark between 0 and 1", done.err)
    assert "warning" not in done.out
    with pytest.warns(InputWarning) as caught:
        run(trackeval.datasets.MotChallenge2DBox(config), [])
    assert "rows-skipped" in {getattr(warning.message, "code", "") for warning in caught}


ROW, KITTI_ROW = "1,1,0,0,9,9,1,1,1\n", "0 1 Car 0 0 0 0 0 30 30 1 1 1 1 1 1 1\n"
TRUTH, TRACKER, KITTI_TRACKER = (
    "gt/clip/gt/gt.txt",
    "trackers/mine/data/clip.txt",
    "trackers/mine/data/0000.txt",
)


@pytest.mark.parametrize(
    ("name", "path", "content", "message"),
    [
        (MOT, TRACKER, ROW * 2, "lines 1 and 2: id '1' appears twice"),
        (MOT, TRACKER, "0" + ROW[1:], "line 1: frame 0 is outside the sequence, whose frames are 1 to 6"),
        (MOT, TRUTH, "7" + ROW[1:], "line 1: frame 7 is outside"),
        (MOT, TRACKER, "1,1,0,0,9,9,1,2,1\n", "has class 2 in column 8"),
        (MOT, TRACKER, "1,-1,0,0,9,9,1,1,1\n", "id -1 is negative"),
        (MOT, TRACKER, "frame,id,x1,y1,x2,y2,score\n" + ROW, "line 2: there is text above this row"),
        (MOT, TRACKER, ROW + "2,1,0,0,9,x,1,1,1\n", "line 2: height must be a finite number"),
        (MOT, TRUTH, "1,1,0,0,9,9,1,-1,1\n", "has class -1 in column 8.*DO_PREPROC"),
        (MOT, TRUTH, "1,1,0,0,9,9\n", "has 6 columns, but TrackEval needs 8"),
        (MOT, TRACKER, None, "Tracker file not found: .*clip.txt"),
        (MOT, TRUTH, None, "GT file not found"),
        (MOT, "gt/clip/seqinfo.ini", None, "ini file does not exist"),
        (MOT, "gt/clip/seqinfo.ini", "[Sequence]\n", "has no seqLength"),
        (MOT, "map.txt", None, "no seqmap found"),
        (MOT, "map.txt", "name\n", "no sequence is selected"),
        ("Kitti2DBox", KITTI_TRACKER, KITTI_ROW.replace("Car", "Bus"), "KITTI has no class 'bus'"),
        ("Kitti2DBox", KITTI_TRACKER, "6" + KITTI_ROW[1:], "whose frames are 0 to 5"),
        ("BDD100K", "trackers/mine/data/clip.json", "[]", "lists 0 frames, but the ground truth lists 6"),
    ],
)
def test_bad_input_is_refused_as_by_trackeval(tmp_path, name, path, content, message):
    config = scene(tmp_path, name)
    (tmp_path / path).unlink() if content is None else write(tmp_path / path, content)
    with pytest.raises(Refusal, match=message):
        script(trackeval, name, config)
    done = cli("trackeval", name, *flags(config))
    assert done.status == 2
    assert re.search(message, done.err.splitlines()[-1])
    assert not [*tmp_path.rglob("*_summary.txt")]
    if importlib.util.find_spec("trackeval"):
        with pytest.raises(Exception, match=r"\w"):  # some are an IndexError or a KeyError there
            real_script(name, config)


@pytest.mark.parametrize("returns", [False, True])
def test_a_failed_tracker_without_break_on_error(tmp_path, returns):
    config = scene(tmp_path) | {"BREAK_ON_ERROR": False, "RETURN_ON_ERROR": returns}
    config |= {"TRACKERS_TO_EVAL": ["bad", "mine"], "LOG_ON_ERROR": str(tmp_path / "log.txt")}
    write(tmp_path / "trackers/bad/data/clip.txt", ROW * 2)
    dataset = trackeval.datasets.MotChallenge2DBox({**config})
    results, messages = trackeval.Evaluator({**config}).evaluate([dataset], [trackeval.metrics.HOTA()])
    assert results[MOT]["bad"] is None
    assert "appears twice" in messages[MOT]["bad"]
    assert messages[MOT].get("mine") == (None if returns else "Success")
    assert (tmp_path / "log.txt").read_text().startswith(f"{MOT}\nbad\nTraceback")
    done = cli("trackeval", *flags(config), "--json", "-")
    assert (done.status, [entry["name"] for entry in json.loads(done.out)["rejected"]]) == (1, ["bad"])
    assert [*real_script(MOT, config)[0][MOT]] == [*results[MOT]]


class Shifted(trackeval.datasets.MotChallenge2DBox):
    def _load_raw_file(self, tracker, seq, is_gt):
        data = super()._load_raw_file(tracker, seq, is_gt)
        return data if is_gt else data | {"tracker_dets": [boxes + 500 for boxes in data["tracker_dets"]]}


class Renamed(trackeval.datasets.MotChallenge2DBox):
    def get_display_name(self, tracker):
        return tracker.upper()


class Doubled(trackeval.metrics.Identity):
    def eval_sequence(self, data):
        fields = super().eval_sequence(data)
        return fields | {"IDTP": 2 * fields["IDTP"]}


def test_what_is_not_built_in_is_a_clear_error_without_trackeval(tmp_path):
    config, kitti_config = scene(tmp_path), scene(tmp_path / "kitti", "Kitti2DBox")
    plain, lowered = trackeval.datasets.MotChallenge2DBox(config), trackeval.datasets.Kitti2DBox(kitti_config)
    lowered.min_height = 0
    patched = trackeval.datasets.MotChallenge2DBox(config)
    patched._calculate_similarities = lambda *_: None
    with without_trackeval():
        assert run(Renamed(config), [])["Count"]["Dets"] == 12
        assert (trackeval.metrics.VACE.get_name(), hasattr(trackeval, "plotting")) == ("VACE", False)
        for attempt, reason in (
            (lambda: run(Shifted(config), []), "Shifted has its own _load_raw_file"),
            (lambda: run(patched, []), "has its own _calculate_similarities"),
            (lambda: run(lowered, []), "has its own min_height"),
            (lambda: run(plain, [Doubled()]), "the metric Doubled is not built in"),
            (lambda: run(plain, [trackeval.metrics.CLEAR({"THRESHOLD": 0})]), "THRESHOLD of 0"),
            (trackeval.metrics.VACE, "VACE is not built in"),
            (trackeval.datasets.TAO, "TAO is not built in"),
        ):
            with pytest.raises(MissingExtraError, match=f"{reason}.* needs trackeval: pip install"):
                attempt()
        for words in (["--METRICS", "HOTA", "VACE"], ["--dataset", "TAO"], ["--engine", "trackeval"]):
            assert "needs trackeval: pip install" in cli("trackeval", *flags(scene(tmp_path)), *words).error


def test_a_step_of_a_metric_is_not_overridden_in_vain():
    with pytest.raises(TypeError, match="Mine overrides _compute_final_fields"):
        type("Mine", (trackeval.metrics.HOTA,), {"_compute_final_fields": lambda res: res})


def test_what_is_not_built_in_goes_to_trackeval(tmp_path, capsys):
    real = pytest.importorskip("trackeval")
    config, metrics = scene(tmp_path), trackeval.metrics
    plain = trackeval.datasets.MotChallenge2DBox(config)
    builtin = run(plain, [metrics.HOTA(), metrics.CLEAR(), metrics.TGOSPA()])
    assert capsys.readouterr().err == ""
    hosted = run(plain, [metrics.HOTA(), metrics.CLEAR(), metrics.TGOSPA(), metrics.VACE()])
    assert (
        capsys.readouterr().err
        == "tgospa: note: the metric VACE is not built in, so TrackEval itself does this run\n"
    )
    assert hosted.pop("VACE")["ATA"] > 0
    assert_same_results(hosted, builtin, (0,) * 4)
    assert run(Shifted(config), [metrics.CLEAR()])["CLEAR"]["CLR_TP"] == 0
    assert run(plain, [Doubled()])["Doubled"]["IDTP"] == 8
    assert issubclass(types.new_class("Mine", (metrics.VACE,)), real.metrics.VACE)
    assert trackeval.utils.load_detail is real.utils.load_detail

    done = cli("trackeval", *flags(scene(tmp_path)), "--METRICS", "HOTA", "VACE", "--json", "-")
    assert done.err.count("so TrackEval itself does this run") == 1
    assert done.json["trackers"]["mine"]["pedestrian"]["combined"]["vace"]["ATA"] > 0
    write(tmp_path / TRACKER, ROW * 2)
    with pytest.raises(Refusal, match="same ID more than once"):
        run(plain, [metrics.VACE()])


@pytest.mark.parametrize("name", trackeval.datasets.__all__)
def test_a_dataset_has_all_that_trackevals_has(tmp_path, name):
    real = pytest.importorskip("trackeval")
    if hasattr(real.datasets, "SoccerNetGS"):
        pytest.skip("SoccerNet's fork has other defaults")
    kinds = getattr(trackeval.datasets, name), getattr(real.datasets, name)
    config = scene(tmp_path, name)
    ours, theirs = (kind({**config}) for kind in kinds)
    theirs.seq_list = [*dict.fromkeys(theirs.seq_list)]
    assert {key: getattr(ours, key) for key in vars(theirs)} == vars(theirs)
    assert {name for name in dir(theirs) if not name.startswith("__")} - {*dir(ours)} == {"_abc_impl"}
    for key in ("GT_FOLDER", "TRACKERS_FOLDER"):
        mine, other = (Path(kind.get_default_dataset_config()[key]).parts for kind in kinds)
        assert mine == other[-len(mine) :]
