"""The LP bound for any number of lengths, on classes of them that are rounded down."""

from collections.abc import Iterator

from bppkit.lowerbounds.lp.column_generation import Relaxation, solve_for_bound
from bppkit.lowerbounds.size_classes import class_starts, rounded_down
from bppkit.model.bound import Bound, Scales, Steps
from bppkit.model.problem import Problem

_CLASSES = (120, 280, 600)  # the numbers of classes to try
# Classes are used only for more lengths, and for no more kinds of stock, than these.
_FEW_KINDS, _MOST_STOCK = 300, 200
# A table of so many cells for each class makes every knapsack exact, here and in `verify`.
_TABLE_CELLS, _CELLS_PER_CLASS = 7_000_000, 60


def class_counts(problem: Problem) -> list[int]:
    """Return the rising numbers of classes that are worth a try before the lengths themselves."""
    if len(problem.cost) > _MOST_STOCK:
        return []
    kinds = len(problem.demand)
    return [classes for classes in _CLASSES if kinds > max(_FEW_KINDS, 2.2 * classes)]


def class_bound(
    problem: Problem, classes: int, known: int, ceiling: float
) -> Iterator[Bound | None]:
    """Solve the LP on so many classes. Yield None between slices of work, and the bound last.

    `known` is the bound at hand, and `ceiling` the cost of the best plan. There is no bound if
    rounding leaves no length, or a stock without room.
    """
    starts = class_starts(problem, classes)
    cells = min(_CELLS_PER_CLASS * classes, _TABLE_CELLS // (len(starts) + 2))
    grain = int(problem.room.max()) // cells + 1
    coarse, lengths = rounded_down(problem, starts, grain)
    if not len(lengths) or not coarse.room.all():
        return
    relaxation = Relaxation(coarse)
    yield from solve_for_bound(relaxation, known, ceiling)
    while relaxation.pricer.refine():
        pass
    bound = relaxation.certify()
    assert isinstance(bound.evidence, Scales)
    [(_, values)] = filter(None, bound.evidence.axes)
    yield Bound("LP on classes", bound.value, Steps(lengths, values, grain), bound.fractional)
