"""Pricing for the LP over container loads.

The LP's duals are the values of the boxes. A container is loaded greedily many times, with noise,
and the most valuable load is offered to the LP.
"""

import numpy as np

from bppkit.auto.layout_dive import LayoutDiver
from bppkit.auto.tuning import boxes as tuning
from bppkit.base.arrays import Floats, Ints, Ints2D, ints
from bppkit.greedy.boxes.best_block import ORDERED, Chooser, fill, list_blocks, make_chooser, vary
from bppkit.greedy.boxes.blocks import Blocks, make_blocks
from bppkit.greedy.boxes.containers import greedy_loads, plan_of_moves
from bppkit.greedy.boxes.load import MOVES, WORK, Load, copy_rows, empty, make_load
from bppkit.kernels.array_tools import copy
from bppkit.kernels.jit import kernel
from bppkit.lowerbounds.lp.layout_master import LayoutMaster
from bppkit.model.plan import Plan
from bppkit.model.problem import Problem
from bppkit.search.state import Search, Strategy


class ContainerDiver(LayoutDiver):
    """The dives on the LP for boxes. Each later dive prices with more work."""

    def __init__(self, search: Search) -> None:
        super().__init__(search, LayoutMaster(search.problem))
        self.blocks = make_blocks(self.problem, tuning.PRICING_BLOCKS, tuning.PRICING_JOIN_EFFORT)
        self.load = make_load(self.problem, self.blocks)
        self.chooser = make_chooser(self.rng)
        self.chooser.style[ORDERED] = 0
        self.best = ints(*self.load.move.shape)

    def greedy_plan(self, problem: Problem) -> Plan:
        """Return the greedy loads for a part of the demand."""
        return greedy_loads(problem, self.rng)

    def generate_columns(self, is_root: bool) -> Strategy:
        """Add the best load found for each kind of stock, until a few rounds add none."""
        problem, program, fruitless = self.problem, self.program, 0
        work = min(tuning.PRICING_WORK_PER_DIVE * self.dives, tuning.PRICING_MOST_WORK)
        while fruitless < tuning.PRICING_PATIENCE:
            yield from program.program.optimise()
            fruitless += 1
            values = (
                program.values() + tuning.PRICING_LEAST_VALUE * problem.measure / problem.room.max()
            )
            for stock in np.flatnonzero(program.supply > 0).tolist():
                state = self.load, self.blocks, self.chooser
                room = problem.capacity[stock]
                moves = _best_load(*state, values, program.demand, room, stock, work, self.best)
                if program.add_layouts(plan_of_moves(self.blocks, [(stock, 1, self.best[:moves])])):
                    fruitless = 0
                yield


@kernel
def _best_load(
    load: Load,
    blocks: Blocks,
    chooser: Chooser,
    values: Floats,
    demand: Ints,
    room: Ints,
    stock: int,
    work: int,
    best: Ints2D,
) -> int:
    """Load one container again and again. Keep the most valuable moves, and return their number."""
    most, moves = 0.0, 0
    load.counters[WORK] = 0
    while load.counters[WORK] < work:
        copy(demand, load.left, len(demand))
        list_blocks(load, blocks, values)
        empty(load, room, stock)
        vary(chooser, tuning.PRICING_NOISE)
        value = fill(load, blocks, chooser)
        load.counters[WORK] += 100
        if value > most:
            most, moves = value, load.counters[MOVES]
            copy_rows(load.move, best, moves)
    return moves
