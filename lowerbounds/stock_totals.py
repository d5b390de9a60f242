"""The cheapest stock that has room for the total of every resource at once.

A small LP gives each resource a weight, and the weighted sum serves as one more resource. A
depth-first search over the numbers of bins of each kind then finds the least cost. It prunes with
the cost of covering any one resource if bins could be bought in parts.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from bppkit.base.arrays import Ints, exact_dot, ints
from bppkit.lowerbounds.lp.covering_program import Covering
from bppkit.lowerbounds.stock_cover import fractional_cost
from bppkit.model.bound import Bound, Totals
from bppkit.model.problem import Problem

_MOST_STOCKS, _MOST_RESOURCES = 50, 20
_NODES = 1000
_WEIGHT_STEPS = 10**6


class StockChoice(NamedTuple):
    """A bound on the cost of the stock, its evidence, and the bins of each kind that meet it."""

    bound: Bound
    counts: Ints | None  # None if the search did not find them


def totals_bound(problem: Problem) -> Bound | None:
    """Return the bound, or None for a problem with too many resources or kinds of stock."""
    choice = cheapest_stock(problem)
    return choice.bound if choice else None


def cheapest_stock(problem: Problem) -> StockChoice | None:
    """Return the cheapest stock for the totals, or None where they cannot choose among kinds."""
    uses, held = problem.vectors
    if len(problem.cost) > _MOST_STOCKS or uses.shape[1] > _MOST_RESOURCES or uses.min() < 0:
        return None
    totals = [max(1, exact_dot(column, problem.demand)) for column in uses.T]
    weights = _weights(problem, held / np.array(totals, float))
    common = math.lcm(*totals)
    weighted = [
        sum(weight * room * (common // total) for weight, room, total in zip(weights, row, totals))
        for row in held.tolist()
    ]
    if not any(weighted):
        return None
    rooms = [[own, *row] for own, row in zip(weighted, held.tolist())]
    cost, counts = cheapest_bins(problem, rooms, [sum(weights) * common, *totals])
    return StockChoice(Bound("totals", cost, Totals(tuple(weights))), counts)


def _weights(problem: Problem, shares: np.ndarray) -> list[int]:
    """Return the LP's dual of each resource. `shares` is what a bin holds of each total."""
    stocks, resources = shares.shape
    # The rows are scaled so that a level of 1 is about one bin.
    bins = 1 / max(float(shares.max(axis=0).min()), 1e-15)
    supply = np.minimum(problem.supply, problem.pieces).astype(float)
    demand = np.append(np.full(resources, bins), -supply)
    program = Covering(demand, np.full(len(demand), 1e4))
    rows = np.column_stack(
        [np.tile(np.arange(resources), (stocks, 1)), resources + np.arange(stocks)]
    )
    entries = np.column_stack([np.minimum(shares, 1e3) * bins, np.full(stocks, -1)])
    start = np.arange(stocks + 1) * (resources + 1)
    cost = problem.cost / max(1, problem.cost.max())
    program.add(start, rows.ravel(), entries.ravel(), cost, np.arange(stocks))
    for _ in program.optimise():
        pass
    duals = np.maximum(np.nan_to_num(program.lp.dual[:resources]), 0)
    duals = duals / duals.max() if duals.any() else np.ones(resources)
    return np.round(duals * _WEIGHT_STEPS).astype(np.int64).tolist()


def cheapest_bins(
    problem: Problem, rooms: list[list[int]], totals: list[int]
) -> tuple[int, Ints | None]:
    """Return a bound on the cost of bins that hold all the totals, and the cheapest ones found.

    `rooms` has what a bin of each stock holds of each total, the weighted one first.
    """
    cost, supply = problem.cost.tolist(), problem.supply.tolist()

    def by_rate(resource: int) -> list[int]:
        """Return the stock that holds any of this resource, the cheapest per unit first."""
        useful = [stock for stock, room in enumerate(rooms) if room[resource]]
        return sorted(useful, key=lambda stock: Fraction(cost[stock], rooms[stock][resource]))

    orders = [by_rate(resource) for resource in range(len(totals))]
    order = orders[0] + [stock for stock in range(len(cost)) if stock not in orders[0]]
    place = {stock: depth for depth, stock in enumerate(order)}

    def least_further_cost(depth: int, missing: list[int], most: int) -> float:
        """Bound the cost of the rest, with at most so many bins of the kind at this depth."""
        least = 0
        for resource, wanted in enumerate(missing):
            offers = [
                (
                    rooms[stock][resource],
                    cost[stock],
                    supply[stock] if place[stock] > depth else most,
                )
                for stock in orders[resource]
                if place[stock] >= depth
            ]
            if (own := fractional_cost(offers, wanted)) is None:
                return math.inf
            least = max(least, own)
        return least

    best, counts = problem.cost_of_all_stock + 1, None
    root = least_further_cost(0, totals, supply[order[0]])
    # A node has the counts that are settled, and the range that the next count may take.
    pending: list[tuple[tuple[int, ...], list[int], int, int]] = [((), totals, 0, supply[order[0]])]
    for _ in range(_NODES):
        if not pending:
            return best, counts
        settled, missing, spent, most = pending.pop()
        depth = len(settled)
        if max(missing) <= 0:
            if spent < best:
                best, counts = spent, ints(len(cost))
                counts[order[:depth]] = settled
            continue
        if depth == len(order):
            continue
        stock = order[depth]
        enough = [-(-wanted // room) for wanted, room in zip(missing, rooms[stock]) if room]
        most = min(most, max([0, *enough]))
        if spent + least_further_cost(depth, missing, most) >= best:
            continue
        if most:
            pending.append((settled, missing, spent, most - 1))
        rest = [wanted - most * room for wanted, room in zip(missing, rooms[stock])]
        following = supply[order[depth + 1]] if depth + 1 < len(order) else 0
        pending.append(((*settled, most), rest, spent + most * cost[stock], following))
    return int(min(root, best)), counts
