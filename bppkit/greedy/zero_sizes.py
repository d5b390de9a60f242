"""Spreading the pieces of size zero evenly over the bins of a share.

Such a piece adds to no load, so any bin would do. It mostly stands for work that is short or not
yet measured, which no single bin should get all of.
"""

from dataclasses import replace

import numpy as np

from bppkit.base import limits
from bppkit.base.arrays import Ints, ints, totals
from bppkit.greedy.open_stock import book_entries, deal, plan_of_shares
from bppkit.model.plan import Plan
from bppkit.model.problem import Problem
from bppkit.rules.admission import make_admission, obeying_layouts


def with_zeros_spread(problem: Problem, plan: Plan, members: Ints | None = None) -> Plan:
    """Deal the plan's pieces of size zero anew, each to the bin that has the fewest and admits it.

    Among such bins the lightest comes first. A piece that is in an existing bin stays. Return the
    plan as it is if the deal cannot keep the rules. `members` has the pieces of each kind's set.
    """
    is_dealt = problem.measure == 0
    if problem.existing:
        is_dealt[problem.existing.kind] = False
    if not is_dealt[plan.item].any():
        return plan
    copies = plan.placed(len(is_dealt)) * is_dealt
    bins = min(int(problem.supply[0]), plan.bins + int(copies.sum()))
    each = 0 * copies if problem.has_rules else copies // bins
    if (single := copies - each * bins).sum() > limits.EXPANDED_PIECES:
        return plan
    old = plan.one_per_bin()
    stays = ~is_dealt[old.item]
    kind, home, count = old.item[stays], old.layout_of_entries()[stays], old.count[stays]
    weight = (problem.measure == 0) * (1 if members is None else members)
    order = np.argsort(-weight, kind="stable")
    new_kind = np.repeat(order, single[order])
    new_home = _dealt(problem, bins, (kind, home, count), new_kind, weight)
    if (new_home < 0).any():
        return plan
    common = np.flatnonzero(each)
    homes = np.concatenate([home, new_home, np.repeat(np.arange(bins), len(common))])
    spread = plan_of_shares(
        np.concatenate([kind, new_kind, np.tile(common, bins)]),
        homes,
        np.concatenate([count, np.ones_like(new_kind), np.tile(each[common], bins)]),
    )
    if problem.has_rules and not obeying_layouts(problem, spread).all():
        return plan
    numbers = np.append(old.numbers, np.full(bins - len(old), -1))[np.unique(homes)]
    stock = np.full(len(spread), plan.stock[0])
    return replace(spread, stock=stock, bin=None if plan.bin is None else numbers)


def _dealt(
    problem: Problem, bins: int, entries: tuple[Ints, Ints, Ints], pieces: Ints, weight: Ints
) -> Ints:
    """Return the bin of each piece, or -1, beside entries of a kind, a bin and a count.

    `weight` is the number of zeros that a piece of each kind counts for.
    """
    kind, home, count = entries
    rules = make_admission(problem, bins)
    book_entries(rules, bins, home, kind, count)
    loads = totals(home, count * problem.measure[kind], bins)
    zeros = totals(home, count * weight[kind], bins)
    # One number orders the bins by their zeros, and then by their loads.
    rank = zeros * bins + np.argsort(np.argsort(loads, kind="stable"))
    bin_of = ints(len(pieces))
    deal(weight * bins, pieces, rules, np.argsort(rank), rank, bin_of, False)
    return bin_of
