"""Where tasks run: here, on threads, in processes or on a cluster, and how many at a time."""

from __future__ import annotations

import contextlib
import gc
import logging
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent import futures
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any, TypeVar

from .._messages import Flag, InputError, require

Key = TypeVar("Key")
Outcome = TypeVar("Outcome")

_BYTES_PER_PROCESS = 6 << 20  # scoring less than this takes no longer than starting a process
_BYTES_PER_THREAD = 1 << 16
_BYTES_PER_THREADED_TASK = 1 << 15  # smaller tasks are mostly Python, so threads would wait for each other
_IDLE_PROCESS = 400 << 20
_MEMORY_PER_BYTE = 8
_TRACKEVAL_MEMORY_PER_BYTE = 40  # it runs in processes, and keeps a matrix for each frame
_WAIT_SECONDS = 60  # for a cluster's first worker
_MEMBERSHIP, _CGROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


@dataclass(frozen=True)
class Pool:
    """`window` is the most tasks that the executor holds at a time. Without one, tasks run here.

    On an executor of our `own`, a long task does not hold up those behind it. Of a caller's, which may
    compute on demand, nothing is assumed but that a result can be asked for.
    """

    executor: Executor | None = None
    window: int = 1
    own: bool = False

    def run(
        self, function: Callable[..., Outcome], tasks: Iterable[tuple[Key, tuple[Any, ...]]]
    ) -> Generator[tuple[Key, Outcome]]:
        """Each task's outcome, in order. A task is a key and the function's arguments."""
        if self.executor is None:
            yield from ((key, function(*task)) for key, task in tasks)
            return
        pending: deque[tuple[Key, Future[Outcome]]] = deque()

        def take_oldest() -> tuple[Key, Outcome]:
            outcome = pending[0][1].result()
            return pending.popleft()[0], outcome

        try:
            for key, task in tasks:
                pending.append((key, self.executor.submit(function, *task)))
                if self.own and len(running := [one for _, one in pending if not one.done()]) >= self.window:
                    futures.wait(running, return_when=futures.FIRST_COMPLETED)
                while pending and (pending[0][1].done() if self.own else len(pending) >= self.window):
                    yield take_oldest()
            while pending:
                yield take_oldest()
        finally:
            for _, future in pending:
                future.cancel()


def default_jobs(sizes: Sequence[int], processes: bool) -> int:
    """For tasks that read so many bytes each: the cores, as far as the work and the memory go."""
    if not processes and sum(sizes) < _BYTES_PER_THREADED_TASK * len(sizes):
        return 1
    worthwhile = sum(sizes) // (_BYTES_PER_PROCESS if processes else _BYTES_PER_THREAD)
    jobs, memory = 0, usable_memory()
    for size in sorted(sizes, reverse=True)[: min(usable_cores(), worthwhile)]:
        memory -= _IDLE_PROCESS + _TRACKEVAL_MEMORY_PER_BYTE * size if processes else _MEMORY_PER_BYTE * size
        jobs += memory > 0
    return max(jobs, 1)


@contextlib.contextmanager
def local_pool(jobs: int | None, sizes: Sequence[int], processes: bool) -> Iterator[Pool]:
    """With `jobs` None, as many as suit tasks of these sizes.

    The kernels release the GIL, so threads suffice for our own metrics. Work in Python needs processes.
    """
    count = default_jobs(sizes, processes) if jobs is None else min(jobs, len(sizes))
    if count <= 1:
        yield Pool()
        return
    with contextlib.ExitStack() as stack:
        executor: Executor | None = None
        if processes:
            # Some sandboxes have no semaphores, and a daemon may have no children. Results are the same.
            with contextlib.suppress(OSError, NotImplementedError, AssertionError):
                executor = stack.enter_context(_processes(count))
        if executor is None:
            executor = ThreadPoolExecutor(count)
            stack.callback(executor.shutdown, wait=False, cancel_futures=True)
        yield Pool(executor, 2 * count, own=True)


@contextlib.contextmanager
def cluster_pool(address: str | None) -> Iterator[Pool | None]:
    """The Dask cluster that has this scheduler, if one is given."""
    if not address:
        yield None
        return
    distributed = require("distributed", "dask", "--scheduler")
    failure = partial(InputError, code="cluster-failed")
    try:
        client = distributed.Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise failure(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_WAIT_SECONDS)
        except (TimeoutError, distributed.TimeoutError):
            raise failure(f"no worker joined the scheduler at {address} in {_WAIT_SECONDS} seconds") from None
        try:
            yield Pool(client.get_executor(pure=False), 2 * max(sum(client.nthreads().values()), 2))
        except (distributed.KilledWorker, futures.CancelledError) as error:
            raise failure(f"the Dask cluster at {address} could not finish: {error}") from None


@contextlib.contextmanager
def _processes(count: int) -> Iterator[Executor]:
    """At the end nothing is waited for: all results are in, or none is wanted."""
    import multiprocessing

    count = min(count, 61) if os.name == "nt" else count  # Windows cannot wait on more
    others = set(multiprocessing.active_children())
    executor = futures.ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _start)
    # Workers start on demand, and should do so while this process reads.
    greetings = [executor.submit(int) for _ in range(count)]
    workers = set(multiprocessing.active_children()) - others
    try:
        yield executor
    except futures.BrokenExecutor:
        executor.shutdown()  # collects the exit codes, of which 1 is an uncaught exception
        if all(map(Future.exception, greetings)) and any(worker.exitcode == 1 for worker in workers):
            raise InputError(
                "the worker processes could not start. Each imports the main script, so that must be a file "
                'with its work under `if __name__ == "__main__":`. With jobs=1 no process is started',
                code="not-solved",
            ) from None
        raise InputError(
            "a worker process died, perhaps for lack of memory; try fewer ", Flag("jobs"), code="not-solved"
        ) from None
    finally:
        for worker in workers:
            worker.terminate()
        executor.shutdown(cancel_futures=True)


def _start() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches every process; the parent alone answers it
    logging.getLogger("tgospa_eval").setLevel(logging.ERROR)  # and says that it compiles
    gc.set_threshold(500_000)  # importing numba makes very many objects, and no garbage
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """A parent that is killed, as by a job scheduler, cannot end its workers itself."""
    import multiprocessing

    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def usable_cores() -> int:
    """Like the memory, within the limits of a container or a job scheduler."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for group in _groups("cpu"):
        quota = _numbers(group, "cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us")
        if len(quota) == 2 and min(quota) > 0:
            cores = min(cores, -(-quota[0] // quota[1]))
    return cores


def usable_memory() -> int:
    """In bytes. Where the system does not say, a modest laptop's is assumed."""
    known = [n for group in _groups("memory") for n in _numbers(group, "memory.max", "memory.limit_in_bytes")]
    with contextlib.suppress(OSError, ValueError, IndexError):
        known.append(1024 * int(Path("/proc/meminfo").read_text().partition("MemAvailable:")[2].split()[0]))
    with contextlib.suppress(AttributeError, OSError, ValueError):
        known.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") * 3 // 4)
    return min(known, default=4 << 30)


def _groups(controller: str) -> Iterator[Path]:
    """The folders of this process's cgroup and of all above it, since a limit on any of them applies.

    Version 1 has a tree for each controller. Version 2 has a single tree, whose line names no controller.
    """
    with contextlib.suppress(OSError, ValueError):
        for line in filter(None, _MEMBERSHIP.read_text().splitlines()):
            _, controllers, name = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                root, group = _CGROUPS / (controllers and controller), PurePosixPath(name.lstrip("/"))
                yield from (root / level for level in (group, *group.parents))


def _numbers(folder: Path, *names: str) -> list[int]:
    """The numbers in those of the files that exist. A file that says "max" sets no limit."""
    numbers: list[int] = []
    for name in names:
        with contextlib.suppress(OSError, ValueError):
            numbers += [int(word) for word in (folder / name).read_text().split()]
    return numbers
