"""Tables on standard output; progress and messages on standard error."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from .grids import Grid
from .text import printable

_PROGRESS_LINE_SECONDS = 3.0
_PLAIN_ARROWS = str.maketrans("↑↓", "^v")


def say(kind: str, message: object) -> None:
    print(f"tgospa: {kind}: {printable(message)}", file=sys.stderr)


def warn(notes: Iterable[object]) -> None:
    for note in notes:
        say("warning", note)


def write(content: str | bytes) -> None:
    """A file's content on standard output: UTF-8 with plain line ends, whatever the stream's own encoding."""
    if isinstance(content, str) and not hasattr(sys.stdout, "buffer"):
        sys.stdout.write(content)
        return
    sys.stdout.flush()
    sys.stdout.buffer.write(content.encode() if isinstance(content, str) else content)


def show(grid: Grid) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    def cells(row: list[str]) -> list[Text]:
        return [Text(_encodable(printable(cell))) for cell in row]

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for k, lines in enumerate(zip(*grid.header, strict=True)):
        table.add_column(
            _encodable("\n".join(lines)), justify="left" if k < grid.labels else "right", no_wrap=True
        )
    for row in grid.rows:
        table.add_row(*cells(row))
    if grid.total:
        table.add_row(*cells(grid.total), style="bold")
    # Far wider than any terminal: a wrapped line can still be read, but a cropped number cannot.
    console = Console(width=100_000, height=25, highlight=False)
    console.print(table)
    console.print()
    for remark in cells(grid.remarks):
        console.print(remark)


def _encodable(text: str) -> str:
    encoding = sys.stdout.encoding or "utf-8"
    if not "↑".encode(encoding, "ignore"):
        text = text.translate(_PLAIN_ARROWS)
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
