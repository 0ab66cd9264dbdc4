"""Where tasks run: here, on threads, or in processes."""

from __future__ import annotations

import contextlib
import os
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from .._errors import InputError

Key = TypeVar("Key")
Outcome = TypeVar("Outcome")

_BYTES_PER_PROCESS = 6 << 20  # scoring less than this takes no longer than starting a process
_BYTES_PER_THREAD = 1 << 16
_IDLE_PROCESS = 400 << 20
_MEMORY_PER_BYTE = 40  # for HOTA in a crowd, which keeps a matrix for each frame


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
        self, function: Callable[..., Outcome], tasks: Iterable[tuple[Key, tuple[Any, ...] | InputError]]
    ) -> Generator[tuple[Key, Outcome | InputError]]:
        """Each task's outcome, in order. A task is the function's arguments, or already a refusal."""
        pending: deque[tuple[Key, Future[Outcome] | InputError]] = deque()

        def oldest() -> tuple[Key, Outcome | InputError]:
            key, task = pending[0]
            outcome = task if isinstance(task, InputError) else task.result()
            pending.popleft()
            return key, outcome

        def unfinished() -> list[Future[Outcome]]:
            return [task for _, task in pending if not isinstance(task, InputError) and not task.done()]

        try:
            for key, task in tasks:
                if self.executor is None:
                    yield key, task if isinstance(task, InputError) else function(*task)
                    continue
                pending.append(
                    (key, task if isinstance(task, InputError) else self.executor.submit(function, *task))
                )
                if self.own and len(unfinished()) >= self.window:
                    wait(unfinished(), return_when=FIRST_COMPLETED)
                while pending and (_is_done(pending[0][1]) if self.own else len(pending) >= self.window):
                    yield oldest()
            while pending:
                yield oldest()
        finally:
            for future in unfinished():
                future.cancel()


def _is_done(task: Future[Any] | InputError) -> bool:
    return isinstance(task, InputError) or task.done()


def usable_cores() -> int:
    """Those that the process may use, within a container's quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    quota = _numbers("/sys/fs/cgroup/cpu.max") or [
        *_numbers("/sys/fs/cgroup/cpu/cpu.cfs_quota_us"),
        *_numbers("/sys/fs/cgroup/cpu/cpu.cfs_period_us"),
    ]
    return min(cores, -(-quota[0] // quota[1])) if len(quota) == 2 and min(quota) > 0 else cores


def usable_memory() -> int:
    """In bytes. Where the system does not say, a modest laptop's is assumed."""
    known = [*_numbers("/sys/fs/cgroup/memory.max"), *_numbers("/sys/fs/cgroup/memory/memory.limit_in_bytes")]
    with contextlib.suppress(OSError, ValueError, IndexError):
        known.append(1024 * int(Path("/proc/meminfo").read_text().partition("MemAvailable:")[2].split()[0]))
    with contextlib.suppress(AttributeError, OSError, ValueError):
        known.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") * 3 // 4)
    return min(known, default=4 << 30)


def _numbers(path: str) -> list[int]:
    try:
        return [int(word) for word in Path(path).read_text().split()]
    except (OSError, ValueError):
        return []


def default_jobs(sizes: Sequence[int], processes: bool) -> int:
    """For tasks that read so many bytes each: the cores, as far as the work and the memory go."""
    worthwhile = sum(sizes) // (_BYTES_PER_PROCESS if processes else _BYTES_PER_THREAD)
    jobs, memory = 0, usable_memory()
    for size in sorted(sizes, reverse=True)[: min(usable_cores(), worthwhile)]:
        memory -= _IDLE_PROCESS * processes + _MEMORY_PER_BYTE * size
        jobs += memory > 0
    return max(jobs, 1)


@contextlib.contextmanager
def local_pool(
    jobs: int | None, sizes: Sequence[int], processes: bool, prepare: Callable[[], object] | None = None
) -> Iterator[Pool]:
    """With `jobs` None, as many as suit tasks of these sizes. Each new process first calls `prepare`.

    The kernels release the GIL, so threads suffice for TGOSPA; work in Python needs processes.
    """
    count = default_jobs(sizes, processes) if jobs is None else min(jobs, len(sizes))
    if count <= 1:
        yield Pool()
        return
    try:
        executor = _HereAndInProcesses(count, prepare) if processes else ThreadPoolExecutor(count)
    except (OSError, NotImplementedError):  # some sandboxes have no semaphores; results are the same
        executor = ThreadPoolExecutor(count)
    try:
        yield Pool(executor, 2 * count, own=True)
    except BrokenExecutor:
        raise InputError("a worker process died, perhaps for lack of memory; try fewer --jobs") from None
    finally:
        executor.shutdown(wait=False, cancel_futures=True)


class _HereAndInProcesses(ThreadPoolExecutor):
    """One of the jobs is this process, which has paid for its imports already."""

    def __init__(self, jobs: int, prepare: Callable[[], object] | None) -> None:
        import multiprocessing
        from concurrent.futures import ProcessPoolExecutor

        super().__init__(jobs)
        others = set(multiprocessing.active_children())
        self._here = threading.Lock()
        # Windows cannot wait on more.
        workers = min(jobs - 1, 61) if os.name == "nt" else jobs - 1
        self._processes = ProcessPoolExecutor(
            workers, multiprocessing.get_context("spawn"), _start, (prepare,)
        )
        for _ in range(workers):  # they start on demand, and should do so while this process reads
            self._processes.submit(int)
        self._workers = set(multiprocessing.active_children()) - others

    def submit(self, fn: Callable[..., Outcome], /, *args: Any, **kwargs: Any) -> Future[Outcome]:
        return super().submit(self._run, fn, args, kwargs)

    def _run(
        self, function: Callable[..., Outcome], args: tuple[Any, ...], kwargs: dict[str, Any]
    ) -> Outcome:
        if not self._here.acquire(blocking=False):
            return self._processes.submit(function, *args, **kwargs).result()
        try:
            return function(*args, **kwargs)
        finally:
            self._here.release()

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Nothing is waited for: all results are in, or none is wanted."""
        super().shutdown(wait=False, cancel_futures=True)
        for worker in self._workers:
            worker.terminate()
        self._processes.shutdown(cancel_futures=True)


def _start(prepare: Callable[[], object] | None) -> None:
    import gc
    import logging
    import signal

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches every process; the parent alone answers it
    logging.getLogger("tgospa_eval").setLevel(logging.ERROR)  # and says that it compiles
    gc.set_threshold(500_000)  # importing numba makes very many objects, and no garbage
    if prepare is not None:
        with contextlib.suppress(Exception):  # a task that needs it will meet the fault, and report it
            prepare()
