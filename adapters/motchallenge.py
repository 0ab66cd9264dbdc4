"""MOTChallenge text files as trajectories."""

from __future__ import annotations

import os
from collections.abc import Sequence

from tgospa_eval import Trajectories

from ._api.calls import speaking_python, warn_of
from ._formats.layouts.estimates import Tracker
from ._limits import Limits
from ._messages import listed, refusal
from ._run.scheduler import prepare
from ._run.scoring import score_sequence
from ._settings import Settings
from ._stages.checking import trajectories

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
        raise refusal(
            "sequence-ambiguous", gt_file, f"load takes one sequence, not {listed(reference.truths)}"
        )
    (truth,) = reference.truths.values()
    with reference.readers(Tracker(tracker_file), []) as (read,):
        found = score_sequence(truth, read(), reference.method.only_rows())
    if len(found.pairs) > 1:
        seen = f"{truth.rules.name}'s rules score {listed(found.pairs)} apart; pass class_id"
        raise refusal("sequence-ambiguous", gt_file, seen)
    warn_of([*reference.notes, *found.notes], settings)
    (pair,) = found.pairs.values()
    return trajectories(pair.truth), trajectories(pair.estimate)
