"""Running HiGHS: warm starts, time limits and Ctrl-C.

Nothing that it returns is taken on trust: callers mend the shares, and compute the bound from the prices.
"""

from __future__ import annotations

import math
import threading
import time
from typing import Any, cast

import numpy as np

from ..._arrays import Floats, offsets
from .._base import Control
from .programme import Entries, Programme, Start, joined

_QUICK_COLUMNS = 5000  # a smaller linear programme ends before anyone could press Ctrl-C
# From a cold start, the interior-point method is several times faster on large crowds, and the
# dual simplex method over ten times faster on real sequences.
_CROWDED_SEGMENTS, _CROWDED_PER_ROW = 30_000, 5
# HiGHS does not look at the clock while it prepares a large integer search, which can take minutes. It is
# waited for this long after the deadline, and then left to stop by itself.
_GRACE_SECONDS = 1.0


def solve_linear(programme: Programme, control: Control, start: Start | None = None) -> tuple[Floats, Floats]:
    """The segments' shares and the rows' prices."""
    gain, matrix, limit = programme.gain, programme.matrix, programme.limit
    count, num_rows = len(programme.chains.gain), programme.chains.num_rows
    scale = _scale(programme)
    if start is None:
        point, duals = np.zeros(len(gain)), np.zeros(len(limit))
        model = _Model(scale * gain, matrix, np.full(len(limit), -np.inf), limit)
        if count > _CROWDED_SEGMENTS and count > _CROWDED_PER_ROW * num_rows:
            model.set(solver="ipm", presolve="on")
    else:
        # The dual simplex method begins with every column and every dual at 0. Restate the programme
        # as equations in the steps away from the start, so that it begins there instead.
        duals, rows = start.duals, np.arange(len(limit))
        slack = limit - np.bincount(matrix.row, matrix.value * start.point[matrix.column], len(limit))
        point = np.append(start.point, np.clip(slack, 0.0, 1.0))
        matrix = joined(matrix, Entries(rows, len(gain) + rows, np.ones(len(limit))))
        reduced = np.append(gain, np.zeros(len(limit))) - np.bincount(
            matrix.column, matrix.value * duals[matrix.row]
        )
        direction, left = 1.0 - 2.0 * point, slack - point[len(gain) :]
        matrix = matrix._replace(value=matrix.value * direction[matrix.column])
        model = _Model(scale * reduced * direction, matrix, left, left)
    solution = model.run(control)
    share, price = point[:count], duals[:num_rows]
    if solution.value_valid:
        share = np.abs(share - np.array(solution.col_value[:count]))
    if solution.dual_valid:
        price = price - np.array(solution.row_dual[:num_rows]) / scale
    whole = np.round(share)
    return np.clip(np.where(np.abs(share - whole) < 1e-9, whole, share), 0.0, 1.0), np.maximum(price, 0.0)


def solve_integer(programme: Programme, control: Control) -> tuple[Floats, float]:
    """Binary shares, and the bound on the net gain that branch and bound has proven."""
    count, scale, limit = len(programme.chains.gain), _scale(programme), programme.limit
    model = _Model(scale * programme.gain, programme.matrix, np.full(len(limit), -np.inf), limit, count)
    found = [np.zeros(count)]

    def keep(event: Any) -> None:
        found[0] = np.round(event.val(range(count)))

    if control.deadline < math.inf:
        model.highs.cbMipImprovingSolution.subscribe(keep)
    solution = model.run(control)
    if solution is None:
        return np.clip(found[0], 0.0, 1.0), np.inf
    share = np.round(solution.col_value[:count]) if solution.value_valid else np.zeros(count)
    info = model.highs.getInfo()
    return np.clip(share, 0.0, 1.0), float(info.mip_dual_bound) / -scale if info.valid else np.inf


def _scale(programme: Programme) -> float:
    """HiGHS's tolerances are absolute, so the typical gain is brought to a fixed size."""
    return 10.0 / (float(np.abs(programme.chains.gain).mean()) or 1.0)


class _Model:
    """Maximise gain·x over x in [0, 1], with lower ≤ matrix·x ≤ upper and the first columns binary."""

    def __init__(
        self, gain: Floats, matrix: Entries, lower: Floats, upper: Floats, num_binary: int = 0
    ) -> None:
        import highspy

        self.highs = cast(Any, highspy.Highs())
        self._integer, self._size = num_binary > 0, len(gain)
        self.set(output_flag=False, presolve="on" if self._integer else "off")
        self.set(dual_feasibility_tolerance=1e-10, primal_feasibility_tolerance=1e-9)
        self.set(mip_rel_gap=0.0, mip_abs_gap=0.0, mip_feasibility_tolerance=1e-9)
        order = np.argsort(matrix.column, kind="stable")
        status = self.highs.passModel(
            *(len(gain), len(upper), len(order), int(highspy.MatrixFormat.kColwise)),
            *(
                int(highspy.ObjSense.kMinimize),
                0.0,
                -gain,
                np.zeros(len(gain)),
                np.ones(len(gain)),
                lower,
                upper,
            ),
            offsets(np.bincount(matrix.column, minlength=len(gain))).astype(np.int32),
            *(matrix.row[order].astype(np.int32), matrix.value[order]),
            (np.arange(len(gain)) < num_binary).astype(np.int32),
        )
        if status == highspy.HighsStatus.kError:
            raise RuntimeError("HiGHS refused the programme; please report this")

    def set(self, **options: object) -> None:
        for name, value in options.items():
            self.highs.setOptionValue(name, value)

    def run(self, control: Control) -> Any:
        """The solution, or None for an integer search that is still running and must not be touched."""
        self.set(time_limit=control.remaining())
        if self._size <= _QUICK_COLUMNS and not self._integer:
            self.highs.run()
        elif not self._run_interruptibly(control):
            return None
        return self.highs.getSolution()

    def _dismiss_workers(self) -> None:
        """Each thread that runs HiGHS gets workers. On Windows, it can deadlock if it ends with them."""
        reset = getattr(self.highs, "resetThreadScheduler", None)  # older versions have only the other name
        (reset or self.highs.resetGlobalScheduler)(False)

    def _run_interruptibly(self, control: Control) -> bool:
        """Whether it ended. It runs in a thread, since Python hears Ctrl-C only while it runs Python."""
        stop, done = threading.Event(), threading.Event()
        failures: list[Exception] = []

        def poll(event: Any) -> None:
            if stop.is_set():
                event.interrupt()

        def run() -> None:
            try:
                try:
                    self.highs.run()
                finally:
                    self._dismiss_workers()
            except Exception as error:
                failures.append(error)
            finally:
                done.set()

        for hook in (self.highs.cbSimplexInterrupt, self.highs.cbIpmInterrupt, self.highs.cbMipInterrupt):
            hook.subscribe(poll)
        try:
            # Not a daemon: if Python exits before HiGHS has noticed `stop`, its next poll aborts the process.
            threading.Thread(target=run, name="HiGHS", daemon=False).start()
            while not done.wait(0.1):
                control.pulse()
                if self._integer and time.monotonic() > control.deadline + _GRACE_SECONDS:
                    stop.set()
                    return False
        except BaseException:
            stop.set()
            done.wait(1.0)
            raise
        if failures:
            raise failures[0]
        return True
