"""Bounds from an LP that values the items, and from ruling out the cheapest choices of stock.

The LP buys bins in parts. So the cheapest whole bins that hold every valuation so far become its
supply. If the items do not fit them, its duals are one more valuation, which rules them out.
"""

from collections.abc import Generator, Iterator
from typing import NamedTuple, Protocol

import numpy as np

from bppkit.base.arrays import Floats, Ints
from bppkit.lowerbounds.stock_cover import cover_bound
from bppkit.lowerbounds.stock_totals import cheapest_bins
from bppkit.model.bound import Bound, Mixtures, SetValues, Several
from bppkit.model.problem import Problem

_MOST_VALUATIONS = 24
_MOST_STOCKS, _MOST_BINS = 8, 60  # beyond these, whole bins change the bound too little


class Valuation(NamedTuple):
    """The value of all items, the most that a bin of each stock holds, and the evidence."""

    total: int
    held: list[int]
    evidence: Mixtures | SetValues
    values: Ints  # of a piece of each kind


class Program(Protocol):
    """An LP whose duals value the items."""

    def solve(self, cost: Floats, supply: Ints, aim: float) -> Iterator[float | None]:
        """Yield None between slices of work, and each value that a valuation may reach.

        With costs of zero, the value is above zero if the supply is too small.
        """

    def valuation(self) -> Generator[None, None, Valuation | None]:
        """Return the valuation for the value that was yielded last, if it can be rechecked."""


class StockChoices:
    """The valuations that are known for a problem, and the best bound so far."""

    def __init__(self, problem: Problem, known: int, ceiling: float) -> None:
        self.problem, self.known = problem, known
        self.ceiling = min(ceiling, problem.cost_of_all_stock + 1)
        self.valuations: list[Valuation] = []

    @property
    def is_settled(self) -> bool:
        """Whether the bound has reached the cost of a plan, or passed that of all the stock."""
        return self.known >= self.ceiling

    def bounds(self, name: str, program: Program) -> Iterator[Bound | None]:
        """Yield the LP's bounds, then those from whole bins, and None between slices of work."""
        problem, best = self.problem, None
        unit = max(1, int(problem.cost.max()))
        is_whole = 1 < len(problem.cost) <= _MOST_STOCKS and self.known <= _MOST_BINS * unit
        # With whole bins of several kinds, a valuation below the known bound may still raise it.
        aim = 0 if is_whole else self.known / unit
        for value in program.solve(problem.cost / unit, problem.supply, aim):
            bound = None
            is_due = value is not None and value > aim - 1e-6
            if is_due and (own := (yield from program.valuation())):
                bound = cover_bound(name, problem, own.total, own.held, own.evidence)
                if best is None or bound.unrounded > best[0]:
                    best = bound.unrounded, own
                self.known = max(self.known, bound.value)
            yield bound
            if self.is_settled:
                return
        if best and best[1].total:
            self.valuations.insert(0, best[1])
        if is_whole and self.valuations:
            yield from self._whole_bins(name, program)

    def _whole_bins(self, name: str, program: Program) -> Iterator[Bound | None]:
        """Rule out the cheapest whole bins again and again, until the LP fits them."""
        problem = self.problem
        while not self.is_settled:
            totals, held, evidence, _ = zip(*self.valuations)
            cost, counts = cheapest_bins(problem, list(map(list, zip(*held))), list(totals))
            yield Bound(name, cost, Several(evidence)) if cost > self.known else None
            self.known = max(self.known, cost)
            if counts is None or cost >= self.ceiling or len(totals) >= _MOST_VALUATIONS:
                return
            for value in program.solve(np.zeros(len(counts)), counts, 0):
                own = (yield from program.valuation()) if value and value > 1e-5 else None
                if own and own.total > sum(n * k for n, k in zip(counts.tolist(), own.held)):
                    self.valuations.append(own)
                    break
                yield None
            else:
                return
