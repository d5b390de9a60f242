"""Many lengths as a few classes: rounded up they give a plan, and rounded down a bound."""

from dataclasses import replace

import numpy as np

from bppkit.base.arrays import Ints
from bppkit.model.problem import Problem

_MOST_PER_BIN = 30  # classes are split at a half, a third and so on of a bin, down to this part


def class_starts(problem: Problem, classes: int) -> Ints:
    """Group the kinds into about so many classes, and return the first kind of each.

    The lengths must fall.
    """
    sizes = problem.measure
    if len(sizes) <= classes:
        return np.arange(len(sizes))
    # Rounding moves least where classes are as dense as the root of the lengths' density.
    step = max(1, len(sizes) // (4 * classes))
    cells = np.arange(0, len(sizes), step)
    counts = np.add.reduceat(problem.demand, cells)
    widths = -np.diff(sizes[cells], append=sizes[-1])
    weight = np.sqrt(np.add(counts, np.append(counts[1:], 0), dtype=float) * widths)
    weight = np.minimum(weight, 2 * weight.sum() / classes)
    rank = ((np.cumsum(weight) - weight) * (classes / weight.sum())).astype(np.int64)
    starts = cells[np.flatnonzero(np.diff(rank, prepend=-1))]
    # No class spans the length at which one more piece fits a bin.
    shares = (np.unique(problem.room) // np.arange(1, _MOST_PER_BIN + 1)[:, None]).ravel()
    edges = len(sizes) - np.searchsorted(sizes[::-1], shares, "right")
    return np.union1d(starts, edges[(edges > 0) & (edges < len(sizes))][: classes // 2])


def rounded_up(problem: Problem, starts: Ints) -> Problem:
    """Return the problem in which each piece has the greatest length of its class."""
    return problem.of_kinds(starts, np.add.reduceat(problem.demand, starts))


def rounded_down(problem: Problem, starts: Ints, grain: int) -> tuple[Problem, Ints]:
    """Return the problem in which each piece has the least length of its class, in whole grains.

    Classes of equal grains merge, and those below one grain are left out. Also returns the least
    true length of each kind that results.
    """
    least = problem.measure[np.append(starts[1:], len(problem.demand)) - 1]
    grains = least // grain
    last = np.flatnonzero(np.diff(grains, append=0))
    demand = np.diff(np.add.reduceat(problem.demand, starts).cumsum()[last], prepend=0)
    coarse = replace(problem.of_kinds(last, demand), sizes=grains[last, None])
    return replace(coarse, capacity=problem.capacity // grain), least[last]
