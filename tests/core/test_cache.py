"""The cache of compiled kernels, on a full disk, with damaged files, and under a numba that has changed."""

import errno
import importlib.util
import math
import os
import shutil
import subprocess
import sys

import numba
import pytest
from numba.core.caching import Cache

from tgospa_eval import _jit

SOURCE = "from tgospa_eval._jit import kernel\n\n@kernel\ndef add(x):\n    return x + {}\n"


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Imports a kernel afresh, as a new process would, and gives (its result for 1, whether it compiled)."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(_jit._notice, "obstacle", "")
    (tmp_path / "adder.py").write_text(SOURCE.format(0x12345678))

    def run(folder=tmp_path):
        spec = importlib.util.spec_from_file_location("adder", folder / "adder.py")
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "adder", module)
        spec.loader.exec_module(module)
        return module.add(1), bool(module.add.stats.cache_misses)

    return run


def test_the_last_compiling_is_remembered(run, monkeypatch):
    for compiles in (True, False):
        monkeypatch.setattr(_jit._notice, "latest", -math.inf)
        assert run()[1] == compiles == (_jit.seconds_since_compiling() < math.inf)


def test_a_stated_folder_outlasts_a_reinstall_anywhere(run, tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "kept"))
    assert run() == (0x12345679, True)
    (other := tmp_path / "other").mkdir()
    os.utime(shutil.copy(tmp_path / "adder.py", other), (1, 1))
    assert run(other) == (0x12345679, False)
    (other / "adder.py").write_text(SOURCE.format(2))
    assert run(other) == (3, True)


def full_disk(*_):
    raise OSError(errno.ENOSPC, "No space left on device")


@pytest.mark.parametrize(
    "damage",
    [
        lambda _: b"",
        lambda content: bytes(len(content)),
        lambda content: content[: len(content) // 2],
        lambda content: content.replace(b"\x78\x56", b"\x79\x56"),  # the constant, in the code
    ],
)
def test_a_damaged_file_is_compiled_anew_and_replaced(run, tmp_path, damage):
    assert run() == (0x12345679, True)
    (path,) = tmp_path.rglob("*.nbc")
    path.write_bytes(damage(path.read_bytes()))
    assert run() == (0x12345679, True)
    assert run() == (0x12345679, False)


def test_a_full_disk_is_told_once(run, monkeypatch, caplog):
    monkeypatch.setattr(os, "replace", full_disk)
    assert run() == run() == (0x12345679, True)
    (message,) = [line for line in caplog.messages if "cannot be kept" in line]
    assert "(No space left on device); set NUMBA_CACHE_DIR" in message


def test_a_failed_write_does_not_revive_an_older_source(run, tmp_path, monkeypatch):
    run()
    (tmp_path / "adder.py").write_text(SOURCE.format(2))
    monkeypatch.setattr(os, "replace", full_disk)
    assert run() == run() == (3, True)


def test_a_renamed_attribute_of_numbas_cache_costs_only_time(run, monkeypatch, caplog):
    construct = Cache.__init__

    def renamed(cache, function):
        construct(cache, function)
        cache._renamed = vars(cache).pop("_cache_file")

    monkeypatch.setattr(Cache, "__init__", renamed)
    monkeypatch.setattr(_jit._notice, "given", False)
    assert run() == run() == (0x12345679, True)
    (message,) = caplog.messages
    assert f"with numba {numba.__version__} every run compiles" in message


# numba's own modules have imported these by then, so only ours misses them.
MOVED = """
import sys, numba.core.ccallback
del numba.core.cpu.CPUTargetOptions.__base__.no_cfunc_wrapper
del numba.core.caching.FunctionCache
del numba.core.event
sys.modules["numba.core.event"] = None
import adder
print(adder.add(1))
"""


def test_names_and_options_that_numba_has_dropped_cost_only_time(tmp_path):
    (tmp_path / "adder.py").write_text(SOURCE.format(2))
    done = subprocess.run([sys.executable, "-c", MOVED], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout == "3\n", done.stderr


@pytest.mark.parametrize("name", ["scipy.optimize._lsap", "scipy.optimize._moved"])
def test_the_assignment_is_scipys_wherever_scipy_keeps_it(name):
    script = f"""
import sys
from tgospa_eval import _scipy
_scipy._MODULE = {name!r}
assert _scipy.assignment([[2, 1], [1, 2]])[1].tolist() == [1, 0]
print("scipy.optimize" in sys.modules)
from scipy.optimize import linear_sum_assignment
assert linear_sum_assignment([[2, 1], [1, 2]])[1].tolist() == [1, 0]
assert _scipy._routine().__doc__ == linear_sum_assignment.__doc__
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert done.stdout.strip() == "True" or name.endswith("_lsap")
