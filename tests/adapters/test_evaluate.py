"""`evaluate` and `read`."""

import warnings

import numpy as np
import pytest

from support.files import COST, TRACKER, TRUTH, changed, cli, posix_names, text, write, write_benchmark
from tgospa_adapters import InputError, InputWarning, evaluate, read
from tgospa_adapters._settings import OPTIONS, Settings
from tgospa_adapters.leaderboard import rank
from tgospa_eval import tgospa

NAMES = ["frame", "id", "left", "top", "width", "height"]


def test_it_gives_what_the_command_writes(tmp_path):
    pair = write_benchmark(tmp_path)
    found = evaluate(*pair, preset="occlusion", metrics="tgospa", shift=(0, 1), class_map={1: "a"})
    flags = ("--preset", "occlusion", "--metrics", "tgospa", "--shift", 0, 1, "--class-map", "1=a")
    assert found.to_dict() == cli("eval", *pair, *flags, "--json", "-").json
    assert (list(found.sequences), found.warnings) == (["one", "two"], [])
    result = found.sequences["one"].tgospa
    assert result.breakdown().frames["missed"].sum() == result.missed > 0


def test_every_option_is_a_keyword(tmp_path):
    defaults = vars(Settings()) | {"class": None}
    options = {key: defaults.get(key, 2**20) for key in OPTIONS if key in defaults or key.startswith("max_")}
    assert OPTIONS.keys() - options.keys() <= {"groups", "sweep", "seed"}
    pair = write_benchmark(tmp_path)
    options["metrics"] = ["tgospa"]
    assert evaluate(*pair, **options).combined.tgospa.cost == pytest.approx(2 * COST)
    assert rank(pair[0], pair[1:], **options).entries[0].tgospa.cost == pytest.approx(2 * COST)
    with pytest.raises(InputError, match=r"\(max_file_size\)"):
        evaluate(*pair, max_file_size=10)
    with pytest.raises(TypeError, match=r"unknown option 'gama' \(did you mean gamma"):
        evaluate(*pair, gama=1)


def test_warnings_are_kept_and_raised(tmp_path):
    with pytest.warns(InputWarning, match="is empty") as caught:
        found = evaluate(write(tmp_path / "a.txt", TRUTH), write(tmp_path / "b.txt", ""), metrics="tgospa")
    assert ([str(caught[0].message)], caught[0].filename) == (found.warnings, __file__)
    assert "is empty" in repr(found)


FRAMES = {
    "plain": lambda table: table,
    "shuffled": lambda table: table.sample(frac=1, random_state=0)[NAMES[::-1]],
    "indexed": lambda table: table.set_index(["frame", "id"]),
    "indexed and kept": lambda table: table.set_index("frame", drop=False),
    "no names": lambda table: table.set_axis(range(6), axis=1),
    "floats": lambda table: table.astype(float),
    "text ids": lambda table: table.assign(id=table["id"].map('a, "{}"'.format)),
    "corners": lambda table: table.assign(
        right=table.left + table.width, bottom=table.top + table.height
    ).drop(columns=["width", "height"]),
}


@pytest.mark.parametrize("form", FRAMES)
def test_data_frames(tmp_path, form):
    pandas = pytest.importorskip("pandas")
    tables = [
        FRAMES[form](pandas.DataFrame([row[:6] for row in rows], columns=NAMES)) for rows in (TRUTH, TRACKER)
    ]
    for truth in (tables[0], write(tmp_path / "a.txt", TRUTH)):
        found = evaluate(truth, tables[1], metrics="tgospa")
        assert (found.combined.tgospa.cost, found.warnings) == (pytest.approx(COST), [])
    assert tgospa(*map(read, tables)).cost == pytest.approx(COST)


def test_a_data_frame_with_dates_or_faults(tmp_path):
    pandas = pytest.importorskip("pandas")
    times = pandas.to_datetime([0, 0.5, 1], unit="s", utc=True)
    truth = pandas.DataFrame({"time": times, "id": 1, "x": 0.0})
    estimate = truth.assign(time=times.tz_convert("+01:00"), x=1.0)
    found = evaluate(truth, estimate, c=2, gamma=1)
    assert found.combined.tgospa.cost == 3
    assert found.breakdown("sequence")["frames"]["frame"][1].startswith("1970-01-01 00:00:00.5")
    with pytest.raises(InputError, match="the tracker's data frame, row 1: x must be a finite number"):
        evaluate(truth, estimate.assign(x=[0, np.inf, 0]), c=2, gamma=1)
    with pytest.raises(InputError, match="data frame: is one sequence"):
        evaluate(write_benchmark(tmp_path)[0], estimate)
    with pytest.raises(TypeError, match=r"tgospa_eval\.tgospa"):
        evaluate(np.zeros((1, 1, 1)), estimate)


@posix_names
def test_the_table(tmp_path):
    found = evaluate(*write_benchmark(tmp_path, ["<img src=x>", "two"]), metrics="tgospa")
    page = found._repr_html_()
    assert ("&lt;img src=x&gt;" in page, "<img" in page, "1.6462" in page) == (True, False, True)
    pytest.importorskip("pandas")
    assert found.to_frame()["cost"].to_dict() == pytest.approx(
        {"<img src=x>": COST, "two": COST, "COMBINED": 2 * COST}
    )


def test_read_applies_no_rules(tmp_path):
    rows = [*TRUTH, [1, 9, 500, 0, 9, 9, 0, 7, 1]]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        found = read(write(tmp_path / "MOT17-02/gt/gt.txt", rows))
    assert (len(found), found.boxes, found.track_ids.tolist()) == (25, True, [1, 2, 9])
    points = read(
        write(tmp_path / "b.txt", changed(TRACKER, 6, 0.5)), "frame,id,_,x,_,_,confidence", existence=True
    )
    assert (points.states[0].tolist(), points.existence[0], points.boxes) == ([50.25], 0.5, False)
    assert read(write(tmp_path / "c.txt", "time,id,x\n" + text([[1.5, 1, 0]]))).frames.tolist() == [1_500_000]
    with pytest.raises(TypeError, match="benchmark"):
        read(tmp_path / "b.txt", benchmark="MOT17")


def test_read_takes_the_side_that_is_named(tmp_path):
    np.savez(tmp_path / "a.npz", truth=np.ones((2, 1, 1)), estimate=np.ones((2, 3, 1)))
    assert [len(read(tmp_path / "a.npz", side=side)) for side in ("truth", "estimate")] == [2, 6]
    with pytest.raises(InputError, match="pass side="):
        read(tmp_path / "a.npz")
