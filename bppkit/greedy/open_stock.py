"""First plans for open stock: the lightest bin takes the next piece, or rows of parts."""

import math

import numpy as np

from bppkit.base import limits
from bppkit.base.arrays import Ints, Ints2D, ints, totals
from bppkit.base.errors import InputError
from bppkit.kernels.jit import kernel
from bppkit.model.plan import Plan, plan_of_bars, plan_of_pieces
from bppkit.model.problem import Problem


def plan_of_shares(kind: Ints, bin_of: Ints, count: Ints) -> Plan:
    """A 1D plan from so many copies of a kind in a bin, in rows of any order."""
    kinds = int(kind.max()) + 1
    keys, position = np.unique((bin_of * kinds + kind)[count > 0], return_inverse=True)
    start = np.flatnonzero(np.diff(keys // kinds, prepend=-1, append=-1))
    ones = np.ones(len(start) - 1, np.int64)
    counts = totals(position, count[count > 0], len(keys))
    return plan_of_bars(0 * ones, ones, start, keys % kinds, counts)


def longest_first(problem: Problem) -> Plan:
    """The rule of Graham (1969). Most copies of a large quantity go to all bins alike."""
    bins = int(problem.supply[0])
    each = np.maximum(problem.demand // bins - 1, 0)
    single, common = problem.demand - bins * each, np.flatnonzero(each)
    if single.sum() > limits.EXPANDED_PIECES:
        raise InputError(f"the share would have more than {limits.EXPANDED_PIECES:,} entries")
    kind = np.repeat(np.arange(len(single)), single)
    bin_of = ints(len(kind))
    _deal(problem.measure[kind], np.arange(bins), ints(bins), bin_of)
    return plan_of_shares(
        np.append(kind, np.tile(common, bins)),
        np.append(bin_of, np.repeat(np.arange(bins), len(common))),
        np.append(np.ones(len(kind), np.int64), np.tile(each[common], bins)),
    )


@kernel
def _deal(sizes: Ints, heap: Ints, load: Ints, bin_of: Ints) -> None:
    for piece in range(len(sizes)):
        lightest = bin_of[piece] = heap[0]
        load[lightest] += sizes[piece]
        place = 0
        while 2 * place + 1 < len(heap):
            child = 2 * place + 1
            child += child + 1 < len(heap) and load[heap[child + 1]] < load[heap[child]]
            if load[heap[child]] >= load[lightest]:
                break
            heap[place], place = heap[child], child
        heap[place] = lightest


def in_rows(problem: Problem, axis: int, width: int) -> Plan | None:
    """Rows across this width, the deepest first, one after the other along the axis.

    None if they exceed the stock, or if its stages allow no such plan.
    """
    along, across = problem.sizes[:, axis], problem.sizes[:, 1 - axis]
    turn = problem.turnable & (along <= width) & ((across > width) | (across < along))
    along, across = np.where(turn, across, along), np.where(turn, along, across)
    kind = problem.kind_of_pieces()
    kind = kind[np.argsort(-along[kind], kind="stable")]
    stages = (problem.stages or 3) - (problem.first_axis == 1 - axis)
    spot = np.column_stack([ints(len(kind), 2), turn[kind]])
    _fill_rows(along[kind], across[kind], width if stages > 1 else 0, axis, spot)
    plan = plan_of_pieces(kind, ints(len(kind)), spot)
    fits = (problem.reach(plan) <= problem.capacity[0]).all()
    return plan if fits and (stages or len(kind) == 1) else None


@kernel
def _fill_rows(along: Ints, across: Ints, width: int, axis: int, spot: Ints2D) -> None:
    start = used = 0
    end = along[0]
    for piece in range(len(along)):
        if used and used + across[piece] > width:
            start, end, used = end, end + along[piece], 0
        spot[piece, axis], spot[piece, 1 - axis] = start, used
        used += across[piece]


def first_rows(problem: Problem, axes: tuple[int, ...]) -> Plan | None:
    plans = []
    for axis in (0, 1):
        width = int(problem.capacity[0, 1 - axis])
        if len(axes) > 1:
            width = min(width, max(math.isqrt(problem.total), int(problem.sizes.max())))
        plans.append(in_rows(problem, axis, width))
    return min(filter(None, plans), key=problem.cost_of, default=None)


def largest_closed(problem: Problem) -> Problem:
    return problem.closed([limits.SIDE_2D] * problem.dimension)
