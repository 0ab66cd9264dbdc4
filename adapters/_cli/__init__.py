"""The `tgospa` command."""

from __future__ import annotations

import errno
import gc
import glob
import io
import os
import sys
import threading
from collections.abc import Iterator, Sequence
from typing import Any

from .._messages import MissingExtraError

_BAD_INPUT, _INTERRUPTED, _PIPE_CLOSED = 2, 130, 141
_UNWRITABLE = (errno.ENOSPC, errno.EBADF, errno.EIO, errno.EFBIG, errno.EDQUOT)
_DESTINATIONS = ("--json", "--csv", "--markdown", "--latex", "--report", "--plot", "--breakdown")


def launch() -> int:
    """The process's entry point. Starting and ending take longer than scoring MOT17, so both are trimmed."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # nothing here multiplies matrices
    gc.set_threshold(500_000)  # importing numba makes very many objects, and no garbage
    _mend_streams()
    status = main(sys.argv[1:])
    # A normal exit would wait for the threads that are still solving, or that overran the time limit.
    if status == _INTERRUPTED or any(thread.name == "HiGHS" for thread in threading.enumerate()):
        sys.stderr.flush()
        os._exit(status)
    gc.freeze()
    return status


class _Messages(io.FileIO):
    """A message that cannot be shown must not cost the run its results."""

    def write(self, data: Any) -> int:
        try:
            return super().write(data) or len(data)
        except OSError:
            return len(data)


def _mend_streams() -> None:
    """A closed stream is None, and the next file to be opened would get its number."""
    if sys.stdout is None:
        sys.stdout = os.fdopen(os.open(os.devnull, os.O_RDONLY), "w")  # so that writing to it is refused
    if sys.stderr is None:
        sys.stderr = os.fdopen(os.open(os.devnull, os.O_WRONLY), "w", errors="backslashreplace")
    elif isinstance(sys.stderr, io.TextIOWrapper) and not sys.stderr.isatty():
        stream = io.BufferedWriter(_Messages(sys.stderr.fileno(), "w", closefd=False))
        sys.stderr = io.TextIOWrapper(stream, sys.stderr.encoding, "backslashreplace", line_buffering=True)


def main(argv: Sequence[str]) -> int:
    """Run a command, and return its exit status."""
    try:
        try:
            return _run(list(_expand(argv)))
        finally:
            sys.stdout.flush()
    except OSError as error:
        # Windows reports a write to a closed pipe as an invalid argument.
        is_pipe = isinstance(error, BrokenPipeError) or (
            sys.platform == "win32" and error.errno == errno.EINVAL
        )
        if error.filename or not (is_pipe or error.errno in _UNWRITABLE):
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # for what is left in its buffer
        if is_pipe:
            return _PIPE_CLOSED
        why = "it is closed" if error.errno == errno.EBADF else error.strerror
        print(f"tgospa: error: [bad-output] standard output cannot be written: {why}", file=sys.stderr)
        return _BAD_INPUT
    except KeyboardInterrupt:
        print("tgospa: interrupted", file=sys.stderr)
        return _INTERRUPTED


def _expand(argv: Sequence[str]) -> Iterator[str]:
    """The words with * and ? expanded, which the shells of Windows leave to the program.

    Brackets stand for themselves, as they do there. A word stays as it is if it names a file or an output,
    or if it matches nothing.
    """
    for previous, word in zip(["", *argv], argv, strict=False):
        is_pattern = ("*" in word or "?" in word) and not os.path.lexists(word)
        if is_pattern and previous not in _DESTINATIONS:
            yield from sorted(glob.glob(word.replace("[", "[[]"))) or [word]
        else:
            yield word


def _run(argv: list[str]) -> int:
    # Imported late: after `launch` has prepared for numpy, and each command only with what it uses.
    from .._output.terminal import say
    from .parser import command_module, parse

    try:
        arguments = parse(argv)
        return command_module(arguments.command).run(arguments)
    except (ValueError, MissingExtraError) as error:
        is_relayed = argv[:1] in (["score"], ["matlab"])  # to someone who never sees this command
        say("error", error, "" if is_relayed else getattr(error, "code", ""))
    except MemoryError:
        say("error", "there is not enough memory for this input")
    return _BAD_INPUT
