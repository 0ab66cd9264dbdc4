"""`compare`: whether trackers really differ from a baseline."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ._comparison.groups import Stated
from ._comparison.records import Compared
from ._comparison.run import Trackers, compare_paths, named_trackers
from ._errors import InputError, warn_of
from ._output import grids
from ._output.comparison import documents, pictures, sentences, tables
from ._run.settings import Settings
from ._run.trackers import PathLike

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False)
class Comparison(Compared):
    """`comparisons` has each other tracker's `name`, its `metrics` and its `costs` against the `baseline`.

    `trackers` has everyone's scores, and `sweep` a cell for each c and gamma. It shows as the command's
    tables, in a notebook too.
    """

    @property
    def conclusion(self) -> str:
        """A sentence for each other tracker, to quote."""
        return "\n".join(sentences.conclusion(self, contrast) for contrast in self.comparisons)

    def to_dict(self) -> dict[str, Any]:
        """What `tgospa compare --json` writes."""
        return documents.document(self)

    def to_frame(self) -> pandas.DataFrame:
        """The tests of `tgospa compare --csv`, indexed by name and metric."""
        import pandas

        return pandas.DataFrame(documents.test_records(self)).set_index(["name", "metric"])

    def plot(self) -> Figure:
        """The differences with their intervals, and below them the sweep if there is one."""
        return pictures.plot_comparison(self)

    def __repr__(self) -> str:
        return "\n\n".join(map(grids.plain, tables.summary(self, self.warnings)))

    def _repr_html_(self) -> str:
        return "".join(map(grids.html, tables.summary(self, self.warnings)))


def compare(
    truth: PathLike,
    baseline: PathLike | Mapping[str, PathLike],
    *others: Trackers,
    groups: Stated | None = None,
    sweep: bool = False,
    seed: int = 0,
    **options: Any,
) -> Comparison:
    """Test each metric's difference from a baseline, as `tgospa compare` does.

    Args:
        truth: A folder, zip or file. It is read once.
        baseline: A folder, zip or file; or a mapping from one name to it.
        others: The same, or lists of them, or mappings from names to them.
        groups: Sequences that are not independent: a file with lines of SEQUENCE,GROUP, or a mapping from
            each group to its sequences. MOT17's copies of a video are one group anyway.
        sweep: Also solve TGOSPA over a grid of c and gamma.
        seed: For the random swaps, which are drawn where there are more than 16 groups.
        options: The command's, as for `evaluate`.

    Raises InputError for input that cannot be scored, and warns with InputWarning of doubtful input.
    """
    if len(named_trackers([baseline])) != 1:
        raise InputError("the baseline must be one tracker")
    paths, settings = named_trackers([baseline, *others]), Settings.of(options)
    found = compare_paths(truth, paths, settings, groups=groups, sweep=sweep, seed=seed)
    warn_of(found.warnings)
    return Comparison(**vars(found))
