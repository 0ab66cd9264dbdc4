"""The share of a run on MOT17 that is spent on advice. The aim is at most 5%.

Every call into `_advice` is timed, in CPU seconds on one thread, within a call of `evaluate` that is warm.
The same seconds are then set against the whole command, which also has to start.
"""

from __future__ import annotations

import inspect
import os
import statistics
import sys
import time
from collections.abc import Callable
from typing import Any

from common import TGOSPA, mot_folders, print_table, run

import tgospa_adapters

_ADVICE = "tgospa_adapters._advice"


class Stopwatch:
    """Adds up the time of the outermost calls to the functions that it wraps."""

    def __init__(self) -> None:
        self.seconds, self._is_running = 0.0, False

    def wrap(self, function: Callable[..., Any]) -> Callable[..., Any]:
        def timed(*arguments: Any, **options: Any) -> Any:
            if self._is_running:
                return function(*arguments, **options)
            self._is_running, started = True, time.thread_time()
            try:
                return function(*arguments, **options)
            finally:
                self.seconds += time.thread_time() - started
                self._is_running = False

        return timed


def main() -> None:
    tgospa_adapters.evaluate(*mot_folders("MOT17-train", "IOU"), jobs=1)  # imports and compiles
    watch, rows = Stopwatch(), []
    for module in [module for name, module in sys.modules.items() if name.startswith("tgospa_adapters.")]:
        for name, function in inspect.getmembers(module, inspect.isfunction):
            if function.__module__.startswith(_ADVICE):
                setattr(module, name, watch.wrap(function))
    for tracker in ("MPNTrack", "BoTSORT", "IOU"):
        checks, whole = [], []
        for _ in range(7):
            watch.seconds, started = 0.0, time.process_time()
            tgospa_adapters.evaluate(*mot_folders("MOT17-train", tracker), jobs=1)
            whole.append(time.process_time() - started)
            checks.append(watch.seconds)
        started = os.times().children_user + os.times().children_system
        for _ in range(3):
            run([*TGOSPA, "eval", *mot_folders("MOT17-train", tracker), "--jobs", 1])
        command = (os.times().children_user + os.times().children_system - started) / 3
        spent, warm = statistics.median(checks), statistics.median(whole)
        rows.append([tracker, spent, command, f"{spent / command:.1%}", warm, f"{spent / warm:.1%}"])
    print_table(["Tracker", "Advice, s", "`tgospa eval`, s", "Share", "Warm `evaluate`, s", "Share"], rows)


if __name__ == "__main__":
    main()
