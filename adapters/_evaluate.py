"""`evaluate` and `read`: the commands' pipeline, for paths and data frames."""

from __future__ import annotations

import os
from dataclasses import dataclass
from numbers import Integral
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from tgospa_eval import Trajectories

from ._errors import InputError, counted, listed, warn_of
from ._files.sources import Content, Reader
from ._output import documents, grids
from ._rules import NO_RULES
from ._run.layout import TruthFiles, find_truth
from ._run.pairing import in_pixels
from ._run.reading import distance_for, finished, read_side
from ._run.records import Scored
from ._run.settings import Settings
from ._run.states import trajectories
from ._run.trackers import evaluate_paths

if TYPE_CHECKING:
    import pandas

    Given: TypeAlias = str | os.PathLike[str] | pandas.DataFrame

_OF_ONE_FILE = {
    "columns",
    "distance",
    "class_id",
    "class_map",
    "image_size",
    "existence",
    "drop_negative_ids",
}


@dataclass(frozen=True, repr=False)
class Evaluation(Scored):
    """One tracker's scores: `sequences` by name, `combined`, and `warnings`.

    Where classes are scored apart, `classes` has each one's `sequences` and `combined`, and those here sum
    over them. It shows as the command's table, in a notebook too.
    """

    def to_dict(self) -> dict[str, Any]:
        """What `tgospa eval --json` writes."""
        return documents.evaluation_document(self)

    def to_frame(self) -> pandas.DataFrame:
        """The table of `tgospa eval --csv`, indexed by sequence, or by class and sequence."""
        import pandas

        return pandas.DataFrame(documents.evaluation_records(self)).set_index(
            ["class", "sequence"] if self.classes else "sequence"
        )

    def __repr__(self) -> str:
        return grids.plain(self._grid())

    def _repr_html_(self) -> str:
        return grids.html(self._grid())

    def _grid(self) -> grids.Grid:
        grid = grids.evaluation_grid(self)
        grid.remarks += [f"Warning: {note}" for note in self.warnings]
        return grid


def evaluate(truth: Given, tracker: Given, **options: Any) -> Evaluation:
    """Score a tracker, as `tgospa eval` does.

    Args:
        truth, tracker: Each a file, folder or zip; or a data frame, which is read like a file with a header.
        options: The command's, with underscores: `preset="occlusion"`, `per_class=True` and so on. `--class`
            is `class_id`. `jobs` is 1 unless given, and None for all cores.

    Raises InputError for input that cannot be scored, and warns with InputWarning of doubtful input.
    """
    settings = Settings.of(options)
    first, second = _source(truth, "the truth's data frame"), _source(tracker, "the tracker's data frame")
    found = evaluate_paths(
        TruthFiles("sequence", first) if isinstance(first, Reader) else first, second, settings, keep=True
    )
    warn_of(found.warnings)
    return Evaluation(**vars(found))


def read(
    path: Given, format: str = "auto", *, side: Literal["truth", "estimate"] | None = None, **options: Any
) -> Trajectories:
    """One sequence's file or data frame, with no benchmark's rules: a row marked 0 is kept.

    Args:
        format: As `--format`.
        side: Which set to take from a file that holds both.
        options: `columns`, `distance` (for 3D boxes), `class_id`, `class_map`, `image_size`, `existence`,
            `drop_negative_ids` and the limits, as for `evaluate`.

    Frames are the file's own. Times become whole microseconds, since 1970 for dates.
    """
    if unknown := [
        key for key in options if key not in {*_OF_ONE_FILE, "limits"} and not key.startswith("max_")
    ]:
        raise TypeError(f"read takes no option {unknown[0]!r}")
    if side not in ("truth", "estimate", None):
        raise InputError(f'side must be "truth" or "estimate", not {side!r}')
    settings, source = Settings.of(options | {"format": format}), _source(path, "the data frame")
    notes: list[str] = []
    if isinstance(source, Reader):
        content = source()
    else:
        with find_truth(source, settings) as found:
            if len(found) > 1:
                raise InputError(
                    f"{source}: read takes one sequence, not {listed(files.name for files in found)}"
                )
            content = found[0].read()
    rows = read_side(content, side or "either", settings, notes)
    distance = distance_for(rows, settings)
    rows = finished(rows, side or "either", distance, NO_RULES, False, settings, notes)
    if settings.image_size is not None:
        rows = in_pixels(rows, tuple(settings.image_size))
    if rows.regions is not None and len(rows.regions):
        notes.append(
            f"{rows.label}: left out {counted(len(rows.regions), 'ignore region')}; `evaluate` applies them"
        )
    warn_of(notes)
    return trajectories(rows, distance)


def _source(given: Any, label: str) -> str | os.PathLike[str] | Reader:
    """A path as it is, and a data frame as the file that it would be saved as."""
    if isinstance(given, str | os.PathLike):
        return given
    if hasattr(given, "to_csv") and hasattr(given, "columns"):
        # An index counts only if it has a name, and so do the columns.
        header = not all(isinstance(name, Integral) for name in given.columns)
        has_index = any(name is not None and name not in given.columns for name in given.index.names)
        text = given.to_csv(index=has_index, header=header, na_rep="nan")
    elif hasattr(given, "write_csv"):  # polars
        text = given.write_csv()
    else:
        raise TypeError(
            f"expected a path or a data frame, not {type(given).__name__}; for arrays, use tgospa_eval.tgospa"
        )
    content = Content(label, text.encode(errors="backslashreplace"))
    return Reader(lambda: content, len(content.data))
