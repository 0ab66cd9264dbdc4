"""MOTChallenge text files as trajectories."""

from __future__ import annotations

import os
from collections.abc import Sequence

from tgospa_eval import Trajectories

from ._api.calls import speaking_python, warn_of
from ._errors import InputError, listed
from ._limits import Limits
from ._run.scheduler import prepare
from ._run.scoring import prepare_pair
from ._run.settings import Settings
from ._run.states import trajectories

__all__ = ["load"]


@speaking_python
def load(
    gt_file: str | os.PathLike[str],
    tracker_file: str | os.PathLike[str],
    benchmark: str = "auto",
    *,
    frame_offset: int | None = None,
    drop_negative_ids: bool = False,
    class_id: str | int | None = None,
    shift: Sequence[float] | None = None,
    limits: Limits | None = None,
    strict: bool = False,
    ignore: Sequence[str] | None = None,
) -> tuple[Trajectories, Trajectories]:
    """One sequence's truth and estimate, preprocessed as TrackEval does it.

    Args:
        benchmark: "MOT15", "MOT16", "MOT17" or "MOT20" for that benchmark's rules; "none" to drop only
            the truth rows marked 0; "auto" to choose by the sequence's name, SEQ in SEQ/gt/gt.txt.
        frame_offset: Added to the tracker's frame numbers.
        drop_negative_ids: Drop such rows with a warning, instead of refusing the file.
        class_id: Keep only this class of custom data.
        shift: (dx, dy), added to the tracker's boxes.
        limits: Other limits on the files' size.
        strict, ignore: As for `evaluate`.

    Raises InputError for a file that cannot be scored, and warns with InputWarning of a doubtful one.
    """
    settings = Settings(
        distance="iou",
        benchmark=benchmark,
        frame_offset=frame_offset,
        drop_negative_ids=drop_negative_ids,
        class_id=class_id,
        shift=shift,
        limits=limits or Limits(),
        strict=strict,
        ignore=ignore,
    )
    reference = prepare(gt_file, settings)
    if len(reference.truths) > 1:
        raise InputError(
            f"{gt_file}: load takes one sequence, not {listed(reference.truths)}", code="sequence-ambiguous"
        )
    (truth,), notes = reference.truths.values(), [*reference.notes]
    with reference.readers(tracker_file, []) as (read,):
        pairs = prepare_pair(truth, read(), reference.method.settings, notes).pairs
    if len(pairs) > 1:
        raise InputError(
            f"{gt_file}: {truth.rules.name}'s rules score {listed(pairs)} apart; pass class_id",
            code="sequence-ambiguous",
        )
    warn_of(notes, settings)
    (pair,) = pairs.values()
    return trajectories(pair.truth), trajectories(pair.estimate)
