"""Filling one bin after another as full as a bounded search can, and repeating each pattern.

A depth-first search over the pieces that are left, the longest first, finds the subset with the
least slack. That pattern is cut as often as demand and supply allow.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bppkit.base.arrays import Ints, Ints2D, ints
from bppkit.kernels.array_tools import first_at_most
from bppkit.kernels.jit import inner, kernel
from bppkit.model.plan import Plan, plan_of_bars
from bppkit.model.problem import Problem

# The counters: the length that is left, a kind after which none is left, and the nodes searched.
TOTAL, SMALLEST, NODES = 0, 1, 2
_SLICE_NODES = 500_000


class Shelf(NamedTuple):
    """The pieces that wait for a bin, by kind, and the working space of the search among them."""

    size: Ints  # falling
    left: Ints  # copies of each kind
    skip: Ints  # leads from a kind that has run out toward the next that has not
    path: Ints2D  # rows of kind and copies
    best: Ints2D  # the best path so far
    counters: Ints


def make_shelf(sizes: Ints) -> Shelf:
    """Return a shelf for these falling sizes, with no copies yet."""
    kinds = len(sizes)
    return Shelf(
        size=np.array(sizes),
        left=ints(kinds),
        skip=ints(kinds + 1),
        path=ints(kinds, 2),
        best=ints(kinds, 2),
        counters=ints(3),
    )


@kernel
def restock(waiting: Shelf) -> None:
    """Bring `skip` and the counters in line with `left`."""
    kinds = len(waiting.size)
    waiting.skip[kinds] = kinds
    waiting.counters[TOTAL], waiting.counters[SMALLEST] = 0, kinds - 1
    for kind in range(kinds - 1, -1, -1):
        waiting.skip[kind] = kind if waiting.left[kind] else waiting.skip[kind + 1]
        waiting.counters[TOTAL] += waiting.left[kind] * waiting.size[kind]


@kernel
def take(waiting: Shelf, kind: int, copies: int) -> None:
    """Use up so many copies of a kind."""
    waiting.left[kind] -= copies
    waiting.counters[TOTAL] -= copies * waiting.size[kind]
    if waiting.left[kind] == 0:
        waiting.skip[kind] = kind + 1


@inner
def largest_within(waiting: Shelf, kind: int, room: int) -> int:
    """Return the first kind from this one on that is left and fits, or the number of kinds."""
    if kind < len(waiting.size) and waiting.size[kind] > room:
        kind = first_at_most(waiting.size, kind, room)
    skip = waiting.skip
    while skip[kind] != kind:
        skip[kind] = skip[skip[kind]]
        kind = skip[kind]
    return kind


@kernel
def fullest(
    waiting: Shelf, room: int, lead: bool, enough: int, nodes: int
) -> tuple[int, int, bool]:
    """Search the subsets, largest items first, for the least slack; `best` receives it.

    With `lead` the largest item that fits is always in. A slack of `enough` ends the search.
    Returns the slack, the rows of `best`, and whether the nodes sufficed.
    """
    size, path, counters = waiting.size, waiting.path, waiting.counters
    while counters[SMALLEST] and not waiting.left[counters[SMALLEST]]:
        counters[SMALLEST] -= 1
    smallest = size[counters[SMALLEST]]
    enough = max(enough, room - counters[TOTAL])
    least = room
    length = depth = 0
    limit = counters[NODES] + nodes
    kind = largest_within(waiting, 0, room)
    while True:
        counters[NODES] += 1
        if kind < len(size):
            copies = 1 if waiting.left[kind] == 1 else min(waiting.left[kind], room // size[kind])
            path[depth, 0], path[depth, 1] = kind, copies
            depth, room = depth + 1, room - copies * size[kind]
            kind = largest_within(waiting, kind + 1, room) if room >= smallest else len(size)
            if kind == len(size) and room < least:
                least, length = room, depth
                for d in range(depth):
                    waiting.best[d, 0], waiting.best[d, 1] = path[d, 0], path[d, 1]
            continue
        if least <= enough or depth == 0 or (lead and depth == 1 and path[0, 1] == 1):
            return least, length, True
        if counters[NODES] > limit:
            return least, length, False
        kind = path[depth - 1, 0]
        room += size[kind]
        path[depth - 1, 1] -= 1
        if kind == counters[SMALLEST] and not (lead and depth == 1):
            room += path[depth - 1, 1] * size[kind]
            path[depth - 1, 1] = 0
        depth -= path[depth - 1, 1] == 0
        # A smaller item in its place only helps if one more fits beside it.
        kind = largest_within(waiting, kind + 1, room - smallest)


@inner
def _choose_stock(waiting: Shelf, stock: Ints2D, lead: bool, enough: int, nodes: int) -> int:
    """Return the stock with the least cost for its load, or -1 if none takes a piece.

    Only those that take the largest piece possible compete. A row of `stock` has the room, the cost
    and the supply.
    """
    chosen, rank = -1, (0, 0.0, 0)
    for s in range(len(stock)):
        room, cost, supply = stock[s, 0], stock[s, 1], stock[s, 2]
        largest = largest_within(waiting, 0, room)
        if supply and largest < len(waiting.size):
            slack = fullest(waiting, room, lead, enough, nodes)[0] if len(stock) > 1 else 0
            if chosen < 0 or (largest, cost / (room - slack), slack) < rank:
                chosen, rank = s, (largest, cost / (room - slack), slack)
    return chosen


@kernel
def _fill_bins(
    waiting: Shelf, stock: Ints2D, lead: bool, enough: int, nodes: int, heads: Ints2D, rows: Ints2D
) -> int:
    """Write a slice of layouts to the buffers of `plan_of_buffers`, and return how many."""
    made = written = 0
    until = waiting.counters[NODES] + _SLICE_NODES
    while waiting.counters[NODES] < until and written + len(waiting.size) <= rows.shape[1]:
        chosen = _choose_stock(waiting, stock, lead, enough, nodes)
        if chosen < 0:
            break
        length = fullest(waiting, stock[chosen, 0], lead, enough, nodes)[1]
        repeat = stock[chosen, 2]
        for d in range(length):
            repeat = min(repeat, waiting.left[waiting.best[d, 0]] // waiting.best[d, 1])
        heads[0, made], heads[1, made], heads[2, made] = chosen, repeat, written
        stock[chosen, 2] -= repeat
        made += 1
        for d in range(length):
            rows[0, written], rows[1, written] = waiting.best[d, 0], waiting.best[d, 1]
            take(waiting, waiting.best[d, 0], repeat * waiting.best[d, 1])
            written += 1
    heads[2, made] = written
    return made


def all_waiting(problem: Problem) -> Shelf:
    """Return a shelf with all pieces of the problem."""
    waiting = make_shelf(problem.measure)
    waiting.left[:] = problem.demand
    restock(waiting)
    return waiting


def plan_of_buffers(heads: Ints, rows: Ints, made: int) -> Plan:
    """Return a plan that copies the first `made` layouts from a kernel's buffers.

    `heads` has rows for each layout's stock, repeat and start. `rows` has rows for each entry's
    kind and count.
    """
    kind, count = rows[:, : heads[2, made]].copy()
    chosen, repeat = heads[:2, :made].copy()
    return plan_of_bars(chosen, repeat, heads[2, : made + 1].copy(), kind, count)


def fill_bins(problem: Problem, nodes: int, lead: bool = True, enough: int = 0) -> Iterator[Plan]:
    """Yield the parts of a plan, one for each slice of work, until pieces or stock run out.

    `nodes`, `lead` and `enough` apply to each bin, as in `fullest`.
    """
    waiting = all_waiting(problem)
    stock = np.column_stack([problem.room, problem.cost, problem.supply])
    spare = min(problem.pieces, 100_000)
    heads, rows = ints(3, spare + 2), ints(2, len(waiting.size) + spare)
    while made := _fill_bins(waiting, stock, lead, enough, nodes, heads, rows):
        yield plan_of_buffers(heads, rows, made)
