"""The output flags: checked before a run, and written after it."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial

from .._api.presented import Presented
from .._errors import InputError
from .._files.sources import as_path
from .._output import grids, terminal
from .._output.files import check_destination, same_file, write_files


class Outputs:
    def __init__(self, arguments: Namespace, inputs: Iterable[str | None] = ()) -> None:
        kinds = ("json", "csv", "markdown", "latex", "report", "plot")
        self._paths = {kind: path for kind in kinds if (path := getattr(arguments, kind, None)) is not None}
        self._taken = {path: "an input" for path in (*inputs, arguments.config) if path}
        for kind, path in self._paths.items():
            as_path(path, f"--{kind}")
            self._check_free(path, f"--{kind} {path}")
            self._taken[path] = f"the destination of --{kind}"
            if path != "-":
                check_destination(path)
        if "report" in self._paths:
            from .._output.report import check_extras

            check_extras()

    def _check_free(self, path: str, label: str) -> None:
        for other, use in self._taken.items():
            if path == other if "-" in (path, other) else same_file(path, other):
                raise InputError(f"{label}: this is also {use}")

    @property
    def takes_stdout(self) -> bool:
        return "-" in self._paths.values()

    def present(
        self, result: Presented, extra: Mapping[str, str] | None = None, **others: Callable[[], str | bytes]
    ) -> None:
        terminal.warn(result._all_warnings())
        makers = {kind: partial(result._text, kind, path) for kind, path in self._paths.items()}
        self.deliver(result._grids(), {**makers, **others}, extra)

    def deliver(
        self,
        shown: Sequence[grids.Grid],
        makers: Mapping[str, Callable[[], str | bytes]],
        extra: Mapping[str, str] | None = None,
    ) -> None:
        """Write the files, and show the grids unless standard output is one of them."""
        for path in extra or ():
            self._check_free(path, path)
        tables = {"markdown": lambda: grids.markdown(*shown), "latex": lambda: grids.latex(*shown)}
        texts = {path: {**tables, **makers}[kind]() for kind, path in self._paths.items()}
        to_stdout = texts.pop("-", None)
        write_files({**texts, **(extra or {})})
        if to_stdout is not None:
            terminal.write(to_stdout)
        for place, grid in enumerate(shown if to_stdout is None else ()):
            print(end="\n" * bool(place))
            terminal.show(grid)
