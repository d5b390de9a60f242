"""How much sawing a plan takes."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from bppkit.base.arrays import exact_dot
from bppkit.model.solution import Solution
from bppkit.saw.offcuts import bar_ends, boxes_of
from bppkit.saw.steps import splits_of, stages_of


class Effort(NamedTuple):
    cuts: int
    length: Fraction
    stages: int


def effort_of(solution: Solution) -> Effort | None:
    """For sheets that all have a list of cuts. The trim of their edges is not counted."""
    plan, kerf = solution.plan, int(solution.instance.kerf * solution.scale)
    if not solution.cuts or None in solution.cuts:
        return None
    boxes, count, length, stages = boxes_of(solution, plan), 0, 0, 0
    for layout, (cuts, repeat) in enumerate(zip(solution.cuts, plan.repeat.tolist())):
        splits = splits_of(cuts or [], kerf)
        count += repeat * len(splits)
        length += repeat * sum(p[3 - s.axis] - p[1 - s.axis] - kerf for p, s in splits.items())
        stages = max(stages, stages_of(splits, boxes[plan.entries(layout)]))
    return Effort(count, Fraction(length, solution.scale), stages)


def cuts_of_bars(solution: Solution) -> int:
    """One for each piece, but for a piece that ends where its bar does."""
    instance, plan = solution.instance, solution.plan
    flush = bar_ends(instance, plan)[1] == -instance.scaled(instance.kerf)
    return exact_dot(plan.loads(np.sign(instance.items.sizes[:, 0])) - flush, plan.repeat)
