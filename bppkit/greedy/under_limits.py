"""First plans under limits: each bin takes what best suits the room that it has left."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bppkit.base.arrays import Floats, Ints, Ints2D, ints, offsets
from bppkit.greedy.fullest_subset import (
    plan_of_buffers,
)
from bppkit.kernels.jit import inner, kernel
from bppkit.kernels.random_streams import below, random_stream
from bppkit.model.plan import Plan, empty_plan, join
from bppkit.model.problem import Problem

_WORK, _FEWEST_SEEN = 30_000_000, 12


class Vectors(NamedTuple):
    uses: Ints2D
    weight: Floats  # of each resource
    merit: Floats  # of each kind
    left: Ints
    alive: Ints  # the kinds that are left, then their number
    place: Ints  # of each kind in `alive`
    rng: Ints


def cut_to_limits(problem: Problem, layout: Plan) -> Plan:
    """One layout without the last entries that take it over a limit."""
    uses, most = problem.resources
    holds = (uses[layout.item].cumsum(axis=0) <= most[layout.stock[0]]).all(axis=1)
    kept = int(np.append(holds, False).argmin())
    entries = {name: getattr(layout, name)[:kept] for name in ("item", "count", "spot")}
    return replace(layout, start=offsets(np.array([kept])), **entries)


def by_dot_product(problem: Problem, seed: int = 0) -> Plan:
    """Bin by bin (Panigrahy et al. 2011). With many kinds, each choice is among a sample."""
    (uses, most), kinds = problem.vectors, len(problem.demand)
    rank = problem.bulk if problem.values is None else problem.worth / problem.bulk
    scale = np.maximum(most.max(axis=0), 1).astype(float)
    need = problem.demand @ (uses / scale)
    weight = (need / max(need.max(), 1e-300)) ** 2 / scale**2
    merit = np.ones(kinds) if problem.values is None else (rank / rank.max()) ** 8
    tables = problem.demand.copy(), np.arange(kinds + 1), np.arange(kinds)
    vectors = Vectors(uses, weight, merit, *tables, random_stream(seed))
    seen = max(_FEWEST_SEEN, _WORK // (uses.shape[1] * min(problem.pieces, 3 * kinds)))
    leads, spare = np.argsort(-rank, kind="stable"), min(problem.pieces, 100_000)
    heads, rows, parts = ints(3, spare + 2), ints(2, kinds + spare), [empty_plan(1)]
    rates = problem.cost / np.maximum((most / scale) @ need, 1e-300)
    for stock in np.lexsort((-problem.room, rates * (problem.values is None))).tolist():
        state = np.array([stock, problem.supply[stock], 0])
        while made := _fill(
            vectors, leads, most[stock], most[stock].copy(), state, seen, heads, rows
        ):
            parts.append(plan_of_buffers(heads, rows, made))
    return join(parts)


@inner
def _copies(uses: Ints2D, kind: int, room: Ints, most: int) -> int:
    for r in range(len(room)):
        if uses[kind, r] > room[r]:
            return 0
    for r in range(len(room) if most > 1 else 0):
        most = min(most, room[r] // uses[kind, r]) if uses[kind, r] > 0 else most
    return most


@inner
def _take(vectors: Vectors, kind: int, copies: int) -> None:
    vectors.left[kind] -= copies
    if copies and not vectors.left[kind]:
        alive, place = vectors.alive, vectors.place
        alive[-1] -= 1
        last = alive[alive[-1]]
        alive[place[kind]], place[last] = last, place[kind]


@inner
def _best_kind(vectors: Vectors, room: Ints, seen: int) -> int:
    count, best, most = vectors.alive[-1], -1, -1.0
    first = below(vectors.rng, count)
    for step in range(min(count, seen)):
        kind = vectors.alive[(first + step * (1 + (count - 1) // seen)) % count]
        if _copies(vectors.uses, kind, room, 1):
            score = 0.0
            for r in range(len(room)):
                score += vectors.weight[r] * vectors.uses[kind, r] * room[r]
            if score * vectors.merit[kind] > most:
                best, most = kind, score * vectors.merit[kind]
    return best


@kernel
def _fill(
    vectors: Vectors,
    leads: Ints,
    full: Ints,
    room: Ints,
    state: Ints,
    seen: int,
    heads: Ints2D,
    rows: Ints2D,
) -> int:
    """`state` has the stock, its supply and the next lead."""
    left, made, written = vectors.left, 0, 0
    while state[1] and state[2] < len(leads) and written + len(leads) <= rows.shape[1]:
        kind, first = leads[state[2]], written
        if not _copies(vectors.uses, kind, full, left[kind]):
            state[2] += 1
            continue
        for r in range(len(room)):
            room[r] = full[r]
        while kind >= 0:
            copies = 1 + _copies(vectors.uses, kind, room, left[kind]) // 8
            _take(vectors, kind, copies)
            for r in range(len(room)):
                room[r] -= copies * vectors.uses[kind, r]
            written = note_copies(rows, first, written, kind, copies)
            kind = _best_kind(vectors, room, seen)
        more = state[1] - 1
        for row in range(first, written):
            more = min(more, left[rows[0, row]] // rows[1, row])
        for row in range(first, written):
            _take(vectors, rows[0, row], more * rows[1, row])
        heads[0, made], heads[1, made], heads[2, made] = state[0], 1 + more, first
        made, state[1] = made + 1, state[1] - 1 - more
    heads[2, made] = written
    return made


@inner
def note_copies(rows: Ints2D, first: int, end: int, kind: int, copies: int) -> int:
    """Add copies to the layout that begins at `first`. Returns its new end."""
    for row in range(end - 1, first - 1, -1):
        if rows[0, row] == kind:
            rows[1, row] += copies
            return end
    rows[0, end], rows[1, end] = kind, copies
    return end + 1
