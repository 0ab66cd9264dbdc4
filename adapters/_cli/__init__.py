"""The `tgospa` command."""

from __future__ import annotations

import errno
import gc
import glob
import os
import sys
from collections.abc import Iterator, Sequence

from .._errors import MissingExtraError

_BAD_INPUT, _INTERRUPTED, _PIPE_CLOSED = 2, 130, 141
_DESTINATIONS = ("--json", "--csv", "--markdown", "--latex", "--report", "--plot", "--breakdown")


def launch() -> int:
    """The process's entry point. Starting and ending take longer than scoring MOT17, so both are trimmed."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # nothing here multiplies matrices
    gc.set_threshold(500_000)  # importing numba makes very many objects, and no garbage
    status = main(sys.argv[1:])
    if status == _INTERRUPTED:
        sys.stderr.flush()
        os._exit(status)  # a normal exit would wait for the threads that are still solving
    gc.freeze()
    return status


def main(argv: Sequence[str]) -> int:
    """Run a command, and return its exit status."""
    try:
        return _run(list(_expand(argv)))
    except OSError as error:
        # Windows reports a write to a closed pipe as an invalid argument.
        closed_on_windows = sys.platform == "win32" and error.errno == errno.EINVAL and not error.filename
        if not isinstance(error, BrokenPipeError) and not closed_on_windows:
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _PIPE_CLOSED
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
        status = command_module(arguments.command).run(arguments)
    except (ValueError, MissingExtraError) as error:
        for_participants = argv[:1] == ["score"]  # who have no manual to look up a code in
        say("error", error, "" if for_participants else getattr(error, "code", ""))
        return _BAD_INPUT
    except MemoryError:
        say("error", "there is not enough memory for this input")
        return _BAD_INPUT
    sys.stdout.flush()
    return status
