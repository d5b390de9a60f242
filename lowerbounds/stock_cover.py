"""The least cost of stock that holds a total value: the last step of every bound."""

from collections.abc import Sequence
from fractions import Fraction

from bppkit.base.arrays import Ints
from bppkit.model.bound import Bound, Evidence, Measure
from bppkit.model.problem import Problem

# The most nodes, and the most kinds of stock, of the branch and bound over whole bins.
_COVER_NODES = 2000
_COVER_KINDS = 50


def measure_bound(problem: Problem) -> Bound:
    """Return the bound from the total length, area or volume of the items."""
    name = "L1" if problem.dimension == 1 else "area"
    return cover_bound(name, problem, problem.total, problem.room.tolist(), Measure())


def cover_bound(
    name: str,
    problem: Problem,
    total: int,
    limits: Sequence[int],
    evidence: Evidence | None,
    lp_values: Ints | None = None,
) -> Bound:
    """Return `least_cost` as a bound, whose fractional value buys the last bin in part.

    An LP passes the value of each kind. At the rate of that last bin, these are its duals.
    """
    value, spent = least_cost(problem, total, limits), 0
    for limit, cost, supply in _best_buys(problem, limits):
        if limit * supply >= total:
            duals = None if lp_values is None else lp_values.astype(float) * (cost / limit)
            return Bound(name, value, evidence, spent + Fraction(total * cost, limit), duals)
        spent, total = spent + cost * supply, total - limit * supply
    return Bound(name, value, evidence)


def _best_buys(problem: Problem, limits: Sequence[int]) -> list[tuple[int, int, int]]:
    """Return what each kind of stock holds, its cost and its supply, the best buy first."""
    kinds = zip(limits, problem.cost.tolist(), problem.supply.tolist())
    stock = [kind for kind in kinds if kind[0] > 0]
    return sorted(stock, key=lambda kind: Fraction(kind[1], kind[0])) if stock[1:] else stock


def least_cost(problem: Problem, total: int, limits: Sequence[int]) -> int:
    """Return a bound on the cost of stock that holds a total value, at most `limits` in a bin.

    If all the stock together cannot hold it, the result is more than all of it costs.
    """
    stock = _best_buys(problem, limits)
    if sum(limit * supply for limit, _, supply in stock) < total:
        return problem.cost_of_all_stock + 1
    if len(stock) == 1:
        return -(-total // stock[0][0]) * stock[0][1]
    relaxed = fractional_cost(stock, total)
    assert relaxed is not None
    whole = _whole_cost(stock, total) if len(stock) <= _COVER_KINDS else None
    return relaxed if whole is None else whole


def fractional_cost(stock: list[tuple[int, int, int]], total: int) -> int | None:
    """Return the cost, rounded up, if bins could be bought in parts; None if there are too few.

    Each kind of stock is given as what it holds, its cost and its supply, the best buy first.
    """
    spent = 0
    for limit, cost, supply in stock:
        if limit * supply >= total:
            return spent - (-max(total, 0) * cost // limit)
        spent, total = spent + cost * supply, total - limit * supply
    return spent if total <= 0 else None


def _whole_cost(stock: list[tuple[int, int, int]], total: int) -> int | None:
    """Return the least cost in whole bins by branch and bound, or None if that takes too long."""
    best: int | None = None
    # A node has the next kind, the value still needed, the cost so far, and the count to try.
    pending: list[tuple[int, int, int, int | None]] = [(0, total, 0, None)]
    for _ in range(_COVER_NODES):
        if not pending:
            return best
        depth, needed, spent, count = pending.pop()
        if needed <= 0:
            best = spent if best is None else min(best, spent)
            continue
        limit, cost, supply = stock[depth]
        count = min(supply, -(-needed // limit)) if count is None else count
        left = needed - count * limit
        rest = fractional_cost(stock[depth + 1 :], left)
        promising = rest is not None and (best is None or spent + count * cost + rest < best)
        # Below the count that covers everything, fewer of the cheapest kind only cost more.
        if count and (promising or left < 0):
            pending.append((depth, needed, spent, count - 1))
        if promising:
            pending.append((depth + 1, left, spent + count * cost, None))
    return None
