"""The sizes at which a roll or an enclosure is tried."""

import math
from dataclasses import replace

import numpy as np

from bppkit.auto.repack_task import Task
from bppkit.base import limits
from bppkit.base.arrays import Ints, ints
from bppkit.model.plan import Plan, empty_plan
from bppkit.model.problem import Problem

_NARROW_CHANCE = 0.15


class Frames:
    def __init__(self, problem: Problem) -> None:
        assert problem.opening
        self.problem, self.opening = problem, problem.opening
        self.is_roll = len(self.opening.axes) == 1

    def below(self, cost: int, axis: int, width: int) -> Ints | None:
        """The longest frame of this width that costs less; None if it plainly cannot do."""
        frame = np.full(2, width)
        frame[axis] = min(self.opening.extent_below(cost, axis, width), limits.TOTAL // width)
        frame = np.minimum(frame, self.problem.capacity[0])
        roomy = frame.min() > 0 and int(frame[0]) * int(frame[1]) >= self.problem.total
        return frame if roomy and self.closed(frame).fits(0).any(axis=1).all() else None

    def closed(self, frame: Ints) -> Problem:
        return self.problem.closed(frame.tolist())

    def task(self, frame: Ints, rng: Ints, start: Plan | None = None, attempt: int = 0) -> Task:
        return Task(self.closed(frame), start or empty_plan(2), ints(1), rng, attempt)

    def width_of(self, plan: Plan, axis: int) -> int:
        """All the room across the axis that the plan pays for."""
        return self._paid(1 - axis, self.problem.reach(plan)[1 - axis])

    def _paid(self, axis: int, extent: int) -> int:
        most = int(self.problem.capacity[0, axis])
        if self.is_roll:
            return most
        one_side = self.opening._replace(axes=(axis,))
        return min(most, one_side.extent_below(one_side.side(axis, extent) + 1, axis))

    def draw(self, random: np.random.Generator) -> tuple[int, int]:
        """An axis, and a width across it. Enclosures are mostly tried near a square."""
        problem = self.problem
        axis = int(random.choice(self.opening.axes))
        sides = np.where(problem.turnable, problem.sizes.min(axis=1), problem.sizes[:, 1 - axis])
        least = max(int(sides.max()), problem.total // int(problem.capacity[0, axis]))
        square = math.sqrt(problem.total)
        low = least if random.random() < _NARROW_CHANCE else max(least, 0.6 * square)
        width = int(random.uniform(low, max(low, 1.15 * square) + 1))
        # A width that some parts fill exactly wastes less.
        sums = np.cumsum(random.choice(problem.sizes[:, 1 - axis], 12))
        sums = sums[(sums >= least) & (abs(sums - width) < 0.1 * width)]
        return axis, self._paid(1 - axis, int(sums[0]) if len(sums) else width)

    def with_first_axis(self, axis: int) -> "Frames":
        return Frames(replace(self.problem, first_axis=axis))
