"""A Dask cluster as an executor."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor
from contextlib import contextmanager

from .._errors import InputError, require

_WORKER_WAIT_SECONDS = 60


@contextmanager
def dask_cluster(address: str) -> Iterator[tuple[Executor, int]]:
    """An executor, and how many tasks to hand it at a time."""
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
