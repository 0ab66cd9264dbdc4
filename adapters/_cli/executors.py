"""Where sequences are scored: here, in a pool, or on a Dask cluster."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

from .._errors import InputError, require
from .._run.settings import Settings

_WORKER_WAIT_SECONDS = 60


@contextmanager
def local_pool(jobs: int, settings: Settings) -> Iterator[tuple[Executor | None, int]]:
    """An executor, or None for one job; and how many tasks to hand it at a time."""
    if jobs == 1:
        yield None, 1
        return
    import multiprocessing
    from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, ThreadPoolExecutor

    # The kernels release the GIL, so threads suffice for TGOSPA; TrackEval's metrics need processes.
    pool: Executor
    if settings.distance not in (None, "iou") or settings.metrics_for("iou", []) == ("tgospa",):
        pool = ThreadPoolExecutor(jobs)
    else:
        pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), _ignore_interrupts)
    others = set(multiprocessing.active_children())
    try:
        yield pool, 2 * jobs
    except BaseException as error:
        for worker in set(multiprocessing.active_children()) - others:
            worker.terminate()
        pool.shutdown(wait=isinstance(pool, ProcessPoolExecutor), cancel_futures=True)
        if isinstance(error, BrokenExecutor):
            raise InputError("a worker process died, perhaps for lack of memory; try fewer --jobs") from None
        raise
    pool.shutdown()


def _ignore_interrupts() -> None:
    """Ctrl-C reaches every process of the terminal; the parent alone answers it."""
    import signal

    signal.signal(signal.SIGINT, signal.SIG_IGN)


@contextmanager
def dask_cluster(address: str) -> Iterator[tuple[Executor | None, int]]:
    from concurrent.futures import CancelledError

    distributed = require("distributed", "dask", "--scheduler")
    try:
        client = distributed.Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_WORKER_WAIT_SECONDS)
        except (TimeoutError, distributed.TimeoutError):
            raise InputError(
                f"no worker joined the scheduler at {address} in {_WORKER_WAIT_SECONDS} seconds"
            ) from None
        try:
            yield client.get_executor(pure=False), 2 * max(sum(client.nthreads().values()), 2)
        except (distributed.KilledWorker, CancelledError) as error:
            raise InputError(f"the Dask cluster at {address} could not finish: {error}") from None
