"""The greedy plan for boxes.

It loads one container after another, each on the stock that costs least for what it takes, and
repeats each load as often as the demand and the supply allow.
"""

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

# A batch has the kinds that fill about _BATCH_CONTAINERS containers, within these limits. It may
# have more than the most, if those would fill less than two.
_BATCH_CONTAINERS = 6
_LEAST_BATCH_KINDS, _MOST_BATCH_KINDS = 300, 2000
_BLOCKS = 10_000
_TRIED_STOCKS = 12  # the most kinds of stock that are tried for one container


def plan_of_moves(blocks: Blocks, loads: list[tuple[int, int, Ints]]) -> Plan:
    """Return the plan, box by box, from the stock, repeat count and moves of each container."""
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
    item = grid[:, KIND].copy()
    return Plan(np.array(stock), np.array(repeat), start, item=item, count=ones, spot=spot)


def greedy_loads(problem: Problem, rng: Ints | None = None) -> Plan:
    """Return the greedy plan.

    Many kinds are loaded in batches, each with boxes of all sizes. The boxes of a batch's last
    container join the next batch, unless that load repeats.
    """
    rng = random_stream(0) if rng is None else rng
    full = _BATCH_CONTAINERS * int(problem.room.max()) * len(problem.demand) // problem.total
    batch_kinds = max(_LEAST_BATCH_KINDS, min(full, _MOST_BATCH_KINDS), full // 3)
    batches = 1 + len(problem.demand) // batch_kinds if problem.values is None else 1
    plans = [empty_plan(3)]
    left, supply = ints(len(problem.demand)), problem.supply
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
    """Yield the stock, the repeat count and the moves of one greedy load after another."""
    load, chooser = make_load(problem, blocks), make_chooser(rng)
    supply, left, following = problem.supply.copy(), problem.demand.copy(), load.following.copy()
    rates = problem.cost * (problem.values is None) + 1e-9
    order = np.argsort(rates / problem.room, kind="stable")
    waiting = np.arange(len(left))
    while len(waiting := waiting[left[waiting] > 0]) and supply.any():
        # The stock must take the largest box that is left.
        stocks = order[(problem.stock_for(waiting[0]) & (supply > 0))[order]]
        best = None
        for stock in stocks[:: 1 + len(stocks) // _TRIED_STOCKS].tolist():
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
        left = left - repeat * used
        supply[stock] -= repeat
        yield stock, repeat, moves
