import gc
import os
import signal

import pytest

# Tests run in a process per core, so a library's own threads would only wait for each other.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(variable, "1")
os.environ.setdefault("MPLBACKEND", "Agg")
# Ultralytics would otherwise use the network, and install what it misses.
os.environ.update(YOLO_OFFLINE="true", YOLO_AUTOINSTALL="false")

import numpy as np  # noqa: E402

PRINT_OPTIONS = np.get_printoptions()

# Importing the hosts and compiling make millions of objects, which each full collection walks through.
gc.set_threshold(100_000)

# A background job starts with Ctrl-C ignored, and the tests of interruption need Python's own handler.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_addoption(parser):
    parser.addoption("--first-case", action="store_true", help="run each test with its first parameters only")


def pytest_collection_modifyitems(config, items):
    if config.getoption("first_case"):
        first = {}
        for item in items:
            first.setdefault(item.nodeid.partition("[")[0], item)
        chosen = set(first.values())
        config.hook.pytest_deselected(items=[item for item in items if item not in chosen])
        items[:] = first.values()


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_protocol():
    """Importing Ultralytics changes how numpy prints, which the doctests would notice."""
    np.set_printoptions(**{key: value for key, value in PRINT_OPTIONS.items() if key != "override_repr"})
