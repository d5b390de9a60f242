"""The 1D linear-programming bound of Gilmore and Gomory (1961), by column generation.

The master covers the demand with the patterns at hand, and its duals give each length a value. A
knapsack then looks for patterns that are worth more than their stock costs, and the master takes
them in. Each round's values, scaled so that no pattern gains, give a valid bound.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bppkit.base.arrays import Floats, Ints, exact_dot
from bppkit.lowerbounds.lp.master import Master
from bppkit.lowerbounds.lp.pricer import Pricer
from bppkit.lowerbounds.lp.ruled_pricer import RuledPricer
from bppkit.lowerbounds.stock_cover import cover_bound, least_cost
from bppkit.model.bound import CUT_SHORT, Bound, PatternValues, Scales
from bppkit.model.plan import plan_of_bars
from bppkit.model.problem import Problem
from bppkit.rules.admission import cut_to_rules

# Pricing nearer to the best values so far than to the master's own (Wentges 1997).
_SMOOTHING = 0.6
_STALL_ROUNDS = 3  # over which progress is measured
_GAIN = 2e-8  # by which a new pattern must be worth more than it costs
_VALUE_BITS = 40  # of a bin's value in a certificate
_SLACKS = (1e-9, 1e-6, 1e-5, 1e-4, 3e-4, 1e-3, 3e-3, 0.01, 0.03)  # of that value, under rules
_SLICE_WORK = 20_000_000
_CALL_WORK = 100_000  # charged at each `pause` for the time spent in Python
# As the bound at hand, this asks for an LP's own optimum, and not only for its value rounded up.
TO_THE_OPTIMUM = -1
_REPORT_GROWTH = 1.3  # of the work, between two bounds on the way to that optimum


class Relaxation(Master):
    """The master with knapsack pricing. `floor` is a valid bound at any time, in cost steps."""

    def __init__(self, problem: Problem, most_packed: bool = False) -> None:
        super().__init__(problem, most_packed, swaps=not (most_packed or problem.has_rules))
        self.rooms: list[int] = problem.room.tolist()
        self.pricer = (
            RuledPricer(problem)
            if problem.has_rules
            else Pricer(problem.measure, problem.demand, max(self.rooms))
        )
        self.floor = 0.0
        self.proof = np.zeros(self.kinds)  # the values that give the floor
        # For each stock, a bound on what one bin holds of those values. It is at least its cost.
        self.limits = np.zeros(len(self.rooms))
        self._yielded_at = self._overhead = 0
        self._start_from_lengths()
        # The first patterns each hold copies of one length.
        for stock, room in enumerate(self.rooms):
            kinds = np.flatnonzero(problem.measure <= room)
            copies = np.minimum(
                problem.demand[kinds], room // np.maximum(problem.measure[kinds], 1)
            )
            if len(kinds) * stock < 6 * self.kinds:
                ones = np.ones(len(kinds), np.int64)
                alone = plan_of_bars(stock * ones, ones, np.arange(len(kinds) + 1), kinds, copies)
                alone = cut_to_rules(problem, alone)
                self.add(alone.stock, alone.start, alone.item, alone.count)

    @property
    def work(self) -> int:
        """A measure of the effort so far that does not depend on the machine."""
        return self.program.work + self.pricer.work + self._overhead

    @property
    def value(self) -> float:
        """The objective so far, in cost steps: the optimum lies between `floor` and this."""
        return self.program.value * self.unit

    def set_remainder(self, demand: Ints, supply: Ints) -> None:
        """Turn the program, the floor and the pricer to what is left of the demand and supply."""
        self.assume_remainder(demand, supply)
        super().set_remainder(demand, supply)

    def assume_remainder(self, demand: Ints, supply: Ints) -> None:
        """Move the floor and the pricer to the remainder, and leave the program as it is."""
        supply = np.minimum(supply, self.problem.pieces)
        has_grown = (demand > self.demand).any() or (supply > self.supply).any()
        self.demand, self.supply = demand, supply
        self.pricer.limit_copies(demand)
        if has_grown:
            # With more copies to choose from, a bin may hold more of the same values.
            self.pricer.set_values(self.proof)
            self.limits = np.array([self.pricer.most_in(room) for room in self.rooms])
        self.floor = -1.0
        self._raise_floor(self.proof, self.limits)

    def _start_from_lengths(self) -> None:
        """Value each length at the rate of the dearest stock that the total length needs."""
        rates, room = self.cost / self.problem.room, self.problem.room
        order = np.argsort(rates, kind="stable")
        held = np.cumsum(room[order] * self.supply[order].astype(float))
        rate = rates[order[min(int(np.searchsorted(held, self.problem.total)), len(order) - 1)]]
        self._raise_floor(rate * self.problem.measure, rate * room)

    def solve(
        self, cutoff: float = math.inf, enough: float = -math.inf, stall: float = -math.inf
    ) -> Iterator[None]:
        """Generate columns until the optimum, and yield between slices of work.

        It ends early at a floor above `cutoff`, at a value down to `enough`, or after a few rounds
        that gain no more than `stall`.
        """
        values = [math.inf] * _STALL_ROUNDS
        yield from self.program.optimise()
        while True:
            yield from self.pause()
            values.append(self.value)
            if self.floor > cutoff or values[-1] <= max(enough, self.floor + max(stall, 1e-7)):
                return
            if values[-1 - _STALL_ROUNDS] - values[-1] <= stall:
                return
            pivots = self.program.work
            added, thorough = (True, True) if self._price_smoothly() else self._price()
            if not added and (thorough or not self.pricer.refine()):
                return
            yield from self.program.optimise()
            if added and self.program.work == pivots:
                return

    def pause(self) -> Iterator[None]:
        """Yield if a slice of work has been done since the last time."""
        self._overhead += _CALL_WORK
        if self.work - self._yielded_at > _SLICE_WORK:
            self._yielded_at = self.work
            yield

    def _price(self) -> tuple[bool, bool]:
        """Add patterns that gain at the master's own values, and raise the floor.

        Return whether any were added, and whether the search was thorough.
        """
        values, break_even = self.values(), self.break_even()
        self.pricer.set_values(values)
        limits = np.zeros(len(self.rooms))
        added, thorough = False, True
        for stock in np.flatnonzero(self.supply > 0).tolist():
            goal = break_even[stock] + _GAIN
            limits[stock], done = self.pricer.search(self.rooms[stock], goal, stock)
            thorough &= done
            added |= self._add_found(stock)
        self._raise_floor(values, limits)
        return added, thorough

    def _price_smoothly(self) -> bool:
        """Price quickly at a mix of the best values and the master's; return whether any gained.

        What gains at the mixed values gains at the master's too.
        """
        values = _SMOOTHING * self.proof + (1 - _SMOOTHING) * self.values()
        goals = _SMOOTHING * self.limits + (1 - _SMOOTHING) * self.break_even() + _GAIN
        self.pricer.set_values(values)
        limits, added = np.zeros(len(self.rooms)), False
        for stock in np.flatnonzero(self.supply > 0).tolist():
            limits[stock] = self.pricer.sample(self.rooms[stock], goals[stock], self.proof, stock)
            added |= self._add_found(stock)
        self._raise_floor(values, limits)
        return added

    def _add_found(self, stock: int) -> bool:
        """Add the pricer's patterns on this stock, and return whether there were any."""
        start, kind, count = self.pricer.found()
        if len(kind):
            self.add(np.full(len(start) - 1, stock), start, kind, count)
        return bool(len(kind))

    def _raise_floor(self, values: Floats, limits: Floats) -> None:
        """Raise the floor to Farley's bound for these values, if that is higher.

        `limits` bounds the value in one bin of each stock. The values shrink until no unlimited
        stock holds more than it costs.
        """
        shrink = 1 / max(1.0, (limits[~self.limited] / self.cost[~self.limited]).max(initial=0))
        limits = np.maximum(limits * shrink, self.cost)
        excess = ((limits - self.cost) @ (self.supply * self.limited)).item()
        floor = (shrink * float(values @ self.demand) - excess) * self.unit
        if floor > self.floor:
            self.floor, self.proof, self.limits = floor, values * shrink, limits

    def certify(self) -> Bound:
        """Return the floor as an exact bound, from values rounded down and a knapsack over them."""
        scale = 2.0**_VALUE_BITS / max(1.0, self.limits.max())
        whole = np.floor(self.proof * scale).astype(np.int64)
        if isinstance(self.pricer, RuledPricer):
            return self._ruled_bound(self.pricer, whole, self.limits * scale)
        limits = self.pricer.most_value(whole, self.rooms)
        total, evidence = exact_dot(whole, self.problem.demand), ((self.problem.measure, whole),)
        return cover_bound("LP", self.problem, total, limits, Scales(evidence), whole)

    def _ruled_bound(self, pricer: RuledPricer, values: Ints, limits: Floats) -> Bound:
        """Return the bound of these values under rules, with evidence if that is quick to check.

        The evidence allows a bin as much more value as leaves the bound the same, since that
        shortens the check.
        """
        problem, total = self.problem, exact_dot(values, self.problem.demand)
        choices = [(limits * (1 + slack) + 1).astype(np.int64).tolist() for slack in _SLACKS]
        bound = cover_bound("LP with rules", problem, total, choices[0], None, values)
        most = next(own for own in choices[::-1] if least_cost(problem, total, own) >= bound.value)
        if not pricer.confirms(values, self.rooms, most):
            return bound
        return replace(bound, evidence=PatternValues(values, tuple(most)))


def solve_for_bound(relaxation: Relaxation, known: int, ceiling: float) -> Iterator[None]:
    """Solve until the bound, rounded up, is decided.

    `known` is the bound at hand, and `ceiling` the cost of the best plan.
    """
    if known == TO_THE_OPTIMUM:
        yield from relaxation.solve()
        return
    margin = 1e-6 * relaxation.unit
    while True:
        yield from relaxation.solve(cutoff=min(known, ceiling - 1) + margin, enough=known + margin)
        rounded = math.ceil(relaxation.floor - margin)
        if rounded <= known or rounded >= ceiling:
            return
        # Where cost steps are tiny against a bin, step by step would be endless.
        known = rounded
        if relaxation.unit > 1:
            yield from relaxation.solve(cutoff=ceiling - 1 + margin)
            return


def _with_and_without_swaps(relaxation: Relaxation, known: int, ceiling: float) -> Iterator[None]:
    """Solve with swaps, which is quick, and then without, which may give a higher bound."""
    yield from solve_for_bound(relaxation, known, ceiling)
    relaxation.program.bar_fixed_columns()
    yield from solve_for_bound(relaxation, known, ceiling)


def lp_bound(problem: Problem, known: int, ceiling: float, work: float) -> Iterator[Bound | None]:
    """Solve the LP within so much work. Yield None between slices, and the bound last.

    On the way to the optimum it also yields bounds so far, for a caller who cannot wait.
    """
    relaxation = Relaxation(problem)
    report_at = 0 if known == TO_THE_OPTIMUM else math.inf
    for _ in _with_and_without_swaps(relaxation, known, ceiling):
        if relaxation.work > work:
            yield CUT_SHORT
            break
        if relaxation.work > report_at:
            yield relaxation.certify()
            report_at = _REPORT_GROWTH * relaxation.work
        yield None
    # A coarse table may overrate what a bin holds, which would lower the fractional value.
    while known == TO_THE_OPTIMUM and relaxation.pricer.refine():
        pass
    yield relaxation.certify()
