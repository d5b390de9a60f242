"""First plans for open stock: the lightest bin takes the next piece, or rows of parts."""

import math
from collections.abc import Callable

import numpy as np

from bppkit.base import limits
from bppkit.base.arrays import Ints, Ints2D, ints, totals
from bppkit.base.errors import InputError
from bppkit.greedy.under_limits import by_dot_product
from bppkit.kernels.jit import inner, kernel
from bppkit.model.plan import Plan, empty_plan, plan_of_bars, plan_of_pieces
from bppkit.model.problem import Problem
from bppkit.rules.admission import (
    Admission,
    add,
    admits,
    has_rules,
    make_admission,
    obeys,
    open_bin,
)

_MOST_REFUSALS = 1  # pieces in a row that the lightest bin may refuse before it counts as full
_FULL = 1 << 62  # the load that puts such a bin behind all others
_MOST_MISSES, _FEW_TRIES = 1000, 50  # once so many pieces found no bin, only so many bins are tried


def plan_of_shares(kind: Ints, bin_of: Ints, count: Ints) -> Plan:
    """Return a 1D plan from rows, in any order, that each put so many copies of a kind in a bin."""
    if not count.any():
        return empty_plan(1)
    kinds = int(kind.max()) + 1
    keys, position = np.unique((bin_of * kinds + kind)[count > 0], return_inverse=True)
    start = np.flatnonzero(np.diff(keys // kinds, prepend=-1, append=-1))
    ones = np.ones(len(start) - 1, np.int64)
    counts = totals(position, count[count > 0], len(keys))
    return plan_of_bars(0 * ones, ones, start, keys % kinds, counts)


def even_deal(problem: Problem) -> Plan:
    """Share the pieces among all bins. Under rules, try further ways until all are placed."""
    plan = longest_first(problem, problem.measure)
    if not problem.has_rules:
        return plan
    closed = problem.closed(problem.capacity[0].tolist())
    # Bins that are even in length may be far from even in what the rules count.
    uses, most = problem.resources
    shares = np.maximum(uses, 0) / np.maximum(most[0], 1)
    ways: list[Callable[[], Plan]] = [
        lambda: longest_first(problem, _whole(shares.sum(axis=1))),
        lambda: longest_first(problem, np.ones(len(uses), np.int64)),
        lambda: by_dot_product(closed),
    ]
    for way in ways:
        if problem.score(plan)[0]:  # pieces are left out
            plan = min(plan, way(), key=problem.score)
    return plan


def _whole(shares: np.ndarray) -> Ints:
    """Return shares of a bin as positive whole numbers."""
    return (shares * 2**24).astype(np.int64) + 1


def longest_first(problem: Problem, size: Ints) -> Plan:
    """Give each piece, the largest by this size first, to the lightest bin that admits it.

    That is the rule of Graham (1969). Most copies of a large quantity go to all bins alike.
    """
    bins = int(problem.supply[0])
    each = np.maximum(problem.demand // bins - 1, 0)
    common = np.flatnonzero(each)
    rules = make_admission(problem, bins)
    if not _fill_alike(rules, common, each[common], bins):
        each, common = 0 * each, common[:0]
        _fill_alike(rules, common, common, bins)
    single = problem.demand - bins * each
    if single.sum() > limits.EXPANDED_PIECES:
        raise InputError(f"the share would have more than {limits.EXPANDED_PIECES:,} entries")
    order = np.argsort(-size, kind="stable")
    kind = np.repeat(order, single[order])
    bin_of = ints(len(kind))
    deal(size, kind, rules, np.arange(bins), ints(bins), bin_of, problem.uses is not None)
    return plan_of_shares(
        np.append(kind, np.tile(common, bins)),
        np.append(bin_of, np.repeat(np.arange(bins), len(common))),
        np.append(bin_of >= 0, np.tile(each[common], bins)),
    )


@kernel
def _fill_alike(rules: Admission, kinds: Ints, copies: Ints, bins: int) -> bool:
    """Open all bins with the same pieces in each, and return whether that keeps the rules."""
    if has_rules(rules):
        for b in range(bins):
            open_bin(rules, b, 0)
            for row in range(len(kinds)):
                add(rules, b, kinds[row], copies[row])
    return obeys(rules, 0)


@kernel
def book_entries(rules: Admission, bins: int, home: Ints, kind: Ints, count: Ints) -> None:
    """Open every bin, and book the entries of a plan against the rules."""
    for b in range(bins):
        open_bin(rules, b, 0)
    for entry in range(len(kind)):
        add(rules, home[entry], kind[entry], count[entry])


@kernel
def deal(
    size: Ints, kind: Ints, rules: Admission, heap: Ints, load: Ints, bin_of: Ints, fills_up: bool
) -> None:
    """Deal the pieces. `heap` has the bins by load, and a piece that none admits gets bin -1.

    Where the lightest bin refuses a piece, the heap's array is tried in order, which is nearly that
    of the loads. Where bins can fill up, one that refuses several pieces in a row sinks as full.
    """
    refusals = misses = 0
    for piece in range(len(kind)):
        place = 0
        most = len(heap) if misses < _MOST_MISSES else min(len(heap), _FEW_TRIES)
        while place < most and not admits(rules, heap[place], kind[piece]):
            place += 1
        if place == most:
            bin_of[piece] = -1
            misses += 1
            continue
        b = bin_of[piece] = heap[place]
        add(rules, b, kind[piece], 1)
        load[b] += size[kind[piece]]
        _sink(heap, load, place)
        refusals = refusals + 1 if place else 0
        if fills_up and refusals > _MOST_REFUSALS:
            load[heap[0]] = _FULL
            _sink(heap, load, 0)
            refusals = 0


@inner
def _sink(heap: Ints, load: Ints, place: int) -> None:
    """Move the bin at this place down the heap, after its load has grown."""
    b = heap[place]
    while 2 * place + 1 < len(heap):
        child = 2 * place + 1
        if child + 1 < len(heap) and load[heap[child + 1]] < load[heap[child]]:
            child += 1
        if load[heap[child]] >= load[b]:
            break
        heap[place] = heap[child]
        place = child
    heap[place] = b


def in_rows(problem: Problem, axis: int, width: int) -> Plan | None:
    """Return a plan of rows across this width, the deepest first, stacked along the axis.

    Return None if they exceed the stock, or if its stages allow no such plan.
    """
    along, across = problem.sizes[:, axis], problem.sizes[:, 1 - axis]
    turn = problem.turnable & (along <= width) & ((across > width) | (across < along))
    along, across = np.where(turn, across, along), np.where(turn, along, across)
    kind = problem.kind_of_pieces()
    kind = kind[np.argsort(-along[kind], kind="stable")]
    stages = problem.stages or 3
    if problem.first_axis == 1 - axis:
        stages -= 1  # the first stage cuts the other way, and so is of no use
    spot = np.column_stack([ints(len(kind), 2), turn[kind]])
    _fill_rows(along[kind], across[kind], width if stages > 1 else 0, axis, spot)
    plan = plan_of_pieces(kind, ints(len(kind)), spot)
    fits = (problem.reach(plan) <= problem.capacity[0]).all()
    return plan if fits and (stages or len(kind) == 1) else None


@kernel
def _fill_rows(along: Ints, across: Ints, width: int, axis: int, spot: Ints2D) -> None:
    """Write each piece's corner to `spot`, and start a new row whenever the width is used up."""
    start = used = 0
    end = along[0]
    for piece in range(len(along)):
        if used and used + across[piece] > width:
            start, end, used = end, end + along[piece], 0
        spot[piece, axis], spot[piece, 1 - axis] = start, used
        used += across[piece]


def first_rows(problem: Problem) -> Plan | None:
    """Return the cheaper plan of rows along either axis, or None if neither fits."""
    assert problem.opening
    plans, axes = [], problem.opening.axes
    for axis in (0, 1):
        width = int(problem.capacity[0, 1 - axis])
        if len(axes) > 1:
            width = min(width, max(math.isqrt(problem.total), int(problem.sizes.max())))
        plans.append(in_rows(problem, axis, width))
    return min(filter(None, plans), key=problem.cost_of, default=None)


def largest_closed(problem: Problem) -> Problem:
    """Return the problem with each open side fixed at the greatest length allowed."""
    return problem.closed([limits.SIDE_2D] * problem.dimension)
