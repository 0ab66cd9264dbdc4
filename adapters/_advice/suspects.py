"""The mistakes that are looked for in a tracker's rows, and the one routine that tries them."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from .._messages import Note
from . import renumbering, restating
from .trial import EARLIER, LATER, MUCH_GAIN, NO_CHANGE, SOME_GAIN, Change, Trial

_SOUND = 0.5  # with less of the sample near, a search is worth its time
_HINT = 0.03  # and so it is if a nudge gains this much
_NO_WORSE = 1.02  # what chance alone may add to a sample's distance
_UNEVEN = 1.5  # a side with so many times the other's frames may have another rate


class Suspect(NamedTuple):
    """`propose` gives the changes that may undo the mistake, the likeliest first, and `explain` the note for
    the one that won. `nudges` are small changes in its direction, which show whether a search could pay.
    """

    applies: Callable[[Trial], bool]
    nudges: tuple[Change, ...]
    propose: Callable[[Trial], Iterable[Change]]
    explain: Callable[[Trial, Change], Note]


SUSPECTS = (
    Suspect(
        renumbering.applies, (LATER, EARLIER), renumbering.propose_numberings, renumbering.explain_numbering
    ),
    Suspect(restating.has_box_columns, restating.TURNED, restating.propose_orders, restating.explain_order),
    Suspect(restating.can_be_scaled, restating.RESIZED, restating.propose_scale, restating.explain_scale),
)


@np.errstate(over="ignore", invalid="ignore")  # huge states merely fit nothing
def find_mistake(trial: Trial) -> tuple[Change, Note | None]:
    """The change under which the sides fit clearly better, if there is one, and what to say of it."""
    suspects = [suspect for suspect in SUSPECTS if suspect.applies(trial)]
    best, guilty = NO_CHANGE, None
    if _fits_at_once(trial, [nudge for suspect in suspects for nudge in suspect.nudges]):
        return best, None
    proposed = [(change, suspect) for suspect in suspects for change in suspect.propose(trial)]
    for change, suspect in proposed:
        if trial.fits(change) and _beats(trial, change, best):
            best, guilty = change, suspect
    rivals = [change for change, _ in proposed if not change.gain and change != best and trial.fits(change)]
    # With these options, users have settled what the rows leave open.
    if trial.sides.is_offset_stated and best in (LATER, EARLIER):
        return NO_CHANGE, None
    if trial.sides.is_offset_stated or trial.sides.labelled_only:
        rivals = []
    if best.gain and not all(trial.is_better(best, rival) for rival in rivals):
        return best, renumbering.explain_doubt(trial)
    return (NO_CHANGE, None) if guilty is None else (best, guilty.explain(trial, best))


def _fits_at_once(trial: Trial, nudges: list[Change]) -> bool:
    """Most rows are near, no nudge helps, and the frames give no cause for doubt."""
    trial.measure([NO_CHANGE, *nudges])
    now = trial[NO_CHANGE].sum()
    helping = (nudge for nudge in nudges if trial[nudge].sum() < now)
    if trial.share_near() < _SOUND or any(trial.is_better(nudge, NO_CHANGE, _HINT) for nudge in helping):
        return False
    (first, last), (fewer, more) = trial.ends(), sorted((len(trial.labelled), len(trial.tracked)))
    if first == last != 0:
        return False
    return (abs(last) <= 1 and more < _UNEVEN * fewer) or len(trial.refuted) == 2


def _beats(trial: Trial, change: Change, best: Change) -> bool:
    if not change.gain:
        is_no_worse = bool(trial[change].sum() <= _NO_WORSE * trial[best].sum())
        return is_no_worse and (change.rate == 1 or trial.is_better(change, NO_CHANGE))
    # A tracker's lag may move the best step a little, but it does not move both ends.
    is_settled = (
        best.restate is None and not change.restate and trial.ends(best.rate) == (best.step, best.step)
    )
    gain = MUCH_GAIN if is_settled or change.rate != best.rate else SOME_GAIN
    return trial.is_better(change, NO_CHANGE, change.gain) and trial.is_better(change, best, gain)
