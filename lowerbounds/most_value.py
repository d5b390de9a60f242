"""Upper bounds on value, stated as the least value that must be left out.

Each is a Lagrangian bound. At any prices on the resources, no plan is worth more than the price of
all that the stock has, plus what each item is worth beyond the price of what it uses. The bounds
differ in their resources, and in how they find the prices.
"""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from bppkit.base.arrays import Ints, exact_dot, ints
from bppkit.lowerbounds.lp.pricer import Pricer
from bppkit.lowerbounds.sheets.guillotine_knapsack import GuillotineKnapsack, few_parts_per_sheet
from bppkit.lowerbounds.sheets.layout_program import MOST_MERGES, has_layout_program
from bppkit.lowerbounds.sheets.scales import sides_of
from bppkit.model.bound import Bound, LayoutValues, Measure, MostValue, Scales
from bppkit.model.problem import Problem

Inner = Measure | Scales | LayoutValues
Resource = tuple[np.ndarray, int]  # what each kind uses, and what all the stock has
_MOST_KINDS = 300  # for the bound from whole sides
_MOST_LP_CELLS = 200_000  # kinds times resources, for the LP on limits
_DENOMINATOR = 1 << 30  # values are scaled up to about this, so that penalties can be fine
_ROUNDS = 40  # of the subgradient method


def _resource(problem: Problem, uses: np.ndarray, held: list[int]) -> Resource:
    """Return a resource from what each kind uses, and what one bin of each stock holds."""
    return uses, sum(most * supply for most, supply in zip(held, problem.supply.tolist()))


def _all_resources(problem: Problem, own: Resource, with_count: bool) -> list[Resource]:
    """Return the resources in the order of `MostValue.prices`: `own`, pieces, and each limit.

    Only `with_count` is the number of pieces that the stock holds worked out. Without it, that
    resource must get no price.
    """
    uses, most = problem.resources
    held = [0] * len(most)
    if with_count:
        order = np.argsort(problem.measure, kind="stable")
        sizes, demand = problem.measure[order], problem.demand[order]
        before = np.cumsum(sizes * demand) - sizes * demand
        for stock, room in enumerate(problem.room.tolist()):
            copies = np.where(sizes > 0, (room - before) // np.maximum(sizes, 1), demand)
            held[stock] = int(np.clip(copies, 0, demand).sum())
    count = _resource(problem, np.ones(len(uses), np.int64), held)
    return [own, count, *(_resource(problem, u, m.tolist()) for u, m in zip(uses.T, most.T))]


def _bound_at_prices(
    name: str, problem: Problem, inner: Inner, resources: list[Resource], prices: list[Fraction]
) -> Bound:
    """Return the Lagrangian bound at these prices, in exact arithmetic."""
    scale = math.lcm(*(price.denominator for price in prices))
    priced = [(int(p * scale), *resource) for p, resource in zip(prices, resources) if p]
    largest = max([scale * int(problem.worth.max()), *(p * int(u.max()) for p, u, _ in priced)])
    form = np.int64 if largest * (1 + len(priced)) < 1 << 62 else object
    gains = problem.worth.astype(form) * scale - sum(p * u.astype(form) for p, u, _ in priced)
    upper_bound = exact_dot(np.maximum(gains, 0), problem.demand) + sum(p * s for p, _, s in priced)
    loss = problem.total_worth - Fraction(upper_bound, scale)
    return Bound(name, math.ceil(loss), MostValue(inner, tuple(prices)), loss)


def _critical_kind(values: np.ndarray, demand: Ints, resource: Resource) -> int | None:
    """Return the first kind that no longer fits whole, from the most valuable for its size down.

    Return None if all fit.
    """
    uses, worthy = resource[0].astype(float), np.flatnonzero(values > 0)
    order = worthy[np.argsort(uses[worthy] / values[worthy], kind="stable")]
    over = order[np.cumsum((uses * demand)[order]) > resource[1]]
    return int(over[0]) if len(over) else None


def _dantzig_bound(
    name: str, problem: Problem, inner: Inner, resources: list[Resource], which: int
) -> Bound:
    """Return the bound of Dantzig (1957) on one resource: its price is the critical kind's rate."""
    prices = [Fraction(0)] * len(resources)
    if (kind := _critical_kind(problem.worth, problem.demand, resources[which])) is not None:
        prices[which] = Fraction(int(problem.worth[kind]), int(resources[which][0][kind]))
    return _bound_at_prices(name, problem, inner, resources, prices)


def _measure_resource(problem: Problem) -> Resource:
    """Return length, area or volume as a resource."""
    return _resource(problem, problem.measure, problem.room.tolist())


def split_bound(problem: Problem) -> Bound:
    """Return the bound that holds if pieces may be split to fill the stock."""
    return _dantzig_bound(
        "split",
        problem,
        Measure(),
        _all_resources(problem, _measure_resource(problem), with_count=False),
        0,
    )


def count_bound(problem: Problem) -> Bound:
    """Return the bound with a price on each piece as well (Martello and Toth 1997).

    It is strong where value follows size.
    """
    resources = _all_resources(problem, _measure_resource(problem), with_count=True)
    (sizes, room), (_, count) = resources[:2]

    def price_of(piece: int) -> tuple[Fraction, float]:
        """Return the best price of size for this price of a piece, and the bound at both."""
        values = problem.worth - piece
        kind = _critical_kind(values, problem.demand, resources[0])
        rate = Fraction(0) if kind is None else Fraction(int(values[kind]), int(sizes[kind]))
        gains = np.maximum(values - float(rate) * sizes, 0) @ problem.demand
        return rate, float(gains) + float(rate * room) + piece * count

    # The bound is convex in the price of a piece, so bisection finds the best price.
    low = 0
    high = int(problem.worth.max()) if price_of(1)[1] < price_of(0)[1] else 0
    while low < high:
        middle = (low + high) // 2
        falls = price_of(middle + 1)[1] < price_of(middle)[1]
        low, high = (middle + 1, high) if falls else (low, middle)
    prices = [price_of(low)[0], Fraction(low), *[Fraction(0)] * (len(resources) - 2)]
    return _bound_at_prices("count", problem, Measure(), resources, prices)


def value_bounds(problem: Problem) -> Iterator[Bound | None]:
    """Yield the costlier bounds on value that apply, and None between slices of work."""
    yield count_bound(problem)
    if problem.uses is not None:
        yield from _by_limits(problem)
    if len(problem.demand) <= _MOST_KINDS and problem.sizes.all():
        yield _by_whole_sides(problem)
    if problem.guillotine and problem.dimension == 2 and has_layout_program(problem):
        yield from _by_layouts(problem.plain(), problem)


def _by_limits(problem: Problem) -> Iterator[Bound]:
    """Yield Dantzig's bound on each limit, and then the bound at the duals of the LP over all."""
    resources = _all_resources(problem, _measure_resource(problem), with_count=True)
    for which in range(2, len(resources)):
        yield _dantzig_bound("split on a limit", problem, Measure(), resources, which)
    if len(problem.demand) * len(resources) > _MOST_LP_CELLS:
        return
    from scipy.optimize import linprog

    supply, top = np.array([max(1.0, most) for _, most in resources]), float(problem.worth.max())
    rows = np.array([uses for uses, _ in resources], float) / supply[:, None]
    ranges = np.column_stack([ints(len(problem.demand)), problem.demand])
    found = linprog(-problem.worth / top, rows, np.ones(len(rows)), bounds=ranges)
    if found.success:
        duals = np.maximum(-found.ineqlin.marginals, 0) * top / supply
        prices = [Fraction(f"{dual:.11g}") for dual in duals.tolist()]
        yield _bound_at_prices("LP on limits", problem, Measure(), resources, prices)


def _by_whole_sides(problem: Problem) -> Bound:
    """Return Dantzig's bound with each side of the stock cut to what a row of items can fill."""
    sides = sides_of(problem.plain())
    fullest = [
        Pricer(side.lengths, side.copies, int(rooms.max())).most_value(side.lengths, rooms.tolist())
        for side, rooms in zip(sides, problem.capacity.T)
    ]
    own = _resource(problem, problem.measure, list(map(math.prod, zip(*fullest))))
    inner = Scales(tuple((side.lengths, side.lengths) for side in sides))
    return _dantzig_bound(
        "whole sides", problem, inner, _all_resources(problem, own, with_count=False), 0
    )


def _by_layouts(plain: Problem, problem: Problem) -> Iterator[Bound | None]:
    """Yield bounds from each sheet's best guillotine layout, with any number of copies.

    A subgradient method puts a penalty on the kinds that those layouts take too often.
    """
    worth, penalty = problem.worth, np.zeros(len(problem.demand))
    knapsack = GuillotineKnapsack(plain)
    best = math.inf
    step_size = 0.02
    scale = max(1, _DENOMINATOR // int(worth.max()))
    if not (few_parts_per_sheet(plain) and worth.max() < 1 << 48):
        return
    for _ in range(_ROUNDS):
        values = ((worth - penalty) * scale).astype(np.int64)
        excess = -problem.demand
        held: list[int] = []
        knapsack.merges = 0
        for stock, supply in enumerate(problem.supply.tolist()):
            options = []
            for axis in plain.first_axes[: 2 if plain.stages else 1]:
                most = yield from knapsack.search(stock, values, axis, plain.stages)
                if most is None or knapsack.merges > MOST_MERGES:
                    return
                options.append(
                    (most, knapsack.layouts(most - 1, 0).placed(len(worth)) if most else 0)
                )
            most, copies = max(options, key=lambda option: option[0])
            held.append(most)
            excess = excess + supply * copies
        resources = _all_resources(problem, _resource(problem, values, held), with_count=False)
        prices = [Fraction(1, scale), *[Fraction(0)] * (len(resources) - 1)]
        bound = _bound_at_prices("guillotine", problem, LayoutValues(values), resources, prices)
        yield bound
        upper_bound = problem.total_worth - bound.value
        excess = excess * ((excess > 0) | (penalty > 0))
        if not excess.any():
            return
        if upper_bound >= best:
            step_size *= 0.7
        best = min(best, upper_bound)
        penalty = np.clip(
            penalty + step_size * upper_bound * excess / (excess @ excess.astype(float)), 0, worth
        )
