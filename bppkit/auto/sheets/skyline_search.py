"""For a few sheets of many small parts: annealing over the order in which a skyline tries them."""

from typing import NamedTuple

import numpy as np

from bppkit.auto.repack_task import Task
from bppkit.auto.sheets.ruin_and_recreate.move import copy_boxes
from bppkit.base.arrays import Ints, Ints2D, ints, ranges
from bppkit.greedy.best_flush_fit import (
    BIN,
    FLIPPED,
    KIND_PLACED,
    MAY_TURN,
    H,
    Packer,
    W,
    fill_sheets,
    make_packer,
)
from bppkit.kernels.jit import inner, kernel
from bppkit.kernels.random_streams import below, random_bits, uniform
from bppkit.model.plan import Plan, plan_of_pieces
from bppkit.search.acceptance import annealing_margin

CURRENT, LEAST, PLACED = range(3)
_LEAST_PER_SHEET, _MOST_PIECES = 14, 400
_MOST_LOTS = 1000  # past so many pieces, copies of a kind move together
_SLICE_PIECES = 50_000
_TOLERANCE = 0.002  # of a sheet: how much worse an order may be and often still be taken


class Sequence(NamedTuple):
    packer: Packer
    best: Ints2D
    state: Ints  # the area that stays out, now and at the least; the pieces placed then
    waiting: Ints  # the lots that stay out now
    rng: Ints


def suits_sequencing(task: Task) -> bool:
    """Return whether the sheets hold so many parts that the skyline search pays."""
    return 0 < _LEAST_PER_SHEET * len(task.stock) <= task.problem.pieces <= _MOST_PIECES


class Sequencer:
    """The skyline rises along `axis`. `promotion` of the moves bring a waiting lot forward."""

    def __init__(
        self, task: Task, axis: int = 1, tolerance: float = 0, promotion: float = 0
    ) -> None:
        self.task, problem = task, task.problem
        self.axes, self.promotion = [1 - axis, axis], promotion
        self.tolerance = tolerance or _TOLERANCE * float(problem.room[task.stock[0]])
        random, demand = np.random.default_rng(random_bits(task.rng)), problem.demand
        parts = demand
        if problem.pieces > _MOST_LOTS:
            parts = np.minimum(demand, max(1, _MOST_LOTS // len(demand)))
        kind = np.repeat(np.arange(len(demand)), parts)
        copies = (demand[kind] + ranges(0 * parts, parts)) // parts[kind]
        sizes = problem.sizes[kind][:, self.axes]
        lots = np.column_stack([sizes, problem.turnable[kind], kind, 0 * kind, copies])
        key = sizes.prod(axis=1) ** random.random() * sizes.max(axis=1)
        key *= random.uniform(1, 1.3, len(kind))
        packer = make_packer(lots[np.argsort(-key)], ints(len(task.stock), 2))
        self.sequence = Sequence(packer, packer.spot.copy(), ints(3), ints(len(lots) + 1), task.rng)
        self.aim(problem.capacity[task.stock])

    def aim(self, sheets: Ints) -> None:
        """Go on from the present order, with sheets of other sizes."""
        self.sequence.packer.sheet[:] = sheets[:, self.axes]
        self.sequence.state[:] = self.task.problem.total + 1, self.task.problem.total, 0

    def advance(self, steps: int = 0) -> int:
        problem = self.task.problem
        steps = steps or 1 + _SLICE_PIECES // problem.pieces
        _improve(self.sequence, problem.total, steps, self.tolerance, self.promotion)
        return int(self.sequence.state[LEAST])

    def plan(self) -> Plan:
        rows = self.sequence.best[: self.sequence.state[PLACED]]
        spot = np.ascontiguousarray(rows[:, [*self.axes, 2]])
        return plan_of_pieces(rows[:, KIND_PLACED], rows[:, BIN], spot, self.task.stock)


@inner
def _change(lots: Ints2D, a: int, b: int) -> None:
    """Swap two lots, or turn one. Doing it again undoes it."""
    for column in range(lots.shape[1]):
        lots[a, column], lots[b, column] = lots[b, column], lots[a, column]
    if a == b and lots[a, MAY_TURN]:
        lots[a, W], lots[a, H], lots[a, FLIPPED] = lots[a, H], lots[a, W], 1 - lots[a, FLIPPED]


@kernel
def _improve(
    sequence: Sequence, total: int, steps: int, tolerance: float, promotion: float
) -> None:
    packer, state, rng, waiting = sequence.packer, sequence.state, sequence.rng, sequence.waiting
    lots = packer.lots
    while steps and state[LEAST]:
        steps -= 1
        a = below(rng, len(lots))
        b = a if lots[a, MAY_TURN] and below(rng, 5) == 0 else below(rng, len(lots))
        if waiting[-1] and uniform(rng) < promotion:
            a = waiting[below(rng, waiting[-1])]
            b = below(rng, a + 1)
        # A new aim begins with the order as it stands.
        if state[CURRENT] <= total:
            _change(lots, a, b)
        placed, area = fill_sheets(packer)
        if total - area > state[CURRENT] + annealing_margin(rng, tolerance):
            _change(lots, a, b)
            continue
        state[CURRENT], waiting[-1] = total - area, 0
        for lot in range(len(lots) if promotion else 0):
            if packer.left[lot]:
                waiting[waiting[-1]] = lot
                waiting[-1] += 1
        if state[CURRENT] < state[LEAST]:
            state[LEAST], state[PLACED] = state[CURRENT], placed
            copy_boxes(packer.spot, 0, sequence.best, 0, placed)
