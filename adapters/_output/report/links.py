"""Addresses within the report, each of which takes the player somewhere. script/address.js reads them."""

from __future__ import annotations

from urllib.parse import urlencode

from ..._diagnosis.causes import Example
from ..text import printable


def link_to_place(
    sequence: str | None, class_name: str | None = None, tracker: str | None = None, camera: str | None = None
) -> str:
    """To the worst moment of a sequence, class or camera. `tracker` plays beside the baseline."""
    return _link(("sequence", sequence), ("class", class_name), ("camera", camera), ("tracker", tracker))


def link_to_example(
    cause: str, example: Example, tracker: str | None = None, of_baseline: bool = False
) -> str:
    """In a comparison, the example is that of `tracker`, or of the baseline beside which it plays."""
    side, why = ("baseline", "baseline_cause") if of_baseline else ("estimate", "cause")
    return _link(
        *(("sequence", example.sequence), ("class", example.class_name), ("camera", example.camera)),
        *(("frame", example.worst_frame), ("tracker", tracker), ("truth", example.truth_id)),
        *((side, example.old_estimate_id), (side, example.estimate_id), (why, cause)),
    )


def _link(*fields: tuple[str, object]) -> str:
    return "#" + urlencode([(name, printable(value)) for name, value in fields if value is not None])
