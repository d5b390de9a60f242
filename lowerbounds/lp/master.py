"""The Gilmore and Gomory (1961) master program: cover the demand with patterns of stock."""

import numpy as np

from bppkit.base.arrays import Floats, Ints, offsets, ranges
from bppkit.lowerbounds.lp.covering_program import Covering
from bppkit.model.plan import Plan, plan_of_bars
from bppkit.model.problem import Problem

_SHORTFALL_PENALTY = 100.0  # for a piece that is not covered, in bins of the dearest stock


class Master:
    """The LP with a row for each kind of item, then one for each kind of stock that can run out.

    With `most_packed` stock is free, and what is left unplaced costs its length or area.
    With `swaps` a length may take the place of the next longer one. That orders the duals, and
    saves most rounds of pricing (Valerio de Carvalho 2005; Gschwind and Irnich 2016).
    """

    def __init__(self, problem: Problem, most_packed: bool = False, swaps: bool = False) -> None:
        self.problem = problem
        self.kinds = len(problem.demand)
        # The program's costs are divided by this, so that none exceeds 1.
        self.unit = max(1, int(problem.room.max() if most_packed else problem.cost.max()))
        self.cost = np.zeros(len(problem.cost)) if most_packed else problem.cost / self.unit
        self.limited = (problem.supply < problem.pieces) | (self.cost == 0)
        self._stock_row = self.kinds + np.cumsum(self.limited) - 1
        self.demand = problem.demand
        self.supply = np.minimum(problem.supply, problem.pieces)
        penalty = np.full(self.kinds + int(self.limited.sum()), _SHORTFALL_PENALTY)
        if most_packed:
            penalty[: self.kinds] = problem.measure / self.unit
        count = self.kinds - 1 if swaps else 0
        self.program = Covering(self._row_demand(), penalty, count)
        # Swap i gives up a piece of kind i to cover one of kind i + 1, at no cost.
        rows, entries = np.repeat(np.arange(count + 1), 2)[1:-1], np.tile([-1, 1], count)
        self.program.add(
            2 * np.arange(count + 1), rows, entries, np.zeros(count), np.full(count, -1)
        )

    def _row_demand(self) -> Floats:
        """Return each row's right-hand side. A limit on stock is a negative demand."""
        return np.concatenate([self.demand, -self.supply[self.limited]]).astype(float)

    def set_remainder(self, demand: Ints, supply: Ints) -> None:
        """Turn the program to what is left of the demand and the supply."""
        self.demand, self.supply = demand, np.minimum(supply, self.problem.pieces)
        rows = self._row_demand()
        self.program.change(rows, np.maximum(rows, 0))

    def add(
        self, stock: Ints, start: Ints, kind: Ints, count: Ints, tag: Ints | None = None
    ) -> None:
        """Add patterns. Their tag is their stock unless one is given."""
        limited = self.limited[stock]
        if limited.any():
            ends = start[1:][limited]
            kind = np.insert(kind, ends, self._stock_row[stock[limited]])
            count = np.insert(count, ends, -1)
            start = start + np.append(0, np.cumsum(limited))
        self.program.add(start, kind, count, self.cost[stock], stock if tag is None else tag)

    def add_plan(self, plan: Plan, tag: Ints | None = None) -> None:
        """Add each layout of the plan as a pattern."""
        keys, entry = np.unique(
            plan.layout_of_entries() * self.kinds + plan.item, return_inverse=True
        )
        start = np.searchsorted(keys, np.arange(len(plan) + 1) * self.kinds)
        count = np.bincount(entry, plan.count, len(keys)).astype(np.int64)
        self.add(plan.stock, start, keys % self.kinds, count, tag)

    def values(self) -> Floats:
        """Return the duals of the items: what covering one more of each kind would cost."""
        return np.maximum(self.program.lp.dual[: self.kinds], 0.0) * (self.demand > 0)

    def break_even(self) -> Floats:
        """Return for each stock the value above which a pattern lowers the objective."""
        scarcity = self.program.lp.dual[self._stock_row] * self.limited
        return self.cost + np.maximum(scarcity, 0.0)

    def pattern(self, column: int) -> tuple[Ints, Ints]:
        """Return the kinds in a column, and their copies."""
        rows, entries = self.program.column(column)
        items = rows < self.kinds
        return rows[items], entries[items].astype(np.int64)

    def patterns(self, columns: Ints) -> Plan:
        """Return one bin of each column, longest piece first. Their tags must be their stock."""
        lp = self.program.lp
        lengths = lp.start[columns + 1] - lp.start[columns]
        entries = ranges(lp.start[columns], lengths)
        items = lp.row[entries] < self.kinds
        start, entries = offsets(items)[offsets(lengths)], entries[items]
        repeat, counts = np.ones(len(columns), np.int64), lp.entry[entries].astype(np.int64)
        return plan_of_bars(self.program.tag[columns], repeat, start, lp.row[entries], counts)
