"""Compiled loops of the descent on a small problem. `descent.GainTable` describes their first arguments."""

from __future__ import annotations

import numpy as np

from ..._arrays import Flags, Floats, Ints
from ..._jit import kernel

_TIE = 1e-13  # a plan changes only for more than this


@kernel
def assign(ends: Ints, num_truth: int, worth: Floats, price: Floats, links: Ints) -> int:
    """The Hungarian method, where tracks may stay single; returns how many steps its searches took.

    It leaves each track's price, and in links[0] its pair or −1. links[1] is scratch: the pair by which
    the search has reached an estimate, 0 for a truth that it has reached, and −1 for the rest.
    """
    for track in range(len(price)):
        price[track], links[0, track], links[1, track] = 0.0, -1, -1
    for pair in range(len(worth)):
        if worth[pair] > price[ends[pair, 0]]:
            price[ends[pair, 0]], links[1, ends[pair, 0]] = worth[pair], pair
    for truth in range(num_truth):
        best = links[1, truth]
        if best >= 0 and links[0, ends[best, 1]] < 0:
            links[0, truth] = links[0, ends[best, 1]] = best
    steps = 0
    for root in range(num_truth):
        if links[0, root] >= 0 or price[root] <= 0.0:
            continue
        for track in range(len(price)):
            links[1, track] = -1
        reached = root
        while True:
            steps += 1
            links[1, reached] = 0
            # Shift prices until a truth's is 0, so that it may be single, or a new estimate is reached.
            shift, single, link = np.inf, root, -1
            for truth in range(num_truth):
                if links[1, truth] >= 0 and price[truth] < shift:
                    shift, single = price[truth], truth
            for pair in range(len(worth)):
                truth, estimate = ends[pair, 0], ends[pair, 1]
                if links[1, truth] >= 0 and links[1, estimate] < 0:
                    slack = price[truth] + price[estimate] - worth[pair]
                    if slack < shift:
                        shift, link = max(slack, 0.0), pair
            for track in range(len(price)):
                if links[1, track] >= 0:
                    price[track] += -shift if track < num_truth else shift
            if link < 0 or links[0, ends[link, 1]] < 0:
                break
            links[1, ends[link, 1]] = link
            reached = ends[links[0, ends[link, 1]], 0]
        if link < 0 and single != root:
            link = links[1, ends[links[0, single], 1]]
            links[0, single] = -1
        while link >= 0:
            old = links[0, ends[link, 0]]
            links[0, ends[link, 0]] = links[0, ends[link, 1]] = link
            link = links[1, ends[old, 1]] if old >= 0 else -1
    return steps


@kernel
def sweep(
    ends: Ints,
    num_truth: int,
    gain: Floats,
    switch: Floats,
    price: Floats,
    messages: Floats,
    worth: Floats,
    scratch: Floats,
    links: Ints,
    active: Flags,
    count: int,
    share_of_lead: float,
    turns: int,
    most_steps: int,
) -> None:
    """Reprice the active frames, forward and then backward, `count` times. No step raises the bound.

    messages[0, t] is what the earlier frames add to the worth of holding each pair at t, and messages[1, t]
    what the later ones add. Unless `most_steps` is 0, a frame starts from its assignment's prices. Those
    leave ties, so the sides then take turns: a track's price goes between its two best margins.
    """
    length = len(gain)
    for visit in range(2 * count * length):
        way, t = visit // length % 2, visit % length
        t = length - 1 - t if way else t
        now = price[t]
        if active[t]:
            for pair in range(len(worth)):
                worth[pair] = gain[t, pair] + messages[0, t, pair] + messages[1, t, pair]
            steps = min(assign(ends, num_truth, worth, now, links), most_steps) if most_steps else 0
            for turn in range(2 * (turns + steps)):
                side = turn % 2
                first, stop = (num_truth, len(now)) if side else (0, num_truth)
                for track in range(first, stop):
                    scratch[0, track] = scratch[1, track] = 0.0
                for pair in range(len(worth)):
                    track, margin = ends[pair, side], worth[pair] - now[ends[pair, 1 - side]]
                    scratch[1, track] = max(scratch[1, track], min(margin, scratch[0, track]))
                    scratch[0, track] = max(scratch[0, track], margin)
                for track in range(first, stop):
                    now[track] = scratch[1, track] + share_of_lead * (scratch[0, track] - scratch[1, track])
        following = t + 1 - 2 * way
        if 0 <= following < length:
            limit = switch[max(t, following)]
            for pair in range(len(worth)):
                profit = gain[t, pair] - now[ends[pair, 0]] - now[ends[pair, 1]]
                messages[way, following, pair] = min(max(profit + messages[way, t, pair], -limit), limit)


@kernel
def read_plan(
    ends: Ints,
    num_truth: int,
    gain: Floats,
    switch: Floats,
    price: Floats,
    messages: Floats,
    worth: Floats,
    scratch: Floats,
    links: Ints,
    held: Flags,
    slack: Floats,
) -> float:
    """After a sweep: a plan of one matching per frame, and its gap to the prices' bound, by frame and in all.

    The gap is the prices of single tracks, plus what each pair would win by choosing for itself. No term
    is negative, so nothing cancels.
    """
    total, unused = 0.0, scratch[0]
    for t in range(len(gain)):
        for pair in range(len(worth)):
            staying = switch[t] + _TIE
            staying = staying if t > 0 and held[t - 1, pair] else -staying
            worth[pair] = gain[t, pair] + messages[1, t, pair] + staying
        assign(ends, num_truth, worth, unused, links)
        gap = 0.0
        for track in range(len(unused)):
            if links[0, track] < 0:
                gap += price[t, track]
        for pair in range(len(worth)):
            truth, estimate = ends[pair, 0], ends[pair, 1]
            held[t, pair] = links[0, truth] == pair and links[0, estimate] == pair
            margin = gain[t, pair] - price[t, truth] - price[t, estimate] + messages[1, t, pair]
            margin += switch[t] if t > 0 and held[t - 1, pair] else -switch[t]
            gap += max(-margin if held[t, pair] else margin, 0.0)
        slack[t] = gap
        total += gap
    return total
