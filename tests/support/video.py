"""Rows in MOTChallenge's order, written as CVAT and Ultralytics write them."""

from itertools import groupby, pairwise

from .files import write

SIZE = (640, 480)


def cvat_text(rows, *, size=SIZE, length=None, start=0, step=1, label=lambda row: "person"):
    """Frame 1 becomes frame 0, and a track is outside wherever it has gone."""
    length = length or (max(row[0] for row in rows) - 1 - start) // step + 1
    stop = start + (length - 1) * step
    lines = [
        '<?xml version="1.0" encoding="utf-8"?>\n<annotations>\n<version>1.1</version>',
        f"<meta><task><name>a task</name><size>{length}</size><start_frame>{start}</start_frame>"
        f"<stop_frame>{stop}</stop_frame><frame_filter>{f'step={step}' * (step > 1)}</frame_filter>"
        f"<original_size><width>{size[0]}</width><height>{size[1]}</height></original_size></task></meta>",
    ]
    tracks = groupby(sorted(rows, key=lambda row: (row[1], row[0])), key=lambda row: row[1])
    for number, (_, group) in enumerate(tracks):
        track = list(group)
        lines.append(f'<track id="{number}" label="{label(track[0])}" source="manual">')
        for (frame, _, left, top, width, height, *_), after in pairwise([*track, [stop + 1 + step]]):
            corners = f'xtl="{left:.2f}" ytl="{top:.2f}" xbr="{left + width:.2f}" ybr="{top + height:.2f}"'
            lines.append(f'<box frame="{frame - 1}" outside="0" occluded="0" {corners}></box>')
            if after[0] > frame + step:
                lines.append(f'<box frame="{frame - 1 + step}" outside="1" occluded="0" {corners}></box>')
        lines.append("</track>")
    return "\n".join([*lines, "</annotations>\n"])


def yolo_files(rows, name="labels/clip_{}.txt", *, size=SIZE, confidence=False, category=lambda row: 0):
    """The text of each frame's file, by name. A row whose id is None is an untracked detection."""
    files = {}
    for row in rows:
        frame, track, left, top, width, height = row[:6]
        box = (left + width / 2) / size[0], (top + height / 2) / size[1], width / size[0], height / size[1]
        numbers = [category(row), *box, *row[6:7] * confidence, *[track] * (track is not None)]
        file = name.format(frame)
        files[file] = files.get(file, "") + " ".join(f"{number:g}" for number in numbers) + "\n"
    return files


def write_all(folder, files):
    for name, content in files.items():
        write(folder / name, content)
    return folder
