"""What every kind of result can do: print as the command's tables, and be saved."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from typing import Any, ClassVar

from .._messages import listed, refusal
from .._output import documents, grids
from .._output.files import write_files
from .calls import speaking_python

_KINDS = {".json": "json", ".csv": "csv", ".md": "markdown", ".tex": "latex", ".html": "report"}


class Presented:
    """A public class is a record, and this with the functions of `_output` that write such a record."""

    _document: ClassVar[Callable[[Any], dict[str, Any]]]
    _grids: ClassVar[Callable[[Any], list[grids.Grid]]]
    _csv: ClassVar[Callable[[Any], Iterable[str]]]
    _label = "tab:results"  # in LaTeX

    def to_dict(self) -> dict[str, Any]:
        """What the command's `--json` writes."""
        return self._document()

    @speaking_python
    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the file that the suffix names: .json, .csv, .md, .tex, or .html for the report."""
        kind = _KINDS.get(os.path.splitext(path)[1].lower())
        if kind is None:
            raise refusal("bad-output", os.fspath(path), f"the name must end in {listed(_KINDS)}")
        write_files({path: self._text(kind, os.fspath(path))})

    def _text(self: Any, kind: str, destination: str) -> Iterable[str]:
        if kind == "json":
            return documents.json_lines(self.to_dict())
        if kind == "markdown":
            return "\n".join(map(grids.markdown, self._grids()))
        if kind == "latex":
            tables = self._grids()
            labels = [self._label, *(f"{self._label}-{number}" for number in range(2, len(tables) + 1))]
            return "\n".join(map(grids.latex, tables, labels))
        if kind == "report":
            from .._output.report import write_report  # which other outputs need not wait for

            self._run.method.settings.require_tgospa("the report")
            return write_report(self, destination)
        return self._csv()

    def _with_warnings(self: Any) -> list[grids.Grid]:
        found = self._grids()
        found[0].remarks += [f"Warning: {self._run.method.settings.spell(note)}" for note in self._notes]
        return found

    def __repr__(self) -> str:
        return "\n\n".join(map(grids.plain, self._with_warnings()))

    def _repr_html_(self) -> str:
        return "".join(map(grids.html, self._with_warnings()))
