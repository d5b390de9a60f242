"""A first plan for bars under rules or with values, by the dot product (Panigrahy et al. 2011).

A bin begins with the bulkiest piece that is left. It then takes, again and again, the kind whose
use of the resources best matches what the bin has left of them. Each bin is repeated as often as
the demand allows. With many kinds, each choice is among a sample.
"""

from typing import NamedTuple

import numpy as np

from bppkit.base.arrays import Floats, Ints, Ints2D, ints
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
STOCK, SUPPLY, NEXT_LEAD = range(3)  # how far the filling of one kind of stock has come


class Kinds(NamedTuple):
    """The kinds of piece, and which of them are left."""

    rules: Admission  # with the length as its first resource
    weight: Floats  # of each resource
    merit: Floats  # of each kind
    left: Ints  # copies of each kind
    alive: Ints  # the kinds that have copies left come first
    alive_count: Ints
    place: Ints  # of each kind in `alive`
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
        alive=np.arange(count),
        alive_count=np.array([count]),
        place=np.arange(count),
        rng=random_stream(seed),
    )
    seen = max(_FEWEST_SEEN, _WORK // (uses.shape[1] * max(1, min(problem.pieces, 3 * count))))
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
        kinds.alive_count[0] -= 1
        last = kinds.alive[kinds.alive_count[0]]
        kinds.alive[kinds.place[kind]] = last
        kinds.place[last] = kinds.place[kind]


@inner
def _best_kind(kinds: Kinds, seen: int) -> int:
    """Return the best of so many kinds for the open bin, or -1 if it admits none of them."""
    rules, count = kinds.rules, kinds.alive_count[0]
    best, most = -1, -1.0
    first = below(kinds.rng, count)
    for step in range(min(count, seen)):
        kind = kinds.alive[(first + step * (1 + (count - 1) // seen)) % count]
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
            kind = _best_kind(kinds, seen)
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
