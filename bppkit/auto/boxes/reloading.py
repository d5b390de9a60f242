"""Local search for containers: reload a few at a time, so that the boxes left over lose value.

A kind gains value while it waits, so awkward boxes get placed and handy ones stay over.
"""

from typing import NamedTuple

import numpy as np

from bppkit.auto.repack_task import Task
from bppkit.base.arrays import Floats, Ints, Ints2D, Ints3D, ints
from bppkit.greedy.boxes.best_block import ORDERED, Chooser, fill, list_blocks, make_chooser, vary
from bppkit.greedy.boxes.blocks import Blocks, make_blocks
from bppkit.greedy.boxes.containers import plan_of_moves
from bppkit.greedy.boxes.load import MOVES, WORK, Load, copy_rows, empty, make_load, place, take
from bppkit.kernels.array_tools import copy
from bppkit.kernels.jit import inner, kernel
from bppkit.kernels.random_streams import below, uniform
from bppkit.model.plan import Plan, empty_plan
from bppkit.search.acceptance import threshold_margin

LEAST, STEPS = range(2)
_MOST_OPEN = 3
_FEW_BOXES = 40
_BLOCKS, _EFFORT = 3000, 1_500_000
_SLICE_WORK = 2_000_000
_GROWTH, _FADING = 0.025, 0.003  # of a value that waits, and of its excess once placed
_NOISE, _TOLERANCE = 0.35, 0.008
_PREFIX_CHANCE = 0.4  # that a container keeps its first blocks


class Containers(NamedTuple):
    """Rows past the containers hold the drafts of those that are open."""

    room: Ints2D
    stock: Ints
    move: Ints3D  # each container's moves, and then their number
    best: Ints3D
    open: Ints
    before: Ints  # the boxes left over before a draft
    worth: Ints
    value: Floats
    counters: Ints
    growth: float


class Reloader:
    def __init__(self, task: Task) -> None:
        self.task, problem, start = task, task.problem, task.start
        # A small job soon exhausts what is near its start, so some attempts begin from nothing.
        if problem.pieces <= _FEW_BOXES and task.attempt % 4 >= 2:
            start = empty_plan(3)
        self.blocks = make_blocks(problem, _BLOCKS, _EFFORT * (task.attempt % 2))
        self.load, self.chooser = make_load(problem, self.blocks), make_chooser(task.rng)
        self.chooser.style[ORDERED] = 0
        self.load.left[:] -= start.placed(len(problem.demand))
        most = min(problem.pieces, int(problem.room.max() // problem.measure.min()))
        move = ints(len(task.stock) + _MOST_OPEN, most + 1, 4)
        # From the floor up, so that the first moves of a container stand by themselves.
        order = np.lexsort((start.at[:, 2], layout := start.layout_of_entries()))
        singles = np.column_stack([self.blocks.single[start.item, start.turn], start.at])
        move[layout, np.arange(len(order)) - start.start[layout]] = singles[order]
        move[: len(start), -1, 0] = np.diff(start.start)
        self.containers = Containers(
            problem.capacity[task.stock],
            task.stock,
            move,
            move.copy(),
            ints(_MOST_OPEN),
            ints(len(problem.demand)),
            problem.worth.copy(),
            problem.worth.astype(float),
            np.array([self.load.left @ problem.worth, 0]),
            _GROWTH if problem.values is None else 0.0,
        )

    def advance(self) -> int:
        _improve(self.containers, self.load, self.blocks, self.chooser, _SLICE_WORK)
        return int(self.containers.counters[LEAST])

    def plan(self) -> Plan:
        rows = zip(self.task.stock.tolist(), self.containers.best)
        return plan_of_moves(self.blocks, [(s, 1, moves[: moves[-1, 0]]) for s, moves in rows])


@inner
def _copy_moves(source: Ints2D, target: Ints2D) -> None:
    target[-1, 0] = source[-1, 0]
    copy_rows(source, target, source[-1, 0])


@inner
def _draft(
    containers: Containers, load: Load, blocks: Blocks, chooser: Chooser, opened: int
) -> None:
    """Unload the last blocks of the open containers, or all, and load them again."""
    drafts, rng = containers.move[len(containers.room) :], chooser.rng
    for i in range(opened):
        _copy_moves(containers.move[containers.open[i]], drafts[i])
        count = drafts[i, -1, 0]
        drafts[i, -1, 0] = below(rng, count) if uniform(rng) < _PREFIX_CHANCE else 0
        for row in range(drafts[i, -1, 0], count):
            take(load, blocks, drafts[i, row, 0], -1)
    list_blocks(load, blocks, containers.value)
    for i in range(opened):
        empty(load, containers.room[containers.open[i]], containers.stock[containers.open[i]])
        for row in range(drafts[i, -1, 0]):
            take(load, blocks, drafts[i, row, 0], -1)
            place(load, blocks, drafts[i, row])
        vary(chooser, _NOISE)
        fill(load, blocks, chooser)
        drafts[i, -1, 0] = load.counters[MOVES]
        copy_rows(load.move, drafts[i], load.counters[MOVES])


@kernel
def _improve(
    containers: Containers, load: Load, blocks: Blocks, chooser: Chooser, work: int
) -> None:
    counters, rng, bins, left = containers.counters, chooser.rng, len(containers.room), load.left
    load.counters[WORK] = 0
    while load.counters[WORK] < work and counters[LEAST] and bins:
        draw, opened = uniform(rng), 0
        for _ in range(1 + (draw > 0.3) + (draw > 0.8)):
            b = containers.open[opened] = below(rng, bins)
            opened += (opened < 1 or b != containers.open[0]) and (
                opened < 2 or b != containers.open[1]
            )
        copy(left, containers.before, len(left))
        _draft(containers, load, blocks, chooser, opened)
        before, after, worth = 0.0, 0.0, 0
        for kind in range(len(left)):
            before += containers.value[kind] * containers.before[kind]
            after, worth = (
                after + containers.value[kind] * left[kind],
                worth + containers.worth[kind] * left[kind],
            )
        if after <= before * (1 + 1e-12 + threshold_margin(rng, _TOLERANCE)):
            for i in range(opened):
                _copy_moves(containers.move[bins + i], containers.move[containers.open[i]])
            for b in range(bins if worth < counters[LEAST] else 0):
                _copy_moves(containers.move[b], containers.best[b])
            counters[LEAST] = min(counters[LEAST], worth)
        else:
            copy(containers.before, left, len(left))
        counters[STEPS] += 1
        load.counters[WORK] += 100 + 2 * len(left)
        for kind in range(len(left) if counters[STEPS] % (2 * bins + 30) == 0 else 0):
            fading = _FADING * (containers.worth[kind] - containers.value[kind])
            containers.value[kind] += (
                min(containers.growth * containers.value[kind], 1e100) if left[kind] else fading
            )
