"""A tracker's result: one JSON file, with a list of boxes for each sample's token."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from tgospa_eval._internal import repeated_rows

from ..._files.json import Id, JsonObject, Raw, clean_json, decode, id_array, name_items
from ..._files.sources import Content
from ..._messages import InputError, counted, quoted, refusal
from ..._rows import Rows
from ..source import Source
from . import Samples
from .tables import INFO, WrittenBox, box_numbers, with_states

_MOST_BOXES = 500  # in a sample, for the devkit
_SHIFT = 32  # a row's "line" has its frame above so many bits, and its place in the sample below


class _Submission(JsonObject):
    results: dict[str, Raw]


class _TrackedBox(WrittenBox):
    tracking_id: Id
    tracking_name: str
    tracking_score: float
    num_pts: float = -1


def scenes_in(content: Content, by_scene: Samples) -> dict[str, Content]:
    """Each scene's samples in order, with their boxes not yet decoded."""
    label = content.label
    results = decode(clean_json(content), _Submission, label).results
    if not results:
        raise refusal("sequence-missing", label, "its results list no sample")
    scene_of = {token: scene for scene, tokens in by_scene.items() for token in tokens}
    if (unknown := next((token for token in results if token not in scene_of), None)) is not None:
        seen = f"{label}, sample {quoted(unknown)}: the tables have no sample with this token; "
        way_out = "give the version that the tracker ran on, such as v1.0-trainval for the validation scenes"
        raise InputError(seen, way_out, code="frame-out-of-range")
    scenes = {}
    for scene in dict.fromkeys(scene_of[token] for token in results):
        tokens = by_scene[scene]
        if lacking := [token for token in tokens if token not in results]:
            raise refusal(
                "frames-missing",
                label,
                f"has only {len(tokens) - len(lacking)} of the {len(tokens)} samples of {scene}, "
                f"and lacks {quoted(lacking[0])}; list all its samples, with [] for one without boxes",
            )
        samples = {token: results[token] for token in tokens}
        scenes[scene] = Content(f"{label} ({scene})", held=samples, format=INFO.format)
    return scenes


def _item_name(tokens: tuple[str, ...], line: int) -> str:
    return f"item {line % (1 << _SHIFT)} of sample {quoted(tokens[line >> _SHIFT])}"


def _boxes(raw: Raw, label: str, token: str) -> list[_TrackedBox]:
    try:
        return decode(raw, list[_TrackedBox], label, name_items("item", after=f" of sample {quoted(token)}"))
    except InputError as error:
        if "'tracking_id' is missing" in str(error) and b'"detection_name"' in bytes(raw):
            way_out = "run a tracker on it, which writes tracking_id, tracking_name and tracking_score"
            raise error._with(after=f". This is a detection result; {way_out}") from None
        raise


def read_scene(source: Source) -> Rows:
    content = source.content
    samples = [_boxes(raw, content.label, token) for token, raw in content.held.items()]
    boxes, counts = [box for sample in samples for box in sample], np.array([*map(len, samples)])
    frames = np.repeat(np.arange(len(samples)), counts)
    lines = (frames << _SHIFT) + np.arange(1, len(boxes) + 1) - (np.cumsum(counts) - counts)[frames]
    names: dict[str, str] = {}  # so that the rows share a few strings
    classes = np.array([names.setdefault(box.tracking_name, box.tracking_name) for box in boxes], object)
    scores = np.array([box.tracking_score for box in boxes])
    is_seen = np.array([abs(box.num_pts) >= 1 for box in boxes], dtype=bool)
    ids, line_name = id_array([box.tracking_id for box in boxes]), partial(_item_name, (*content.held,))
    rows = Rows(content.label, lines, frames, ids, box_numbers(boxes), INFO, line_name=line_name)
    rows = replace(rows, classes=classes, confidence=scores, is_seen=is_seen)
    rows.refuse_huge(scores[:, None], "the tracking_score is")
    if counts.max() > _MOST_BOXES:
        seen = f"a sample has {counts.max():,} boxes. All are scored, but nuScenes' own scorer refuses"
        source.warn("official-differs", f"{seen} more than {_MOST_BOXES}")
    _refuse_repeats(rows)
    return with_states(rows)


def _refuse_repeats(rows: Rows) -> None:
    """A negative id stands for no track, and is dealt with later."""
    originals, repeats = repeated_rows(rows.frames, rows.tracks(by_class=True))
    for first, second in zip(originals.tolist(), repeats.tolist(), strict=True):
        if isinstance(track := rows.ids[second], str) or track >= 0:
            raise rows.error(
                second,
                f"the tracking_id {quoted(track)} is that of {rows.line_name(rows.lines[first])} too "
                f"({counted(len(repeats), 'repeat')} in this scene), but a track has one box in a sample. "
                "If each camera was tracked apart, as in CenterTrack, put the camera before each id, "
                "as in 2-17; otherwise keep the box with the higher score",
                code="id-repeated",
            )
