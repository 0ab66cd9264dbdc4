"""`TGOSPA.eval_sequence` against `HOTA.eval_sequence`, on the same preprocessed data and one thread."""

from __future__ import annotations

from collections import Counter
from functools import partial

import trackeval
from common import dataset_config, medians, print_table

from tgospa_adapters.trackeval import TGOSPA

TRACKERS = {
    "MOT17-train": ("MPNTrack", "BoTSORT", "IOU"),
    "MOT20-train": ("MPNTrack", "CenterTrack", "FairMOT"),
    "DanceTrack-val": ("OCSORT",),
}
PRESETS = ("default", "occlusion")


def measure(benchmark: str, tracker: str) -> dict[str, float]:
    """Seconds for all sequences, by metric."""
    dataset = trackeval.datasets.MotChallenge2DBox(dataset_config(benchmark, tracker))
    metrics = {"HOTA": trackeval.metrics.HOTA()} | {preset: TGOSPA(preset=preset) for preset in PRESETS}
    total: Counter[str] = Counter()
    for sequence in dataset.seq_list:
        data = dataset.get_preprocessed_seq_data(dataset.get_raw_seq_data(tracker, sequence), "pedestrian")
        for preset in PRESETS:  # this also loads the compiled code
            assert metrics[preset].eval_sequence(data)["TG_Optimal"], sequence
        jobs = {name: partial(metric.eval_sequence, data) for name, metric in metrics.items()}
        total.update(medians(jobs, 3 if len(dataset.seq_list) > 1 else 11))
    return dict(total)


def main() -> None:
    times = {
        f"{benchmark.split('-')[0]} {tracker}": measure(benchmark, tracker)
        for benchmark, trackers in TRACKERS.items()
        for tracker in trackers
    }
    print_table(
        ["Tracker", "HOTA (s)", "`default` / HOTA", "`occlusion` / HOTA"],
        (
            [name, seconds["HOTA"], *(seconds[preset] / seconds["HOTA"] for preset in PRESETS)]
            for name, seconds in times.items()
        ),
    )


if __name__ == "__main__":
    main()
