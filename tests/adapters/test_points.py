"""Point files: tables with named columns, and tensors."""

import numpy as np
import pytest
from scipy.io import savemat

from support.data import data_path, expected_rows
from support.files import cli, evaluate, text, write
from support.reference import dense_cost

FLAGS = ("-c", 1.5, "-p", 2, "--gamma", 1)
rng = np.random.default_rng(0)
TRUTH = rng.uniform(0, 2, (6, 3, 3)).round(2)
ESTIMATE = (TRUTH[:, :2] + rng.normal(0, 0.4, (6, 2, 3))).round(2)
TRUTH[2, 1] = ESTIMATE[4] = np.nan
COST = dense_cost(TRUTH, ESTIMATE, c=1.5, p=2, gamma=1)


def rows(tensor, first=1):
    return [[t + first, k, *tensor[t, k]] for t, k in np.argwhere(np.isfinite(tensor[:, :, 0]))]


def table(tensor):
    return "frame,id,x,y,z\n" + text(rows(tensor))


@pytest.fixture
def score(tmp_path):
    return lambda truth, estimate, *flags: evaluate(
        write(tmp_path / "a.csv", truth), write(tmp_path / "b.csv", estimate), *flags
    )


TABLES = {
    "plain": table,
    "other order": lambda tensor: "z,y,x,Track ID,Frame\n" + text([row[::-1] for row in rows(tensor)]),
    "shirt numbers": lambda tensor: (
        "id,frame,x,y,z\n# a, b, 1, 2, 3\n" + text([[f"#{k}", t, *state] for t, k, *state in rows(tensor)])
    ),
    "units": lambda tensor: table(tensor).replace("x,y,z", "X (m),Y [m], z"),
    "spreadsheet": lambda tensor: ("Radar\n" + table(tensor).replace(",", ";").replace(".", ",")).encode(
        "utf-16"
    ),
    "commented header": lambda tensor: "# frame id x y z\n" + text(rows(tensor), " "),
    "other columns": lambda tensor: (
        "frame,id,x,y,z,score,note\n"
        + text([[*row, row[0], "seen 1 2 3 4 5 6 times"] for row in rows(tensor)])
    ),
}


@pytest.mark.parametrize("variant", TABLES)
def test_tables(score, variant):
    assert score(table(TRUTH), TABLES[variant](ESTIMATE), *FLAGS).cost == pytest.approx(COST)
    run = score(TABLES[variant](TRUTH), table(ESTIMATE), *FLAGS)
    assert run.cost == pytest.approx(COST)
    assert ("not used as coordinates: score, note" in run.err) == (variant == "other columns")


def test_chosen_columns(score):
    run = score(table(TRUTH), table(ESTIMATE), *FLAGS, "--columns", "x,z")
    assert run.cost == pytest.approx(dense_cost(TRUTH[..., ::2], ESTIMATE[..., ::2], c=1.5, p=2, gamma=1))
    assert run.json["input"]["columns"] == ["x", "z"]


def test_units_need_c_and_gamma(score):
    assert "state c and gamma in the distance's units" in score(table(TRUTH), table(ESTIMATE)).error
    assert (
        score(table(TRUTH), table(ESTIMATE), "-c", 1, "--preset", "identity").json["parameters"]["gamma"]
        == "inf"
    )


@pytest.mark.parametrize(
    ("estimate", "message"),
    [
        ("frame,id,x,y\n1,1,0,0\n", "column 'z' appears nowhere"),
        ("1,1,0,0,0\n", "line 1: points need a header"),
        ("frame,id,x,y,z\n1,1,0,0,0,5\n", "line 2: the row has 6 columns, but the header has 5"),
        ("frame,id,x,y,z\n1,1,0,0,0\n2,1,0,nan,0\n", "line 3: y must be a finite number"),
        ("frame,id,x,y,z\n1,1,0,0,0\n2,1,0,0\n", "line 3: the row is cut short"),
        ("frame,id,x,y,z\n1,1,0,0,0\n1,1,0,0,0\n", "lines 2 and 3"),
        ("frame,id,x,y,z\n1,-1,0,0,0\n", "detections, not tracks"),
        ("frame,id,x,y,z\n0,1,0,0,0\n", "--frame-offset"),
        ("<html>\n", "neither data rows nor a header"),
    ],
)
def test_bad_tables(score, estimate, message):
    assert message in score(table(TRUTH), estimate, *FLAGS).error


def test_warnings(score):
    assert "is empty" in score(table(TRUTH), "", *FLAGS).err
    assert "almost nothing is within c" in score(table(TRUTH), table(ESTIMATE + 100), *FLAGS).err


@pytest.mark.parametrize(("surplus", "warns"), [(9, True), ("on foot", False)])
def test_numbers_beyond_the_header_are_reported(score, surplus, warns):
    wide = "frame id x y z\n" + text([[*row, surplus] for row in rows(ESTIMATE)], " ")
    run = score(table(TRUTH), wide, *FLAGS)
    assert run.cost == pytest.approx(COST)
    assert ("line 2: the row has numbers beyond the header's 5 columns" in run.err) == warns


def test_tensors(tmp_path):
    np.save(tmp_path / "a.npy", np.asfortranarray(TRUTH))
    np.savez_compressed(tmp_path / "b.npz", ESTIMATE)
    np.savez(tmp_path / "both.npz", estimate=ESTIMATE, truth=TRUTH)
    matlab = {"truth": TRUTH.transpose(2, 0, 1), "estimate": ESTIMATE.transpose(2, 0, 1), "note": "text"}
    savemat(tmp_path / "both.mat", matlab)
    savemat(tmp_path / "b.mat", {"Y": matlab["estimate"]}, do_compression=True)
    write(tmp_path / "b.csv", "frame,id,x,y,z\n" + text(rows(ESTIMATE, first=0)))
    for pair in (
        ("a.npy", "b.npz"),
        ("both.npz",) * 2,
        ("both.mat",) * 2,
        ("a.npy", "b.mat"),
        ("a.npy", "b.csv"),
    ):
        run = cli("eval", *(tmp_path / name for name in pair), *FLAGS, "--json", "-")
        assert run.cost == pytest.approx(COST)


def test_matlab_drops_the_axis_of_a_single_track(tmp_path):
    savemat(tmp_path / "a.mat", {"truth": TRUTH[:, 0].T, "estimate": ESTIMATE[:, 0].T})
    cost = dense_cost(TRUTH[:, :1], ESTIMATE[:, :1], c=1.5, p=2, gamma=1)
    assert evaluate(tmp_path / "a.mat", tmp_path / "a.mat", *FLAGS).cost == pytest.approx(cost)


@pytest.mark.parametrize(
    ("arrays", "message"),
    [
        ({"a": ESTIMATE, "b": ESTIMATE}, "one named 'estimate', but has: a, b"),
        ({"a": ESTIMATE[0]}, "shape (frames, tracks, dims)"),
        ({"a": ESTIMATE[:5]}, "has 5 frames, but the ground truth has 6"),
        ({"a": ESTIMATE[..., :2]}, "has 2 coordinates"),
        ({"a": ESTIMATE * [1, 1, np.nan]}, "track 0 in frame 0"),
        ({"a": ESTIMATE.astype(object)}, "Python objects"),
    ],
)
def test_bad_tensors(tmp_path, arrays, message):
    np.save(tmp_path / "a.npy", TRUTH)
    np.savez(tmp_path / "b.npz", **arrays)
    assert message in evaluate(tmp_path / "a.npy", tmp_path / "b.npz", *FLAGS).error


def test_thesis_files():
    for row in expected_rows("thesis"):
        files = (data_path("cases/thesis", f"{side}_{row['instance']}.mat") for side in "XY")
        run = evaluate(*files, "-c", 20, "-p", 1, "--gamma", 2, "--distance", "manhattan")
        assert run.cost == pytest.approx(float(row["value"]), rel=1e-8)
