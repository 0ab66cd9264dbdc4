"""The manual's drawing of each cause, from its test case and from what the breakdown says of it.

To write them anew: `PYTHONPATH=tests python -m support.drawings`.
"""

from pathlib import Path

from support.faults import FAULTS, rows_of, scored
from tgospa_adapters._output.plots import COLOURS

FOLDER = Path(__file__).parents[2] / "docs/causes"
_PITCH, _TOP, _INK = 20, 19, "#1c2430"


def _at(frame, place):
    return 8 + _PITCH * frame, _TOP + 26 * (place // 100) - 2.5 * (place % 100)


def drawing(cause):
    """Frames run to the right, and places downwards. Truths are rings, and estimates are dots on a line."""
    truth, estimate, *_ = FAULTS[cause]
    table = scored(cause).breakdown().errors
    errors = [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]

    def charged(side, name, frame, *parts):
        return next(
            (
                COLOURS[error["part"]]
                for error in errors
                if error["part"] in parts
                and error[f"{side}_id"] == name
                and error["first_frame"] <= frame <= error["last_frame"]
            ),
            None,
        )

    shapes = []
    for frame, name, place in rows_of(truth):
        x, y = _at(frame, place)
        missed = charged("truth", name, frame, "missed")
        shapes.append(f'<circle cx="{x}" cy="{y}" r="7" fill="{missed or "none"}" stroke="{_INK}"/>')
        if switch := charged("truth", name, frame, "switching"):
            shapes.append(f'<path d="M{x - _PITCH // 2} {y - 10}v20" stroke="{switch}" stroke-width="4"/>')
    if cause == "handover":
        for camera, frame, place in ((1, 6.5, 0), (2, 2.5, 100)):
            x, y = _at(frame, place)
            shapes.append(f'<text x="{x}" y="{y + 2.7}" fill="{_INK}">camera {camera}</text>')
    for label, (name, path) in zip("AB", estimate.items(), strict=False):
        rows = {frame: _at(frame, place) for frame, _, place in rows_of({name: path})}
        line = "".join(f"{'L' if frame - 1 in rows else 'M'}{x} {y}" for frame, (x, y) in rows.items())
        shapes.append(f'<path d="{line}" fill="none" stroke="{COLOURS["localisation"]}"/>')
        for frame, (x, y) in rows.items():
            colour = (
                charged("estimate", name, frame, "false")
                or COLOURS["existence" if path[frame - 1] == "?" else "localisation"]
            )
            shapes.append(f'<circle cx="{x}" cy="{y}" r="5" fill="{colour}"/>')
            shapes.append(f'<text x="{x}" y="{y + 2.7}" fill="#fff">{label}</text>')
    height = 14 + max(_at(1, place)[1] for side in (truth, estimate) for *_, place in rows_of(side))
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="240" height="{1.25 * height}" '
            f'viewBox="0 0 192 {height}" font-family="sans-serif" font-size="7.5" text-anchor="middle">',
            f'<rect width="192" height="{height}" rx="4" fill="#fff"/>',
            *shapes,
            "</svg>\n",
        ]
    )


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for cause in FAULTS:
        (FOLDER / f"{cause}.svg").write_text(drawing(cause), encoding="utf-8", newline="\n")
