"""The cores and memory that this process may use, within the limits of a container or a job scheduler."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

_MEMBERSHIP, _CGROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


def usable_cores() -> int:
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
