"""The training loss against one `tgospa` call, and inputs without probabilities against a released tree."""

from __future__ import annotations

import statistics
import time
from functools import partial
from typing import Any

import numpy as np
from common import data, medians, print_table
from released import Figures, both, released_tree

from tgospa_eval import Trajectories, tgospa

OPTIONS = {"c": 0.25, "p": 1, "gamma": 1}
CROWDS = ("crowd_30_25", "crowd_100_25", "crowd_30_200")


def crowd(name: str) -> tuple[Any, Any]:
    with np.load(data("cases/crowd", f"{name}.npz")) as arrays:
        return arrays["truth"], arrays["estimate"]


def plain() -> Figures:
    figures = {}
    for name in CROWDS:
        scene, seconds = crowd(name), []
        for _ in range(21):
            started = time.process_time()
            tgospa(*scene, **OPTIONS)
            seconds.append(time.process_time() - started)
        figures[name] = 1e3 * statistics.median(seconds)
    return figures


def loss_rows() -> list[list[object]]:
    import torch

    from tgospa_adapters.torch import tgospa_loss

    torch.set_num_threads(1)
    truth, estimate = crowd("crowd_100_25")
    chances = np.random.default_rng(0).uniform(0.5, 1, estimate.shape[:2])

    def step(existence: Any = None, distance: Any = None) -> float:
        states = torch.tensor(estimate, requires_grad=True)
        existence = None if existence is None else torch.tensor(existence, requires_grad=True)
        loss = tgospa_loss(truth, states, estimate_existence=existence, distance=distance, **OPTIONS)
        loss.backward()
        return loss.item()

    def call(existence: Any = None) -> float:
        return tgospa(truth, Trajectories.from_tensor(estimate, existence=existence), **OPTIONS).cost

    rows = []
    for name, loss, metric in (
        ("States", step, call),
        ("States and probabilities", partial(step, chances), partial(call, chances)),
        ("States, by `torch.cdist`", partial(step, distance=torch.cdist), call),
    ):
        assert np.isclose(loss(), metric(), rtol=1e-9)
        seconds = medians({"loss": loss, "metric": metric}, 21)
        rows.append(
            [name, 1e3 * seconds["loss"], 1e3 * seconds["metric"], seconds["loss"] / seconds["metric"]]
        )
    return rows


def main() -> None:
    now, before = both("plain", released_tree(__doc__, {"plain": plain}), 5)
    print_table(["`crowd_100_25`", "Forward and backward (ms)", "`tgospa` (ms)", "Ratio"], loss_rows())
    print()
    rows = [[f"`{name}`", now[name], before[name], now[name] / before[name]] for name in CROWDS]
    print_table(["Without probabilities", "`tgospa` (ms)", "Released", "Ratio"], rows)


if __name__ == "__main__":
    main()
