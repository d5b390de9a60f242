"""A first plan for bars that hold only so many pieces.

Filling bars with the longest pieces would leave the short ones, which reach the cap in bars that
are nearly empty. So each bar aims at the mean number of pieces that the remaining bars must hold,
and takes each piece so as to leave room for the rest of that number.
"""

import numpy as np

from bppkit.base.arrays import Ints, Ints2D, ints
from bppkit.greedy.fullest_subset import (
    SMALLEST,
    TOTAL,
    Shelf,
    all_waiting,
    largest_within,
    plan_of_buffers,
    take,
)
from bppkit.greedy.under_limits import note_copies
from bppkit.kernels.jit import inner, kernel
from bppkit.kernels.random_streams import random_stream, uniform
from bppkit.model.plan import Plan, empty_plan, join
from bppkit.model.problem import Problem

_PAIR_TRIES = 24  # kinds that are tried as the first of a bar's last two pieces
PIECES_LEFT, BINS_LEFT = range(2)


def only_counts_pieces(problem: Problem) -> bool:
    """Return whether there is one kind of stock, and the rules only cap its number of pieces."""
    uses, most = problem.resources
    alike = uses.size and (uses == uses[0]).all() and uses.min() > 0 and (uses[0] <= most).all()
    alike = alike and problem.conflicts is None
    return len(problem.cost) == 1 and bool(alike and problem.sizes.all())


def at_pace(problem: Problem, pace: float = 1.0, mixed: bool = True) -> Plan:
    """Return a plan of full bins that take short pieces early enough.

    A bin aims at `pace` times the mean number of pieces. It takes the longest and the shortest, or
    with `mixed` all sizes, so that a choice remains.
    """
    uses, most = problem.resources
    waiting = all_waiting(problem)
    parts = [empty_plan(1)]
    spare = min(problem.pieces, 200_000)
    heads, rows = ints(3, spare + 2), ints(2, len(waiting.size) + spare)
    rng = random_stream(0)
    state = np.array([problem.pieces, problem.supply[0]])
    capacity = int(problem.room[0])
    most_pieces = int((most[0] // uses[0]).min())
    while made := _fill_at_pace(
        waiting, state, capacity, most_pieces, pace, mixed, rng, heads, rows
    ):
        parts.append(plan_of_buffers(heads, rows, made))
    return join(parts)


@inner
def _first_of_pair(waiting: Shelf, kind: int, room: int) -> int:
    """Return the kind, from this one on, that leaves the least room with its best partner."""
    best, least = kind, room
    for _ in range(_PAIR_TRIES):
        if kind == len(waiting.size) or not least:
            break
        partner = largest_within(waiting, 0, room - waiting.size[kind])
        if partner == kind and waiting.left[kind] == 1:
            partner = largest_within(waiting, kind + 1, room)
        if (
            partner < len(waiting.size)
            and room - waiting.size[kind] - waiting.size[partner] < least
        ):
            best, least = kind, room - waiting.size[kind] - waiting.size[partner]
        kind = largest_within(waiting, kind + 1, room)
    return best


@kernel
def _fill_at_pace(
    waiting: Shelf,
    state: Ints,
    capacity: int,
    most: int,
    pace: float,
    mixed: bool,
    rng: Ints,
    heads: Ints2D,
    rows: Ints2D,
) -> int:
    """Write layouts of at most `most` pieces to the buffers, and return how many.

    `state` has the pieces and the bins that are left.
    """
    size, counters = waiting.size, waiting.counters
    made = written = 0
    while state[PIECES_LEFT] and state[BINS_LEFT] and written + len(size) <= rows.shape[1]:
        bins = max(counters[TOTAL] / capacity, state[PIECES_LEFT] / most)
        dither = uniform(rng) if mixed else 0.999
        wanted = min(most, int(pace * state[PIECES_LEFT] / max(1.0, bins) + dither))
        room = capacity
        count = 0
        first = written
        while count < most and state[PIECES_LEFT]:
            while not waiting.left[counters[SMALLEST]]:
                counters[SMALLEST] -= 1
            shortest, largest = counters[SMALLEST], largest_within(waiting, 0, capacity)
            if size[shortest] > room:
                break
            slots = max(1, min(wanted - count, room // size[shortest]))
            kind = largest_within(waiting, 0, room - (slots - 1) * size[shortest])
            span = max(0, 2 * (room // slots - size[shortest]))
            if mixed and slots > 2 and (count or size[largest] <= size[shortest] + span):
                middle = size[shortest] + int(span * uniform(rng))
                # The other slots must be able to fill the rest.
                needed = room - (slots - 1) * (
                    size[largest] - (size[largest] - size[shortest]) // 5
                )
                kind = largest_within(waiting, kind, max(middle, needed))
            elif not count or (slots > 2 and kind != largest):
                kind = shortest if count else largest
            elif slots == 2 and kind != largest:
                kind = _first_of_pair(waiting, kind, room)
            take(waiting, kind, 1)
            room -= size[kind]
            count += 1
            state[PIECES_LEFT] -= 1
            written = note_copies(rows, first, written, kind, 1)
        more = state[BINS_LEFT] - 1
        for row in range(first, written):
            more = min(more, waiting.left[rows[0, row]] // rows[1, row])
        # Half as often as it could be cut, so that the pace is set again in time.
        more //= 2
        if more:
            for row in range(first, written):
                take(waiting, rows[0, row], more * rows[1, row])
        heads[0, made], heads[1, made], heads[2, made] = 0, 1 + more, first
        made += 1
        state[PIECES_LEFT] -= more * count
        state[BINS_LEFT] -= 1 + more
    heads[2, made] = written
    return made
