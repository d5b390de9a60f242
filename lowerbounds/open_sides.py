"""Bounds on open sides. The evidence shows that stock one step smaller would not do."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction

import numpy as np

from bppkit.base.arrays import Ints
from bppkit.lowerbounds.lp.pricer import Pricer
from bppkit.lowerbounds.sheets import optimised_scales, products
from bppkit.lowerbounds.sheets.scales import orientations, sides_of, whole_values
from bppkit.model.bound import Bound, Measure, Scales
from bppkit.model.open_sides import Opening
from bppkit.model.problem import Problem

_MOST_WIDTHS = 4096  # that are tried for an enclosure
_FUNCTION_CELLS = 400_000  # dual feasible functions times kinds


def open_measure_bound(problem: Problem, opening: Opening) -> Bound:
    """Return the bound from the length or area of all items, and from the longest item."""
    name = "L1" if problem.dimension == 1 else "area"
    if len(opening.axes) > 1:
        return Bound(name, min(_enclosure(problem, opening, axis) for axis in (0, 1)), Measure())
    [axis] = opening.axes
    across = int(problem.supply[0] * np.delete(problem.capacity[0], axis).prod())
    along = problem.measure if problem.dimension == 1 else _lengths(problem, axis).min(axis=1)
    extent = max(Fraction(problem.total, across), Fraction(int(along.max())))
    return _side_bound(name, opening, extent, Measure())


def _side_bound(name: str, opening: Opening, extent: Fraction, evidence: Measure | Scales) -> Bound:
    """Return the bound on the one open side, along which the items reach at least so far."""
    [axis] = opening.axes
    side = opening.side(axis, math.ceil(extent))
    return Bound(name, side, evidence, extent * opening.step + opening.margins[axis])


def _lengths(problem: Problem, axis: int) -> Ints:
    """Return each kind's extent along the axis, in each of its orientations."""
    return orientations(problem)[0][:, :, axis]


def _enclosure(problem: Problem, opening: Opening, short: int) -> int:
    """Return a bound on the area of an enclosure whose shorter extent lies on the axis `short`.

    If there are too many widths, each range of them counts with its least width and least length.
    """
    either = np.sort(problem.sizes, axis=1)
    sides = np.where(problem.turnable[:, None], either, problem.sizes[:, [short, 1 - short]])
    least, longest = sides.max(axis=0).tolist()
    most = max(least, math.isqrt(problem.total) + 1)
    stride = 1 + (most - least) // _MOST_WIDTHS
    costs = []
    for width in range(least, most + 1, stride):
        length = max(longest, width, -(-problem.total // (width + stride - 1)))
        costs.append(opening.side(short, width) * opening.side(1 - short, length))
    return min(costs)


def roll_bounds(problem: Problem, opening: Opening) -> Iterator[Bound | None]:
    """Yield bounds on a roll's length, and None between slices of work.

    Each width gets a value, so that a line across the roll meets at most some limit of value. The
    sum of value times length, over that limit, bounds the length. The values come from the best
    dual feasible function, and then from an LP.
    """
    [axis] = opening.axes
    sides, lengths = sides_of(problem)[1 - axis], _lengths(problem, axis)

    def bound(name: str, values: Ints, limit: int) -> Bound:
        """Return the bound if widths have these values, and a line across holds at most `limit`."""
        each = (values.astype(object)[sides.of_kind] * lengths).min(axis=1)
        extent = Fraction(int(each @ problem.demand.astype(object)), max(1, limit))
        across = (sides.lengths, values)
        axes = (None, across) if axis == 0 else (across, None)
        return _side_bound(name, opening, extent, Scales(axes))

    if len(problem.demand) <= products.MOST_KINDS:
        family = products.family_of(sides, max(1, _FUNCTION_CELLS // 4 // len(problem.demand)))
        reach = (family.shares()[:, sides.of_kind] * lengths).min(axis=2) @ problem.demand
        yield bound("DFF", family.values[reach.argmax()], int(family.limit[reach.argmax()]))
    if len(problem.demand) <= optimised_scales.MOST_KINDS:
        program = optimised_scales.Axis(sides, problem.demand.astype(float))
        values = whole_values((yield from program.best_values(lengths / lengths.max())))
        pricer = Pricer(sides.lengths, sides.copies, sides.capacity)
        yield bound("LP across", values, pricer.most_value(values, [sides.capacity])[0])


def refuted_sizes(
    problem: Problem, known: int, ceiling: float, closed_bound: Callable[[Problem], Bound]
) -> Iterator[Bound | None]:
    """Bisect for the longest open side that `closed_bound` shows to be too short for the items.

    The sides tried lie between `known`, the best bound so far, and `ceiling`, the cost of the best
    plan. Yields a bound for each side that is refuted, and None for each that is not.
    """
    opening = problem.opening
    assert opening
    [axis] = opening.axes
    low = opening.extent_below(max(known, open_measure_bound(problem, opening).value), axis) + 1
    high = 2 * low if math.isinf(ceiling) else opening.extent_below(int(ceiling), axis)
    high = min(high, int(problem.capacity[0, axis]))
    # The two ends come first: mostly the plan in hand is the best, or nothing can be shown.
    ends = [low, high]
    while low <= high:
        extent = min(high, max(low, ends.pop())) if ends else (low + high) // 2
        found = closed_bound(problem.closed([extent] * problem.dimension))
        if found.value > problem.supply[0]:
            low = extent + 1
            yield Bound(found.name, opening.side(axis, low), found.evidence)
        else:
            high = extent - 1
            yield None
