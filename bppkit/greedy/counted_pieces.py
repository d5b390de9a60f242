"""A first plan for bars that hold only so many pieces."""

import numpy as np

from bppkit.base.arrays import Ints, Ints2D, ints
from bppkit.greedy.fullest_subset import (
    SMALLEST,
    TOTAL,
    Shelf,
    full_shelf,
    largest_within,
    plan_of_buffers,
    take,
)
from bppkit.greedy.under_limits import note_copies
from bppkit.kernels.jit import inner, kernel
from bppkit.kernels.random_streams import random_stream, uniform
from bppkit.model.plan import Plan, empty_plan, join
from bppkit.model.problem import Problem

_PAIR_TRIES = 24


def only_counts_pieces(problem: Problem) -> bool:
    """Return whether there is one kind of stock, and the rules only cap its number of pieces."""
    uses, most = problem.resources
    alike = uses.size and (uses == uses[0]).all() and uses.min() > 0 and (uses[0] <= most).all()
    return len(problem.cost) == 1 and bool(alike and problem.sizes.all())


def at_pace(problem: Problem, pace: float = 1.0, mixed: bool = True) -> Plan:
    """Full bins, which take short pieces early enough to last.

    They take the longest and the shortest, or with `mixed` all sizes, so that a choice remains.
    """
    (uses, most), shelf = problem.resources, full_shelf(problem)
    spare, parts = min(problem.pieces, 200_000), [empty_plan(1)]
    heads, rows = ints(3, spare + 2), ints(2, len(shelf.size) + spare)
    rng = random_stream(0)
    state = np.array([problem.pieces, problem.supply[0]])
    rules = int(problem.room[0]), int((most[0] // uses[0]).min()), pace, mixed
    while made := _fill_at_pace(shelf, state, *rules, rng, heads, rows):
        parts.append(plan_of_buffers(heads, rows, made))
    return join(parts)


@inner
def _first_of_pair(shelf: Shelf, kind: int, room: int) -> int:
    """From this kind on, the one that leaves the least room with its best partner."""
    best, least = kind, room
    for _ in range(_PAIR_TRIES):
        if kind == len(shelf.size) or not least:
            break
        partner = largest_within(shelf, 0, room - shelf.size[kind])
        if partner == kind and shelf.left[kind] == 1:
            partner = largest_within(shelf, kind + 1, room)
        if partner < len(shelf.size) and room - shelf.size[kind] - shelf.size[partner] < least:
            best, least = kind, room - shelf.size[kind] - shelf.size[partner]
        kind = largest_within(shelf, kind + 1, room)
    return best


@kernel
def _fill_at_pace(
    shelf: Shelf,
    state: Ints,
    capacity: int,
    most: int,
    pace: float,
    mixed: bool,
    rng: Ints,
    heads: Ints2D,
    rows: Ints2D,
) -> int:
    """`state` has the pieces and the bins that are left."""
    size, counters, made, written = shelf.size, shelf.counters, 0, 0
    while state[0] and state[1] and written + len(size) <= rows.shape[1]:
        bins = max(counters[TOTAL] / capacity, state[0] / most)
        dither = uniform(rng) if mixed else 0.999
        wanted = min(most, int(pace * state[0] / max(1.0, bins) + dither))
        room, count, first = capacity, 0, written
        while count < most and state[0]:
            while not shelf.left[counters[SMALLEST]]:
                counters[SMALLEST] -= 1
            shortest, largest = counters[SMALLEST], largest_within(shelf, 0, capacity)
            if size[shortest] > room:
                break
            slots = max(1, min(wanted - count, room // size[shortest]))
            kind = largest_within(shelf, 0, room - (slots - 1) * size[shortest])
            span = max(0, 2 * (room // slots - size[shortest]))
            if mixed and slots > 2 and (count or size[largest] <= size[shortest] + span):
                middle = size[shortest] + int(span * uniform(rng))
                # The other slots must be able to fill the rest.
                needed = room - (slots - 1) * (
                    size[largest] - (size[largest] - size[shortest]) // 5
                )
                kind = largest_within(shelf, kind, max(middle, needed))
            elif not count or (slots > 2 and kind != largest):
                kind = shortest if count else largest
            elif slots == 2 and kind != largest:
                kind = _first_of_pair(shelf, kind, room)
            take(shelf, kind, 1)
            room, count, state[0] = room - size[kind], count + 1, state[0] - 1
            written = note_copies(rows, first, written, kind, 1)
        more = state[1] - 1
        for row in range(first, written):
            more = min(more, shelf.left[rows[0, row]] // rows[1, row])
        # Half as often as it could be cut, so that the pace is set again in time.
        more //= 2
        for row in range(first, written if more else first):
            take(shelf, rows[0, row], more * rows[1, row])
        heads[0, made], heads[1, made], heads[2, made] = 0, 1 + more, first
        made, state[0], state[1] = made + 1, state[0] - more * count, state[1] - 1 - more
    heads[2, made] = written
    return made
