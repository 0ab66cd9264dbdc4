"""Clips of real tracks, and the ways in which users' tools spoil them."""

from collections import Counter
from datetime import datetime, timedelta
from functools import cache
from typing import NamedTuple

import numpy as np

from .data import mot_folders
from .files import changed, text, write
from .video import cvat_text, write_all, yolo_files

SIZE = (4000, 3000)  # so that every box is near enough to the image for Ultralytics' format
IN_PIXELS = ("--image-size", *SIZE)
POINTS = ("-c", 50, "--gamma", 50)
_SOURCES = [("MOT17-train", tracker) for tracker in ("BoTSORT", "IOU", "MPNTrack")]
_SOURCES += [("DanceTrack-val", "OCSORT"), ("MOT15-train", "MPNTrack")]


@cache
def _rows(path):
    return np.loadtxt(path, delimiter=",", usecols=range(7), ndmin=2)


def clip(random, length=90):
    """Some frames of a real sequence, numbered from 1. Most have objects, and tracks on them."""
    while True:
        truths, tracker = mot_folders(*random.choice(_SOURCES))
        path = random.choice(sorted((tracker / "data").glob("*.txt")))
        truth, found = _rows(truths / path.stem / "gt/gt.txt"), _rows(path)
        start = random.randrange(max(int(truth[:, 0].max()) - length, 1))
        truth, found = (
            sorted(
                [int(row[0]) - start, int(row[1]), *row[2:6].round(2).tolist(), *rest]
                for row in rows[(rows[:, 0] > start) & (rows[:, 0] <= start + length)]
            )
            for rows, rest in ((truth[truth[:, 6] != 0], (1, 1, 1)), (found, (0.9, -1, -1, -1)))
        )
        if (
            min(len({row[0] for row in rows}) for rows in (truth, found)) == length
            and len(truth) < 15 * length
        ):
            return truth, [row for row in found if min(row[4:6]) > 0]


class Spoiled(NamedTuple):
    """`given` are the two sides, each a file's content or a folder's files. `clean` has the right score."""

    given: tuple
    cause: str
    flags: tuple = ()
    clean: tuple | None = None  # the two sides' rows and the flags, unless they are the clip's own

    def paths(self, folder):
        return [
            write_all(folder / name, side) if isinstance(side, dict) else write(folder / f"{name}.txt", side)
            for name, side in zip(("first", "second"), self.given, strict=True)
        ]


def _in(rows, frames):
    return [row for row in rows if row[0] in frames]


def renumbered(rows, first, step=1):
    return changed(_in(rows, range(first, 10**6, step)), 0, lambda frame: (frame - first) // step + 1)


def _yolo(rows, name="labels/clip_{}.txt", **options):
    return yolo_files(rows, name, size=SIZE, **options)


def _cvat(rows, **options):
    return cvat_text(rows, size=SIZE, **options)


def _from_zero(rows):
    return changed(rows, 0, lambda frame: frame - 1)


def empty_opening_frames_of_cvats_yolo_export(truth, tracker, random):
    frames = range(random.randint(2, 9), 999)
    truth, tracker = _in(truth, frames), _in(tracker, frames)
    export = _yolo(_from_zero(truth), "labels/train/frame_{:06}.txt")
    return Spoiled((export, _yolo(tracker)), "--frame-offset", clean=(truth, tracker))


def deleted_frames(truth, tracker, random):
    first = random.choice([1, 81, random.randint(2, 70)])
    kept = {*range(1, 91)} - {*range(first, first + 10)}
    lines = _cvat(truth, length=90).splitlines()
    gone = tuple(f'<box frame="{frame - 1}"' for frame in range(first, first + 10))
    export = "\n".join(line for line in lines if not line.startswith(gone))
    return Spoiled((export, tracker), "deleted", clean=(_in(truth, kept), _in(tracker, kept)))


def mot_export_after_a_frame_step(truth, tracker, random):
    return Spoiled((renumbered(truth, 1, random.choice([2, 3, 5])), tracker), "frame step")


def mot_export_after_a_late_start(truth, tracker, random):
    first = random.randint(15, 45)
    clean = renumbered(truth, first), renumbered(tracker, first)
    return Spoiled((clean[0], tracker), "--frame-offset", clean=clean)


def vid_stride(truth, tracker, random):
    step = random.choice([2, 3, 5])
    return Spoiled((_cvat(truth), _yolo(renumbered(tracker, step, step))), "vid_stride")


def shape_mode(truth, tracker, random):
    drawn = Counter(row[1] for row in truth).most_common(1)[0][0]
    shapes = [[row[0], 10**4 + row[0], *row[2:]] if row[1] == drawn else row for row in truth]
    in_mot = changed(shapes, 1, lambda label: -1 if label > 10**4 else label)
    return Spoiled((random.choice([_cvat(shapes), in_mot]), tracker), "Shape mode")


def ids_that_start_anew(truth, tracker, random):
    """They follow the confidence, which wavers about a level of each object's own."""
    levels, seen = {row[1]: random.random() for row in tracker}, Counter()
    ranked = sorted(tracker, key=lambda row: levels[row[1]] + random.gauss(0, 0.3))
    anew = [[row[0], seen.update(row[:1]) or seen[row[0]], *row[2:]] for row in ranked]
    return Spoiled((_cvat(truth), _yolo(anew)), "persist=True")


def all_frames_in_one_file(truth, tracker, random):
    return Spoiled((_cvat(truth), _yolo(tracker, "labels/image0.txt")), "one file")


def _classed(truth, tracker, numbers, other_numbers):
    """Two copies of the clip, far apart, as two classes."""
    return [
        [
            [row[0], row[1] + 10**5 * k, row[2], row[3] + 1500 * k, *row[4:7], number, *row[8:]]
            for k, number in enumerate(own)
            for row in rows
        ]
        for rows, own in ((truth, numbers), (tracker, other_numbers))
    ]


def a_models_class_numbers(truth, tracker, random):
    labels, found = _classed(truth, tracker, (1, 2), random.choice([(0, 1), (0, 2), (2, 1), (32, 0)]))
    export = {"gt/gt.txt": labels, "gt/labels.txt": "player\nball\n"}
    given = export, _yolo(found, category=lambda row: row[7])
    return Spoiled(given, "class-map", ("--per-class", *IN_PIXELS), (labels, found))


def visdrone_classes_from_zero(truth, tracker, random):
    numbers = random.sample([1, 4, 5, 6, 9], 2)
    labels, found = _classed(truth, tracker, numbers, numbers)
    flags = ("--benchmark", "VisDrone")
    return Spoiled((labels, changed(found, 7, lambda k: k - 1)), "from 0", flags, (labels, found, *flags))


def other_classes_on_mot17(truth, tracker, random):
    found = _classed(truth, tracker, (), (0, random.randint(1, 79)))[1]
    flags = ("--benchmark", "MOT17", "--class", "person", "--class-map", "0=person")
    return Spoiled((truth, found), "the score must be right", flags)


def rules_that_remove_everything(truth, tracker, random):
    given = changed(truth, 7, 2), changed(tracker, 7, 2)
    return Spoiled(given, "MOT16's rules score only", ("--benchmark", "MOT16"))


def another_form_of_box(truth, tracker, random):
    form = random.choice(
        [
            lambda x, y, w, h: (x, y, x + w, y + h),
            lambda x, y, w, h: (x + w / 2, y + h / 2, w, h),
            lambda x, y, w, h: (y, x, y + h, x + w),
            lambda x, y, w, h: (x, y, h, w),
        ]
    )
    return Spoiled((truth, [[*row[:2], *form(*row[2:6]), *row[6:]] for row in tracker]), "--tracker-format")


def a_resized_video(truth, tracker, random):
    factor = random.choice([0.5, 0.75, 0.9, 1.5, 3])
    return Spoiled(
        (truth, [[*row[:2], *np.divide(row[2:6], factor), *row[6:]] for row in tracker]), "--scale"
    )


def _points(rows, header="frame,id,x,y\n"):
    return header + text(row[:4] for row in rows)


def points_in_the_worlds_columns(truth, tracker, random):
    given = [[[*row[:2], *[-1] * 4, 1, *row[2:4], -1] for row in rows] for rows in (truth, tracker)]
    flags = random.choice([(), ("--format", "frame,id,x,y")])
    return Spoiled(given, "-format", (*POINTS, *flags), (_points(truth), _points(tracker), *POINTS))


def a_box_in_one_column(truth, tracker, random):
    cell = random.choice(['"[{}, {}, {}, {}]"', "[{} {} {} {}]", "({}, {}, {}, {})", '"{},{},{},{}"'])
    rows = text([*row[:2], cell.format(*row[2:6])] for row in tracker)
    return Spoiled((truth, random.choice(["frame,id,bbox\n", ""]) + rows), "one column")


def pixels_as_the_cut_off(truth, tracker, random):
    return Spoiled(
        (truth, tracker), "beyond the range", POINTS, (truth, tracker, "--distance", "centre", *POINTS)
    )


def swapped_sides(truth, tracker, random):
    given = tracker, random.choice([_cvat(truth), [*truth, [1, 10**4, 0, 0, 9, 9, 0, 7, 1]]])
    return Spoiled(given, "swapped", ("--rho", 0.3), (truth, tracker, "--rho", 0.3))


def kitti_rows_that_lack_a_column(truth, tracker, random):
    def kitti(rows, *score):
        return [
            [t - 1, k, "Car", 0, 0, -10, x, y, x + w, y + h, *[1] * 7, *score]
            for t, k, x, y, w, h, *_ in rows
        ]

    lacking, score = random.randint(3, 5), random.choice([(), (0.9,)])
    short = [[*row[:lacking], *row[lacking + 1 :]] for row in kitti(tracker, *score)]
    return Spoiled((text(kitti(truth), " "), text(short, " ")), "has 17, or 18")


def two_states_at_a_time(truth, tracker, random):
    given = _points(truth), _points(row for row in tracker for _ in range(2))
    return Spoiled(given, "one row at a time", POINTS, (given[0], _points(tracker), *POINTS))


def dates_in_another_spelling(truth, tracker, random):
    start = datetime(2024, random.randint(1, 12), random.randint(1, 28), random.randrange(24), 59)
    forms = [
        "%Y/%m/%d %H:%M:%S",
        "%d.%m.%Y %H:%M:%S",
        "%m/%d/%Y %I:%M:%S %p",
        "%d/%m/%Y %X",
        "%d %b %Y %X",
        "%c",
    ]
    given = [
        _points(
            changed(rows, 0, lambda t, form=form: f"{start + timedelta(seconds=t):{form}}"), "time,id,x,y\n"
        )
        for rows, form in ((truth, "%Y-%m-%dT%X"), (tracker, random.choice(forms)))
    ]
    return Spoiled(
        given,
        "ambiguous" if start.day <= 12 else "must be right",
        POINTS,
        (_points(truth), _points(tracker), *POINTS),
    )


def blank_rows_and_wide_digits(truth, tracker, random):
    wide, blank = {ord(digit): ord(digit) + 0xFEE0 for digit in "0123456789"}, random.choice(["", "NaN"])
    rows = changed(tracker, 1, lambda label: random.choice([label, str(label).translate(wide)]))
    for frame in random.sample(range(1, 91), 9):
        rows.insert(random.randrange(len(rows)), [frame, 10**4, *[blank] * 4, *rows[0][6:]])
    return Spoiled((truth, rows), "the score must be right")


def a_video_called_img(truth, tracker, random):
    labels = {f"{name}.xml": _cvat(truth) for name in ("img", "other")}
    found = _yolo(tracker, "labels/img_{}.txt") | _yolo(truth, "labels/other_{}.txt")
    return Spoiled((labels, found), "the score must be right")


SPOILERS = [
    value
    for name, value in dict(globals()).items()
    if getattr(value, "__module__", "") == __name__
    if name[0].islower() and value not in (clip, renumbered)
]
