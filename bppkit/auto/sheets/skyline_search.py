"""The search for a few sheets of many small parts: annealing over the order of the parts.

A skyline heuristic decodes an order into layouts, and the area that stays out is its cost. A move
swaps two lots or turns one. A lot is one piece, or in a large job several copies of a kind.
"""

from typing import NamedTuple

import numpy as np

from bppkit.auto.repack_task import Task
from bppkit.auto.sheets.ruin_and_recreate.move import copy_boxes
from bppkit.auto.tuning import sheets as tuning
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


class Sequence(NamedTuple):
    """The state of the annealing. The packer's lots stand in the current order."""

    packer: Packer
    best: Ints2D  # the packer's spots for the best order
    state: Ints  # the area that stays out, now and at the least; the pieces placed then
    waiting: Ints  # the lots that stay out now
    waiting_count: Ints  # one number: how many they are
    rng: Ints


def suits_sequencing(task: Task) -> bool:
    """Return whether the sheets hold so many parts that the skyline search pays."""
    return (
        0
        < tuning.SKYLINE_LEAST_PER_SHEET * len(task.stock)
        <= task.problem.pieces
        <= tuning.SKYLINE_MOST_PIECES
    )


class Sequencer:
    """A repacker that anneals the order in which a skyline tries the parts."""

    def __init__(
        self, task: Task, axis: int = 1, temperature: float = 0, promotion_chance: float = 0
    ) -> None:
        """Start from a noisy order, the largest parts first, with a skyline rising along `axis`.

        The temperature is an area, and 0 asks for the default. With `promotion_chance` a move
        brings forward a lot that stays out.
        """
        self.task, problem = task, task.problem
        self.axes = [1 - axis, axis]
        self.promotion_chance = promotion_chance
        self.temperature = temperature or tuning.SKYLINE_TEMPERATURE * float(
            problem.room[task.stock[0]]
        )
        random, demand = np.random.default_rng(random_bits(task.rng)), problem.demand
        lots_per_kind = demand
        if problem.pieces > tuning.SKYLINE_MOST_LOTS:
            lots_per_kind = np.minimum(demand, max(1, tuning.SKYLINE_MOST_LOTS // len(demand)))
        kind = np.repeat(np.arange(len(demand)), lots_per_kind)
        copies = (demand[kind] + ranges(0 * lots_per_kind, lots_per_kind)) // lots_per_kind[kind]
        sizes = problem.sizes[kind][:, self.axes]
        lots = np.column_stack([sizes, problem.turnable[kind], kind, 0 * kind, copies])
        key = sizes.prod(axis=1) ** random.random() * sizes.max(axis=1)
        key *= random.uniform(1, 1.3, len(kind))
        packer = make_packer(lots[np.argsort(-key)], ints(len(task.stock), 2))
        self.sequence = Sequence(
            packer=packer,
            best=packer.spot.copy(),
            state=ints(3),
            waiting=ints(len(lots)),
            waiting_count=ints(1),
            rng=task.rng,
        )
        self.aim(problem.capacity[task.stock])

    def aim(self, sheets: Ints) -> None:
        """Go on from the present order, with sheets of other sizes."""
        self.sequence.packer.sheet[:] = sheets[:, self.axes]
        self.sequence.state[:] = self.task.problem.total + 1, self.task.problem.total, 0

    def advance(self, steps: int = 0) -> int:
        """Try so many moves, or a slice of them. Return the least area that has stayed out."""
        problem = self.task.problem
        steps = steps or 1 + tuning.SKYLINE_SLICE_PIECES // problem.pieces
        _improve(self.sequence, problem.total, steps, self.temperature, self.promotion_chance)
        return int(self.sequence.state[LEAST])

    def plan(self) -> Plan:
        """Return the layouts of the best order."""
        rows = self.sequence.best[: self.sequence.state[PLACED]]
        spot = np.ascontiguousarray(rows[:, [*self.axes, 2]])
        return plan_of_pieces(rows[:, KIND_PLACED], rows[:, BIN], spot, self.task.stock)


@inner
def _swap_or_turn(lots: Ints2D, a: int, b: int) -> None:
    """Swap two lots, or turn one. Doing it again undoes it."""
    for column in range(lots.shape[1]):
        lots[a, column], lots[b, column] = lots[b, column], lots[a, column]
    if a == b and lots[a, MAY_TURN]:
        lots[a, W], lots[a, H], lots[a, FLIPPED] = lots[a, H], lots[a, W], 1 - lots[a, FLIPPED]


@kernel
def _improve(
    sequence: Sequence, total: int, steps: int, temperature: float, promotion_chance: float
) -> None:
    """Try so many moves, or stop when all of the `total` area is placed."""
    packer, state, rng, waiting = sequence.packer, sequence.state, sequence.rng, sequence.waiting
    lots, waiting_count = packer.lots, sequence.waiting_count
    while steps and state[LEAST]:
        steps -= 1
        a = below(rng, len(lots))
        b = (
            a
            if lots[a, MAY_TURN] and below(rng, tuning.SKYLINE_TURN_ONE_IN) == 0
            else below(rng, len(lots))
        )
        if waiting_count[0] and uniform(rng) < promotion_chance:
            a = waiting[below(rng, waiting_count[0])]
            b = below(rng, a + 1)
        # A new aim begins with the order as it stands.
        if state[CURRENT] <= total:
            _swap_or_turn(lots, a, b)
        placed, area = fill_sheets(packer)
        if total - area > state[CURRENT] + annealing_margin(rng, temperature):
            _swap_or_turn(lots, a, b)
            continue
        state[CURRENT] = total - area
        waiting_count[0] = 0
        if promotion_chance:
            for lot in range(len(lots)):
                if packer.left[lot]:
                    waiting[waiting_count[0]] = lot
                    waiting_count[0] += 1
        if state[CURRENT] < state[LEAST]:
            state[LEAST], state[PLACED] = state[CURRENT], placed
            copy_boxes(packer.spot, 0, sequence.best, 0, placed)
