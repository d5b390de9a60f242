"""A covering program that takes new columns and new demands, and keeps its basis."""

from collections.abc import Iterator

import numpy as np

from bppkit.base.arrays import Floats, Ints, ints, offsets, ranges
from bppkit.lowerbounds.lp import simplex
from bppkit.lowerbounds.lp.simplex import COLUMNS, PIVOTS, STALE, Tableau

_NUDGE = 1e-7  # about how far each demand is lowered
_POOL, _KEPT = 8, 3  # columns for each row: at most, and after forgetting the poor ones
_SLICE_CELLS = 20_000_000  # the work of one slice
_BARRED_COST = 2.0  # keeps a column out of the optimum, since no stock costs more than 1


class Covering:
    """The LP of least cost with each row at or above its demand.

    A row can also be covered outright, at its penalty. The first `fixed_columns` columns that are
    added are never forgotten.
    """

    def __init__(self, demand: Floats, penalty: Floats, fixed_columns: int = 0) -> None:
        rows = self.rows = len(demand)
        self.first = 2 * rows  # of the columns that were added
        self._fixed = self.first + fixed_columns
        self._pivot_work = rows**2 // 3 + 40 * rows + 3000
        most = self._fixed + _POOL * rows + 500
        # Unequal nudges to the demands keep the degenerate pivots of packing programs from cycling.
        self._nudge = _NUDGE * (1 + np.arange(rows) * 0.6180339887 % 1)
        self.lp = Tableau(
            start=np.minimum(np.arange(most + 1), self.first),
            row=np.tile(np.arange(rows), 2),
            entry=np.repeat([-1.0, 1.0], rows),
            cost=np.concatenate([np.zeros(rows), penalty, np.zeros(most - self.first)]),
            reduced=np.zeros(most),
            along=np.zeros(most),
            shortlist=ints(most),
            basis=ints(rows),
            inverse=np.zeros((rows, rows)),
            demand=demand - self._nudge,
            level=np.zeros(rows),
            dual=np.zeros(rows),
            direction=np.zeros(rows),
            norms=np.zeros(rows),
            factors=np.zeros((simplex.BATCH, rows)),
            changes=np.zeros((simplex.BATCH, rows)),
            counters=np.array([self.first, 0, 0, 0]),
        )
        self.price = self.lp.cost.copy()  # the true cost, which a barred column exceeds
        self.tag = np.full(most, -1)
        simplex.restart(self.lp)

    @property
    def columns(self) -> int:
        """The number of columns, with those for surpluses and penalties."""
        return int(self.lp.counters[COLUMNS])

    @property
    def work(self) -> int:
        """A measure of the effort so far that does not depend on the machine."""
        return int(self.lp.counters[PIVOTS]) * self._pivot_work

    @property
    def value(self) -> float:
        """The objective at the demands without their nudges."""
        return float((self.lp.demand + self._nudge) @ self.lp.dual)

    def add(self, start: Ints, row: Ints, entry: np.ndarray, cost: Floats, tag: Ints) -> None:
        """Add columns, as many as there is room for. A tag stays with its column."""
        if self.columns + len(cost) > len(self.tag):
            self._forget_poor_columns()
        lp, first = self.lp, self.columns
        last = min(first + len(cost), len(self.tag))
        count, used = last - first, lp.start[first]
        end = used + start[count]
        if end > len(lp.row):
            lp = self.lp = lp._replace(
                row=np.resize(lp.row, 2 * end), entry=np.resize(lp.entry, 2 * end)
            )
        lp.row[used:end], lp.entry[used:end] = row[: start[count]], entry[: start[count]]
        lp.start[first : last + 1] = used + start[: count + 1]
        lp.cost[first:last] = self.price[first:last] = cost[:count]
        lp.reduced[first:last] = 0
        self.tag[first:last] = tag[:count]
        lp.counters[COLUMNS] = last

    def _forget_poor_columns(self) -> None:
        """Drop the columns of highest reduced cost, but no basic or fixed one."""
        lp = self.lp
        rank = lp.reduced[: self.columns].copy()
        rank[: self._fixed] = rank[lp.basis] = -np.inf
        kept = np.sort(np.argsort(rank, kind="stable")[: self._fixed + _KEPT * self.rows + 100])
        lengths = lp.start[kept + 1] - lp.start[kept]
        entries = ranges(lp.start[kept], lengths)
        lp.row[: len(entries)], lp.entry[: len(entries)] = lp.row[entries], lp.entry[entries]
        lp.start[: len(kept) + 1] = offsets(lengths)
        for column in (lp.cost, lp.reduced, self.price, self.tag):
            column[: len(kept)] = column[kept]
        lp.basis[:] = np.searchsorted(kept, lp.basis)
        lp.counters[COLUMNS] = len(kept)

    def change(self, demand: Floats, allowed: Floats) -> None:
        """Set new demands, and price out the columns with an entry above what its row allows."""
        lp = self.lp
        lp.demand[:] = demand - self._nudge
        simplex.refresh(lp)
        barred = np.zeros(len(self.tag), bool)
        simplex.exceeding(lp, self._fixed, allowed, barred)
        feasible = simplex.dual(lp, 3 * self.rows, barred)
        lp.cost[:] = self.price + barred * _BARRED_COST
        if not feasible or simplex.refresh(lp) > 1e-8:
            simplex.restart(lp)

    def bar_fixed_columns(self) -> None:
        """Make the fixed columns too dear to use. In a master they are the swaps."""
        self.price[self.first : self._fixed] = self.lp.cost[self.first : self._fixed] = _BARRED_COST
        simplex.refresh(self.lp)

    def optimise(self) -> Iterator[None]:
        """Reach the optimum over the present columns, yielding between slices of work."""
        pivots = max(10, _SLICE_CELLS // self._pivot_work)
        for _ in range(1 + 200 * self.rows // pivots):
            if self.lp.counters[STALE] > 500:
                self.lp.counters[STALE] = 0
                if simplex.refresh(self.lp) > 1e-7:
                    simplex.restart(self.lp)
            if simplex.primal(self.lp, pivots):
                return
            yield

    def column(self, index: int) -> tuple[Ints, Floats]:
        """Return the rows and the entries of a column."""
        entries = slice(self.lp.start[index], self.lp.start[index + 1])
        return self.lp.row[entries], self.lp.entry[entries]

    def support(self) -> tuple[Ints, Floats]:
        """Return the columns in use after the fixed ones, and their levels, the highest first."""
        lp = self.lp
        used = np.flatnonzero((lp.basis >= self._fixed) & (lp.level > 1e-4))
        used = used[np.argsort(-lp.level[used], kind="stable")]
        return lp.basis[used], lp.level[used]
