"""Both routes of the drop-in against the real TrackEval: what each prints, writes and returns."""

import contextlib
import copy
import csv
import io
import re
import shutil
import sys
import warnings
from unittest import mock

import numpy as np
import pytest

from tgospa_adapters import trackeval as drop_in

from .files import cli

USUAL = ("HOTA", "CLEAR", "Identity")


@contextlib.contextmanager
def without_trackeval():
    real = sys.modules.get("trackeval")
    sys.modules["trackeval"] = None
    try:
        yield
    finally:
        del sys.modules["trackeval"]
        sys.modules.update({"trackeval": real} if real else {})


def script(trackeval, name, config):
    """What TrackEval's run scripts do with their flags. It gives the results, and what was printed."""
    config = {"PLOT_CURVES": False, "METRICS": [*USUAL], "THRESHOLD": 0.5} | copy.deepcopy(config)
    kind, metrics = getattr(trackeval.datasets, name), trackeval.metrics
    run_defaults = trackeval.Evaluator.get_default_eval_config() | {"LOG_ON_ERROR": None}
    run, data = (
        {key: config.get(key, value) for key, value in defaults.items()}
        for defaults in (run_defaults, kind.get_default_dataset_config())
    )
    options = {key: config[key] for key in ("METRICS", "THRESHOLD")} | {"PRINT_CONFIG": run["PRINT_CONFIG"]}
    with contextlib.redirect_stdout(io.StringIO()) as printed, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        evaluator, dataset = trackeval.Evaluator(run), kind(data)
        offered = metrics.HOTA, metrics.CLEAR, metrics.Identity, metrics.JAndF, metrics.VACE
        chosen = [metric(options) for metric in offered if metric.get_name() in config["METRICS"]]
        results, _ = evaluator.evaluate([dataset], chosen)
    return results, printed.getvalue()


def real_script(name, config):
    trackeval = pytest.importorskip("trackeval")
    if hasattr(trackeval.datasets, "SoccerNetGS"):
        pytest.skip("SoccerNet's fork prints and returns more than TrackEval")
    with mock.patch.multiple(trackeval._timing, DO_TIMING=False, DISPLAY_LESS_PROGRESS=False):
        return script(trackeval, name, config)


def flags(config):
    return [
        word
        for key, value in config.items()
        for word in (f"--{key}", *(value if isinstance(value, list | dict) else [value]))
    ]


def assert_drop_in(name, config, output, written=None):
    """Gives TrackEval's results. The files go to `output`, or by the configuration itself to `written`."""
    folder = written or output / "out"
    config = ({} if written else {"OUTPUT_FOLDER": str(folder)}) | {"PLOT_CURVES": False} | config
    results, printed = real_script(name, config)
    files = _take_files(folder, keep=bool(written))
    assert files or config.get("OUTPUT_SUMMARY") is False
    with without_trackeval():
        found, shown = script(drop_in, name, config)
        assert_same_results(found, results)
        assert _lines(shown) == _lines(printed)
        _assert_same_files(_take_files(folder, keep=bool(written)), files, added=False)

        run = cli("trackeval", name, *flags(config))
        assert run.status == 0, run.err
        without_tgospa = re.sub(r"(?ms)^\nTGOSPA: .*?solver auto\)\n", "", run.out).replace(" TGOSPA,", "")
        assert _lines(without_tgospa) == _lines(printed)
        _assert_same_files(_take_files(folder, keep=bool(written)), files, added=True)
    return results


def assert_same_results(found, expected, path=()):
    if isinstance(expected, dict):
        is_row = len(path) == 5  # of fields, whose order is of no use
        assert (sorted if is_row else list)(found) == (sorted if is_row else list)(expected), path
        for key, value in expected.items():
            assert_same_results(found[key], value, (*path, key))
    else:
        assert np.shape(found) == np.shape(expected), path
        assert np.allclose(found, expected, rtol=1e-11, atol=1e-12), (path, found, expected)


def _lines(printed):
    """Without the times of TrackEval's own functions."""
    lines = re.sub(r"finished in \S+", "", printed).splitlines()
    return [line for line in lines if not re.search(r" \d+\.\d{4} sec$", line)]


def _take_files(folder, keep):
    paths = [*folder.rglob("*_summary.txt"), *folder.rglob("*_detailed.csv")]
    files = {path.relative_to(folder): path.read_bytes().decode() for path in paths}
    for path in paths:
        path.unlink()
    if not keep:
        shutil.rmtree(folder, ignore_errors=True)
    return files


def _assert_same_files(found, expected, added):
    assert found.keys() == expected.keys()
    for name, text in expected.items():
        if name.suffix == ".txt" and not added:
            assert found[name] == text, name
        elif name.suffix == ".txt":
            for ours, theirs in zip(found[name].splitlines(), text.splitlines(), strict=True):
                assert ours.startswith(f"{theirs} "), name
        else:
            ours, theirs = ([*csv.DictReader(io.StringIO(one))] for one in (found[name], text))
            assert [key for key in ours[0] if not (added and key.startswith("TG"))] == [*theirs[0]], name
            for mine, other in zip(ours, theirs, strict=True):
                assert mine["seq"] == other.pop("seq")
                numbers = ([float(row[key]) for key in other] for row in (mine, other))
                assert np.allclose(*numbers, rtol=1e-11, atol=1e-12), name
