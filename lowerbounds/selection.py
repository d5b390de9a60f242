"""Working out the bounds that `strategies` lists for a problem.

Each row of that table names a function here. It takes the problem and an `Aim`, and yields bounds.
A costly one also yields None between slices of work.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from bppkit import strategies
from bppkit.lowerbounds import bars, boxes, item_rules, most_value, open_sides
from bppkit.lowerbounds.limits import limit_bounds, sizes_alone
from bppkit.lowerbounds.lp.class_bound import class_bound, class_counts
from bppkit.lowerbounds.lp.column_generation import lp_bound
from bppkit.lowerbounds.moves import moves_bound
from bppkit.lowerbounds.sheets import (
    cliques,
    enclosures,
    mixture_program,
    optimised_scales,
    products,
    set_program,
)
from bppkit.lowerbounds.sheets.layout_program import guillotine_bound
from bppkit.lowerbounds.sheets.products import Products
from bppkit.lowerbounds.sheets.scale_search import StockScales
from bppkit.lowerbounds.sheets.stock_choices import StockChoices
from bppkit.lowerbounds.stock_cover import measure_bound
from bppkit.lowerbounds.stock_totals import totals_bound
from bppkit.model.bound import CUT_SHORT, Bound, strongest
from bppkit.model.problem import Problem
from bppkit.rules.pairs import without_refunds

Bounds = Iterator[Bound | None]
_PASS_WORK = 1e6  # of one slice, such as a pass of the guillotine knapsack
_STACKED_PIECES = 60  # on a longer roll, how parts stack along it no longer matters


@dataclass
class Aim:
    """What is asked of a costly bound."""

    known: int = 0  # the bound at hand, which it should pass
    ceiling: float = math.inf  # the cost of a plan, which it need not pass
    work: float = math.inf


def plain_bound(problem: Problem) -> Bound:
    """Return the bound that anyone can work out from the job alone."""
    return next(filter(None, _bounds(strategies.PLAIN_BOUNDS, problem, Aim())))


def quick_bound(problem: Problem) -> Bound:
    """Return the best of the bounds that take no search."""
    rows = (*strategies.PLAIN_BOUNDS, *strategies.QUICK_BOUNDS)
    return strongest(list(filter(None, _bounds(rows, problem, Aim()))))


def stronger_bounds(
    problem: Problem, known: int, ceiling: float, work: float, skipped: str = ""
) -> Bounds:
    """Yield the costly bounds. `known` is the bound at hand, and `ceiling` the cost of a plan.

    `skipped` names a row that the caller works out by itself.
    """
    rows = [row for row in strategies.COSTLY_BOUNDS if row.name != skipped]
    return _bounds(rows, problem, Aim(known, ceiling, work))


def _bounds(rows: Sequence[strategies.Row], problem: Problem, aim: Aim) -> Bounds:
    """Yield the bounds of the rows that apply."""
    for row in rows:
        if row.applies(problem):
            for bound in bounds_of(row, problem, aim):
                if bound and bound.evidence and problem.dimension > 1:
                    aim.known = max(aim.known, bound.value)
                yield bound


def bounds_of(row: strategies.Row, problem: Problem, aim: Aim) -> Bounds:
    """Yield the bounds of one row."""
    yield from globals()[row.entry](problem, aim)


def has_products(problem: Problem) -> bool:
    """Return whether the bounds from products of scaled sides suit the problem."""
    single = problem.dimension == 2 and len(problem.cost) == 1
    return single and len(problem.demand) <= products.MOST_KINDS


def measure(problem: Problem, _: Aim) -> Bounds:
    """Yield the bound from the total length, area or volume."""
    yield measure_bound(problem)


def open_measure(problem: Problem, _: Aim) -> Bounds:
    """Yield the same bound for open stock."""
    assert problem.opening
    yield open_sides.open_measure_bound(problem, problem.opening)


def split_value(problem: Problem, _: Aim) -> Bounds:
    """Yield the most value if pieces could be split."""
    yield most_value.split_bound(problem)


def few_moves(problem: Problem, _: Aim) -> Bounds:
    """Yield the bound from the existing bins that the allowed moves cannot empty or relieve."""
    yield moves_bound(problem)


def each_limit(problem: Problem, _: Aim) -> Bounds:
    """Yield the bounds from each limit by itself."""
    return limit_bounds(problem)


def totals(problem: Problem, _: Aim) -> Bounds:
    """Yield the cost of the cheapest stock that has room for the totals of all resources."""
    yield totals_bound(problem)


def tag_clique(problem: Problem, _: Aim) -> Bounds:
    """Yield the bound from the most pieces with one tag that must be apart."""
    if len((clique := item_rules.tag_clique(problem)).every):
        yield item_rules.clique_bound(problem, clique)


def graph_clique(problem: Problem, _: Aim) -> Bounds:
    """Yield the bound from pieces of which no two can share a bin, by size or by rule."""
    yield item_rules.clique_bound(problem, item_rules.graph_clique(problem))


def classes(problem: Problem, _: Aim) -> Bounds:
    """Yield the bound from the most classes in a bin."""
    yield item_rules.class_bound(problem)


def ruled_lp(problem: Problem, aim: Aim) -> Bounds:
    """Yield the bound of the LP over the patterns that keep the rules."""
    return lp_bound(without_refunds(problem), aim.known, aim.ceiling, aim.work)


def quick_without_rules(problem: Problem, _: Aim) -> Bounds:
    """Yield the quick bound of the problem without its rules."""
    if relaxed := sizes_alone(problem):
        yield quick_bound(relaxed)


def costly_without_rules(problem: Problem, aim: Aim) -> Bounds:
    """Yield the costly bounds of the problem without its rules."""
    if relaxed := sizes_alone(problem):
        rows = [row for row in strategies.COSTLY_BOUNDS if not row.applies(problem)]
        yield from _bounds(rows, relaxed, aim)


def dual_functions(problem: Problem, _: Aim) -> Bounds:
    """Yield Martello and Toth's L2, and the best of the dual feasible functions."""
    yield bars.l2(problem)
    yield bars.dual_function_bound(problem)


def reduction(problem: Problem, _: Aim) -> Bounds:
    """Yield Martello and Toth's L2 and L3."""
    yield bars.l2(problem)
    if problem.pieces <= bars.L3_PIECES:
        yield bars.l3(problem)


def lp_on_classes(problem: Problem, aim: Aim) -> Bounds:
    """Yield the LP bound on ever finer classes of lengths, as far as the work allows."""
    for classes in class_counts(problem):
        for bound in class_bound(problem, classes, aim.known, aim.ceiling):
            aim.known = max(aim.known, bound.value if bound else 0)
            yield bound
        if classes**3 * 100 > aim.work:
            yield CUT_SHORT
            return


def lp(problem: Problem, aim: Aim) -> Bounds:
    """Yield the bound of the LP over patterns."""
    return lp_bound(problem, aim.known, aim.ceiling, aim.work)


def best_product(problem: Problem, _: Aim) -> Bounds:
    """Yield the best bound from a dual feasible function on each side."""
    yield Products(problem).best()


def martello_vigo(problem: Problem, _: Aim) -> Bounds:
    """Yield the bound of Martello and Vigo."""
    yield Products(problem).martello_vigo()


def optimised(problem: Problem, aim: Aim) -> Bounds:
    """Yield the bounds from scales that an LP optimises for one side at a time."""
    if len(problem.demand) <= optimised_scales.MOST_KINDS:
        pairs = Products(problem)
        yield from optimised_scales.optimised_bounds(pairs, aim.known)
        yield from optimised_scales.large_items_bound(pairs)


def scale_programs(problem: Problem, aim: Aim) -> Bounds:
    """Yield the bounds of the LP over scales for every kind of stock, then of the LP on sets."""
    shapes = problem.breadth * math.factorial(problem.dimension)
    is_small = len(problem.cost) <= mixture_program.MOST_STOCKS
    if is_small and shapes <= mixture_program.MOST_SHAPES and problem.cost.any():
        yield from _within(_scale_programs(problem, aim), aim.work)


def _scale_programs(problem: Problem, aim: Aim) -> Bounds:
    """Yield the slices and bounds of both LPs, until one reaches the ceiling."""
    choices = StockChoices(problem, aim.known, aim.ceiling)
    if choices.is_settled:
        return
    problem = problem if without_refunds(problem) is problem else problem.plain()
    stocks = [StockScales(problem, stock) for stock in range(len(problem.cost))]
    if not any(len(own.kind) for own in stocks):
        return
    yield from choices.bounds("mixed scales", mixture_program.MixtureProgram(problem, stocks))
    if not choices.is_settled and set_program.suits(problem, stocks, choices.known):
        start = next(iter(choices.valuations), None)
        yield from choices.bounds("LP on sets", set_program.SetProgram(problem, stocks, start))


def _within(steps: Bounds, work: float) -> Bounds:
    """Yield the slices that the work allows, and then `CUT_SHORT` if there are more."""
    yield from islice(steps, int(min(work / _PASS_WORK, 1e9)))
    yield from (bound or CUT_SHORT for bound in islice(steps, 1))


def box_products(problem: Problem, _: Aim) -> Bounds:
    """Yield the best bound from a dual feasible function on each of three sides."""
    if len(problem.demand) <= boxes.MOST_KINDS:
        yield from boxes.product_bound(problem)


def lone_item(problem: Problem, _: Aim) -> Bounds:
    """Yield the cost of the cheapest stock that takes the most awkward box."""
    yield cliques.lone_item_bound(problem)


def clique(problem: Problem, _: Aim) -> Bounds:
    """Yield the bound from pieces of which no two can share a bin."""
    shapes = len(problem.demand) * (3 if problem.dimension == 3 else 1)
    if shapes**2 * len(problem.cost) <= cliques.MOST_KINDS**2:
        yield cliques.clique_bound(problem)


def guillotine_lp(problem: Problem, aim: Aim) -> Bounds:
    """Yield the bound of the LP over guillotine layouts."""
    if aim.known < aim.ceiling:
        yield from _within(guillotine_bound(problem, aim.known), aim.work)


def priced_value(problem: Problem, _: Aim) -> Bounds:
    """Yield bounds on the most value from prices on the resources."""
    return most_value.value_bounds(problem)


def open_side(problem: Problem, aim: Aim) -> Bounds:
    """Yield bounds on the length of a roll, the capacity of a share, or an enclosure's area."""
    assert problem.opening
    if len(problem.opening.axes) > 1:
        if problem.pieces <= enclosures.MOST_PIECES:
            yield from enclosures.enclosure_bound(problem, problem.opening, aim.known, aim.ceiling)
        return
    if problem.dimension == 2:
        for bound in open_sides.roll_bounds(problem, problem.opening):
            aim.known = max(aim.known, bound.value if bound else 0)
            yield bound
    if problem.dimension == 1 or problem.pieces <= _STACKED_PIECES:
        yield from open_sides.refuted_sizes(problem, aim.known, aim.ceiling, quick_bound)
