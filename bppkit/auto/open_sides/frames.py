"""The sizes at which a roll or an enclosure is tried.

A frame is a sheet of fixed size that stands in for stock with open sides. Its length runs along the
axis that is being shortened, and its width across it.
"""

import math
from dataclasses import replace

import numpy as np

from bppkit.auto.repack_task import Task
from bppkit.auto.tuning import open_sides as tuning
from bppkit.base import limits
from bppkit.base.arrays import Ints, ints
from bppkit.model.plan import Plan, empty_plan
from bppkit.model.problem import Problem


class Frames:
    """The frames of one problem with open sides."""

    def __init__(self, problem: Problem) -> None:
        assert problem.opening
        self.problem, self.opening = problem, problem.opening
        self.is_roll = len(self.opening.axes) == 1

    def below(self, cost: int, axis: int, width: int) -> Ints | None:
        """Return the longest frame of this width that costs less; None if plainly too small."""
        frame = np.full(2, width)
        frame[axis] = min(self.opening.extent_below(cost, axis, width), limits.TOTAL // width)
        frame = np.minimum(frame, self.problem.capacity[0])
        has_room = frame.min() > 0 and int(frame[0]) * int(frame[1]) >= self.problem.total
        return frame if has_room and self.closed(frame).fits(0).any(axis=1).all() else None

    def closed(self, frame: Ints) -> Problem:
        """Return the problem with this frame as its sheet."""
        return self.problem.closed(frame.tolist())

    def task(self, frame: Ints, rng: Ints, start: Plan | None = None, attempt: int = 0) -> Task:
        """Return the task of packing all parts into one such frame."""
        return Task(self.closed(frame), start or empty_plan(2), ints(1), rng, attempt)

    def width_of(self, plan: Plan, axis: int) -> int:
        """Return the width across the axis that the plan pays for."""
        return self._extent_paid_for(1 - axis, self.problem.reach(plan)[1 - axis])

    def _extent_paid_for(self, axis: int, extent: int) -> int:
        """Return the longest extent along an axis that costs no more than this one."""
        most = int(self.problem.capacity[0, axis])
        if self.is_roll:
            return most
        one_side = self.opening._replace(axes=(axis,))
        return min(most, one_side.extent_below(one_side.side(axis, extent) + 1, axis))

    def draw(self, random: np.random.Generator) -> tuple[int, int]:
        """Draw an axis, and a width across it. Enclosures are mostly tried near a square."""
        problem = self.problem
        axis = int(random.choice(self.opening.axes))
        sides = np.where(problem.turnable, problem.sizes.min(axis=1), problem.sizes[:, 1 - axis])
        least = max(int(sides.max()), problem.total // int(problem.capacity[0, axis]))
        square = math.sqrt(problem.total)
        low = (
            least
            if random.random() < tuning.NARROW_FRAME_CHANCE
            else max(least, tuning.FRAME_LEAST_WIDTH * square)
        )
        width = int(random.uniform(low, max(low, tuning.FRAME_MOST_WIDTH * square) + 1))
        # A width that some parts fill exactly wastes less.
        sums = np.cumsum(random.choice(problem.sizes[:, 1 - axis], 12))
        sums = sums[(sums >= least) & (abs(sums - width) < 0.1 * width)]
        return axis, self._extent_paid_for(1 - axis, int(sums[0]) if len(sums) else width)

    def with_first_axis(self, axis: int) -> "Frames":
        """Return the frames of the same problem with the first cuts fixed across this axis."""
        return Frames(replace(self.problem, first_axis=axis))
