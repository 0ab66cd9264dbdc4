"""When each frame of a video is shown, from the file's index. Nothing is decoded."""

from __future__ import annotations

import io
import re
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

from tgospa_eval._internal import Floats, Ints

_MOST_FRAMES = 2**23  # 38 hours at 60 frames a second; a damaged index may claim billions
_MOST_INDEX_BYTES = 2**28
_MATROSKA, _MATROSKA_HEAD_BYTES = b"\x1a\x45\xdf\xa3", 2**16
# A track's DefaultDuration in nanoseconds, and the mark of a video track.
_FRAME_DURATION, _VIDEO_TRACK = re.compile(rb"\x23\xe3\x83([\x81-\x88])"), re.compile(rb"\x83\x81\x01")


class Timing(NamedTuple):
    """`rate` is in frames per second. An index also gives the `edges` of the frames, which may be uneven."""

    rate: float
    edges: Floats | None = None


def read_timing(path: Path) -> Timing | None:
    """Of an MP4, QuickTime, WebM or Matroska file. None if it does not say, or is damaged."""
    try:
        with path.open("rb") as file:
            head = file.read(_MATROSKA_HEAD_BYTES)
            return _matroska_timing(head) if head.startswith(_MATROSKA) else _mp4_timing(file)
    except (OSError, ValueError, LookupError, ArithmeticError, struct.error):
        return None


def _matroska_timing(head: bytes) -> Timing | None:
    """Writers put the duration before or after the track's type, and an audio track may have one too."""
    track, durations = _VIDEO_TRACK.search(head), [*_FRAME_DURATION.finditer(head)]
    if track is None or not durations:
        return None
    nearest = min(durations, key=lambda found: abs(found.start() - track.start()))
    return Timing(1e9 / int.from_bytes(head[nearest.end() :][: nearest[1][0] - 0x80], "big"))


def _boxes(file: BinaryIO, wanted: bytes) -> Iterator[bytes]:
    """The contents of the boxes of one type, among those that fill a file or another box."""
    start, end = 0, file.seek(0, io.SEEK_END)
    while start + 8 <= end:
        file.seek(start)
        size, kind = struct.unpack(">I4s", file.read(8))
        size = struct.unpack(">Q", file.read(8))[0] if size == 1 else size or end - start
        length = start + size - file.tell()
        if length < 0 or (kind == wanted and length > _MOST_INDEX_BYTES):
            return
        if kind == wanted:
            yield file.read(length)
        start += size


def _box(content: bytes, path: bytes) -> bytes:
    """The first at a path such as mdia/mdhd, or nothing."""
    for kind in path.split(b"/"):
        content = next(_boxes(io.BytesIO(content), kind), b"")
    return content


def _ticks_per_second(header: bytes) -> int:
    return int(struct.unpack_from(">I", header, 20 if header[0] else 12)[0])


def _for_each_frame(table: bytes) -> Ints:
    """From a table of (count, value)."""
    counts, values = np.frombuffer(table[8:], ">i4").reshape(-1, 2).T.astype(np.int64)
    if counts.sum() > _MOST_FRAMES:
        raise ValueError("too many frames")
    return values.repeat(counts)


def _mp4_timing(file: BinaryIO) -> Timing:
    movie = next(_boxes(file, b"moov"), b"")
    tracks = _boxes(io.BytesIO(movie), b"trak")
    track, *_ = (each for each in tracks if _box(each, b"mdia/hdlr")[8:12] == b"vide")
    durations, delays = (
        _for_each_frame(_box(track, b"mdia/minf/stbl/" + kind)) for kind in (b"stts", b"ctts")
    )
    starts = np.sort(np.cumsum(durations) - durations + (delays if len(delays) else 0))
    # An edit list may open with a pause, and cuts off the frames before its first tick.
    edits, pause, first = _box(track, b"edts/elst"), 0.0, starts[0]
    for length, tick in struct.iter_unpack(">Qq4x" if edits[:1] == b"\1" else ">Ii4x", edits[8:]):
        if tick >= 0:
            first = tick
            break
        pause += length / _ticks_per_second(_box(movie, b"mvhd"))
    # Writers disagree on how long the last frame lasts, so it gets the least that any has.
    ticks = np.append(starts[starts >= first], starts[-1] + durations[durations > 0].min())
    edges = pause + (ticks - ticks[0]) * (1 / _ticks_per_second(_box(track, b"mdia/mdhd")))
    return Timing((len(edges) - 1) / float(edges[-1] - edges[0]), edges)
