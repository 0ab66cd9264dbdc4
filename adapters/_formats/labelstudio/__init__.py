"""Label Studio's JSON export of videos. Key frames become a box in every frame, as its player shows them."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from tgospa_eval._internal import Ints, expand

from ..._files.json import id_array, matrix
from ..._messages import Flag, counted
from ..._rows import Numbering, Rows, SourceInfo, class_label
from ..._shapes import BOX
from ..angles import image_size_for, with_drawn_turns
from ..source import Source
from .tasks import DrawnTrack, tracks_of
from .tasks import split as split

_INFO = SourceInfo("labelstudio", BOX, numbering=Numbering(first=1), normalised=True, rules="none")
_STAND_IN = 1_000_000  # frames, which would be nine hours of video
_USUAL_RATE = 24
_FASTEST = 1000  # frames in a second
_BYTES_PER_ROW = 64  # so that no more rows are made than the largest text file would hold
_TRACK = re.compile(rb'"videorectangle"|"framesCount"\s*:')
_TASK = re.compile(rb'"annotations"\s*:\s*\[\s*(?:\]|\{[^{}]*"(?:completed_by|result)")')
_DATA = re.compile(rb'"data"\s*:\s*\{|"result"\s*:\s*\[')


def recognises(source: Source) -> bool:
    head = source.json_head
    # The first tasks may have no boxes, or all of them. COCO's annotations have neither results nor data.
    return bool(_TRACK.search(head) or (_TASK.search(head) and _DATA.search(head)))


def read(source: Source) -> Rows:
    found = tracks_of(source)
    tracks = [track for _, _, track in found]
    keys = [sorted(track.sequence, key=lambda key: key.frame) for track in tracks]
    owner = np.repeat(np.arange(len(keys)), np.array([*map(len, keys)], dtype=np.int64))
    flat = [key for some in keys for key in some]
    frames = np.array([key.frame for key in flat], dtype=np.int64)
    values = matrix([(key.x, key.y, key.width, key.height, key.rotation) for key in flat], 5)
    lines = np.array([place for place, _, _ in found], dtype=np.int64)[owner]
    ids = id_array([name for _, name, _ in found])[owner]
    rows = Rows(source.label, lines, frames, ids, values, _INFO, line_name="region {}".format)
    if any(track.labels for track in tracks):
        names = [class_label(track.labels[0]) if track.labels else "unlabelled" for track in tracks]
        rows = replace(rows, classes=np.array(names, dtype=object)[owner])
    scores = [tracks[k].score if key.score is None else key.score for k, key in zip(owner, flat, strict=True)]
    if None not in scores:
        rows = replace(rows, confidence=np.array(scores, dtype=float))
    rows.refuse_huge(values, "a key frame has a number")

    is_last = np.diff(owner, append=-1) != 0
    following = np.arange(len(rows)) + ~is_last
    if (twice := ~is_last & (frames[following] == frames)).any():
        raise rows.error(twice.argmax(), f"has two key frames in frame {frames[twice.argmax()]}")
    enabled, last = np.array([key.enabled for key in flat], dtype=bool), int(frames.max(initial=0))
    length = _stated_length(tracks)
    end = length or _likely_end(tracks, last, int((enabled & is_last).sum()), source)
    rate = _labelling_rate(tracks, length)
    if (video_rate := source.settings.frame_rate) is not None:
        factor, rate = video_rate / (rate or _assume_rate(source)), video_rate
        frames, (last, end) = _at_rate(frames, factor), _at_rate(np.array([last, end]), factor).tolist()
    # Of key frames that come to share a frame, only the last has a row.
    stop = np.where(enabled, np.where(is_last, np.maximum(end, frames) + 1, frames[following]), frames + 1)
    stop = np.where(is_last, stop, np.minimum(stop, frames[following]))
    if (stop - frames).sum(dtype=float) > source.limits.file_size / _BYTES_PER_ROW:
        where = rows.where(int((stop - frames).argmax()))
        raise source.limits._refusal("file_size", where, "the size of the boxes between the key frames")
    key, every = expand(frames, stop)
    share = (every - frames[key]) / np.maximum(frames[following] - frames, 1)[key]
    change = values[following] - values
    change[:, 4] = (change[:, 4] + 180) % 360 - 180
    rows = replace(rows.take(key), frames=every, states=values[key] + share[:, None] * change[key])
    rows = _as_boxes(rows, source)
    covered = range(int(frames.min(initial=1)), max(end, last) + 1) if length else None
    return rows.with_numbering(covered=covered, rate=rate)


def _labelling_rate(tracks: list[DrawnTrack], length: int | None) -> float | None:
    """Label Studio counts frames at the rate of the labelling setup, whatever the video's is."""
    timed = [(key.frame, key.time) for track in tracks for key in track.sequence if key.time]
    frames, seconds = max(timed, default=(length, max((track.duration or 0 for track in tracks), default=0)))
    rate = frames / seconds if frames and seconds else 0
    return round(rate, 3) if 1 / _FASTEST <= rate <= _FASTEST else None


def _assume_rate(source: Source) -> float:
    seen = f"has no times, so its frames are taken as Label Studio's usual {_USUAL_RATE} a second; "
    source.warn("units-assumed", seen, "if they are the video's own, leave out ", Flag("frame_rate"))
    return _USUAL_RATE


def _at_rate(frames: Ints, factor: float) -> Ints:
    """The nearest frames of the video, of which frame 1 stays the first."""
    scaled = np.floor(np.round(frames * factor, 6) + 0.5).clip(1, 2**60)
    return np.where(frames == 1, 1, scaled).astype(np.int64)


def _stated_length(tracks: list[DrawnTrack]) -> int | None:
    """None for a stand-in, which Label Studio writes where it could not count the frames."""
    count = max((track.framesCount or 0 for track in tracks), default=0)
    seconds = max((track.duration or 0 for track in tracks), default=0)
    return int(count) if 1 <= count < _STAND_IN and not 0 < seconds * _FASTEST < count else None


def _likely_end(tracks: list[DrawnTrack], last: int, held: int, source: Source) -> int:
    """For a video of unknown length, in which `held` tracks go on after their last key frame."""
    if not held:
        return last
    key = max((key for track in tracks for key in track.sequence), key=lambda key: key.frame)
    seconds = max(track.duration or 0 for track in tracks)
    end, why = last, "the file's last key frame"
    if key.time and key.time > 0 and last <= (timed := seconds * key.frame / key.time) < _STAND_IN:
        end, why = round(timed), "where the video's duration ends"
    seen = f"framesCount is missing or a stand-in, so {counted(held, 'track')} without an end will end at "
    way_out = "if that is wrong, write the video's length as framesCount"
    source.warn("length-unknown", f"{seen}frame {end}, {why}; {way_out}")
    return end


def _as_boxes(rows: Rows, source: Source) -> Rows:
    """From percent. A box is turned about its top left corner, by an angle that holds in pixels."""
    boxes, degrees = rows.states[:, :4] / 100, rows.states[:, 4]
    if not (degrees % 360).any():
        return replace(rows, states=boxes)
    size = image_size_for(source, rows.where(int(np.flatnonzero(degrees % 360)[0])))
    boxes *= (*size, *size)
    half = (boxes[:, 2] + 1j * boxes[:, 3]) / 2  # from that corner to the centre
    move = half * np.exp(1j * np.radians(degrees)) - half
    boxes[:, :2] += np.column_stack((move.real, move.imag))
    rows = replace(rows, states=boxes).with_info(normalised=False, image_size=size)
    return with_drawn_turns(rows, degrees)
