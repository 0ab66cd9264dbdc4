"""How good the advice is: clips of real tracks, each spoiled in several ways and then scored.

    python benchmarks/advice.py [CLIPS] [--boxes] [--ragged] [--show]

The advice is right if it names the very remedy or rate, and wrong if it names another. It is vague if there
is a message that names none, and silent if there is no message. A clean clip should get no message at all.
The faults are in the frame numbers, or with --boxes in the boxes. With --ragged the tracker lacks a few
frames at each end, so that the sides' ends give nothing away. --show prints what was not right.
"""

from __future__ import annotations

import argparse
import re
import sys
import tempfile
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from random import Random
from typing import Any

from common import data, print_table

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.files import changed, evaluate, write
from support.spoiled import clip, renumbered

Table = list[list[Any]]
Fault = tuple[str, Table, Table, str]  # its name, the two sides, and a pattern for the right advice
_VERDICTS = ("right", "vague", "silent", "wrong")
_ANY_ADVICE = r"pass --|seems to have one frame in|another frame rate"


def frame_faults(truth: Table, tracker: Table, random: Random) -> Iterator[Fault]:
    def moved(rows: Table, by: int) -> Table:
        return list(changed(rows, 0, lambda frame: frame + by))

    far, first, step = random.randint(2, 30), random.randint(10, 45), random.choice([2, 3, 5])
    yield "One frame late", truth, moved(tracker, 1), r"pass --frame-offset -1\b"
    yield "One frame early", moved(truth, 1), tracker, r"pass --frame-offset 1\b"
    yield "2 to 30 frames late", truth, moved(tracker, far), rf"pass --frame-offset -{far}\b"
    yield "The truth is a late part", renumbered(truth, first), tracker, rf"pass --frame-offset {1 - first}\b"
    yield "The truth has a frame step", renumbered(truth, 1, step), tracker, f"truth seems .* in {step},"
    yield "The tracker has a frame step", truth, renumbered(tracker, step, step), f"it seems .* in {step},"


def box_faults(truth: Table, tracker: Table, random: Random) -> Iterator[Fault]:
    scale = random.choice([0.5, 0.75, 0.8, 1.25, 1.5, 2])
    forms: dict[str, Callable[..., tuple[float, ...]]] = {
        "left,top,right,bottom": lambda x, y, w, h: (x, y, x + w, y + h),
        "cx,cy,width,height": lambda x, y, w, h: (x + w / 2, y + h / 2, w, h),
        "top,left,bottom,right": lambda x, y, w, h: (y, x, y + h, x + w),
        "left,top,height,width": lambda x, y, w, h: (x, y, h, w),
        "Resized": lambda *box: tuple(value / scale for value in box),
    }
    for name, form in forms.items():
        right = rf"pass --scale {scale:g}(?![\d.])" if name == "Resized" else f"-format frame,id,{name}"
        yield name, truth, [[*row[:2], *form(*row[2:6]), *row[6:]] for row in tracker], right


def messages(folder: Path, truth: Table, tracker: Table) -> str:
    run = evaluate(write(folder / "a.txt", truth), write(folder / "b.txt", tracker), "--gamma", 0)
    return "\n".join(line for line in run.err.splitlines() if re.match("tgospa: (warning|error)", line))


def judge(said: str, right: str) -> str:
    if re.search(right, said):
        return "right"
    if not said:
        return "silent"
    return "wrong" if re.search(_ANY_ADVICE, said) else "vague"


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("clips", type=int, nargs="?", default=400)
    for flag in ("--boxes", "--ragged", "--show"):
        parser.add_argument(flag, action="store_true")
    arguments = parser.parse_args()
    data()
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    alarms = 0
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(arguments.clips):
            random = Random(seed)
            sides = clip(random)
            if arguments.ragged:
                kept = range(random.randint(1, 6), random.randint(85, 91))
                sides = sides[0], [row for row in sides[1] if row[0] in kept]
            if said := messages(Path(folder), *sides):
                alarms += 1
                print(f"{seed}, clean: {said}", file=sys.stderr)
            for name, truth, tracker, right in (box_faults if arguments.boxes else frame_faults)(
                *sides, random
            ):
                said = messages(Path(folder), truth, tracker)
                verdict = judge(said, right)
                counts[name][verdict] += 1
                if arguments.show and verdict != "right":
                    print(f"{seed}, {verdict} for {right}: {said}", file=sys.stderr)
    counts["All"] = sum(counts.values(), Counter())
    rows = [[name, *(found[verdict] for verdict in _VERDICTS)] for name, found in counts.items()]
    print_table(["Fault", *map(str.title, _VERDICTS)], rows)
    print(f"\n{alarms} of {arguments.clips} clean clips got a message.")


if __name__ == "__main__":
    main()
