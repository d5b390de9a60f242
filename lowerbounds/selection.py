"""Which bounds apply to a problem, in rising order of effort."""

import math
from collections.abc import Iterator
from itertools import islice

from bppkit.lowerbounds import bars, boxes, most_value, open_sides
from bppkit.lowerbounds.limits import limit_bounds, sizes_alone
from bppkit.lowerbounds.lp.class_bound import class_bound, class_counts
from bppkit.lowerbounds.lp.column_generation import affordable, lp_bound
from bppkit.lowerbounds.sheets import cliques, optimised_scales, products
from bppkit.lowerbounds.sheets.layout_program import guillotine_bound, has_layout_program
from bppkit.lowerbounds.sheets.products import Products
from bppkit.lowerbounds.stock_cover import measure_bound
from bppkit.model.bound import Bound, strongest
from bppkit.model.problem import Problem

_PASS_WORK = 1e6
_STACKED_PIECES = 60  # on a longer roll, how parts stack along it no longer matters


def plain_bound(problem: Problem) -> Bound:
    """The one that needs no evidence."""
    if problem.opening:
        return open_sides.open_measure_bound(problem, problem.opening)
    return measure_bound(problem) if problem.values is None else most_value.split_bound(problem)


def quick_bound(problem: Problem) -> Bound:
    bounds = [plain_bound(problem)]
    if problem.opening or problem.values is not None:
        return bounds[0]
    if problem.uses is not None:
        bounds += [*limit_bounds(problem), *map(quick_bound, filter(None, [sizes_alone(problem)]))]
    elif len(problem.cost) == 1 and problem.dimension == 1:
        bounds += [bars.l2(problem), bars.dual_function_bound(problem)]
    elif _has_products(problem):
        bounds.append(Products(problem).best())
    elif problem.dimension == 3 and len(problem.cost) > 1:
        bounds.append(cliques.lone_item_bound(problem))
    return strongest(bounds)


def stronger_bounds(
    problem: Problem, known: int, ceiling: float, work: float
) -> Iterator[Bound | None]:
    """Slices of work on the costlier bounds, each yielding a bound or None.

    `known` is the bound at hand, and `ceiling` the cost of a plan.
    """
    if problem.opening:
        yield from _open_bounds(problem, known, ceiling)
        return
    if problem.values is not None:
        yield from most_value.value_bounds(problem)
        return
    if problem.uses is not None:
        for relaxed in filter(None, [sizes_alone(problem)]):
            yield from stronger_bounds(relaxed, known, ceiling, work)
        return
    if problem.dimension == 1:
        for classes in class_counts(problem):
            for bound in class_bound(problem, classes, known, ceiling):
                known = max(known, bound.value if bound else 0)
                yield bound
            if classes**3 * 100 > work:
                break
        if affordable(problem):
            yield from lp_bound(problem, known, ceiling, work)
        return
    if _has_products(problem) and len(problem.demand) <= optimised_scales.MOST_KINDS:
        pairs = Products(problem)
        yield from optimised_scales.optimised_bounds(pairs, known)
        yield from optimised_scales.large_items_bound(pairs)
    if (
        problem.dimension == 3
        and len(problem.cost) == 1
        and len(problem.demand) <= boxes.MOST_KINDS
    ):
        yield from boxes.product_bound(problem)
    if _has_cliques(problem):
        yield cliques.clique_bound(problem)
    if problem.guillotine and has_layout_program(problem) and known < ceiling:
        yield from islice(guillotine_bound(problem, known), int(min(work / _PASS_WORK, 1e9)))


def every_bound(problem: Problem) -> Iterator[Bound | None]:
    """Each bound that applies. None stands between slices of work."""
    yield plain_bound(problem)
    if problem.opening:
        yield from _open_bounds(problem, 0, math.inf)
        return
    if problem.values is not None:
        yield from most_value.value_bounds(problem)
        return
    if problem.uses is not None:
        yield from limit_bounds(problem)
        for relaxed in filter(None, [sizes_alone(problem)]):
            yield from every_bound(relaxed)
        return
    if problem.dimension == 1:
        if len(problem.cost) == 1:
            yield bars.l2(problem)
            yield bars.l3(problem) if problem.pieces <= bars.L3_PIECES else None
            yield bars.dual_function_bound(problem)
        yield from stronger_bounds(problem, quick_bound(problem).value - 1, math.inf, math.inf)
        return
    if _has_products(problem):
        pairs = Products(problem)
        yield from (pairs.martello_vigo(), pairs.best())
    yield from stronger_bounds(problem, 0, math.inf, math.inf)


def _open_bounds(problem: Problem, known: int, ceiling: float) -> Iterator[Bound | None]:
    if not problem.opening or len(problem.opening.axes) > 1:
        return
    if problem.dimension == 2:
        for bound in open_sides.roll_bounds(problem, problem.opening):
            known = max(known, bound.value if bound else 0)
            yield bound
    if problem.dimension == 1 or problem.pieces <= _STACKED_PIECES:
        yield from open_sides.refuted_sizes(problem, known, ceiling, quick_bound)


def _has_products(problem: Problem) -> bool:
    single = problem.dimension == 2 and len(problem.cost) == 1
    return single and len(problem.demand) <= products.MOST_KINDS


def _has_cliques(problem: Problem) -> bool:
    return (len(problem.demand) * max(1, 3 * (problem.dimension - 2))) ** 2 * len(
        problem.cost
    ) <= cliques.MOST_KINDS**2
