"""The pricer for bars under rules: limits, conflicts, classes and `only_on`."""

from dataclasses import replace

import numpy as np

from bppkit.base.arrays import Floats, Ints, ints
from bppkit.lowerbounds.lp import ruled_knapsack
from bppkit.lowerbounds.lp.knapsack import PATTERNS
from bppkit.lowerbounds.lp.pricer import Pricer
from bppkit.lowerbounds.lp.ruled_knapsack import LEVELS, RuledKnapsack
from bppkit.model.problem import Problem
from bppkit.rules.admission import make_admission
from bppkit.rules.pairs import compatible_kinds

_SAMPLE_NODES = 150  # for each sampled pattern
_QUICK_NODES = 100_000  # for the best pattern of a round
_FIRST_NODES, _MOST_NODES = 500_000, 8_000_000  # for it where the quick search finds none
_PROOF_NODES = 5_000_000
_PROOF_PAIRS = 30_000_000  # that the verifier can compare in a moment


class RuledPricer(Pricer):
    """A pricer whose patterns keep the rules of a problem."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem.measure, problem.demand, int(problem.room.max()))
        self.sizes, self.demand = problem.measure, problem.demand
        self.compatible = compatible_kinds(problem)
        self.nodes = _FIRST_NODES
        # The table of pairs settles all conflicts, so the labels are needed only for the classes.
        if problem.conflicts and not problem.conflicts.max_classes:
            problem = replace(problem, conflicts=None, profile=None)
        rules, kinds = make_admission(problem), len(self.sizes)
        # What is left of a limit bounds the value only if no piece gives some of it back.
        rated_limits = rules.uses.shape[1] if (rules.uses >= 0).all() else 0
        words = (kinds + 63) >> 6
        self.own = RuledKnapsack(
            sack=self.sack,
            kind=ints(kinds),
            partners=ints(kinds, words),
            fitting=ints(LEVELS + 1, words),
            open=ints(kinds + 2, words),
            rules=rules,
            rate=np.zeros((kinds + 1, rated_limits)),
            compared=ints(0),
        )

    def limit_copies(self, demand: Ints) -> None:
        """Allow a pattern no more copies of each kind than these."""
        self.demand = demand

    def set_values(self, values: Floats) -> None:
        """Order the kinds by their value for their length, and fill the tables for that order."""
        values = values * (self.demand > 0)
        order = np.argsort(-values / np.maximum(self.sizes, 1e-9), kind="stable")
        own, self.values = self.own, values
        own.kind[:], self.sack.size[:], self.sack.limit[:] = (
            order,
            self.sizes[order],
            self.demand[order],
        )
        if own.rate.size:
            # A kind that uses none of a limit gets a rate that no pattern can reach.
            rates = (values[:, None] / np.maximum(own.rules.uses, 1e-30))[order]
            own.rate[:-1] = np.maximum.accumulate(rates[::-1])[::-1]
        super().set_values(values[order])
        ruled_knapsack.arrange(own, self.compatible, self.capacity)
        self._cells_filled += 4 * self.compatible.size

    def refine(self) -> bool:
        """Allow the exact search more nodes, and return whether that was possible."""
        self.nodes *= 4
        return self.nodes <= _MOST_NODES

    def search(self, room: int, floor: float, stock: int = 0) -> tuple[float, bool]:
        """Look for patterns above the floor; `found` has them.

        Returns a bound on the value that fits, and whether the search was thorough.
        """
        most = self.sample(room, floor, self.values, stock)
        if most > floor and not self.sack.counters[PATTERNS]:
            most = self._maximum(self.own, stock, room, floor, min(self.nodes, _MOST_NODES))
        return most, most <= floor or bool(self.sack.counters[PATTERNS])

    def sample(self, room: int, floor: float, stable: Floats, stock: int = 0) -> float:
        """Look quickly for patterns above the floor that share few items; `found` has them.

        Returns a bound on the value that fits.
        """
        own, values = self.own, self.sack.value.copy()
        self.sack.counters[PATTERNS] = 0
        most = self._maximum(own, stock, room, floor, _QUICK_NODES)
        if most > floor:
            where = self.compatible, stock, self.capacity, room
            ruled_knapsack.sample_patterns(
                own, *where, floor, stable, np.argsort(own.kind), _SAMPLE_NODES
            )
            self.sack.value[:] = values
        return most

    def confirms(self, values: Ints, rooms: list[int], most: list[int]) -> bool:
        """Return whether a short search shows that no bin holds more than the most for its stock.

        The verifier repeats that search, so it must not compare too many pairs either.
        """
        self.set_values(values.astype(float))
        own = self.own._replace(compared=ints(1))
        for stock, (room, limit) in enumerate(zip(rooms, most)):
            if self._maximum(own, stock, room, limit, _PROOF_NODES) > limit:
                return False
        return bool(own.compared[0] <= _PROOF_PAIRS)

    def _maximum(
        self, own: RuledKnapsack, stock: int, room: int, floor: float, nodes: int
    ) -> float:
        """Store the best pattern above the floor, and return a bound on the value that fits."""
        return ruled_knapsack.maximum(
            own, self.compatible, stock, self.capacity, room, floor, nodes
        )
