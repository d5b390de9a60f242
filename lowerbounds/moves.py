"""The least cost within the allowed moves, and the fewest moves that a cost takes.

Both rest on two facts. An existing bin is paid for unless all its pieces leave, and one that is too
full must give up at least as many pieces as it would if the largest left first.
"""

import math
from bisect import bisect_left
from fractions import Fraction
from functools import cached_property

import numpy as np

from bppkit.base.arrays import Ints, exact_dot, offsets, totals
from bppkit.model.bound import Bound, FewMoves
from bppkit.model.plan import plan_of_bars
from bppkit.model.problem import Problem
from bppkit.rules.admission import obeying_layouts


def moves_bound(problem: Problem) -> Bound | None:
    """Return the bound on cost from the pins and the most moves, if the job has either."""
    existing = problem.existing
    if not existing or not len(existing.kind):
        return None
    counts, most = MoveCounts(problem), existing.max_moves
    if problem.opening:
        if most is None:
            return None
        rooms = range(int(problem.capacity[0, 0]))
        room = bisect_left(rooms, True, key=lambda room: counts.shed(0, room).sum() <= most)
        return Bound("few moves", problem.opening.side(0, room), FewMoves(Fraction(0)))
    if most is None and not counts.pinned.any():
        return None
    cost, price = counts.cost, Fraction(0)
    free = np.flatnonzero(~counts.pinned & (cost > 0))
    free = free[np.argsort(counts.pieces[free] / cost[free], kind="stable")]
    emptied = free[: np.searchsorted(counts.pieces[free].cumsum(), most or 0, "right")]
    if most is None:
        emptied = free
    elif len(emptied) < len(free):
        price = Fraction(int(cost[free[len(emptied)]]), int(counts.pieces[free[len(emptied)]]))
    # Floats have ordered the bins, so each one's choice at this price is worked out exactly.
    paid = cost.astype(object) * price.denominator
    paid[free] = np.minimum(paid[free], counts.pieces[free].astype(object) * price.numerator)
    bound = Fraction(int(paid.sum()), price.denominator) - price * (most or 0)
    return Bound("few moves", max(0, math.ceil(bound)), FewMoves(price), bound)


class MoveCounts:
    """What each existing bin holds, and how many pieces must leave it."""

    def __init__(self, problem: Problem) -> None:
        assert problem.existing
        self.problem, self.existing = problem, problem.existing
        existing, bins = self.existing, len(self.existing.stock)
        self.pieces = totals(existing.bin, existing.copies * existing.weight, bins)
        self.pinned = np.bincount(existing.bin, existing.pinned, bins) > 0
        self.usable = (existing.stock >= 0) & (self.pieces > 0)
        self.cost = problem.cost[existing.stock] * self.usable
        self._orders: dict[int, tuple[Ints, Ints, Ints]] = {}

    def shed(self, column: int, room: int | None = None) -> Ints:
        """Return how many pieces must leave each bin, for its length (column 0) or for a limit."""
        existing, (uses, most) = self.existing, self.problem.vectors
        if column not in self._orders:
            row = np.repeat(np.arange(len(existing.kind)), existing.copies)
            own, bins = uses[existing.kind[row], column], existing.bin[row]
            order = np.lexsort((own, bins))
            load, bins = offsets(own[order]), bins[order]
            first = np.searchsorted(bins, np.arange(len(existing.stock)))
            self._orders[column] = bins, load[1:] - load[first[bins]], own[order]
        bins, load, own = self._orders[column]
        limit = most[existing.stock[bins], column] if room is None else room
        return np.bincount(bins[(load > limit) & (own > 0)], minlength=len(existing.stock))

    @cached_property
    def _forced(self) -> Ints:
        """How many pieces must leave each bin, whatever the cost."""
        existing, uses = self.existing, self.problem.vectors[0]
        forced = self.pieces * ~self.usable
        # Where a piece gives some of a limit back, a bin may become legal by taking one more.
        if (uses < 0).any():
            return np.maximum(forced, self.shed(0))
        for column in range(uses.shape[1]):
            forced = np.maximum(forced, self.shed(column))
        order = np.argsort(existing.bin, kind="stable")
        bins, start = np.unique(existing.bin[order], return_index=True)
        present = plan_of_bars(
            existing.stock[bins].clip(0),
            np.ones_like(bins),
            np.append(start, len(order)),
            existing.kind[order],
            existing.copies[order],
        )
        broken = bins[~obeying_layouts(self.problem, present)]
        forced[broken] = np.maximum(forced[broken], 1)
        return forced

    @cached_property
    def _joining(self) -> int:
        """The moves that it takes to bring together the sets that lie in several bins."""
        existing = self.existing
        if self.problem.identity is None:
            return 0
        own = self.problem.identity[existing.kind] > 0
        most = np.zeros(len(self.problem.demand), np.int64)
        np.maximum.at(most, existing.kind[own], existing.weight[own])
        return int(existing.weight[own].sum() - most.sum())

    def least_moves(self, cost: int | None = None) -> int:
        """Return the fewest moves of any legal plan, or of any that costs no more than this."""
        forced, opening = self._forced, self.problem.opening
        if cost is not None and opening:
            forced = np.maximum(forced, self.shed(0, opening.extent_below(cost + 1, 0)))
        moves = int(forced.sum())
        if cost is not None and not opening:
            moves += self._emptying(exact_dot(self.cost, self.usable * 1) - cost)
        return max(moves, self._joining)

    def _emptying(self, saving: int) -> int:
        """Return the fewest further moves that empty bins of this total cost."""
        free = np.flatnonzero(~self.pinned & (self.cost > 0))
        if saving <= 0 or not len(free):
            return 0
        cost, moves = self.cost[free].astype(float), (self.pieces - self._forced)[free]
        order = np.argsort(moves / cost, kind="stable")
        split = np.interp(saving, np.append(0, cost[order].cumsum()), offsets(moves[order]))
        fewest_bins = -(-saving // int(self.cost[free].max()))
        return max(math.ceil(split * (1 - 1e-9)), int(np.sort(moves)[:fewest_bins].sum()))
