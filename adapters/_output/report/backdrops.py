"""What the player shows behind a sequence's tracks: its video or its images, which the report links to."""

from __future__ import annotations

import os
import re
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

import numpy as np

from tgospa_eval._internal import Floats, Ints

from ..._cameras import Camera
from ..._formats.layouts.base import Facts
from ..._messages import Flag, Text
from ..._rows import MICROSECONDS, Numbering
from ..._rules import video_of
from ..._run.scheduler import Setup
from .footage import FootageWriter
from .packing import Rounded
from .steps import Steps
from .video_times import Timing, read_timing

# Of namesakes the first is taken. Browsers seldom play the last, but the page then says what to do.
_VIDEOS = (".mp4", ".webm", ".m4v", ".mov", ".mkv", ".ogv", ".avi")
_IMAGES = (".jpg", ".png", ".jpeg", ".webp", ".bmp")
_NUMBERED = re.compile(r"(.*?)([0-9]{1,15})(\.\w+)")
_SAME_RATE = 0.01  # people say 30 for 29.97
_TIME_RESOLUTION = 2**-12  # seconds


class Backdrop(NamedTuple):
    """`data` is for the script, and `remark` says what was assumed, or why nothing is shown."""

    data: dict[str, Any]
    remark: Text = ""


class Backdrops:
    """Those of one report. `destination` is its path, or "-"."""

    def __init__(self, run: Setup, destination: str) -> None:
        self._facts, self._settings, self._destination = run.facts, run.method.settings, destination

    def find(self, sequence: str, camera: Camera | None, footage: FootageWriter) -> Backdrop:
        facts, given = self._facts[sequence], self._settings.video
        steps, numbering = footage.steps, footage.numbering
        if footage.kind != "boxes":
            return Backdrop(
                {}, "" if given is None else "No video is shown, since the tracks are not in an image."
            )
        if camera is None:
            path = facts.images if given is None else self._given_for(sequence, Path(given))
        else:
            path = None if given is None else self._given_for_camera(sequence, camera)
        if isinstance(path, str):
            return Backdrop({}, f"No video is shown, since {path}.")
        if path is None or (given is None and (steps.timed or not os.path.isdir(path))):
            return Backdrop({})
        if facts.part and given is None:
            return Backdrop({}, f"Images are not shown, since {facts.part} may number its frames anew.")
        if os.path.isdir(path):
            return self._images(path, steps, facts, numbering.first if given else None)
        return self._video(path, steps, facts, numbering)

    @cached_property
    def _offered(self) -> dict[str, Path]:
        """By name, the videos and the folders in the folder that was given."""
        assert self._settings.video is not None
        paths = [Path(self._settings.video, name) for name in _names_in(self._settings.video)]
        videos = {path.stem: path for kind in _VIDEOS[::-1] for path in paths if path.suffix.lower() == kind}
        return {path.name: path for path in paths if os.path.isdir(path)} | videos

    def _given_for(self, sequence: str, given: Path) -> Path | str:
        """A video or a folder of images, or else why there is none."""
        names, is_alone = (sequence, video_of(sequence), Path(sequence).stem), len(self._facts) == 1
        if os.path.isdir(given):
            if found := next((self._offered[name] for name in names if name in self._offered), None):
                return found
            if is_alone and any(name.lower().endswith(_IMAGES) for name in _names_in(given)):
                return given
            return f"the folder {given.name} has none named as in {sequence}.mp4"
        if not os.path.isfile(given):
            return f"there is no file or folder {given.name}"
        if is_alone or given.stem in names:
            return given
        return f"{given.name} is not named after this sequence; give a folder with a video for each"

    def _given_for_camera(self, sequence: str, camera: Camera) -> Path | str:
        names = [str(camera), *([f"c{camera:03d}"] if isinstance(camera, int) else [])]
        # Where several sequences have a camera of this name, the name alone does not say which is meant.
        names = [f"{sequence}_{name}" for name in names] + (names if len(self._facts) == 1 else [])
        found = next((self._offered[name] for name in names if name in self._offered), None)
        return found or f"each camera needs its own, in a folder, named as in {sequence}_{camera}.mp4"

    def _images(self, folder: Path, steps: Steps, facts: Facts, first: int | None) -> Backdrop:
        """Images are named by their frames' numbers, but those from 0 or 1 start with a given `first`."""
        if steps.timed:
            return Backdrop({}, "Images are not shown, since the tracks have times and no frame numbers.")
        suffixes = (facts.image_suffix or "").lower(), *_IMAGES
        numbered = [found for name in _names_in(folder) if (found := _NUMBERED.fullmatch(name))]
        numbered = [found for found in numbered if found[3].lower() in suffixes]
        shift = facts.image_offset if first is None else 0
        if first is not None and (lowest := min((int(found[2]) for found in numbered), default=first)) <= 1:
            shift = lowest - first
        low, high = (frame + shift for frame in steps.ends)
        lows = [found for found in numbered if int(found[2]) == low]
        for found in sorted(lows, key=lambda found: suffixes.index(found[3].lower())):
            start, digits, suffix = found[1], len(found[2]), found[3]
            if os.path.isfile(folder / f"{start}{high:0{digits}}{suffix}"):
                prefix = f"{self._address(folder)}/{quote(os.fsencode(start))}"
                return Backdrop(
                    {"images": {"prefix": prefix, "digits": digits, "suffix": suffix, "shift": shift}}
                )
        return Backdrop(
            {},
            f"Images are not shown, since {folder.name} lacks that of frame {low} or {high}, "
            f"named as in {high:06}.jpg.",
        )

    def _video(self, path: Path, steps: Steps, facts: Facts, numbering: Numbering) -> Backdrop:
        remark: Text = ""
        if steps.timed:
            if numbering.clock.startswith("dates"):
                return Backdrop({}, "No video is shown, since the tracks have dates, and it has seconds.")
            times = steps.instants / MICROSECONDS + 2 * _TIME_RESOLUTION
            remark = "The video is taken to start at time 0."
        elif timing := self._timing(path, facts):
            first = min(max(steps.ends[0], 0), 1) if numbering.first is None else numbering.first
            times = _middles(timing, steps.instants - first)
            if numbering.first is None or numbering.may_start_at_zero or facts.part:
                remark = f"The video is taken to start with frame {first}."
        else:
            seen = f"No video is shown, since the frame rate of {path.name} is not known. Give it with "
            command = f'ffmpeg -i "{path.name}" -fps_mode passthrough -pix_fmt yuv420p new.mp4'
            way_out = Flag("frame_rate"), f", or make a file that every browser plays: {command}"
            return Backdrop({}, (seen, way_out))
        video = {"address": self._address(path), "name": path.name, "times": Rounded(times, _TIME_RESOLUTION)}
        return Backdrop({"video": video}, remark)

    def _timing(self, path: Path, facts: Facts) -> Timing | None:
        """A rate that the user states comes first. The file's own is more exact, if it agrees."""
        own, stated = read_timing(path), self._settings.frame_rate
        if own and (stated is None or abs(own.rate / stated - 1) < _SAME_RATE):
            return own
        rate = stated or facts.frame_rate
        return Timing(rate) if rate else None

    def _address(self, path: Path) -> str:
        """Relative to the report, so that the two can move together; absolute if it goes down a pipe."""
        whole, destination = Path(os.path.abspath(path)), os.path.abspath(self._destination)
        if self._destination == "-" or destination.startswith(("/dev/std", "/dev/fd/")):
            return whole.as_uri()
        try:
            relative = os.path.relpath(whole, os.path.dirname(destination))
        except ValueError:  # on another drive
            return whole.as_uri()
        return quote(os.fsencode(Path(relative).as_posix()))


def _middles(timing: Timing, places: Ints) -> Floats:
    """The time in the middle of each frame, counted from 0. At an edge, rounding may give its neighbour."""
    if timing.edges is None:
        return (places + 0.5) / timing.rate
    count = len(timing.edges) - 1
    beyond = places + 0.5 - np.clip(places + 0.5, 0, count)
    return np.interp(places + 0.5, np.arange(count + 1), timing.edges) + beyond / timing.rate


def _names_in(folder: str | os.PathLike[str]) -> list[str]:
    try:
        return sorted(os.listdir(folder))
    except OSError:
        return []
