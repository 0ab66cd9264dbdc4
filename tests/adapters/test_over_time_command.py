"""`tgospa over-time`, and its plot."""

import csv

import numpy as np
import pytest

from support.files import TRACKER, cli, evaluate, text, write
from support.files import TRUTH as BOXES
from support.instances import noisy_crowd
from support.structs import PARTS, as_struct, cell, expected_struct, struct_file, version_5, version_73
from tgospa_eval import over_time

OPTIONS, FLAGS = {"c": 0.5, "p": 2, "gamma": 0.2}, ("-c", 0.5, "-p", 2, "--gamma", 0.2)
TRUTH, FIRST, _ = noisy_crowd(0, 7, 3)
SECOND = FIRST[:, ::-1] + 0.05
TRUTH[4:, 0] = TRUTH[:2] = FIRST[:2] = SECOND[0] = np.nan
EXPECTED = over_time(TRUTH, [FIRST, SECOND], **OPTIONS)
STEPS = cell([[as_struct(run[:k]) for k in range(1, 8)] for run in (FIRST, SECOND)])


def curve(*arguments):
    return cli("over-time", *arguments, "--json", "-").json


def table(tensor, clock="frame", first=1, step=1):
    rows = [(first + t * step, i, *tensor[t, i]) for t, i in np.argwhere(~np.isnan(tensor[:, :, 0])).tolist()]
    return f"{clock},id,x,y\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize("mode", ["all", "alive"])
def test_the_authors_curves(mode):
    case, file = expected_struct(f"runs_{mode}"), struct_file(f"runs_{mode}")
    found = curve(file, file, "-c", 10, "-p", 2, "--gamma", 1, "--trajectories", mode)
    assert (found["format"], found["runs"], found["warnings"]) == (1, 4, [])
    assert found["overall"]["value"] == pytest.approx(case["overall"], rel=1e-8)
    for part in ("value", *PARTS):
        assert found["steps"][part] == pytest.approx(case[part], abs=1e-7)


def test_every_kind_of_run_against_every_kind_of_truth(tmp_path):
    for name, tensor in (("truth", TRUTH), ("first", FIRST), ("second", SECOND)):
        np.save(tmp_path / f"{name}.npy", tensor)
        write(tmp_path / f"{name}.mat", version_5({name: as_struct(tensor)}))
        write(tmp_path / f"{name}.csv", table(tensor))
        write(tmp_path / f"{name}_0.csv", table(tensor, first=0))
    for name, tensor in (("first", FIRST), ("second", SECOND)):
        write(tmp_path / "truths" / f"{name}.csv", table(TRUTH))
        write(tmp_path / "runs" / f"{name}.csv", table(tensor))
    write(tmp_path / "steps.mat", version_5({"Y": STEPS}))
    write(tmp_path / "column.mat", version_5({"Y": STEPS[:, -1:]}))
    cases = [
        (f"truth.{kind}", runs) for kind in ("npy", "mat", "csv") for runs in ("steps.mat", "column.mat")
    ]
    cases += [(f"truth.{kind}", f"first.{kind}", "second.mat") for kind in ("npy", "mat", "csv")]
    cases += [("truth.csv", "first.csv", "second.csv"), ("truths", "runs")]
    for names in cases:
        found = curve(*(tmp_path / name for name in names), *FLAGS)
        assert found["steps"]["value"] == pytest.approx(EXPECTED.value), names
    for names in (("first_0.csv", "second_0.csv"), ("steps.mat",)):
        found = curve(
            tmp_path / "truth_0.csv", *(tmp_path / name for name in names), *FLAGS, "--first-frame", 0
        )
        assert found["steps"]["value"] == pytest.approx(EXPECTED.value), names


def test_version_73_and_two_jobs(tmp_path):
    file = write(tmp_path / "a.mat", version_73({"X": as_struct(TRUTH), "Y": STEPS}))
    assert curve(file, file, *FLAGS, "--jobs", 2)["steps"] == EXPECTED.to_dict()["steps"]


def test_the_steps_are_the_times_of_all_runs(tmp_path):
    files = [
        write(tmp_path / f"{k}.csv", table(one, "time", 10.0, 0.5))
        for k, one in enumerate((TRUTH, FIRST, SECOND))
    ]
    found = curve(*files, *FLAGS)
    assert [float(time) for time in found["times"]] == [10.5, 11, 11.5, 12, 12.5, 13]
    assert found["steps"]["value"] == pytest.approx(
        over_time(TRUTH[1:], [FIRST[1:], SECOND[1:]], **OPTIONS).value
    )


def test_boxes_are_read_under_the_rules_of_eval(tmp_path):
    files = write(tmp_path / "gt.txt", text(BOXES)), write(tmp_path / "mine.txt", text(TRACKER))
    values = curve(*files, "--benchmark", "MOT17")["steps"]["value"]
    assert values[-1] ** 2 * len(values) == pytest.approx(
        evaluate(*files, "--benchmark", "MOT17", "--metrics", "tgospa").cost
    )


def test_outputs(tmp_path):
    pytest.importorskip("matplotlib")
    file = write(tmp_path / "a.mat", version_5({"X": as_struct(TRUTH), "Y": STEPS}))
    run = cli("over-time", file, file, *FLAGS, "--csv", tmp_path / "a.csv", "--plot", tmp_path / "a.pdf")
    assert f"{EXPECTED.overall:.4f}" in next(line for line in run.out.splitlines() if "OVERALL" in line)
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))
    assert [float(row["missed"]) for row in rows] == pytest.approx(EXPECTED.missed)
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")


def test_a_line_per_filter():
    pytest.importorskip("matplotlib")
    from tgospa_adapters.plots import plot_over_time

    other = over_time(TRUTH, [FIRST], **OPTIONS)
    figure = plot_over_time({"_both $\\x$": EXPECTED, "first": other})
    figure.draw_without_rendering()
    for axes, part in zip(figure.axes, ("value", *PARTS), strict=True):
        assert [line.get_ydata().tolist() for line in axes.lines] == [
            getattr(one, part).tolist() for one in (EXPECTED, other)
        ]
    assert figure.axes[0].get_legend().get_texts()[0].get_text().startswith("_both $\\x$ (overall")
    with pytest.raises(ValueError, match="same parameters"):
        plot_over_time({"a": other, "b": over_time(TRUTH, [FIRST], c=1, gamma=1)})


def changed(place, value):
    entries = STEPS.copy()
    entries[place] = value
    return entries


@pytest.mark.parametrize(
    ("runs", "flags", "message"),
    [
        (STEPS.T, (), "shape (7, 2), but needs a row for each run, and a column for each of the 7 steps"),
        (STEPS[:1].T, (), "transpose it"),
        (STEPS[:, 3:4], (), "Y{1,1}: xState has 4 steps, but the study has 7"),
        (changed((1, 2), np.empty((0, 0))), (), "Y{2,3}: is empty, not a struct"),
        (changed((0, 1), STEPS[0, 4]), (), "Y{1,2}: is the estimate at step 2, but reaches step 5"),
        (changed((1, 3), as_struct(FIRST[:4, :, :1])), (), "a.mat, Y, row 2, step 4 has 1"),
        (STEPS, ("--frame-offset", 1), "--frame-offset does not apply"),
        (
            changed((0, 3), as_struct(np.ones((4, 9, 2)))),
            ("--max-detections-per-frame", 3),
            "Y{1,4}: the number",
        ),
        (STEPS, ("--solver", "sinkhorn"), "unrecognized arguments: --solver"),
    ],
)
def test_refusals(tmp_path, runs, flags, message):
    file = write(tmp_path / "a.mat", version_5({"X": as_struct(TRUTH), "Y": runs}))
    run = cli("over-time", file, file, *FLAGS, *flags)
    assert message in run.error


def test_a_refusal_names_the_file_as_it_is_called(tmp_path):
    header = ["frame", "id", "x"]
    truth = write(tmp_path / "truth.csv", [header, [100, 1, 0], [101, 1, 0]])
    run = write(tmp_path / "run 2 first_frame.csv", [header, [99, 1, 0], [100, 1, 0]])
    assert "(--first-frame)" in cli("over-time", truth, run, *FLAGS).error
    error = cli("over-time", truth, run, *FLAGS, "--first-frame", 100).error
    assert f"{run} has frame 99, but step 1 is frame 100" in error
