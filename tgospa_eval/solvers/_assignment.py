"""The two limits of gamma, which are plain assignment problems."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .._arrays import Flags, Floats, Indices, Ints, expand, offsets, stable_order
from .._columns import number_labels
from .._problem import Plan, Problem, connected
from .._scipy import assignment
from ._base import Solution

_FEW_LINKS = 64  # matching so many takes about as long as the call itself
_MANY_LINKS = 5000  # in many frames, so many are worth loading a kernel for
_VISITS_PER_CALL = 20_000_000  # keeps a call short, so that time limits and Ctrl-C are heard
_DENSE_CELLS = 1 << 20  # a larger component goes to the sparse routine


def solve_limit(problem: Problem) -> Solution:
    """Solve a problem whose switch prices are all 0 or infinite.

    Free steps cut the time axis into blocks, and each block is one assignment: a frame for gamma = 0,
    the whole sequence for gamma = inf. The assignment's optimum is the bound.
    """
    if not problem.gain.any():
        return Solution(Plan.empty(), 0.0)
    pairs = problem.pairs
    block_start = np.concatenate(([0], np.flatnonzero(problem.switch == 0) + 1, [problem.num_frames]))
    num_blocks = len(block_start) - 1
    pair, block, gain = pairs.of_edge, pairs.frame, problem.gain
    if num_blocks < problem.num_frames:
        block = np.arange(num_blocks).repeat(np.diff(block_start))[block]
        first = np.flatnonzero(np.diff(pair * num_blocks + block, prepend=-1))
        pair, block, gain = pair[first], block[first], np.add.reduceat(gain, first)
    sides = [pairs.truth[pair] * num_blocks + block, pairs.estimate[pair] * num_blocks + block]
    match = _match_compiled if num_blocks > 1 and len(gain) > _MANY_LINKS else best_matching
    chosen = match(sides[0], sides[1], gain)
    pair, block = pair[chosen], block[chosen]
    is_new = (np.diff(pair, prepend=-1) != 0) | (np.diff(block, prepend=-1) != 1)  # the others go on a run
    pair, block = pair[is_new], block[is_new]

    # Hold each pair until one of its tracks is needed elsewhere, so that no needless switch is counted.
    since, until = np.zeros_like(block), np.full_like(block, num_blocks)
    for tracks in (pairs.truth, pairs.estimate):
        order = np.lexsort((block, tracks[pair]))
        followed = tracks[pair[order[:-1]]] == tracks[pair[order[1:]]]
        earlier, later = order[:-1][followed], order[1:][followed]
        until[earlier] = np.minimum(until[earlier], block[later])
        since[later] = block[later]
    plan = Plan.from_runs(pair, block_start[since], block_start[until], np.ones(len(pair)))
    return Solution(plan, float(gain[chosen].sum()))


def have_no_rivals(left: Ints, right: Ints) -> bool:
    """Whether the links are a matching as they stand. Only a few are looked at, since many never are."""
    return len(left) <= _FEW_LINKS and len({*left.tolist()}) == len({*right.tolist()}) == len(left)


def best_matching(left: Ints, right: Ints, gain: Floats, whole_cells: int = 0) -> Flags:
    """Which links of a bipartite graph make a matching of the largest gain. No gain is negative.

    A graph whose matrix has at most `whole_cells` is not split, which saves importing SciPy's graphs.
    """
    if have_no_rivals(left, right):
        return np.ones(len(left), dtype=bool)
    left, right = (np.unique(side, return_inverse=True)[1] for side in (left, right))
    is_small = (left.max() + 1) * (right.max() + 1) <= whole_cells
    component = np.zeros_like(left) if is_small else connected(left, right)
    sizes = np.bincount(component)
    chosen = sizes[component] == 1
    # Small components are solved several at a time, side by side in one matrix. Single links go in group 0.
    shared = np.where(sizes > 1, sizes, 0)
    is_first = (np.diff(shared.cumsum() // _FEW_LINKS, prepend=-1) > 0) | (sizes > _FEW_LINKS)
    component = np.where(sizes > 1, is_first.cumsum(), 0)[component]
    sizes = np.bincount(component)
    (row, heights), (column, widths) = (_local_numbers(side, component) for side in (left, right))
    order, stops = np.argsort(component, kind="stable"), np.cumsum(sizes)
    for k in (np.flatnonzero(sizes[1:]) + 1).tolist():
        links = order[stops[k] - sizes[k] : stops[k]]
        i, j, shape = row[links], column[links], (heights[k], widths[k])
        if shape[0] * shape[1] <= _DENSE_CELLS:
            matrix = np.zeros(shape)
            matrix[i, j] = gain[links]
            rows, columns = assignment(matrix, maximize=True)
        else:
            rows, columns = _sparse_assignment(i, j, gain[links], shape)
        partner = np.full(shape[0], -1)
        partner[rows] = columns
        chosen[links] = partner[i] == j
    return chosen


def _match_compiled(left: Ints, right: Ints, gain: Floats) -> Flags:
    """As `best_matching`, for a graph of very many small components."""
    (lefts, left), (rights, right) = number_labels(left), number_labels(right)
    right, order, size = right + len(lefts), stable_order(left), len(lefts) + len(rights)
    matched = match_with_prices(offsets(np.bincount(left)), right[order].astype(np.uint32), gain[order], size)
    assert matched is not None
    partner, _ = matched
    return partner[left] == right


def match_with_prices(
    start: Ints, other: Indices, gain: Floats, size: int, expired: Callable[[], bool] = lambda: False
) -> tuple[Ints, Floats] | None:
    """The partner and the price of each of `size` nodes; None if time runs out first.

    The links of the left node n are those from `start[n]` to `start[n + 1]`.
    """
    from ._matching_kernels import augment

    partner, source, reached = np.full((3, size), -1, np.int64)
    distance, price, row = np.full(size, np.inf), np.zeros(size), 0
    while row < len(start) - 1:
        if expired():
            return None
        row = augment(start, other, gain, row, _VISITS_PER_CALL, partner, source, reached, distance, price)
    return partner, price


def _local_numbers(node: Ints, component: Ints) -> tuple[Ints, Ints]:
    """Each link's node, numbered within its component; and each component's number of nodes."""
    of_node = np.empty(node.max() + 1, dtype=np.int64)
    of_node[node] = component
    counts = np.bincount(of_node)
    number = np.empty_like(of_node)
    number[np.argsort(of_node, kind="stable")] = expand(np.zeros_like(counts), counts)[1]
    return number[node], counts


def _sparse_assignment(i: Ints, j: Ints, gain: Floats, shape: tuple[int, int]) -> tuple[Ints, Ints]:
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import min_weight_full_bipartite_matching

    # The routine matches every row and takes no zero weights: add a spare column per row, and an offset.
    spare = np.arange(shape[0])
    weights = np.concatenate((gain, np.zeros(shape[0]))) + gain.max() + (not gain.any())
    graph = csr_matrix((weights, (np.concatenate((i, spare)), np.concatenate((j, spare + shape[1])))))
    return min_weight_full_bipartite_matching(graph, maximize=True)
