"""nuScenes on simulated scenes: figures and time against its devkit, and memory at the real size.

The devkit needs numpy 1, so install nuscenes-devkit==1.2.0 and motmetrics==1.4.0 in an environment of their
own, and give that one's Python as --devkit.
"""

from __future__ import annotations

import argparse
import json
import math
import resource
import sys
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from common import TGOSPA, data, print_table, run

VERSION = "v1.0-trainval"
ROWS = {"sample_annotation": 1_170_000, "sample_data": 2_630_000, "ego_pose": 2_630_000}  # of 850 real scenes
# The fields of the real tables that the simulated ones lack, with values as long as the real ones.
PADDING: dict[str, dict[str, Any]] = {
    "sample_annotation": {"visibility_token": "4", "attribute_tokens": ["0" * 32]},
    "sample_data": {"fileformat": "pcd", "height": 0, "width": 0, "filename": "x" * 95},
    "ego_pose": {"rotation": [0.5720320396729045, -0.0016977771610471074, 0.011798001930183783, -0.82014466]},
}


def simulate(root: Path, seed: int, scenes: int, dense: bool) -> str:
    names = ",".join(f"scene-{9000 + k}" for k in range(scenes))
    script = data("tools/simulate_nuscenes.py")
    run([sys.executable, script, seed, names, root, "--version", VERSION, *["--dense"] * dense])
    return names


def timed(command: list[object]) -> tuple[float, float]:
    """A whole process's CPU seconds, and its peak memory in MB."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    _, memory = run(command, OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before, memory


def ours(root: Path) -> tuple[float, float]:
    return timed([*TGOSPA, "eval", root / VERSION, root / "result.json", "--json", root / "ours.json"])


def theirs(python: str, root: Path, names: str) -> tuple[float, float]:
    """With -I, since this very file would otherwise be imported in place of the devkit."""
    return timed([python, "-I", Path(__file__).with_name("nuscenes_devkit.py"), root, VERSION, names])


def largest_difference(root: Path) -> float:
    """Over every figure, overall and by class. It is infinite if only one side has a figure."""
    found, expected = (json.loads((root / f"{name}.json").read_text()) for name in ("ours", "devkit"))
    pairs = [(value, expected[key]) for key, value in found["combined"]["amota"].items()]
    pairs += [
        (value, expected["label_metrics"][key][name])
        for name, scores in found["classes"].items()
        for key, value in scores["combined"]["amota"].items()
    ]
    return max(
        math.inf if (mine is None) != math.isnan(other) else 0.0 if mine is None else abs(mine - other)
        for mine, other in pairs
    )


def speed(root: Path, python: str, scenes: int) -> None:
    names = simulate(root, 1, scenes, dense=True)
    ours(root)  # which may compile
    (seconds, memory), (baseline, other) = (
        sorted(ours(root) for _ in range(3))[1],
        theirs(python, root, names),
    )
    print_table(
        [
            "Dense scenes",
            "Devkit, CPU s",
            "Ours, CPU s",
            "Times faster (target 50)",
            "Devkit and ours, MB",
            "Largest difference",
        ],
        [
            [
                scenes,
                baseline,
                seconds,
                baseline / seconds,
                f"{other:.0f}, {memory:.0f}",
                largest_difference(root),
            ]
        ],
    )


def seeds(root: Path, python: str) -> None:
    def rows() -> Iterator[list[object]]:
        for seed in range(101, 121):
            theirs(python, root, simulate(root, seed, 2, dense=seed % 5 == 0))
            ours(root)
            yield [seed, largest_difference(root)]

    print_table(["Seed", "Largest difference (target 1e-7)"], rows())


def copies(rows: Iterable[dict[str, Any]], count: int) -> Iterator[str]:
    """The rows' JSON, again and again. Each copy's tokens and scene names begin with its own number."""
    marked = json.dumps([*map(_marked, rows)], indent=0)[1:-1]
    return (marked.replace("####", f"{copy:04x}") for copy in range(count))


def _marked(row: dict[str, Any]) -> dict[str, Any]:
    shared = ("category_token", "calibrated_sensor_token")
    return row | {
        key: "####" + value[4 * (key != "name") :]
        for key, value in row.items()
        if (key.endswith("token") or key == "name") and key not in shared
    }


def write_pieces(path: Path, start: str, pieces: Iterable[str], end: str) -> None:
    with path.open("w") as file:
        for number, piece in enumerate(pieces):
            file.writelines(("," if number else start, piece))
        file.write(end)


def enlarged(small: Path, root: Path, share: float) -> None:
    """A share of trainval's rows in each table, and of 150 scenes in the result, from five scenes."""
    (root / VERSION).mkdir(parents=True, exist_ok=True)
    count = round(170 * share)
    for file in (small / VERSION).iterdir():
        rows, target = json.loads(file.read_text()), root / VERSION / file.name
        if file.stem not in (*ROWS, "scene", "sample", "instance"):
            target.write_text(json.dumps(rows))
            continue
        wanted = math.ceil(ROWS.get(file.stem, 0) / 170)
        if file.stem == "sample_annotation":
            rows = rows[-wanted:]
        else:  # sweeps, and their poses
            extra = (rows[k % len(rows)] for k in range(wanted - len(rows)))
            sweep = {"is_key_frame": False} if file.stem == "sample_data" else {}
            rows += [row | sweep | {"token": f"{k:032x}"} for k, row in enumerate(extra)]
        write_pieces(target, "[", copies((row | PADDING.get(file.stem, {}) for row in rows), count), "]")
    results = json.loads((small / "result.json").read_text())["results"]
    text = json.dumps({"####" + token[4:]: boxes for token, boxes in results.items()})[1:-1]
    pieces = (text.replace("####", f"{copy:04x}") for copy in range(round(30 * share)))
    write_pieces(root / "result.json", '{"meta": {"use_lidar": true}, "results": {', pieces, "}}")


def memory(root: Path) -> None:
    simulate(root / "small", 1, 5, dense=True)
    ours(root / "small")

    def rows() -> Iterator[list[object]]:
        for share in (0.1, 0.3, 1.0):
            enlarged(root / "small", root, share)
            tables = sum(file.stat().st_size for file in (root / VERSION).iterdir())
            seconds, peak = ours(root)
            sizes = (round(size / 1e6) for size in (tables, (root / "result.json").stat().st_size))
            yield [
                len(json.loads((root / "ours.json").read_text())["sequences"]),
                *sizes,
                seconds,
                round(peak),
            ]

    print_table(["Scenes scored", "Tables, MB", "Result, MB", "CPU s", "Peak MB (target 2000)"], rows())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=("speed", "seeds", "memory"))
    parser.add_argument("--devkit", metavar="PYTHON", help="for speed and seeds")
    parser.add_argument("--scenes", type=int, default=15, help="for speed (default 15)")
    arguments = parser.parse_args()
    if arguments.parts != ["memory"] and not arguments.devkit:
        parser.error("speed and seeds need --devkit")
    for part in arguments.parts:
        with tempfile.TemporaryDirectory() as folder:
            if part == "speed":
                speed(Path(folder), arguments.devkit, arguments.scenes)
            elif part == "seeds":
                seeds(Path(folder), arguments.devkit)
            else:
                memory(Path(folder))


if __name__ == "__main__":
    main()
