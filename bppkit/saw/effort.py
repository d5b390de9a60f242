"""How much sawing a plan takes."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from bppkit.base.arrays import exact_dot
from bppkit.model.solution import Solution
from bppkit.saw.offcuts import bar_ends, boxes_of
from bppkit.saw.steps import splits_of, stages_of


class Effort(NamedTuple):
    """The number of cuts in a plan, their total length, and the most stages of any layout."""

    cuts: int
    length: Fraction
    stages: int


def effort_of(solution: Solution) -> Effort | None:
    """Return the effort of sawing the sheets, or None unless each has a list of cuts.

    The trim of their edges is not counted.
    """
    if not solution.cuts or None in solution.cuts:
        return None
    plan = solution.plan
    kerf = int(solution.instance.kerf * solution.scale)
    boxes = boxes_of(solution, plan)
    count = length = stages = 0
    for layout, (cuts, repeat) in enumerate(zip(solution.cuts, plan.repeat.tolist())):
        splits = splits_of(cuts or [], kerf)
        count += repeat * len(splits)
        for piece, split in splits.items():
            along = 1 - split.axis
            length += repeat * (piece[along + 2] - piece[along] - kerf)
        stages = max(stages, stages_of(splits, boxes[plan.entries(layout)]))
    return Effort(count, Fraction(length, solution.scale), stages)


def cuts_of_bars(solution: Solution) -> int:
    """Count the cuts of a 1D plan: one for each piece, unless it ends where its bar does."""
    instance, plan = solution.instance, solution.plan
    _, spare = bar_ends(instance, plan)
    ends_flush = spare == -instance.scaled(instance.kerf)
    pieces = plan.loads(np.sign(instance.items.sizes[:, 0]))  # a length of zero needs no cut
    return exact_dot(pieces - ends_flush, plan.repeat)
