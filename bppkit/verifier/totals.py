"""Rechecking that no cheaper stock has room for the totals of all resources at once."""

import math
from fractions import Fraction

import msgspec

from bppkit.base.exact import common_divisor
from bppkit.verifier.evidence import Limit, Measure, Valuation, Value
from bppkit.verifier.job import Job
from bppkit.verifier.knapsack import TooHard, split_cost

_MOST_WORK = 2_000_000  # beyond this, a certificate is too hard to recheck


class Totals(msgspec.Struct, tag="totals", tag_field="kind"):
    """The total size and the totals of some limits, each with a weight.

    The weighted sum of their shares is one more total that the stock must hold. Any weights are
    valid; good ones make the search short.
    """

    size: Value
    limits: dict[str, Value]

    def proves(self, job: Job, claim: Fraction) -> bool:
        """Return whether all stock that holds the totals costs at least the claim."""
        valuations = [Measure().evaluate(job)]
        valuations += [Limit(name, Measure()).evaluate(job) for name in self.limits]
        weights = [self.size, *self.limits.values()]
        common = math.lcm(*(total for total, _ in valuations))
        factors = [weight * common // total for weight, (total, _) in zip(weights, valuations)]
        weighted = [
            sum(factor * held[stock] for factor, (_, held) in zip(factors, valuations))
            for stock in range(len(job.stock))
        ]
        return costs_at_least(job, [(sum(weights) * common, weighted), *valuations], claim)


def costs_at_least(job: Job, valuations: list[Valuation], claim: Fraction) -> bool:
    """Return whether no stock below the claim holds all valuations. The first guides the search."""
    kinds = [job.instance.stock[index] for index in job.stock]
    step = common_divisor(kind.price for kind in kinds)
    costs = [int(kind.price / step) for kind in kinds]
    supply = [1 << 200 if kind.quantity is None else kind.quantity for kind in kinds]
    return not _can_buy(valuations, costs, supply, math.ceil(claim / step) - 1)


def _can_buy(valuations: list[Valuation], costs: list[int], supply: list[int], money: int) -> bool:
    """Return whether the money buys bins that hold every total.

    A depth-first search fixes the count of one kind of stock at a time. It drops a branch if some
    total would cost too much even with bins bought in parts.
    """
    best_buys = [
        sorted((s for s, own in enumerate(held) if own), key=lambda s: Fraction(costs[s], held[s]))
        for _, held in valuations
    ]
    unsettled = (*best_buys[0], *(s for s in range(len(costs)) if s not in best_buys[0]))
    todo = [([total for total, _ in valuations], money, {s: supply[s] for s in unsettled})]
    work = 0
    while todo:
        missing, money, most = todo.pop()
        if money >= 0 and max(missing) <= 0:
            return True
        work += len(costs) * len(valuations)
        if work > _MOST_WORK:
            raise TooHard
        if money < 0 or not most:
            continue
        stock = next(iter(most))
        holds = [held[stock] for _, held in valuations]
        enough = max([0, *(-(-wanted // own) for wanted, own in zip(missing, holds) if own)])
        count = min(most[stock], enough)
        most = most | {stock: count}
        prices = (
            split_cost([(held[s], costs[s], most[s]) for s in order if s in most], wanted)
            for (_, held), order, wanted in zip(valuations, best_buys, missing)
            if wanted > 0
        )
        if all(price is not None and price <= money for price in prices):
            if count:
                todo.append((missing, money, most | {stock: count - 1}))
            rest = [wanted - count * own for wanted, own in zip(missing, holds)]
            others = {s: number for s, number in most.items() if s != stock}
            todo.append((rest, money - count * costs[stock], others))
    return False
