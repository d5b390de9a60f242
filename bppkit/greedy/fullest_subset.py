"""Filling one bin after another as full as a bounded search can, and repeating each pattern."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bppkit.base.arrays import Ints, Ints2D, ints
from bppkit.kernels.array_tools import first_at_most
from bppkit.kernels.jit import inner, kernel
from bppkit.model.plan import Plan, plan_of_bars
from bppkit.model.problem import Problem

TOTAL, SMALLEST, NODES = 0, 1, 2
_SLICE_NODES = 500_000


class Shelf(NamedTuple):
    """The kinds that wait for a bin."""

    size: Ints  # falling
    left: Ints
    skip: Ints  # leads from a kind that has run out toward the next that has not
    path: Ints2D  # rows of kind and copies
    best: Ints2D
    counters: Ints


def make_shelf(sizes: Ints) -> Shelf:
    kinds = len(sizes)
    return Shelf(
        np.array(sizes), ints(kinds), ints(kinds + 1), ints(kinds, 2), ints(kinds, 2), ints(3)
    )


@kernel
def restock(shelf: Shelf) -> None:
    """Bring the shelf's records in line with `left`."""
    kinds = len(shelf.size)
    shelf.skip[kinds] = kinds
    shelf.counters[TOTAL], shelf.counters[SMALLEST] = 0, kinds - 1
    for kind in range(kinds - 1, -1, -1):
        shelf.skip[kind] = kind if shelf.left[kind] else shelf.skip[kind + 1]
        shelf.counters[TOTAL] += shelf.left[kind] * shelf.size[kind]


@kernel
def take(shelf: Shelf, kind: int, copies: int) -> None:
    shelf.left[kind] -= copies
    shelf.counters[TOTAL] -= copies * shelf.size[kind]
    if shelf.left[kind] == 0:
        shelf.skip[kind] = kind + 1


@inner
def largest_within(shelf: Shelf, kind: int, room: int) -> int:
    if kind < len(shelf.size) and shelf.size[kind] > room:
        kind = first_at_most(shelf.size, kind, room)
    skip = shelf.skip
    while skip[kind] != kind:
        skip[kind] = skip[skip[kind]]
        kind = skip[kind]
    return kind


@kernel
def fullest(shelf: Shelf, room: int, lead: bool, enough: int, nodes: int) -> tuple[int, int, bool]:
    """Search the subsets, largest items first, for the least slack; `best` receives it.

    With `lead` the largest item that fits is always in. A slack of `enough` ends the search.
    Returns the slack, the rows of `best`, and whether the nodes sufficed.
    """
    size, path, counters = shelf.size, shelf.path, shelf.counters
    while counters[SMALLEST] and not shelf.left[counters[SMALLEST]]:
        counters[SMALLEST] -= 1
    smallest, enough = size[counters[SMALLEST]], max(enough, room - counters[TOTAL])
    least, length, depth, limit = room, 0, 0, counters[NODES] + nodes
    kind = largest_within(shelf, 0, room)
    while True:
        counters[NODES] += 1
        if kind < len(size):
            copies = 1 if shelf.left[kind] == 1 else min(shelf.left[kind], room // size[kind])
            path[depth, 0], path[depth, 1] = kind, copies
            depth, room = depth + 1, room - copies * size[kind]
            kind = largest_within(shelf, kind + 1, room) if room >= smallest else len(size)
            if kind == len(size) and room < least:
                least, length = room, depth
                for d in range(depth):
                    shelf.best[d, 0], shelf.best[d, 1] = path[d, 0], path[d, 1]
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
        kind = largest_within(shelf, kind + 1, room - smallest)


@inner
def _choose_stock(shelf: Shelf, stock: Ints2D, lead: bool, enough: int, nodes: int) -> int:
    """The stock with the least cost for its load, among those that take the largest item left."""
    chosen, rank = -1, (0, 0.0, 0)
    for s in range(len(stock)):
        room, cost, supply = stock[s, 0], stock[s, 1], stock[s, 2]
        largest = largest_within(shelf, 0, room)
        if supply and largest < len(shelf.size):
            slack = fullest(shelf, room, lead, enough, nodes)[0] if len(stock) > 1 else 0
            if chosen < 0 or (largest, cost / (room - slack), slack) < rank:
                chosen, rank = s, (largest, cost / (room - slack), slack)
    return chosen


@kernel
def _fill_bins(
    shelf: Shelf, stock: Ints2D, lead: bool, enough: int, nodes: int, heads: Ints2D, rows: Ints2D
) -> int:
    """A slice of layouts into heads (stock, repeat, start) and rows (kind, count)."""
    made = written = 0
    until = shelf.counters[NODES] + _SLICE_NODES
    while shelf.counters[NODES] < until and written + len(shelf.size) <= rows.shape[1]:
        chosen = _choose_stock(shelf, stock, lead, enough, nodes)
        if chosen < 0:
            break
        length = fullest(shelf, stock[chosen, 0], lead, enough, nodes)[1]
        repeat = stock[chosen, 2]
        for d in range(length):
            repeat = min(repeat, shelf.left[shelf.best[d, 0]] // shelf.best[d, 1])
        heads[0, made], heads[1, made], heads[2, made] = chosen, repeat, written
        stock[chosen, 2] -= repeat
        made += 1
        for d in range(length):
            rows[0, written], rows[1, written] = shelf.best[d, 0], shelf.best[d, 1]
            take(shelf, shelf.best[d, 0], repeat * shelf.best[d, 1])
            written += 1
    heads[2, made] = written
    return made


def full_shelf(problem: Problem) -> Shelf:
    shelf = make_shelf(problem.measure)
    shelf.left[:] = problem.demand
    restock(shelf)
    return shelf


def plan_of_buffers(heads: Ints, rows: Ints, made: int) -> Plan:
    """A copy of the first layouts in heads (stock, repeat, start) and rows (kind, count)."""
    kind, count = rows[:, : heads[2, made]].copy()
    chosen, repeat = heads[:2, :made].copy()
    return plan_of_bars(chosen, repeat, heads[2, : made + 1].copy(), kind, count)


def fill_bins(problem: Problem, nodes: int, lead: bool = True, enough: int = 0) -> Iterator[Plan]:
    """The parts of a plan, a slice of work for each, until items or stock run out."""
    shelf = full_shelf(problem)
    stock = np.column_stack([problem.room, problem.cost, problem.supply])
    spare = min(problem.pieces, 100_000)
    heads, rows = ints(3, spare + 2), ints(2, len(shelf.size) + spare)
    while made := _fill_bins(shelf, stock, lead, enough, nodes, heads, rows):
        yield plan_of_buffers(heads, rows, made)
