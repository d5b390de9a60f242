"""A local search that reloads a few containers at a time, so that fewer boxes are left over.

A step unloads one to three random containers, wholly or in part, and fills them again greedily,
with noise. It is kept unless the value of the boxes left over rises by more than a small random
threshold. A kind gains value while it is left over, so awkward boxes get placed first.
"""

from typing import NamedTuple

import numpy as np

from bppkit.auto.boxes.set_loads import SetLoader, fill_with_sets, make_set_loader
from bppkit.auto.repack_task import Task
from bppkit.auto.tuning import boxes as tuning
from bppkit.base.arrays import Floats, Ints, Ints2D, Ints3D, ints
from bppkit.greedy.boxes.best_block import ORDERED, Chooser, fill, list_blocks, make_chooser, vary
from bppkit.greedy.boxes.blocks import Blocks, make_blocks
from bppkit.greedy.boxes.containers import plan_of_moves
from bppkit.greedy.boxes.load import MOVES, WORK, Load, copy_rows, empty, make_load, place, take
from bppkit.kernels.array_tools import copy
from bppkit.kernels.jit import inner, kernel
from bppkit.kernels.random_streams import below, uniform
from bppkit.model.plan import Plan, empty_plan
from bppkit.rules.held_sets import has_sets, spread_worth
from bppkit.search.acceptance import threshold_margin

# The counters: the least worth that has been left over, and the steps taken.
LEAST, STEPS = range(2)
_MOST_OPEN = 3  # containers that one step reloads


class Loads(NamedTuple):
    """The moves that load each of some containers."""

    move: Ints3D
    move_count: Ints


class Containers(NamedTuple):
    """The state of the search."""

    room: Ints2D
    stock: Ints
    current: Loads
    best: Loads  # as they were when the least worth was left over
    draft: Loads  # the new loads of the open containers
    open: Ints  # the containers that the step reloads
    before: Ints  # the boxes left over before the step
    worth: Ints  # of each kind, in the problem
    value: Floats  # of each kind, as the search sees it
    counters: Ints
    growth: float  # the share by which the value of a kind that is left over grows


class Reloader:
    """The repacker for boxes, which the pool search drives."""

    def __init__(self, task: Task) -> None:
        self.task, problem, start = task, task.problem, task.start
        # A small job soon exhausts what is near its start, so some attempts begin from nothing.
        if problem.pieces <= tuning.RELOAD_FEW_BOXES and task.attempt % 4 >= 2:
            start = empty_plan(3)
        effort = tuning.RELOAD_JOIN_EFFORT if task.attempt % 2 else 0
        self.blocks = make_blocks(problem, tuning.RELOAD_BLOCKS, effort)
        self.load = make_load(problem, self.blocks)
        self.load.left[:] -= start.placed(len(problem.demand))
        self.chooser = make_chooser(task.rng)
        self.chooser.style[ORDERED] = 0
        self.loader = make_set_loader(task)
        most = min(problem.pieces, int(problem.room.max() // problem.measure.min()))
        current = _loads_of_plan(start, self.blocks, len(task.stock), most)
        self.containers = Containers(
            room=problem.capacity[task.stock],
            stock=task.stock,
            current=current,
            best=Loads(current.move.copy(), current.move_count.copy()),
            draft=Loads(ints(_MOST_OPEN, most, 4), ints(_MOST_OPEN)),
            open=ints(_MOST_OPEN),
            before=ints(len(problem.demand)),
            worth=problem.worth.copy(),
            value=spread_worth(problem),
            counters=np.array([self.load.left @ problem.worth, 0]),
            growth=tuning.RELOAD_VALUE_GROWTH if problem.values is None else 0.0,
        )

    def advance(self) -> int:
        """Do a slice of work, and return the least worth that has been left over."""
        work = tuning.RELOAD_SLICE_WORK
        _improve(self.containers, self.load, self.blocks, self.chooser, self.loader, work)
        return int(self.containers.counters[LEAST])

    def plan(self) -> Plan:
        """Return the loads that left the least worth over."""
        best = self.containers.best
        rows = zip(self.task.stock.tolist(), best.move, best.move_count)
        return plan_of_moves(self.blocks, [(s, 1, moves[:count]) for s, moves, count in rows])


def _loads_of_plan(plan: Plan, blocks: Blocks, containers: int, most_moves: int) -> Loads:
    """Return a plan's layouts as moves of single boxes. Any further containers are empty."""
    loads = Loads(ints(containers, most_moves, 4), ints(containers))
    layout = plan.layout_of_entries()
    # From the floor up, so that the first moves of a container stand by themselves.
    order = np.lexsort((plan.at[:, 2], layout))
    singles = np.column_stack([blocks.single[plan.item, plan.turn], plan.at])
    loads.move[layout, np.arange(len(order)) - plan.start[layout]] = singles[order]
    loads.move_count[: len(plan)] = np.diff(plan.start)
    return loads


@inner
def _copy_moves(source: Loads, origin: int, target: Loads, destination: int) -> None:
    """Copy the moves of one container of the source to one of the target."""
    target.move_count[destination] = source.move_count[origin]
    copy_rows(source.move[origin], target.move[destination], source.move_count[origin])


@inner
def _pick_containers(containers: Containers, rng: Ints) -> int:
    """Write one to three distinct random containers to `open`, and return their number."""
    draw = uniform(rng)
    picks = 1 + (draw > tuning.RELOAD_SECOND_ABOVE) + (draw > tuning.RELOAD_THIRD_ABOVE)
    opened = 0
    for _ in range(picks):
        b = below(rng, len(containers.room))
        is_new = True
        for i in range(opened):
            is_new &= b != containers.open[i]
        if is_new:
            containers.open[opened] = b
            opened += 1
    return opened


@inner
def _draft(
    containers: Containers,
    load: Load,
    blocks: Blocks,
    chooser: Chooser,
    loader: SetLoader,
    opened: int,
) -> bool:
    """Unload the last blocks of the open containers, or all, and load them again as drafts.

    Return False if a set is incomplete in a draft.
    """
    draft, rng = containers.draft, chooser.rng
    for i in range(opened):
        _copy_moves(containers.current, containers.open[i], draft, i)
        count = draft.move_count[i]
        kept = below(rng, count) if uniform(rng) < tuning.RELOAD_PREFIX_CHANCE else 0
        draft.move_count[i] = kept
        for row in range(kept, count):
            take(load, blocks, draft.move[i, row, 0], -1)
    if not has_sets(loader.sets):
        list_blocks(load, blocks, containers.value)
    for i in range(opened):
        empty(load, containers.room[containers.open[i]], containers.stock[containers.open[i]])
        for row in range(draft.move_count[i]):
            # Placing a block takes its boxes, so those of a kept block are given back first.
            take(load, blocks, draft.move[i, row, 0], -1)
            place(load, blocks, draft.move[i, row])
        vary(chooser, tuning.RELOAD_NOISE)
        if has_sets(loader.sets):
            stock = containers.stock[containers.open[i]]
            if not fill_with_sets(load, blocks, chooser, loader, containers.value, stock):
                return False
        else:
            fill(load, blocks, chooser)
        draft.move_count[i] = load.counters[MOVES]
        copy_rows(load.move, draft.move[i], load.counters[MOVES])
    return True


@inner
def _update_values(containers: Containers, left: Ints) -> None:
    """Raise the value of each kind that is left over, and move the others towards their worth."""
    value = containers.value
    for kind in range(len(left)):
        if left[kind]:
            value[kind] += min(containers.growth * value[kind], 1e100)
        else:
            value[kind] += tuning.RELOAD_VALUE_DECAY * (containers.worth[kind] - value[kind])


@kernel
def _improve(
    containers: Containers,
    load: Load,
    blocks: Blocks,
    chooser: Chooser,
    loader: SetLoader,
    work: int,
) -> None:
    """Take steps of the search, until the work is done or no box is left over."""
    counters, rng, left = containers.counters, chooser.rng, load.left
    bins = len(containers.room)
    load.counters[WORK] = 0
    while load.counters[WORK] < work and counters[LEAST] and bins:
        opened = _pick_containers(containers, rng)
        copy(left, containers.before, len(left))
        is_valid = _draft(containers, load, blocks, chooser, loader, opened)
        before, after, worth = 0.0, 0.0, 0
        for kind in range(len(left)):
            before += containers.value[kind] * containers.before[kind]
            after += containers.value[kind] * left[kind]
            worth += containers.worth[kind] * left[kind]
        margin = threshold_margin(rng, tuning.RELOAD_TOLERANCE)
        if is_valid and after <= before * (1 + 1e-12 + margin):
            for i in range(opened):
                _copy_moves(containers.draft, i, containers.current, containers.open[i])
            if worth < counters[LEAST]:
                counters[LEAST] = worth
                for b in range(bins):
                    _copy_moves(containers.current, b, containers.best, b)
        else:
            copy(containers.before, left, len(left))
        counters[STEPS] += 1
        load.counters[WORK] += 100 + 2 * len(left)
        if containers.growth and counters[STEPS] % (2 * bins + 30) == 0:
            _update_values(containers, left)
