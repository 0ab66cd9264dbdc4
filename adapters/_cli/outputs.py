"""What a command gives: its warnings, its exit status, and its files, which are checked before the run."""

from __future__ import annotations

import os
import sys
from argparse import Namespace
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any

from .._files.sources import as_path
from .._messages import Flag, InputError, Note, Notes, bad_option, notes_to_give, refusal, require
from .._output import grids, terminal
from .._output.files import PathLike, check_destination, same_file, write_files
from .config import settings_from, stated_options
from .parser import OUTPUTS, PICTURES

FAILED = 1  # the exit status of a run that was finished, but is not what was asked for


class Outputs:
    def __init__(self, arguments: Namespace, inputs: Iterable[PathLike] = ()) -> None:
        notes: Notes = []
        self.options = stated_options(arguments, notes)
        self.settings, self.status = settings_from(self.options), 0
        self.warn(notes)
        given = vars(arguments)
        self._paths = {kind: path for kind in (*OUTPUTS, "plot") if (path := given.get(kind)) is not None}
        named = (*inputs, arguments.config, self.settings.groups)
        self._taken = {os.fspath(path): "an input" for path in named if isinstance(path, str | os.PathLike)}
        for kind, path in self._paths.items():
            as_path(path, f"--{kind}")
            self._check_free(path, f"--{kind} {path}")
            self._taken[path] = f"the destination of --{kind}"
            if path != "-":
                check_destination(path)
        if given.get("video") and "report" not in self._paths:
            raise bad_option(Flag("video"), " is shown in the report; add ", Flag("report", "FILE"))
        if "report" in self._paths:
            from .._output.report.layout import check_extras

            self.settings.require_tgospa(Flag("report"))
            check_extras()
        self._picture = os.path.splitext(self._paths.get("plot", ""))[1][1:].lower() or "png"
        if "plot" in self._paths:
            require("matplotlib", "report", "--plot")
        if self._picture not in PICTURES:
            raise InputError(
                f"--plot {arguments.plot}: the name must end in .{', .'.join(PICTURES)}", code="bad-output"
            )

    def _check_free(self, path: str, label: str) -> None:
        for other, use in self._taken.items():
            if path == other if "-" in (path, other) else same_file(path, other):
                raise refusal("bad-output", label, f"this is also {use}")

    @property
    def takes_stdout(self) -> bool:
        return "-" in self._paths.values()

    def warn(self, notes: Iterable[Note]) -> tuple[Note, ...]:
        """Print those that are not ignored, and return them."""
        given = notes_to_give(notes, self.settings.ignore)
        terminal.warn(given)
        if given and self.settings.strict:
            self.status = FAILED
        return given

    def present(self, result: Any, extra: Mapping[str, str] | None = None) -> int:
        """Deliver a result that is `Presented`."""
        self.warn(result._notes)
        makers = {kind: partial(result._text, kind, path) for kind, path in self._paths.items()}
        self.deliver(result._grids(), makers | {"plot": getattr(result, "plot", None)}, extra)
        return self.judge(result)

    def judge(self, result: Any) -> int:
        """Say which requirements the result fails, and give the exit status."""
        sys.stdout.flush()  # so that a log has them last
        for failure in result._failures:
            terminal.say("failed", failure)
            self.status = FAILED
        return self.status

    def deliver(
        self, shown: Sequence[grids.Grid], makers: Mapping[str, Any], extra: Mapping[str, str] | None = None
    ) -> int:
        """Write what the `makers` return, and show the grids unless standard output is one of the files."""
        for path in extra or ():
            self._check_free(path, path)
        contents = {path: makers[kind]() for kind, path in self._paths.items()}
        if plot := self._paths.get("plot"):
            from .._output.plots import render

            contents[plot] = render(contents[plot], self._picture)
        to_stdout = contents.pop("-", None)
        write_files({**contents, **(extra or {})})
        if to_stdout is not None:
            terminal.write(to_stdout)
        elif shown:
            terminal.show(shown)
        return self.status
