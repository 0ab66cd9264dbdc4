"""MATLAB files with the metric authors' structs, through `tgospa eval`."""

import random

import numpy as np
import pytest

from support.files import cli, evaluate, write
from support.instances import EFFORT, noisy_crowd
from support.reference import dense_cost
from support.structs import SINGLE_CASES, as_struct, cell, expected_struct, struct_file, version_5, version_73
from tgospa_adapters import InputError, Limits
from tgospa_adapters._files.matlab import matlab_variables
from tgospa_adapters._files.sources import Content
from tgospa_adapters._run.study import evaluate_study
from tgospa_adapters._settings import Settings

TRUTH, ESTIMATE, _ = noisy_crowd(0, 6, 3)
TRUTH, ESTIMATE = TRUTH + 5, ESTIMATE + 5
TRUTH[:2, 0] = TRUTH[4:, 1] = ESTIMATE[0] = np.nan
X, Y = as_struct(TRUTH), as_struct(ESTIMATE)
FLAGS, COST = ("-c", 0.5, "-p", 2, "--gamma", 0.2), dense_cost(TRUTH, ESTIMATE, c=0.5, p=2, gamma=0.2)


@pytest.mark.parametrize("name", [*SINGLE_CASES, "typical_v73"])
def test_the_authors_values(name):
    if name.endswith("v73"):
        pytest.importorskip("h5py")
    case, file = expected_struct(name), struct_file(name)
    flags = "-c", case["c"], "-p", case["p"], "--gamma", case["gamma"], "--rho", case.get("rho", 0.5)
    run = evaluate(file, file, *flags, "--distance", "minkowski")
    assert run.cost ** (1 / case["p"]) == pytest.approx(case["value"], rel=1e-8)


@pytest.mark.parametrize("save", [version_5, version_73])
def test_which_variable_is_meant(tmp_path, save):
    both = write(tmp_path / "both.mat", save({"X": X, "Y": Y, "c": np.ones((1, 1))}))
    named = write(tmp_path / "named.mat", save({"X": Y, "truth": X}))
    only = write(tmp_path / "only.mat", save({"tracks": Y, "seed": np.ones((1, 1))}))
    flat = write(tmp_path / "flat.mat", save(Y))
    for pair in ((both, both), (named, only), (named, flat)):
        run = evaluate(*pair, *FLAGS)
        assert (run.cost, run.err) == (pytest.approx(COST), "")


def test_a_structs_first_step_is_a_tensors_first_frame(tmp_path):
    structs = write(tmp_path / "a.mat", version_5({"X": X, "Y": Y}, do_compression=True))
    np.savez(tmp_path / "a.npz", truth=TRUTH, estimate=ESTIMATE)
    assert evaluate(structs, tmp_path / "a.npz", *FLAGS).cost == pytest.approx(COST)
    assert evaluate(tmp_path / "a.npz", structs, *FLAGS).cost == pytest.approx(COST)


def test_the_warning_of_the_p_norm(tmp_path):
    file = write(tmp_path / "a.mat", version_5({"X": X, "Y": Y}))
    assert "uses the p-norm; pass --distance minkowski" in evaluate(file, file, *FLAGS, "-p", 1).err
    assert not evaluate(file, file, *FLAGS, "-p", 1, "--distance", "euclidean").err


def line(*positions):
    return np.array(positions, dtype=float).reshape(-1, 1, 1) * [1, 2]


@pytest.mark.parametrize(
    ("tensor", "padded"),
    [
        (X["xState"].transpose(1, 2, 0), True),
        (line(7, 8, 9, 0), True),
        (line(0, 0, 9, 0), True),
        (np.hstack([line(0, 0, 1, 2), line(0, 0, -1, -2)]), True),
        (line(0, 0, 0, 1, 2), True),
        (line(0, 1, 2, 3), False),
        (line(0, 0, 1, 2), False),
        (line(0, 0, 0, 0), False),
        (line(9, 0, 0, 9), False),
        (line(0, 5), False),
        (np.hstack([line(0, 1, 2, 3), line(0, -1, -2, -3)]), False),
    ],
)
def test_the_warning_of_zero_padding(tmp_path, tensor, padded):
    file = write(tmp_path / "a.mat", version_5({"xState": tensor.transpose(2, 0, 1)}))
    assert ("padded with zeros" in evaluate(file, file, *FLAGS).err) == padded


@pytest.mark.parametrize(
    ("variables", "message"),
    [
        (
            {"Y": {"xState": Y["xState"]}},
            "b.mat, Y: needs the fields xState, tVec and iVec, but has: 'xState'",
        ),
        ({"Y": Y | {"tVec": Y["tVec"] * 0}}, "tVec is 0 for track 1"),
        ({"Y": Y | {"iVec": Y["iVec"] + 9}}, "but xState has only 6 steps"),
        ({"Y": Y | {"xState": "text"}}, "xState must hold real numbers, but is text"),
        ({"Y": Y | {"xState": cell([[Y]])}}, "xState must hold real numbers, but is a cell array"),
        ({"Y": Y | {"xState": Y["xState"] * 1j}}, "but is complex numbers"),
        ({"Y": as_struct(ESTIMATE[:5])}, "has 5 frames, but the ground truth has 6"),
        ({"Y": as_struct(ESTIMATE[:, :, :1])}, "has 1 coordinates"),
        ({"X": X, "Y": "text"}, "Y: is text or an object, but must be a struct"),
        ({"Y": cell([[Y, Y]])}, "tgospa over-time"),
        ({"a": Y, "b": Y}, "one named 'estimate' or 'Y', but has: 'a', 'b'"),
    ],
)
def test_refusals(tmp_path, variables, message):
    files = write(tmp_path / "a.mat", version_5({"X": X})), write(tmp_path / "b.mat", version_5(variables))
    run = cli("eval", *files, *FLAGS)
    assert message in run.error


def test_cells_that_overstate_their_size():
    data = version_5({"Y": cell([[np.empty((0, 0))] * 3])})
    shape = np.array([1, 3], "<i4").tobytes()
    read = matlab_variables(Content("a", data.replace(shape, b"\xff\xff\xff\x7f" * 2)), Limits())["Y"]
    with pytest.raises(InputError, match="--max-file-size"):
        read()


def test_version_73_keeps_to_its_own_bytes_and_the_limit(tmp_path):
    h5py, other = pytest.importorskip("h5py"), write(tmp_path / "other.bin", bytes(8))

    def dataset(**options):
        return lambda file: file.create_dataset("Y", dtype="f8", **options).attrs.create(
            "MATLAB_class", b"double"
        )

    for change, message in (
        (lambda file: file.update(Y=h5py.ExternalLink(str(other), "/")), "holds a link"),
        (dataset(shape=(1, 1), external=[(str(other), 0, 8)]), "data in other files"),
        (dataset(shape=(10**6, 10**6), chunks=(10, 10)), "--max-file-size"),
    ):
        with pytest.raises(InputError, match=message):
            matlab_variables(Content("a.mat", version_73({}, change)), Limits())


STUDY = {"X": as_struct(TRUTH[2:4]), "Y": cell([[as_struct(ESTIMATE[:1]), as_struct(ESTIMATE[2:4])]] * 2)}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("save", "variables", "rounds"),
    [(version_5, {"X": X, "Y": Y}, 100 * EFFORT), (version_5, STUDY, 100 * EFFORT), (version_73, STUDY, 6)],
)
def test_any_bytes_give_a_result_or_one_line(tmp_path, save, variables, rounds):
    rng, sample, seen = random.Random(0), save(variables), set()
    truth, settings = write(tmp_path / "a.mat", version_5(variables)), Settings(c=1, gamma=1)
    filled = [at for at in range(128, len(sample)) if any(sample[at - at % 4 : at - at % 4 + 4])]
    for attempt in range(rounds):
        data = bytearray(sample)
        for at in rng.sample(filled, attempt and rng.choice([1, 1, 2, 8])):
            data[at] = rng.choice([0, 1, 2, 14, 127, 255, rng.randrange(256)])
        file = write(
            tmp_path / "b.mat", bytes(data[: rng.randrange(len(data))] if attempt % 20 == 1 else data)
        )
        paths = str(file if attempt % 3 == 2 else truth), [str(file)]
        try:
            study = evaluate_study(
                *paths, settings, [], mode="all", first_frame=None, executor=None, advance=min
            )
            seen.add(bool(np.isfinite(study.curve.overall)))
        except InputError as error:
            seen.add(len(str(error).splitlines()) == 1 and "error")
    assert seen == {True, "error"}
