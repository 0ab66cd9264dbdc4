"""Every speed and memory target, each figure beside its baseline. Takes about half an hour."""

from __future__ import annotations

import subprocess
import sys
from pathlib import Path

from released import released_tree

SCRIPTS = (
    *("whole_table", "restless", "diagnose", "checks", "nuscenes memory"),
    *("processes", "corners", "small_and_many", "training", "no_slower"),
    *("sinkhorn", "over_time", "own_video", "report", "compare --only time"),
    *("cameras", "masks", "drop_in", "many_sequences"),
)
AGAINST_THE_RELEASE = SCRIPTS[5:10]


def main() -> None:
    released, failed = released_tree(__doc__, {}), []
    for script in SCRIPTS:
        name, *flags = script.split()
        flags += ["--released", str(released)] * (name in AGAINST_THE_RELEASE)
        print(f"\n## {name}.py\n", flush=True)
        if subprocess.run([sys.executable, Path(__file__).with_name(f"{name}.py"), *flags]).returncode:
            failed.append(name)
    sys.exit(f"Failed: {', '.join(failed)}" if failed else None)


if __name__ == "__main__":
    main()
