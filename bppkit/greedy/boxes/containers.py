"""Container after container, each as often as its load can be repeated."""

from collections.abc import Iterator

import numpy as np

from bppkit.base import limits
from bppkit.base.arrays import Ints, ints, offsets, ranges
from bppkit.base.errors import InputError
from bppkit.greedy.boxes.best_block import fill, make_chooser
from bppkit.greedy.boxes.blocks import (
    AT,
    BOXES,
    COUNT,
    FIRST,
    KIND,
    LAST,
    SIDE,
    WAY,
    Blocks,
    make_blocks,
)
from bppkit.greedy.boxes.load import MOVES, empty, make_load
from bppkit.kernels.random_streams import random_stream
from bppkit.model.plan import Plan, empty_plan, join
from bppkit.model.problem import Problem

_KINDS, _CONTAINERS = 300, 6  # a batch has at least so many kinds, and fills so many
_MOST_KINDS = 2000  # unless that is less than two containers
_BLOCKS, _SEEN_STOCKS = 10_000, 12


def plan_of_moves(blocks: Blocks, loads: list[tuple[int, int, Ints]]) -> Plan:
    """From the stock, the repeat count and the moves of each container."""
    if not (loads := [load for load in loads if len(load[2])]):
        return empty_plan(3)
    stock, repeat, lists = zip(*loads)
    moves = np.concatenate(lists)
    block = blocks.block[moves[:, 0]]
    start = offsets(block[:, BOXES])[offsets(np.array(list(map(len, lists))))]
    if np.diff(start).max() > limits.BOXES_PER_CONTAINER:
        raise InputError(
            f"a container would hold more than the limit of {limits.BOXES_PER_CONTAINER:,} boxes"
        )
    lengths = block[:, LAST] - block[:, FIRST]
    grid = blocks.grid[ranges(block[:, FIRST], lengths)]
    grid[:, AT : AT + 3] += np.repeat(moves[:, 1:], lengths, axis=0)
    copies = grid[:, COUNT : COUNT + 3].prod(axis=1)
    grid, index = np.repeat(grid, copies, axis=0), ranges(ints(len(copies)), copies)
    for axis in range(3):
        index, place = np.divmod(index, grid[:, COUNT + axis])
        grid[:, AT + axis] += place * grid[:, SIDE + axis]
    spot = np.ascontiguousarray(grid[:, [AT, AT + 1, AT + 2, WAY]])
    ones = np.ones(len(grid), np.int64)
    return Plan(np.array(stock), np.array(repeat), start, grid[:, KIND].copy(), ones, spot)


def greedy_loads(problem: Problem, rng: Ints | None = None) -> Plan:
    """Many kinds go in batches of all sizes. A batch's last container is opened again."""
    rng = random_stream(0) if rng is None else rng
    full = _CONTAINERS * int(problem.room.max()) * len(problem.demand) // problem.total
    batches = (
        1 + len(problem.demand) // max(_KINDS, min(full, _MOST_KINDS), full // 3)
        if problem.values is None
        else 1
    )
    plans, left, supply = [empty_plan(3)], ints(len(problem.demand)), problem.supply
    for batch in range(batches):
        left[batch::batches] += problem.demand[batch::batches]
        part, kinds = problem.restricted(left, supply)
        blocks = make_blocks(part, _BLOCKS, 0)
        loads = list(_loads(part, blocks, rng))
        if batch + 1 < batches and loads and loads[-1][1] == 1:
            loads.pop()
        plans.append(plan_of_moves(blocks, loads).with_items(kinds))
        left -= plans[-1].placed(len(left))
        supply = supply - problem.stock_used(plans[-1])
    return join(plans)


def _loads(problem: Problem, blocks: Blocks, rng: Ints) -> Iterator[tuple[int, int, Ints]]:
    load, chooser = make_load(problem, blocks), make_chooser(rng)
    supply, left, following = problem.supply.copy(), problem.demand.copy(), load.following.copy()
    rates = problem.cost * (problem.values is None) + 1e-9
    order, waiting = np.argsort(rates / problem.room, kind="stable"), np.arange(len(left))
    while len(waiting := waiting[left[waiting] > 0]) and supply.any():
        # The stock must take the largest box that is left.
        stocks = order[(problem.stock_for(waiting[0]) & (supply > 0))[order]]
        best = None
        for stock in stocks[:: 1 + len(stocks) // _SEEN_STOCKS].tolist():
            load.left[:], load.following[:] = left, following
            empty(load, problem.capacity[stock], stock)
            rank = rates[stock] / max(fill(load, blocks, chooser), 1e-300), problem.room[stock]
            if load.counters[MOVES] and (best is None or rank < best[0]):
                best = rank, stock, load.move[: load.counters[MOVES]].copy(), left - load.left
        if best is None:
            waiting = waiting[1:]
            continue
        _, stock, moves, used = best
        repeat = min(int(supply[stock]), int((left[used > 0] // used[used > 0]).min()))
        left, supply[stock] = left - repeat * used, supply[stock] - repeat
        yield stock, repeat, moves
