"""Greedy loads of one container, tried until one holds all the boxes that are needed."""

from bppkit.base.arrays import Flags, Floats, Ints
from bppkit.greedy.boxes.best_block import ORDERED, Chooser, fill, list_blocks, make_chooser, vary
from bppkit.greedy.boxes.blocks import Blocks, make_blocks
from bppkit.greedy.boxes.containers import plan_of_moves
from bppkit.greedy.boxes.load import MOVES, Load, empty, make_load
from bppkit.kernels.array_tools import copy
from bppkit.kernels.jit import kernel
from bppkit.model.plan import Plan
from bppkit.model.problem import Problem

_BLOCKS = 2000
_NOISE = 0.5  # the largest share by which noise lowers a block's rating, after the first trial


def load_with_all(
    problem: Problem, stock: int, needed: Flags, values: Floats, trials: int, rng: Ints
) -> Plan | None:
    """Return a load with every box of the needed kinds, or None if no trial gives one."""
    blocks = make_blocks(problem, _BLOCKS, 0)
    load, chooser = make_load(problem, blocks), make_chooser(rng)
    chooser.style[ORDERED] = 0
    room = problem.capacity[stock]
    if not _try_loads(load, blocks, chooser, room, stock, problem.demand, needed, values, trials):
        return None
    return plan_of_moves(blocks, [(stock, 1, load.move[: load.counters[MOVES]])])


@kernel
def _try_loads(
    load: Load,
    blocks: Blocks,
    chooser: Chooser,
    room: Ints,
    stock: int,
    demand: Ints,
    needed: Flags,
    values: Floats,
    trials: int,
) -> bool:
    """Load the container until no needed box is left over, and return whether that came about."""
    for _ in range(trials):
        copy(demand, load.left, len(demand))
        list_blocks(load, blocks, values)
        empty(load, room, stock)
        fill(load, blocks, chooser)
        missing = 0
        for kind in range(len(demand)):
            missing += load.left[kind] * needed[kind]
        if not missing:
            return True
        vary(chooser, _NOISE)
    return False
