"""Every speed and memory target, each figure beside its baseline. Takes about twenty minutes."""

from __future__ import annotations

import subprocess
import sys
from pathlib import Path

from released import released_tree

AGAINST_THE_RELEASE = ("processes", "corners", "small_and_many", "training", "no_slower")
AGAINST_OTHERS = ("sinkhorn", "over_time", "own_video", "report", "compare")


def main() -> None:
    released = released_tree(__doc__, {})
    for name in (*AGAINST_THE_RELEASE, *AGAINST_OTHERS):
        print(f"\n## {name}.py\n", flush=True)
        flags = (
            ["--released", released]
            if name in AGAINST_THE_RELEASE
            else ["--only", "time"] * (name == "compare")
        )
        subprocess.run([sys.executable, Path(__file__).with_name(f"{name}.py"), *flags], check=True)


if __name__ == "__main__":
    main()
