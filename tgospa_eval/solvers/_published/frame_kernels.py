"""Kernels on a component's dense tensor that several methods use. Each works on the given frames."""

from __future__ import annotations

import numpy as np

from ..._arrays import Floats, Ints, Shares
from ..._jit import kernel


@kernel
def net_gains(frames: Ints, shares: Shares, gain: Floats, switch: Floats, per_frame: Floats) -> None:
    """Each frame's gain, less the price of the changes that lead into it."""
    for t in frames:
        gained, changed, before = 0.0, 0.0, max(t - 1, 0)
        for pair in range(gain.shape[1]):
            if shares[t, pair] != 0 or shares[before, pair] != 0:
                gained += gain[t, pair] * shares[t, pair]
                changed += abs(shares[t, pair] - shares[before, pair])
        per_frame[t] = gained - switch[before] * changed if t else gained


@kernel
def shift_gains(frames: Ints, gain: Floats, multiplier: Floats, profit: Floats) -> float:
    """W's coefficients in Σ gain·W − Σ multiplier[t]·(W[t+1] − W[t]). Returns the largest multiplier."""
    largest = 0.0
    for t in frames:
        for pair in range(gain.shape[1]):
            after = multiplier[t, pair] if t < len(multiplier) else 0.0
            before = multiplier[t - 1, pair] if t else 0.0
            profit[t, pair] = gain[t, pair] + (after - before)
            largest = max(largest, abs(after))
    return largest


@kernel
def assign_frames(
    frames: Ints,
    profit: Floats,
    pull: Floats,
    neighbours: Shares,
    held: Shares,
    row_start: Ints,
    estimate: Ints,
    num_estimate: int,
) -> Floats:
    """Solve each frame's assignment over the pairs of positive profit, and return the optima."""
    num_truth, num_pairs = len(row_start) - 1, len(estimate)
    link_start = np.zeros(num_truth + 1, np.int64)
    link_pair, link_estimate = np.empty(num_pairs, np.int64), np.empty(num_pairs, np.int64)
    link_profit = np.empty(num_pairs)
    optimum = np.zeros(len(frames))
    for place, t in enumerate(frames):
        before, after = max(t - 1, 0), min(t + 1, len(pull))
        pull_before, pull_after = pull[before] if before < t else 0.0, pull[t] if after > t else 0.0
        links = 0
        for truth in range(num_truth):
            for pair in range(row_start[truth], row_start[truth + 1]):
                pulled = pull_before * neighbours[before, pair] + pull_after * neighbours[after, pair]
                link_pair[links], link_estimate[links] = pair, estimate[pair]
                link_profit[links] = profit[t, pair] + pulled
                links += link_profit[links] > 0
                held[t, pair] = 0
            link_start[truth + 1] = links
        for link in _match(link_start, link_estimate, link_profit, num_estimate):
            if link >= 0:
                held[t, link_pair[link]] = 1
                optimum[place] += link_profit[link]
    return optimum


@kernel
def _match(link_start: Ints, link_estimate: Ints, link_profit: Floats, num_estimate: int) -> Ints:
    """Each truth's link in a matching of the largest profit, or −1, by shortest augmenting paths.

    Truths join one at a time. Invariant: at the estimates' prices, which are 0 for the free ones, each
    truth so far has its best choice, where staying idle is worth 0. So no step of a path has a negative
    loss, and Dijkstra's method finds the path. It ends at a free estimate, or with a truth going idle.
    """
    num_truth = len(link_start) - 1
    chosen, owner = np.full(num_truth, -1), np.full(num_estimate, -1)
    price, loss = np.zeros(num_estimate), np.full(num_estimate, np.inf)
    via_truth, via_link = np.empty(num_estimate, np.int64), np.empty(num_estimate, np.int64)
    reached = np.empty(num_estimate, np.int64)  # the settled ones come first
    settled = np.zeros(num_estimate, np.bool_)
    for newcomer in range(num_truth):
        truth, so_far, num_reached, num_settled = newcomer, 0.0, 0, 0
        end_loss, end_truth, end_link = 0.0, newcomer, -1
        while True:
            for link in range(link_start[truth], link_start[truth + 1]):
                j = link_estimate[link]
                through = so_far + price[j] - link_profit[link]
                if through < min(loss[j], end_loss) and not settled[j]:
                    if owner[j] < 0:
                        end_loss, end_truth, end_link = through, truth, link
                        continue
                    if loss[j] == np.inf:
                        reached[num_reached] = j
                        num_reached += 1
                    loss[j], via_truth[j], via_link[j] = through, truth, link
            nearest, least = -1, end_loss
            for place in range(num_settled, num_reached):
                if loss[reached[place]] < least:
                    nearest, least = place, loss[reached[place]]
            if nearest < 0:
                break
            j = reached[nearest]
            reached[nearest], reached[num_settled], settled[j] = reached[num_settled], j, True
            num_settled += 1
            truth = owner[j]
            so_far = least + link_profit[chosen[truth]] - price[j]
            if so_far < end_loss:
                end_loss, end_truth, end_link = so_far, truth, -1

        for j in reached[:num_reached]:
            if settled[j]:
                price[j] += end_loss - loss[j]
            loss[j], settled[j] = np.inf, False
        truth, link = end_truth, end_link
        while True:
            given_up, chosen[truth] = chosen[truth], link
            if link >= 0:
                owner[link_estimate[link]] = truth
            if truth == newcomer:
                break
            truth, link = via_truth[link_estimate[given_up]], via_link[link_estimate[given_up]]
    return chosen
