"""The `tgospa` command."""

from __future__ import annotations

import gc
import os
import sys
from collections.abc import Sequence

from .._errors import MissingExtraError

_BAD_INPUT, _INTERRUPTED, _PIPE_CLOSED = 2, 130, 141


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
        return _run(list(argv))
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _PIPE_CLOSED
    except KeyboardInterrupt:
        print("tgospa: interrupted", file=sys.stderr)
        return _INTERRUPTED


def _run(argv: list[str]) -> int:
    # Imported late: after `launch` has prepared for numpy, and each command only with what it uses.
    from .._output.terminal import say
    from .parser import command_module, parse

    try:
        arguments = parse(argv)
        status = command_module(arguments.command).run(arguments)
    except (ValueError, MissingExtraError) as error:
        say("error", error)
        return _BAD_INPUT
    except MemoryError:
        say("error", "there is not enough memory for this input")
        return _BAD_INPUT
    sys.stdout.flush()
    return status
