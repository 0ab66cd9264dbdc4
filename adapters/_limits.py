"""Limits on input, so that a stranger's file is refused quickly instead of exhausting the machine."""

from __future__ import annotations

from dataclasses import dataclass, field, fields, replace
from typing import Any

from ._messages import Flag, InputError, bad_option

_JSON_SIZE = 2 * 2**30  # nuScenes' largest table has 1.3 GB, and a result with all the boxes it may have less


class _Unstated(int):
    """A default that can be told from the same number given by the user."""


def _limit(default: int, meaning: str) -> Any:
    return field(default=default, metadata={"help": meaning})


@dataclass(frozen=True, kw_only=True)
class Limits:
    """Sizes are in bytes. On the command line, `file_size` is `--max-file-size`, and so on.

    Unless it is given, `tracks` holds only for the engine "trackeval", whose memory grows with its square,
    and for the number of classes. Unless `file_size` is given, a JSON file may have 2 GiB.
    """

    file_size: int = _limit(
        _Unstated(256 * 2**20), f"bytes in a file (default {{:,}}; for JSON {_JSON_SIZE:,})"
    )
    line_length: int = _limit(65_536, "bytes in a line (default {:,})")
    unpacked_size: int = _limit(8 * 2**30, "bytes in a zip, unpacked (default {:,})")
    zip_members: int = _limit(100_000, "members of a zip (default {:,})")
    detections_per_frame: int = _limit(5_000, "detections in a frame (default {:,})")
    pixels: int = _limit(2**26, "pixels in a mask (default {:,}, twice those of an 8K video)")
    tracks: int = _limit(
        _Unstated(20_000),
        "tracks in a sequence, for HOTA and IDF1 (default: none; {:,} for the engine trackeval)",
    )

    def __post_init__(self) -> None:
        for limit in fields(self):
            value = getattr(self, limit.name)
            if isinstance(value, bool) or not isinstance(value, int) or not 0 < value < 2**62:
                raise bad_option(f"the limit {limit.name} must be a positive whole number, not {value!r}")

    @property
    def _states_tracks(self) -> bool:
        return not isinstance(self.tracks, _Unstated)

    def _for_file(self, name: str) -> Limits:
        """The limits for a file of this name."""
        is_roomy = isinstance(self.file_size, _Unstated) and name.lower().endswith(".json")
        return replace(self, file_size=_JSON_SIZE) if is_roomy else self

    def _refusal(self, name: str, where: str, what: str) -> InputError:
        seen = f"{where}: {what} exceeds the limit of {getattr(self, name):,}"
        return InputError(seen, " (", Flag(f"max_{name}"), ")", code="limit-exceeded")
