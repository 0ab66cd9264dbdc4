"""Tables on standard output; progress and messages on standard error."""

from __future__ import annotations

import sys
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from .._messages import Note
from .files import Content, as_bytes
from .grids import Grid, plain
from .text import printable

_PROGRESS_LINE_SECONDS = 3.0
_MOST_NOTES_OF_A_KIND = 10  # more would push everything else off the screen
_PLAIN_SIGNS = str.maketrans("↑↓─", "^v-")


def say(kind: str, message: object, code: str = "") -> None:
    """The code comes first, since a message often ends in flags to copy."""
    label = f"{kind}: [{code}]" if code else f"{kind}:"
    print(f"tgospa: {label} {printable(message)}", file=sys.stderr)


def warn(notes: Iterable[Note]) -> None:
    counts: Counter[str] = Counter()
    for note in notes:
        counts[note.code] += 1
        if counts[note.code] <= _MOST_NOTES_OF_A_KIND:
            say("warning", note, note.code)
    for code, count in counts.items():
        if count > _MOST_NOTES_OF_A_KIND:
            say(
                "warning",
                f"and {count - _MOST_NOTES_OF_A_KIND:,} more of this kind, which the JSON lists",
                code,
            )


def write(content: Content) -> None:
    """A file's content on standard output: UTF-8 with plain line ends, whatever the stream's own encoding."""
    if hasattr(sys.stdout, "buffer"):
        sys.stdout.flush()
        sys.stdout.buffer.writelines(as_bytes(content))
    else:
        sys.stdout.writelines(piece.decode() for piece in as_bytes(content))


def show(grids: Iterable[Grid]) -> None:
    print("\n\n".join(plain(grid, _encodable) for grid in grids))


def _encodable(text: str) -> str:
    text, encoding = printable(text), sys.stdout.encoding or "utf-8"
    if not "↑".encode(encoding, "ignore"):
        text = text.translate(_PLAIN_SIGNS)
    return text.encode(encoding, "backslashreplace").decode(encoding)


@contextmanager
def progress(noun: str) -> Iterator[Callable[[int, int], None]]:
    """A function to call with (done, total): a bar on a terminal, and in a log a line now and then."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import MofNCompleteColumn, Progress, SpinnerColumn, TimeElapsedColumn

        description, bar = Progress.get_default_columns()[:2]
        columns = SpinnerColumn(), description, bar, MofNCompleteColumn(), TimeElapsedColumn()
        with Progress(
            *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
        ) as display:
            task = display.add_task(noun, total=None)
            yield lambda done, total: display.update(task, completed=done, total=total)
        return
    last = time.monotonic()

    def log(done: int, total: int) -> None:
        nonlocal last
        if done < total and time.monotonic() - last >= _PROGRESS_LINE_SECONDS:
            last = time.monotonic()
            say("progress", f"{done} of {total} {noun}")

    yield log
