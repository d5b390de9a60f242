"""2D bounds by conservative scales (Fekete and Schepers 2004).

Give each width and each height a value. If no row of items across the sheet is worth more than A
and no column more than B, the items of one sheet are worth at most A * B, width times height.
"""

import math
from typing import NamedTuple

import numpy as np

from bppkit.base.arrays import Flags, Floats, Ints, totals
from bppkit.lowerbounds.lp.pricer import Pricer
from bppkit.lowerbounds.stock_cover import cover_bound
from bppkit.model.bound import Bound, Scales
from bppkit.model.orientation import ways
from bppkit.model.problem import Problem

_VALUE_STEPS = 1 << 24  # the whole number that stands for a value of 1


class Sides(NamedTuple):
    """The sides that can lie along one axis of the stock."""

    capacity: int
    lengths: Ints  # falling
    copies: Ints  # of each length: the most that can lie along the axis
    of_kind: Ints  # kinds by orientations: the position in `lengths`


def orientations(problem: Problem) -> tuple[Ints, Flags]:
    """Return the extents as kinds by orientations by axes, and which orientations are possible.

    An impossible orientation has the extents of a possible one, so that a minimum may ignore it.
    """
    fits = np.logical_or.reduce([problem.fits(stock) for stock in range(len(problem.cost))])
    extents = problem.sizes[:, ways(problem.dimension)]
    first = extents[np.arange(len(fits)), fits.argmax(axis=1)]
    return np.where(fits[:, :, None], extents, first[:, None]), fits


def sides_of(problem: Problem) -> tuple[Sides, ...]:
    """Return, for each axis of the first stock, the distinct sides that can lie along it."""
    extents, fits = orientations(problem)
    demand = (problem.demand[:, None] * fits).ravel()
    result = []
    for axis, capacity in enumerate(problem.capacity[0].tolist()):
        lengths, position = np.unique(-extents[:, :, axis].ravel(), return_inverse=True)
        copies = totals(position, demand, len(lengths))
        result.append(Sides(capacity, -lengths, copies, position.reshape(fits.shape)))
    return tuple(result)


def whole_values(values: Floats) -> Ints:
    """Scale values to whole numbers, rounding down."""
    return np.floor(values * _VALUE_STEPS).astype(np.int64)


def certify(
    name: str,
    problem: Problem,
    sides: tuple[Sides, ...],
    values: tuple[Ints, ...],
    limits: tuple[int, ...] | None = None,
) -> Bound:
    """Return the exact bound of whole values for the sides, with those values as its evidence.

    `limits` has the most value that fits along each axis. If it is not given, knapsacks find it.
    """
    each = math.prod(value.astype(object)[side.of_kind] for side, value in zip(sides, values))
    total = int(np.min(each, axis=1) @ problem.demand.astype(object))
    limits = limits or tuple(
        Pricer(side.lengths, side.copies, side.capacity).most_value(value, [side.capacity])[0]
        for side, value in zip(sides, values)
    )
    evidence = Scales(tuple((side.lengths, value) for side, value in zip(sides, values)))
    if not total:
        return Bound(name, 0, evidence)
    return cover_bound(name, problem, total, [math.prod(limits)], evidence)
