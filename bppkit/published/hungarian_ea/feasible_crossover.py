"""The aligned crossover of Cruz, in a form that keeps every bin feasible.

The parents' bins are paired by the Hungarian method. For bars, each piece then draws its bin from
either parent. A place on a sheet or in a container means nothing in another layout, so there each
pair gives one whole layout. What finds no place is left for the caller to pack. The paper has none
of this repair.
"""

from itertools import pairwise

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csr_array

from bppkit.base.arrays import Flags, Ints, Ints2D, ints, offsets, totals
from bppkit.kernels.jit import kernel
from bppkit.model.plan import Plan, join, plan_of_pieces
from bppkit.model.problem import Problem
from bppkit.rules.admission import Admission, add, admits, make_admission, obeying_layouts, open_bin


def cross(problem: Problem, first: Plan, second: Plan, random: np.random.Generator) -> Plan:
    """Return a feasible child of two plans, within the problem's stock. It may leave pieces out."""
    first, second = (plan.one_per_bin().one_per_piece() for plan in (first, second))
    both = join([first, second])
    pairs = paired_bins(first, second)
    # Each pair draws the bin that gives it its stock. A bin without a partner always does.
    drawn = np.where(random.random(len(pairs)) < 0.5, pairs[:, 0], pairs[:, 1])
    drawn = np.where(drawn < 0, pairs.max(axis=1), drawn)
    if problem.dimension == 1:
        return _cross_pieces(problem, both, pairs, both.stock[drawn], random)
    return _disjoint_layouts(problem, both, random.permutation(drawn))


def paired_bins(first: Plan, second: Plan) -> Ints2D:
    """Pair the bins of two plans so that the pairs share the most pieces.

    The plans have an entry for each piece. A row has a bin of each, or -1 for none. The bins of
    `second` are numbered after those of `first`.
    """
    both = join([first, second])
    bins = both.layout_of_entries()
    # With a column for each item's first copy in a bin, its second and so on, a product of two
    # rows is the number of pieces that the bins share.
    copy = _rank_among_equals(both.item * len(both) + bins)
    names, column = np.unique(both.item * len(bins) + copy, return_inverse=True)
    holds = csr_array((np.ones(len(bins)), (bins, column)), shape=(len(both), len(names)))
    overlap = (holds[: len(first)] @ holds[len(first) :].T).toarray()
    ours, theirs = linear_sum_assignment(overlap, maximize=True)
    pairs = np.column_stack([ours, theirs + len(first)])
    single = np.setdiff1d(np.arange(len(both)), pairs)
    unpaired = np.column_stack([single, np.full(len(single), -1)])
    unpaired[single >= len(first)] = unpaired[single >= len(first), ::-1]
    return np.vstack([pairs, unpaired])


def _rank_among_equals(keys: Ints) -> Ints:
    """Return for each key how many equal ones come before it."""
    order, rank = np.argsort(keys, kind="stable"), ints(len(keys))
    rank[order] = np.arange(len(keys)) - np.searchsorted(keys[order], keys[order])
    return rank


def _labels(problem: Problem, both: Plan, pairs: Ints2D) -> tuple[Ints, Ints2D]:
    """Return the kind of each piece that a parent places, and its pair of bins in each parent.

    Copies of an item are alike, so they are lined up for the parents to agree on as many as can be.
    """
    pair, side = np.nonzero(pairs >= 0)
    order = np.argsort(pairs[pair, side])
    bins = both.layout_of_entries()
    pair, side, kinds = pair[order][bins], side[order][bins], len(problem.demand)
    place = both.item * len(pairs) + pair
    copy = place * len(bins) + _rank_among_equals(2 * place + side)
    _, same, parents = np.unique(copy, return_inverse=True, return_counts=True)
    order = np.lexsort((copy, -parents[same]))
    item, pair, side = both.item[order], pair[order], side[order]
    placed = totals(2 * item + side, np.ones_like(item), 2 * kinds).reshape(kinds, 2).max(axis=1)
    labels = np.full((placed.sum(), 2), -1)
    labels[offsets(placed)[item] + _rank_among_equals(2 * item + side), side] = pair
    return np.repeat(np.arange(kinds), placed), labels


def _cross_pieces(
    problem: Problem, both: Plan, pairs: Ints2D, stock: Ints, random: np.random.Generator
) -> Plan:
    """Return a child in which each piece has its bar from either parent, where there is room."""
    kind, labels = _labels(problem, both, pairs)
    # What the parents agree on goes first, and so stays. The longest pieces follow.
    order = np.lexsort((-problem.measure[kind], labels[:, 0] != labels[:, 1]))
    kind, labels = kind[order], random.permuted(labels[order], axis=1)
    in_supply = _rank_among_equals(stock) < problem.supply[stock]
    bin_of = np.full(len(kind), -1)
    rules = make_admission(problem, len(pairs), with_size=True)
    _place(rules, stock, in_supply, kind, labels, np.zeros(len(pairs), bool), bin_of)
    order = np.lexsort((kind, bin_of))
    child = plan_of_pieces(kind[order], bin_of[order], stock_of_bin=stock)
    return child.take(np.flatnonzero(obeying_layouts(problem, child)))


@kernel
def _place(
    rules: Admission,
    stock: Ints,
    in_supply: Flags,
    kind: Ints,
    labels: Ints2D,
    used: Flags,
    bin_of: Ints,
) -> None:
    """Put each piece in its first bin, or else its second, or else the fullest that admits it."""
    for b in range(len(stock)):
        open_bin(rules, b, stock[b])
    for attempt in range(3):
        for piece in range(len(kind)):
            if bin_of[piece] >= 0:
                continue
            chosen = -1
            if attempt < 2:
                b = labels[piece, attempt]
                if b >= 0 and in_supply[b] and admits(rules, b, kind[piece]):
                    chosen = b
            else:
                for b in range(len(stock)):
                    fuller = chosen < 0 or rules.spare[b, 0] < rules.spare[chosen, 0]
                    if used[b] and fuller and admits(rules, b, kind[piece]):
                        chosen = b
            if chosen >= 0:
                add(rules, chosen, kind[piece], 1)
                bin_of[piece], used[chosen] = chosen, True


def _disjoint_layouts(problem: Problem, both: Plan, drawn: Ints) -> Plan:
    """Return the drawn layouts, without those for which earlier ones leave no pieces or stock."""
    layouts = both.take(drawn)
    demand, supply, kept = problem.demand.copy(), problem.supply.copy(), ints(len(drawn))
    for layout, (start, end) in enumerate(pairwise(layouts.start.tolist())):
        kinds, copies = np.unique(layouts.item[start:end], return_counts=True)
        if supply[layouts.stock[layout]] and (copies <= demand[kinds]).all():
            demand[kinds] -= copies
            supply[layouts.stock[layout]] -= 1
            kept[layout] = 1
    return layouts.repeated(kept)
