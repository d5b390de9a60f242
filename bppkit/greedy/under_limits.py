"""A first plan for bars under rules or with values, by the dot product (Panigrahy et al. 2011).

A bin begins with the bulkiest piece that is left. It then takes, again and again, the kind whose
use of the resources best matches what the bin has left of them. Each bin is repeated as often as
the demand allows. With many kinds, each choice is among a sample. Where the classes in a bin are
limited, the class of the latest piece is tried first.
"""

from typing import NamedTuple

import numpy as np

from bppkit.base.arrays import Floats, Ints, Ints2D, ints, offsets
from bppkit.greedy.fullest_subset import plan_of_buffers
from bppkit.kernels.jit import inner, kernel
from bppkit.kernels.random_streams import below, random_stream
from bppkit.model.plan import Plan, empty_plan, join
from bppkit.model.problem import Problem
from bppkit.rules.admission import (
    Admission,
    add,
    admits,
    admitted_copies,
    make_admission,
    open_bin,
)

# The work of the whole plan, which sets the size of a sample, and the least such size.
_WORK, _FEWEST_SEEN = 30_000_000, 12
_LABEL_WORK = 20  # of a look at a piece's conflicts, where that at one resource is 1
STOCK, SUPPLY, NEXT_LEAD = range(3)  # how far the filling of one kind of stock has come


class Alive(NamedTuple):
    """The kinds in groups, with those that have copies left at the start of each group."""

    group: Ints  # of each kind
    start: Ints  # of each group in `kinds`
    living: Ints  # of each group: its kinds that have copies left
    kinds: Ints
    place: Ints  # of each kind in `kinds`


def _alive_in(group: Ints) -> Alive:
    """Return the table for these groups, with every kind alive."""
    count, kinds = np.bincount(group), np.argsort(group, kind="stable")
    return Alive(group, offsets(count), count, kinds, np.argsort(kinds, kind="stable"))


def _class_of_kinds(problem: Problem) -> Ints:
    """Return a number for a class of each kind, or 0. It is empty if classes are not limited."""
    if not (problem.conflicts and problem.conflicts.max_classes):
        return ints(0)
    conflicts, kind, label = problem.labels()
    own = ints(len(problem.demand))
    np.maximum.at(own, kind, label + 1 - conflicts.first_class)
    return own


class Kinds(NamedTuple):
    """The kinds of piece, and which of them are left."""

    rules: Admission  # with the length as its first resource
    weight: Floats  # of each resource
    merit: Floats  # of each kind
    left: Ints  # copies of each kind
    alive: Alive  # in one group
    by_class: Alive
    rng: Ints


def by_dot_product(problem: Problem, seed: int = 0) -> Plan:
    """Return the greedy plan. It uses up one kind of stock after another, the best buy first."""
    uses, most = problem.vectors
    count = len(problem.demand)
    rank = problem.bulk if problem.values is None else problem.worth / problem.bulk
    scale = np.maximum(most.max(axis=0), 1).astype(float)
    need = problem.demand @ (uses / scale)
    kinds = Kinds(
        rules=make_admission(problem, with_size=True),
        weight=(need / max(need.max(), 1e-300)) ** 2 / scale**2,
        merit=np.ones(count) if problem.values is None else (rank / (rank.max() or 1)) ** 8,
        left=problem.demand.copy(),
        alive=_alive_in(ints(count)),
        by_class=_alive_in(_class_of_kinds(problem)),
        rng=random_stream(seed),
    )
    work = uses.shape[1] + (_LABEL_WORK if problem.conflicts else 0)
    seen = max(_FEWEST_SEEN, _WORK // (work * max(1, min(problem.pieces, 3 * count))))
    leads = np.argsort(-rank, kind="stable")
    spare = min(problem.pieces, 100_000)
    heads, rows = ints(3, spare + 2), ints(2, count + spare)
    parts = [empty_plan(1)]
    rates = problem.cost / np.maximum((most / scale) @ need, 1e-300)
    if problem.values is not None:
        rates[:] = 0  # cost plays no part, so the longest stock comes first
    for stock in np.lexsort((-problem.room, rates)).tolist():
        progress = np.array([stock, problem.supply[stock], 0])
        while made := _fill(kinds, leads, progress, seen, heads, rows):
            parts.append(plan_of_buffers(heads, rows, made))
    return join(parts)


@inner
def _take(kinds: Kinds, kind: int, copies: int) -> None:
    """Use up copies of a kind, and strike it off when none is left."""
    kinds.left[kind] -= copies
    if copies and not kinds.left[kind]:
        _strike(kinds.alive, kind)
        if len(kinds.by_class.group):
            _strike(kinds.by_class, kind)


@inner
def _strike(alive: Alive, kind: int) -> None:
    """Take a kind out of the living ones of its group."""
    group = alive.group[kind]
    alive.living[group] -= 1
    last = alive.kinds[alive.start[group] + alive.living[group]]
    alive.kinds[alive.place[kind]] = last
    alive.place[last] = alive.place[kind]


@inner
def _next_kind(kinds: Kinds, latest: int, seen: int) -> int:
    """Return the kind that follows the latest one into the open bin, or -1 for none."""
    kind = -1
    if len(kinds.by_class.group):
        kind = _best_kind(kinds, kinds.by_class, kinds.by_class.group[latest], seen)
    return kind if kind >= 0 else _best_kind(kinds, kinds.alive, 0, seen)


@inner
def _best_kind(kinds: Kinds, alive: Alive, group: int, seen: int) -> int:
    """Return the best of so many kinds of a group for the open bin, or -1 if it admits none."""
    rules, count = kinds.rules, alive.living[group]
    best, most = -1, -1.0
    first = below(kinds.rng, count)
    for step in range(min(count, seen)):
        kind = alive.kinds[alive.start[group] + (first + step * (1 + (count - 1) // seen)) % count]
        if admits(rules, 0, kind):
            score = 0.0
            for r in range(len(kinds.weight)):
                score += kinds.weight[r] * rules.uses[kind, r] * rules.spare[0, r]
            if score * kinds.merit[kind] > most:
                best, most = kind, score * kinds.merit[kind]
    return best


@kernel
def _fill(kinds: Kinds, leads: Ints, progress: Ints, seen: int, heads: Ints2D, rows: Ints2D) -> int:
    """Fill bins of one stock until it or the buffers run out. Return how many layouts were made."""
    rules, left = kinds.rules, kinds.left
    made = written = 0
    while progress[SUPPLY] and progress[NEXT_LEAD] < len(leads):
        if written + len(leads) > rows.shape[1]:
            break
        kind, first = leads[progress[NEXT_LEAD]], written
        open_bin(rules, 0, progress[STOCK])
        if not (left[kind] and admits(rules, 0, kind)):
            progress[NEXT_LEAD] += 1
            continue
        while kind >= 0:
            copies = 1 + admitted_copies(rules, 0, kind, left[kind]) // 8
            _take(kinds, kind, copies)
            add(rules, 0, kind, copies)
            written = note_copies(rows, first, written, kind, copies)
            kind = _next_kind(kinds, kind, seen)
        more = progress[SUPPLY] - 1
        for row in range(first, written):
            more = min(more, left[rows[0, row]] // rows[1, row])
        for row in range(first, written):
            _take(kinds, rows[0, row], more * rows[1, row])
        heads[0, made], heads[1, made], heads[2, made] = progress[STOCK], 1 + more, first
        made += 1
        progress[SUPPLY] -= 1 + more
    heads[2, made] = written
    return made


@inner
def note_copies(rows: Ints2D, first: int, end: int, kind: int, copies: int) -> int:
    """Add copies to the layout that begins at row `first`, and return its new end."""
    for row in range(end - 1, first - 1, -1):
        if rows[0, row] == kind:
            rows[1, row] += copies
            return end
    rows[0, end], rows[1, end] = kind, copies
    return end + 1
