"""The one kernel type that decides whether a bin admits a piece.

A placer finds room for a piece, and then asks `admits`. It reports each change with `open_bin`,
`add` and `remove`. It never looks at the rules themselves, so a new rule changes no placer.
Without rules the tables are empty, and every call costs next to nothing.

`together` is the one rule that no single piece decides. The checks of whole layouts know it, and
the local searches keep it through `held_sets`.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bppkit.base.arrays import Flags, Flags2D, Ints, Ints2D, ints, offsets, totals
from bppkit.kernels.jit import inner, kernel
from bppkit.model.plan import Plan
from bppkit.model.problem import Problem
from bppkit.rules.held_labels import (
    INNER_PAIRS,
    HeldLabels,
    add_labels,
    clear_labels,
    copy_labels,
    has_labels,
    labels_admit,
    labels_obey,
    make_labels,
)

STOCK, MISPLACED = range(2)
_ANY_STOCK = ints(0), np.zeros((0, 0), bool), ints(0, 2)


class Admission(NamedTuple):
    """The rules of a problem, and the state under them of the bins that are being filled."""

    uses: Ints2D  # kinds by limits
    limits: Ints2D  # stock by limits
    spare: Ints2D  # bins by limits: what is left of each
    only_on: Ints  # the column of `accepts` for each kind; empty if all stock takes every kind
    accepts: Flags2D
    home: Ints2D  # for each bin its STOCK, and the MISPLACED pieces that this does not accept
    labels: HeldLabels


def make_admission(problem: Problem, bins: int = 1, *, with_size: bool = False) -> Admission:
    """Make the state for so many bins. `with_size` adds length, area or volume as a first limit."""
    uses, limits = problem.vectors if with_size else problem.resources
    uses, limits = (np.require(table, np.int64, ["C", "W"]) for table in (uses, limits))
    only_on, accepts, home = _ANY_STOCK
    if problem.only_on is not None and problem.accepts is not None:
        only_on, accepts, home = problem.only_on, problem.accepts, ints(bins, 2)
    spare = ints(bins, uses.shape[1])
    return Admission(uses, limits, spare, only_on, accepts, home, make_labels(problem, bins))


@inner
def has_rules(rules: Admission) -> bool:
    """Return whether any piece could be refused."""
    return rules.uses.shape[1] > 0 or len(rules.only_on) > 0 or has_labels(rules.labels)


@kernel
def open_bin(rules: Admission, b: int, stock: int) -> None:
    """Make bin `b` an empty bin of this stock."""
    for limit in range(rules.spare.shape[1]):
        rules.spare[b, limit] = rules.limits[stock, limit]
    if len(rules.only_on):
        rules.home[b, STOCK], rules.home[b, MISPLACED] = stock, 0
    if has_labels(rules.labels):
        clear_labels(rules.labels, b)


@kernel
def admits(rules: Admission, b: int, kind: int) -> bool:
    """Return whether the bin may take one more piece of this kind."""
    for limit in range(rules.spare.shape[1]):
        if rules.uses[kind, limit] > rules.spare[b, limit]:
            return False
    if len(rules.only_on) and not rules.accepts[rules.home[b, STOCK], rules.only_on[kind]]:
        return False
    return not has_labels(rules.labels) or labels_admit(rules.labels, b, kind)


@kernel
def admitted_copies(rules: Admission, b: int, kind: int, wanted: int) -> int:
    """Return how many of so many pieces of a kind the bin may take."""
    if not admits(rules, b, kind):
        return 0
    if wanted > 1:
        if has_labels(rules.labels) and rules.labels.kind[kind, INNER_PAIRS]:
            return 1
        for limit in range(rules.spare.shape[1]):
            if rules.uses[kind, limit] > 0:
                wanted = min(wanted, rules.spare[b, limit] // rules.uses[kind, limit])
    return wanted


@kernel
def add(rules: Admission, b: int, kind: int, copies: int) -> None:
    """Put pieces into the bin, whether it admits them or not."""
    for limit in range(rules.spare.shape[1]):
        rules.spare[b, limit] -= copies * rules.uses[kind, limit]
    if len(rules.only_on) and not rules.accepts[rules.home[b, STOCK], rules.only_on[kind]]:
        rules.home[b, MISPLACED] += copies
    if has_labels(rules.labels):
        add_labels(rules.labels, b, kind, copies)


@inner
def remove(rules: Admission, b: int, kind: int, copies: int) -> None:
    """Take pieces out of the bin."""
    add(rules, b, kind, -copies)


@inner
def obeys(rules: Admission, b: int) -> bool:
    """Return whether the bin's contents keep every rule."""
    for limit in range(rules.spare.shape[1]):
        if rules.spare[b, limit] < 0:
            return False
    if len(rules.only_on) and rules.home[b, MISPLACED]:
        return False
    return not has_labels(rules.labels) or labels_obey(rules.labels, b)


@inner
def copy_bin(source: Admission, target: Admission) -> None:
    """Give the first bin of the target the contents of the source's first bin."""
    for limit in range(source.spare.shape[1]):
        target.spare[0, limit] = source.spare[0, limit]
    if len(source.only_on):
        for column in range(2):
            target.home[0, column] = source.home[0, column]
    if has_labels(source.labels):
        copy_labels(source.labels, target.labels)


def obeying_layouts(problem: Problem, plan: Plan) -> Flags:
    """Return, for each layout of a plan, whether it keeps every rule."""
    obeying = np.ones(len(plan), bool)
    if problem.has_rules:
        _check(make_admission(problem), plan.stock, plan.start, plan.item, plan.count, obeying)
    if problem.together is not None:
        obeying[plan.layout_of_entries()[in_split_sets(problem, plan)]] = False
    return obeying


def in_split_sets(problem: Problem, plan: Plan) -> Flags:
    """Return, for each entry, whether its layout holds only a part of the set that it is in."""
    assert problem.together is not None
    own = problem.together[plan.item] + 1
    whole = totals(problem.together + 1, problem.demand, int(problem.together.max()) + 2)
    keys, key = np.unique(plan.layout_of_entries() * len(whole) + own, return_inverse=True)
    return (own > 0) & (totals(key, plan.count, len(keys))[key] != whole[own])


def obeying_sets(problem: Problem, kinds: Ints) -> Flags2D:
    """Return which subsets of a few pieces keep the rules: stock by bit masks of the pieces."""
    obeying = np.ones((len(problem.cost), 1 << len(kinds)), bool)
    if problem.has_rules:
        _check_sets(make_admission(problem), kinds, obeying)
    if problem.together is not None:
        own, masks = problem.together[kinds], np.arange(obeying.shape[1])
        for number in np.unique(own[own >= 0]).tolist():
            whole = int((1 << np.flatnonzero(own == number)).sum())
            obeying &= np.isin(masks & whole, (0, whole))
    return obeying


def cut_to_rules(problem: Problem, plan: Plan) -> Plan:
    """Return the plan without the pieces that its bins do not admit. Empty layouts are dropped."""
    if (obeying := obeying_layouts(problem, plan)).all():
        return plan
    # A box may bear those above it, so a container keeps only what lies below the first refusal.
    stacked = problem.dimension == 3
    plan = plan.from_the_floor_up() if stacked else plan
    count = plan.count.copy()
    _admit(make_admission(problem), plan.stock, plan.start, plan.item, count, obeying, stacked)
    plan = replace(plan, count=count).with_entries(count > 0)
    while problem.together is not None and (split := in_split_sets(problem, plan)).any():
        if stacked:
            before = offsets(split)
            split = before[1:] > before[plan.start[plan.layout_of_entries()]]
        plan = plan.with_entries(~split)
    return plan


@kernel
def _check(
    rules: Admission, stock: Ints, start: Ints, kind: Ints, count: Ints, obeying: Flags
) -> None:
    """Flag the layouts that keep the rules."""
    for layout in range(len(stock)):
        open_bin(rules, 0, stock[layout])
        for entry in range(start[layout], start[layout + 1]):
            add(rules, 0, kind[entry], count[entry])
        obeying[layout] = obeys(rules, 0)


@kernel
def _check_sets(rules: Admission, kinds: Ints, obeying: Flags2D) -> None:
    """Flag the subsets that keep the rules. In Gray's order, each step moves one piece."""
    for stock in range(len(obeying)):
        open_bin(rules, 0, stock)
        chosen = 0
        for step in range(1, obeying.shape[1]):
            piece = 0
            while not step >> piece & 1:
                piece += 1
            chosen ^= 1 << piece
            if chosen >> piece & 1:
                add(rules, 0, kinds[piece], 1)
            else:
                remove(rules, 0, kinds[piece], 1)
            obeying[stock, chosen] = obeys(rules, 0)


@kernel
def _admit(
    rules: Admission,
    stock: Ints,
    start: Ints,
    kind: Ints,
    count: Ints,
    obeying: Flags,
    ends_at_refusal: bool,
) -> None:
    """Lower the counts of each layout that breaks a rule to what its bin admits, in order."""
    for layout in range(len(stock)):
        if obeying[layout]:
            continue
        open_bin(rules, 0, stock[layout])
        ended = False
        for entry in range(start[layout], start[layout + 1]):
            count[entry] = 0 if ended else admitted_copies(rules, 0, kind[entry], count[entry])
            add(rules, 0, kind[entry], count[entry])
            ended = ends_at_refusal and count[entry] == 0
