"""nuScenes: a tracker's result is one JSON file, with a list of boxes for each sample's token."""

from __future__ import annotations

import re
from dataclasses import replace
from functools import partial

import numpy as np

from tgospa_eval._internal import repeated_rows

from ..._files.json import Id, JsonObject, Raw, clean_json, decode, id_array, name_items
from ..._files.sources import Content
from ..._messages import InputError, counted, quoted, refusal
from ..._rows import Rows
from ..source import Source
from .tables import INFO, TABLES, Samples, WrittenBox, box_numbers, with_states

_MOST_BOXES = 500  # in a sample, for the devkit
_SHIFT = 32  # a row's "line" has its frame above so many bits, and its place in the sample below
_RESULT = re.compile(
    rb'\s*\{.*(?:"use_(?:lidar|camera)"|"sample_token"|"results"\s*:\s*\{\s*(?:"[0-9a-f]{32}"|\}))', re.DOTALL
)


class _Submission(JsonObject):
    results: dict[str, Raw]


class _TrackedBox(WrittenBox):
    tracking_id: Id
    tracking_name: str
    tracking_score: float
    num_pts: float = -1


def _is_table(source: Source) -> bool:
    return source.label.endswith(tuple(f"{name}.json" for name in TABLES)) and b'"token"' in source.json_head


def recognises(source: Source) -> bool:
    return bool(_RESULT.match(source.json_head)) or _is_table(source)


def split_result(source: Source, by_scene: Samples) -> dict[str, Content]:
    """Each scene's samples in order, not yet decoded. Against the tables, any JSON is taken for a result."""
    content, label = source.content, source.label
    is_json = content.suffix == ".json" or source.json_head
    if not is_json or source.stated not in ("auto", INFO.format) or _is_table(source):
        return {}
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
            seen = f"has only {len(tokens) - len(lacking)} of the {len(tokens)} samples of {scene}"
            way_out = "list all its samples, with [] for one without boxes"
            raise refusal("frames-missing", label, f"{seen}, and lacks {quoted(lacking[0])}; {way_out}")
        samples = {token: results[token] for token in tokens}
        scenes[scene] = Content(f"{label} ({scene})", held=samples, format=INFO.format)
    return scenes


def _item_name(tokens: tuple[str, ...], line: int) -> str:
    return f"item {line % (1 << _SHIFT)} of sample {quoted(tokens[line >> _SHIFT])}"


def _boxes(raw: Raw, label: str, token: str) -> list[_TrackedBox]:
    try:
        return decode(raw, list[_TrackedBox], label, name_items("item", after=f" of sample {quoted(token)}"))
    except InputError as error:
        if b'"detection_name"' in bytes(raw) and b'"tracking_id"' not in bytes(raw):
            way_out = "run a tracker on it, which writes tracking_id, tracking_name and tracking_score"
            raise error._with(after=f". This is a detection result; {way_out}") from None
        raise


def read(source: Source) -> Rows:
    content = source.content
    if isinstance(content.held, Rows):  # a scene of the tables
        return content.held
    if content.held is None:
        what = "one of nuScenes' tables" if _is_table(source) else "read as a nuScenes result"
        seen = f"is {what}; give the whole folder of tables as the ground truth, and the result after it"
        raise source.error(seen, ", as in `tgospa eval v1.0-trainval result.json`", code="wrong-format")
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
