"""Tracks in memory give the figures, rules and warnings of the same rows as files."""

import inspect
import pickle
import re
import warnings

import numpy as np
import pytest

from support.data import expected_values, mot_folders
from support.files import COST, TRACKER, TRUTH, changed, cli, text, write, write_benchmark, write_zip
from tgospa_adapters import InputError, InputWarning, Scorer, compare, evaluate, read
from tgospa_adapters._settings import OF_ONE_COMMAND, OPTIONS
from tgospa_adapters.leaderboard import rank
from tgospa_eval import Trajectories, tgospa

NAMES = ["frame", "id", "left", "top", "width", "height", "conf", "class"]
# A distractor, and an estimate on it that MOT17's rules excuse.
MOT_TRUTH = [*TRUTH, [1, 9, 500, 0, 9, 9, 0, 7, 1]]
MOT_TRACKER = [*TRACKER, [1, 8, 500, 0, 9, 9, 0.5, -1, -1, -1]]


def frozen(rows):
    array = np.array(rows, dtype=float)
    array.flags.writeable = False
    return array


def data_frame(rows):
    return pytest.importorskip("pandas").DataFrame([row[:8] for row in rows], columns=NAMES)


def per_frame(rows):
    """Corners, ids and confidences for each frame from 1."""
    rows = frozen(rows)
    for frame in range(1, int(rows[:, 0].max()) + 1):
        own = rows[rows[:, 0] == frame]
        yield np.hstack((own[:, 2:4], own[:, 2:4] + own[:, 4:6])), own[:, 1], own[:, 6]


def detections(rows):
    kind = pytest.importorskip("supervision").Detections
    return (
        kind(corners, confidence=confidence, tracker_id=ids.astype(int)) if len(ids) else kind.empty()
        for corners, ids, confidence in per_frame(rows)
    )


def results(rows):
    kind, torch = pytest.importorskip("ultralytics.engine.results").Results, pytest.importorskip("torch")
    image = np.zeros((480, 640, 3), dtype=np.uint8)
    tables = (np.column_stack((*columns, np.zeros(len(columns[1])))) for columns in per_frame(rows))
    return [
        kind(image, "", {0: "person"}, boxes=torch.tensor(table if len(table) else np.empty((0, 6))))
        for table in tables
    ]


FORMS = {
    "array": frozen,
    "list": lambda rows: rows,
    "records": lambda rows: data_frame(rows).to_records(index=False),
    "tensor": lambda rows: pytest.importorskip("torch").tensor(np.array(rows), requires_grad=True),
    "data frame": data_frame,
    "nullable data frame": lambda rows: data_frame(rows).convert_dtypes(),
    "data frame of text": lambda rows: data_frame(rows).astype(str),
    "polars": lambda rows: pytest.importorskip("polars").DataFrame(frozen(rows)[:, :8], NAMES, orient="row"),
    "trajectories": lambda rows: Trajectories(*frozen(rows).T[:2], frozen(rows)[:, 2:6], boxes=True),
    "detections": detections,
    "results": results,
}


def figures(evaluation):
    """With the warnings, less what they call the source."""
    document = evaluation.to_dict()
    notes = [note.split(": ", 1)[1] for note in evaluation.warnings]
    return [document[key] for key in ("sequences", "combined", "removed_rows")], notes


@pytest.mark.filterwarnings("ignore::tgospa_adapters.InputWarning")
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("rows", "warned"),
    [
        (MOT_TRACKER, None),
        ([row for row in MOT_TRACKER if row[0] not in (1, 5)], None),
        (changed(MOT_TRACKER, 3, 900), "overlaps"),
        ([row for row in MOT_TRACKER if row[0] < 6], "part"),
    ],
)
def test_a_tracker_in_any_form(tmp_path, form, rows, warned):
    truth = write(tmp_path / "MOT17-02/gt/gt.txt", MOT_TRUTH)
    expected = evaluate(truth, write(tmp_path / "a.txt", rows))
    assert re.search(warned or "^$", "".join(expected.warnings))
    assert figures(evaluate(truth, FORMS[form](rows))) == figures(expected)
    assert figures(Scorer(truth).evaluate({"MOT17-02": FORMS[form](rows)})) == figures(expected)


@pytest.mark.parametrize("form", FORMS)
def test_a_truth_in_any_form(form):
    has_classes = form not in ("trajectories", "detections", "results")
    truth = {"MOT17-02": FORMS[form](MOT_TRUTH)} if has_classes else FORMS[form](TRUTH)
    found = evaluate(truth, MOT_TRACKER if has_classes else TRACKER)
    assert (found.combined.tgospa.cost, found.warnings) == (pytest.approx(COST), [])


def test_the_first_item_is_the_first_frame_of_the_truths_format(tmp_path):
    from_zero = [[t - 1, k, "Car", 0, 0, 0, x, y, x + w, y + h, *[1] * 7] for t, k, x, y, w, h, *_ in TRUTH]
    truth = write(tmp_path / "0000.txt", text(from_zero[2:], " "))  # nothing is labelled in frame 0
    found = evaluate(truth, detections(TRACKER), benchmark="none", labelled_frames=True)
    assert found.combined.tgospa.cost == pytest.approx(COST - 2 * 0.1**2)


def test_a_real_tracker_from_data_frames():
    pandas = pytest.importorskip("pandas")
    truth, tracker = mot_folders("MOT17-train", "MPNTrack")
    name = "MOT17-09-FRCNN"
    rows = pandas.read_csv(tracker / "data" / f"{name}.txt", header=None)
    found = Scorer(truth, seqmap=[name]).evaluate({name: rows}).combined.tgospa.value
    assert found == pytest.approx(expected_values("MOT17-train", "MPNTrack", "default")[name], rel=1e-8)
    with pytest.warns(InputWarning, match="applies no rules"):
        assert tgospa(read(truth / name), read(rows)).value == pytest.approx(30.19, abs=0.01)


def test_scoring_what_read_gave_warns_only_where_rules_were_skipped(tmp_path):
    with pytest.warns(InputWarning, match="applies no rules.*evaluate"):
        tgospa(read(write(tmp_path / "a.txt", MOT_TRUTH)), read(TRACKER))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert tgospa(read(TRUTH), read(TRACKER)).cost == pytest.approx(COST)


def test_a_scorer_reads_the_truth_once_and_keeps_no_array(tmp_path):
    truth, tracker = np.array(TRUTH), np.array(TRACKER)
    scorer = Scorer({"a": truth, "b": write(tmp_path / "b.txt", TRUTH)})
    found = scorer.evaluate({"a": tracker, "b": tracker})
    page = found._text("report", "-") if pytest.importorskip("jinja2") else ""
    (tmp_path / "b.txt").unlink()
    truth[:], tracker[:] = 0, 0
    assert found._text("report", "-") == page
    again = pickle.loads(pickle.dumps(scorer)).evaluate({"a": TRACKER, "b": TRACKER})
    assert (scorer.sequences, again.combined.tgospa.cost) == (("a", "b"), pytest.approx(2 * COST))


def test_a_mapping_of_some_sequences_says_so(tmp_path):
    truth, _ = write_benchmark(tmp_path)
    with pytest.warns(InputWarning, match="only 1 of .* 2 sequences .* two; .* in seqmap"):
        assert list(evaluate(truth, {"one": TRACKER}).sequences) == ["one"]
    assert evaluate(truth, {"one": TRACKER, "two": []}, seqmap=["one"]).warnings == []
    with pytest.raises(InputError, match="nothing for one, two, only for three"):
        evaluate(truth, {"three": TRACKER})
    assert "nothing for two" in rank(truth, {"one": TRACKER}).rejected[0].reason


def test_compare_and_rank(tmp_path):
    truth, tracker = write_benchmark(tmp_path)
    mended = changed(TRACKER, 1, lambda track: min(track, 2))
    old, new = ({"one": rows, "two": frozen(rows)} for rows in (TRACKER, mended))
    found = compare(truth, old, {"mine": new, "file": tracker})
    costs = {name: each.combined.tgospa.cost for name, each in found.trackers.items()}
    assert costs == pytest.approx({"tracker 1": 2 * COST, "mine": 2 * COST - 2, "file": 2 * COST})
    assert [entry.name for entry in rank(truth, [old, new]).entries] == ["tracker 2", "tracker 1"]
    found = compare(data_frame(TRUTH), iter(TRACKER), data_frame(mended), [TRACKER, frozen(mended)])
    assert [each.costs.difference for each in found.comparisons] == pytest.approx([-1, 0, -1])


def test_errors_name_the_row_and_the_keyword():
    table = data_frame(TRACKER).rename(index="r{}".format)
    table.loc["r4", "id"] = -5
    for given, message in (
        (table, "data frame, row 'r4': id -5 is negative.* drop_negative_ids=True$"),
        (
            {"sequence": frozen([*TRACKER, TRACKER[2]])},
            "array for 'sequence', rows 2 and 23: id '1' appears twice",
        ),
        (changed(TRACKER, 0, lambda frame: frame - 1), "array, row 0: frames start at 0.* frame_offset=1$"),
        (changed(TRACKER, 3, np.inf), "array, row 0: top must be a finite number"),
        (table.rename(columns={"id": "who"}), 'data frame: the header .* format="frame=NAME,id=NAME'),
    ):
        with pytest.raises(InputError, match=message):
            evaluate(TRUTH, given)
    with pytest.raises(InputError, match=r"detections, row 1 of item 2: id -1 is negative"):
        evaluate(
            TRUTH, detections([[*row[:1], -1, *row[2:]] if row[:2] == [3, 2] else row for row in TRACKER])
        )
    for wrong in (7, [frozen(TRACKER), frozen(TRACKER)[:3]], np.zeros(6)):
        with pytest.raises(TypeError, match="an array of MOTChallenge rows"):
            evaluate(TRUTH, wrong)


def test_a_lazy_frame_is_refused_by_its_name():
    lazy = pytest.importorskip("polars").LazyFrame(frozen(TRACKER)[:, :8], NAMES, orient="row")
    with pytest.raises(TypeError, match=r"a data frame, .* not one LazyFrame"):
        evaluate(TRUTH, lazy)


@pytest.mark.parametrize("function", [evaluate, Scorer, compare, rank])
def test_help_shows_every_option(function):
    wanted = {option.keyword for option in OPTIONS.values() if option.group not in OF_ONE_COMMAND}
    assert wanted <= inspect.signature(function).parameters.keys()


def test_save(tmp_path):
    pytest.importorskip("jinja2")
    pair = write_benchmark(tmp_path)
    found = evaluate(*pair)
    for suffix, flag in {
        "json": "json",
        "csv": "csv",
        "md": "markdown",
        "tex": "latex",
        "HTML": "report",
    }.items():
        found.save(tmp_path / f"a.{suffix}")
        assert cli("eval", *pair, f"--{flag}", tmp_path / "b").status == 0
        assert (tmp_path / f"a.{suffix}").read_bytes() == (tmp_path / "b").read_bytes()
    with pytest.raises(InputError, match=r"must end in \.json"):
        found.save(tmp_path / "a.xlsx")


def test_min_confidence(tmp_path):
    truth, tracker = write(tmp_path / "a.txt", TRUTH), write(tmp_path / "b.txt", MOT_TRACKER)
    run = cli("eval", truth, tracker, "--min-confidence", 0.9, "--json", "-")
    assert (run.cost, run.json["removed_rows"]["a"]["low_confidence"]) == (pytest.approx(COST), 1)
    assert "Dropped 1 tracker row" in cli("eval", truth, tracker, "--min-confidence", 0.9).out
    assert "highest confidence is 0.9" in cli("eval", truth, tracker, "--min-confidence", 50).err
    with pytest.raises(InputError, match="has no confidence for min_confidence"):
        evaluate(truth, [row[:6] for row in TRACKER], min_confidence=0.5)


def videos(rows, names="ab", header="video"):
    return f"{header},{','.join(NAMES[:6])}\n" + text([[name, *row[:6]] for row in rows for name in names])


def test_a_table_of_several_videos(tmp_path):
    truth, tracker = (
        write(tmp_path / "t.csv", videos(TRUTH)),
        write(tmp_path / "e.csv", videos(TRACKER, "ba", "Sequence")),
    )
    folders = write_benchmark(tmp_path, "ab")
    expected = figures(evaluate(*folders))
    zipped = write_zip(tmp_path / "e.zip", {"results.csv": tracker.read_text()})
    table = pytest.importorskip("pandas").read_csv
    for first in (truth, table(truth), folders[0]):
        for second in (tracker, table(tracker), table(tracker).set_index("Sequence"), folders[1], zipped):
            assert figures(evaluate(first, second)) == expected
    bare = write(tmp_path / "bare.txt", videos(TRACKER).partition("\n")[2])
    assert figures(evaluate(truth, bare, tracker_format="video,frame,id,left,top,width,height")) == expected
    points = [write(tmp_path / f"{x}.csv", f"video,frame,id,x\n1,1,1,{x}\n2,1,1,{x}\n") for x in (0, 1)]
    assert evaluate(*points, c=5, gamma=1).combined.tgospa.cost == 2


def test_faults_in_a_table_of_videos(tmp_path):
    truth = write(tmp_path / "t.csv", videos(TRUTH))

    def run(content, name="e.csv"):
        return cli("eval", truth, write(tmp_path / name, content), "--json", "-")

    assert (
        "e.csv (sequence 'b'), line 7: top must be"
        in run(videos(TRACKER).replace("b,2,1,102.5,50", "b,2,1,102.5,x")).error
    )
    assert "line 4: the sequence is missing" in run(videos(TRACKER).replace("a,1,2", ",1,2")).error
    assert "has rows for x, y, but the ground truth has a, b" in run(videos(TRACKER, "xy")).error
    assert "or a table with a column named sequence" in run(TRACKER).error
    extra, empty = run(videos(TRACKER, "ac")).json["warnings"]
    assert (extra.endswith("evaluated: c"), "(sequence 'b'): is empty" in empty) == (True, True)
    write(tmp_path / "folder/a.csv", videos(TRACKER))
    write(tmp_path / "folder/b.csv", videos(TRACKER, "b"))
    assert "a.csv: holds several sequences" in cli("eval", truth, tmp_path / "folder").error


def test_a_table_of_one_video_still_finds_the_file_of_its_own_name(tmp_path):
    _, tracker = write_benchmark(tmp_path)
    found = evaluate(write(tmp_path / "one.csv", videos(TRUTH, ["clip.mp4"])), tracker)
    assert found.combined.tgospa.cost == pytest.approx(COST)


def test_concatenated_videos_are_told_to_name_their_column():
    pandas = pytest.importorskip("pandas")
    one = pandas.DataFrame(
        {"frame": np.arange(40) // 2, "id": np.arange(40) % 2, "x": np.arange(40.0), "y": 0}
    )
    table = pandas.concat([one.assign(tank=f"tank {k}") for k in range(8)])
    with pytest.raises(InputError, match=r"rows iloc\[0\] and iloc\[40\].*separate videos, name it sequence"):
        evaluate(table, table, c=1, gamma=2)
    table = table.rename(columns={"tank": "sequence"})
    assert len(evaluate(table, table, c=1, gamma=2).sequences) == 8
