"""A data set's trackers through the pipeline, with everything stated so that nothing is guessed."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from tgospa_eval._internal import Metric, MetricInput

from .._files.sources import Content, Reader, file_reader, joint_reader, open_tree
from .._formats.layouts import media_among
from .._formats.layouts.estimates import Tracker
from .._messages import InputError, InputWarning, Note, Text, notes_to_give, pieces_of, refusal, spell
from .._run.pool import usable_cores
from .._run.scheduler import Advance, Reference, prepare, score_tracker
from .._run.scoring import all_warnings
from .._settings import Settings
from ._dataset import BuiltinDataset, list_folder
from ._files import READERS, Stated
from ._host import TrackEvalException
from ._metric import Fields


class _Together(Metric):
    """TrackEval's metrics each have options of their own, and combine their results themselves."""

    def __init__(self, metrics: Mapping[str, Any]) -> None:
        self._metrics = metrics

    def totals(self, given: MetricInput) -> dict[str, Fields]:
        return {name: metric._totals(given) for name, metric in self._metrics.items()}

    def add(self, parts: Sequence[Any], *, classes: bool = False) -> None:
        return None


class DatasetScorer:
    """It reads the ground truth once, when the first tracker needs it."""

    def __init__(self, dataset: BuiltinDataset, metrics: Mapping[str, Any], jobs: int) -> None:
        self.dataset, self.metrics = dataset, metrics
        _, self._sequences, self._classes = dataset.get_eval_info()
        self._settings = Settings(benchmark=dataset._rules(), frame_offset=0, jobs=min(jobs, usable_cores()))
        self._reference: Reference | None = None

    def score(self, tracker: str, advance: Advance | None) -> dict[str, dict[str, dict[str, Fields]]]:
        """By sequence, class and metric."""
        try:
            return self._score(self._reference or self._read_truth(), tracker, advance)
        except InputError as error:
            raise TrackEvalException(_spell(error._text), code=error.code) from None

    def _score(self, reference: Reference, tracker: str, advance: Advance | None) -> dict[str, Any]:
        with self._readers(tracker) as readers:
            given = Tracker(readers, self.dataset.get_display_name(tracker) or None)
            found = score_tracker(reference, given, advance)
        _warn([*found.notes, *all_warnings((), found.sequences.values(), [*self._classes], found.label)])

        def row(sequence: str, cls: str) -> dict[str, Fields]:
            parts, length = found.sequences[sequence].parts, reference.truths[sequence].rows.numbering.length
            totals = parts[None if None in parts else cls].by_metric["together"]
            return {name: metric._of_sequence(totals[name], length) for name, metric in self.metrics.items()}

        return {sequence: {cls: row(sequence, cls) for cls in self._classes} for sequence in found.sequences}

    def _read_truth(self) -> Reference:
        with self._readers(None) as readers:
            reference = prepare(readers, self._settings)
        _warn(reference.notes)
        method = replace(reference.method, metrics={"together": _Together(self.metrics)})
        self._reference = replace(reference, method=method)
        return self._reference

    @contextmanager
    def _readers(self, tracker: str | None) -> Iterator[Any]:
        """A reader for each sequence of a tracker, or of the truth."""
        dataset, limits = self.dataset, self._settings.limits
        paths = {sequence: dataset._path(tracker, sequence) for sequence in self._sequences}
        with ExitStack() as open_files:
            if dataset.data_is_zipped:
                tree = open_files.enter_context(
                    open_tree(Path(paths[self._sequences[0]]), limits, media_among)
                )
                members = {str(path): read for path, read in tree.files}
                if missing := [name for name in paths if f"{name}.txt" not in members]:
                    raise refusal("file-missing", tree.label, f"has no {missing[0]}.txt at its top")
                readers = {sequence: members[f"{sequence}.txt"] for sequence in paths}
            else:
                readers = {sequence: self._reader(path) for sequence, path in paths.items()}
            yield {
                name: Reader(partial(self._content, name, read), read.size) for name, read in readers.items()
            }

    def _reader(self, path: str) -> Reader:
        limits = self._settings.limits
        if self.dataset._suffix:
            return file_reader(Path(path), limits)
        frames = [file_reader(Path(path, name), limits) for name in sorted(list_folder(path))]
        return joint_reader(path, frames, limits)

    def _content(self, sequence: str, read: Reader) -> Content:
        length = self.dataset.seq_lengths.get(sequence)
        stated = Stated(self._settings.benchmark, self._classes, length, getattr(self.dataset, "max_det", 0))
        return replace(read(), parse=partial(READERS[stated.rules], stated))


def _warn(notes: Iterable[Note]) -> None:
    for note in notes_to_give(notes):
        warnings.warn(InputWarning(_spell(note.message), code=note.code), stacklevel=2)


def _spell(text: Text) -> str:
    names_options = any(not isinstance(piece, str) for piece in pieces_of(text))
    return spell(text) + (" (these options are those of `tgospa eval`)" if names_options else "")
