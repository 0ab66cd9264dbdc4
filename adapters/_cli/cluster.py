"""A Dask cluster as an executor."""

from __future__ import annotations

from argparse import ArgumentParser
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import partial

from .._messages import InputError, require
from .._run.pool import Pool

_WAIT_SECONDS = 60
_failure = partial(InputError, code="cluster-failed")


def add_scheduler(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="score on the Dask cluster with this scheduler"
    )


@contextmanager
def dask_cluster(address: str | None) -> Iterator[Pool | None]:
    if not address:
        yield None
        return
    distributed = require("distributed", "dask", "--scheduler")
    try:
        client = distributed.Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise _failure(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_WAIT_SECONDS)
        except (TimeoutError, distributed.TimeoutError):
            raise _failure(
                f"no worker joined the scheduler at {address} in {_WAIT_SECONDS} seconds"
            ) from None
        try:
            yield Pool(client.get_executor(pure=False), 2 * max(sum(client.nthreads().values()), 2))
        except (distributed.KilledWorker, CancelledError) as error:
            raise _failure(f"the Dask cluster at {address} could not finish: {error}") from None
