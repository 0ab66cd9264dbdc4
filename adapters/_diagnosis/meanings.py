"""What each cause means, and which of a tracker's settings usually governs it."""

from __future__ import annotations

from typing import NamedTuple


class Meaning(NamedTuple):
    """`unit` is what the cause's count counts."""

    title: str
    unit: str
    sentence: str
    settings: str


_CAUSES = {
    "localisation": (
        "matches",
        "The object is tracked, but the estimate is not exactly on it.",
        "the detector's precision, and the filter's noise or smoothing",
    ),
    "existence": (
        "matches",
        "The object is tracked, but the estimate's probability of existence differs from the truth's.",
        "the calibration of the confidences",
    ),
    "wrong_id": (
        "missed and false detections",
        "The object is detected under another id, and switching to that id would have cost more.",
        "the association threshold, and the weight of appearance against motion",
    ),
    "drift": (
        "missed and false detections",
        "The track strays too far from its object to match, and comes back to it later.",
        "the motion model, camera motion compensation, and the longest gap that is interpolated",
    ),
    "never_found": (
        "missed detections",
        "No track is ever matched to the object.",
        "the detector's recall, and the confidence needed to start a track",
    ),
    "late_start": (
        "missed detections",
        "The object is there before its first track begins to follow it.",
        "the confidence and the number of hits needed to start a track",
    ),
    "early_end": (
        "missed detections",
        "The object is still there after its last track has lost it.",
        "the confidence needed to continue a track, and how long a lost track is kept",
    ),
    "gap": (
        "missed detections",
        "The object is lost for a while, and found again.",
        "interpolation, the use of low-confidence detections, and whether lost tracks are reported",
    ),
    "duplicate": (
        "false detections",
        "A second estimate lies on an object that is already tracked.",
        "non-maximum suppression, and the merging of overlapping tracks",
    ),
    "ghost": (
        "false detections",
        "The track is never matched to any object.",
        "the confidence needed to start a track, and the shortest track that is reported",
    ),
    "overhang": (
        "false detections",
        "The track follows an object at other times, but here it is where its object is not.",
        "how long a lost track is still reported, and the removal of tracks at the edge of the view",
    ),
    "swap": (
        "switches",
        "An id moves from one object to another.",
        "the association gate, and the weight of appearance against motion",
    ),
    "fragment": (
        "switches",
        "One object is followed by several ids in turn.",
        "how long a lost track is kept, and re-identification",
    ),
    "handover": (
        "switches",
        "An object gets another id in another camera, or its id goes to another object there.",
        "re-identification between cameras, and the times allowed from one camera to the next",
    ),
}
MEANINGS = {name: Meaning(name.replace("_", " ").capitalize(), *words) for name, words in _CAUSES.items()}
CAVEAT = (
    "A share is what the cause costs now, not what mending it is sure to gain: a change to the tracker can "
    "trade one error for another."
)
