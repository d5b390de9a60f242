"""The LP over sets of pieces that may share a sheet or a container, by column generation.

It is the LP of Pisinger and Sigurd (2007), with a relaxed test of what fits: pairs, triples, and
every product of dual feasible functions at once. Where few pieces share a bin, that is stronger
than any one product. The duals are smoothed towards the best so far (Wentges 1997).
"""

import math
from collections.abc import Generator, Iterator
from dataclasses import replace

import numpy as np

from bppkit.base.arrays import Floats, Ints, exact_dot, ints, offsets
from bppkit.lowerbounds.lp.master import Master
from bppkit.lowerbounds.sheets import set_search
from bppkit.lowerbounds.sheets.scale_search import Mixture, StockScales, terms_of
from bppkit.lowerbounds.sheets.set_search import FOUND, NODES, TRIED, UNFINISHED, WATCHED, SetSearch
from bppkit.lowerbounds.sheets.stock_choices import Valuation
from bppkit.model.bound import SetValues, Term
from bppkit.model.problem import Problem

_MOST_KINDS, _MOST_SHAPES, _MOST_STOCKS = 150, 300, 8  # the shapes are those of one stock
_MOST_PER_BIN = 12  # pieces, on average
_DEPTH, _MOST_WATCHED = 40, 400
_STEPS = 10**9  # the whole number that stands for a full row, and for the highest value
_SMOOTHING = 0.7  # the weight of the best values so far, in those at which a round prices
_START_SHARE = 0.97  # of the first values' bound, which others must pass to take their place
_FIRST_NODES, _MOST_NODES = 100, 30_000  # for each lead
_PROOF_NODES = 250_000  # of all proofs for a problem; `verify` takes about 0.3 s for these
_MOST_WORK = 12_000_000  # in nodes, for a problem
_ROUND_WORK, _TRIAL_WORK = 2000, 50  # of a round beside its search, and of trying all rows


def suits(problem: Problem, stocks: list[StockScales], known: int) -> bool:
    """Return whether the problem is small enough, and few enough of its pieces share a bin."""
    bins = max(problem.total / int(problem.room.max()), known / max(1, int(problem.cost.max())))
    is_small = len(problem.demand) <= _MOST_KINDS and len(stocks) <= _MOST_STOCKS
    has_few_shapes = all(len(own.kind) <= _MOST_SHAPES for own in stocks)
    return is_small and has_few_shapes and problem.pieces <= _MOST_PER_BIN * bins


class SetPricer:
    """The search for the sets of one stock, with the meaning of its rows."""

    def __init__(self, scales: StockScales) -> None:
        self.scales, problem = scales, scales.problem
        kinds, shapes = len(problem.demand), len(scales.kind)
        counts = [len(axis.functions) for axis in scales.axes]
        self.plain = math.prod(counts)  # the rows that are one product
        mirrored = scales.is_symmetric and problem.dimension == 2 and bool(scales.way.any())
        self.mirrors = np.column_stack(np.tril_indices(counts[0] * mirrored, -1))
        self.limits = scales.first_products()[1:]
        shares = scales.all_shares(mirrored, len(self.limits))
        watched = ints(_MOST_WATCHED + len(self.limits))
        for place, limit in enumerate(self.limits):
            watched[place] = self.plain + len(self.mirrors) + place
            shares[scales.kind, watched[place]] = scales.shares(limit)
        self.taken = np.unique(scales.kind)
        self.own = SetSearch(
            value=np.zeros(kinds),
            area=problem.measure / int(problem.room[scales.stock]),
            demand=problem.demand,
            pairs=np.zeros((kinds, kinds), bool),
            triples=np.zeros((kinds * kinds, kinds), bool),
            shares=shares,
            sums=shares[:1].copy(),
            watched=watched,
            watched_shares=np.ascontiguousarray(shares[:, watched]),
            refused=np.zeros(len(watched), bool),
            load=np.zeros((_DEPTH + 1, len(watched)), np.float32),
            candidates=ints(_DEPTH + 1, kinds),
            listed=ints(_DEPTH + 1),
            place=ints(_DEPTH + 1),
            path=ints(_DEPTH),
            used=ints(kinds),
            found=ints(kinds, kinds),
            counters=np.array([len(self.limits), 0, 0, 0, 0]),
        )
        room = problem.capacity[scales.stock]
        set_search.mark_fitting(scales.kind, scales.extents, room, ints(shapes, shapes), self.own)

    def search(self, values: Floats, floor: float, nodes: int) -> Generator[None, None, float]:
        """Look for sets above the floor, and return a bound on all sets, which may be infinite."""
        own, kinds = self.own, self.taken[values[self.taken] > 0]
        own.value[:], own.refused[:], own.counters[[FOUND, UNFINISHED]] = values, False, 0
        order = np.argsort(own.area[kinds] / values[kinds], kind="stable")
        own.candidates[0, : len(kinds)], own.listed[0], own.place[0] = kinds[order], len(kinds), 0
        most = set_search.search_leads(own, floor, nodes)
        while own.place[0] < own.listed[0]:
            yield
            most = max(most, set_search.search_leads(own, floor, nodes))
        return math.inf if own.counters[UNFINISHED] else most

    def rows(self) -> tuple[tuple[Term, ...], ...]:
        """Return the rows that refused a set in the last search."""
        own, count = self.own, self.own.counters[WATCHED]
        rows = own.watched[:count][own.refused[:count]]
        return tuple(terms_of(self._mixture(row)) for row in rows.tolist())

    def _mixture(self, row: int) -> Mixture:
        """Return the weighted products behind a row."""
        if row < self.plain:
            return [(_STEPS, self.scales.product_at(row))]
        if (row := row - self.plain) >= len(self.mirrors):
            return [(_STEPS, self.limits[row - len(self.mirrors)])]
        f, g = (self.scales.axes[0].functions[i] for i in self.mirrors[row])
        return [(_STEPS // 2, (f, g)), (_STEPS // 2, (g, f))]


class SetProgram:
    """The pricers and the sets found so far. The cost and supply are given for each solve."""

    def __init__(
        self, problem: Problem, stocks: list[StockScales], start: Valuation | None
    ) -> None:
        self.problem, self.stocks, self.start = problem, stocks, start
        self.pricers: dict[int, SetPricer] = {}
        self.sets = [np.eye(len(problem.demand), dtype=np.int64)[own.kind] for own in stocks]
        # The best values so far, and the most that a bin of each stock holds of them.
        self.centre: np.ndarray = np.zeros(len(problem.demand))
        self.held: np.ndarray = np.zeros(len(stocks))
        self.rounds = self.proof_nodes = 0
        self.rounds_up = False

    @property
    def work(self) -> int:
        """A measure of the effort so far that does not depend on the machine."""
        counters = sum((pricer.own.counters for pricer in self.pricers.values()), ints(5))
        return int(counters[NODES] + _TRIAL_WORK * counters[TRIED]) + _ROUND_WORK * self.rounds

    def solve(self, cost: Floats, supply: Ints, aim: float) -> Iterator[float | None]:
        """Yield None between slices of work, and each bound that is worth a proof.

        It ends once the LP is solved, cannot pass `aim`, or has used up its work.
        """
        problem = self.problem
        for stock, scales in enumerate(self.stocks):
            if stock not in self.pricers and len(scales.kind):
                self.pricers[stock] = SetPricer(scales)
                yield None
        master = Master(replace(problem, cost=problem.cost * cost.any(), supply=supply))
        for stock, sets in enumerate(self.sets):
            _add_sets(master, stock, sets)
        self.rounds_up = aim > 0 and len(cost) == 1
        start = self.start
        first, held = (start.values, start.held) if start else (problem.measure, problem.room)
        self.centre, self.held = first * float((cost / np.maximum(held, 1)).min()), cost
        # The first values may rest on scales that are no rows here, so they are soon given up.
        reached, shown = _START_SHARE * float(self.centre @ problem.demand), max(0, aim)
        share, nodes = _SMOOTHING, _FIRST_NODES
        while self.work < _MOST_WORK and nodes <= _MOST_NODES and share > 1e-3:
            yield from master.program.optimise()
            if master.program.value <= max(shown, reached) * (1 + 1e-6) + 1e-5:
                break
            values = share * self.centre + (1 - share) * master.values()
            floors = share * self.held + (1 - share) * master.break_even()
            most, added = yield from self._price(master, values, floors, nodes)
            if np.isfinite(most).all():
                reached = self._recentre(master, values, floors, most, reached)
            elif not added:
                nodes *= 4
            share = _SMOOTHING * (1 if added else share)
            # With one stock a proof pays at each whole bin, and without costs at once.
            if (self.rounds_up or not cost.any()) and reached > shown * (1 + 1e-7) + 1e-4:
                self._keep_sets(master)
                yield reached
                shown = math.ceil(reached - 1e-4)
            yield None
        self._keep_sets(master)
        if reached > shown and not self.rounds_up:
            yield reached

    def _price(
        self, master: Master, values: Floats, floors: Floats, nodes: int
    ) -> Generator[None, None, tuple[Floats, bool]]:
        """Add the sets that improve the LP. Return each stock's most, and whether any came."""
        self.rounds += 1
        most, added = floors.copy(), False
        duals, break_even = master.values(), master.break_even()
        for stock, pricer in self.pricers.items():
            most[stock] = yield from pricer.search(values, floors[stock] * (1 + 2e-7), nodes)
            sets = pricer.own.found[: pricer.own.counters[FOUND]]
            if len(sets := sets[sets @ duals > break_even[stock] + 1e-6]):
                _add_sets(master, stock, sets)
                added = True
        return most, added

    def _recentre(
        self, master: Master, values: Floats, floors: Floats, most: Floats, reached: float
    ) -> float:
        """Take the values as the centre if their bound passes the one reached; return the better.

        They count as they are, or shrunk until no bin holds more than its floor.
        """
        shrink = float(np.min((floors + 1e-12) / (most + 1e-12)))
        for own, held in ((values, most), (values * shrink, floors)):
            bound = float(own @ master.demand - np.maximum(held - master.cost, 0) @ master.supply)
            if bound > reached:
                reached, self.centre, self.held = bound, own, held
        return reached

    def _keep_sets(self, master: Master) -> None:
        """Add the sets in use to those with which the next solve starts."""
        for column in master.program.support()[0].tolist():
            stock, copies = master.program.tag[column], ints(1, master.kinds)
            kinds, counts = master.pattern(column)
            copies[0, kinds] = counts
            self.sets[stock] = np.vstack([copies, self.sets[stock][: 2 * master.kinds]])

    def valuation(self) -> Generator[None, None, Valuation | None]:
        """Return the centre in whole numbers, unless its proof is too long to recheck."""
        factor = _STEPS / max(1e-12, self.centre.max(), self.held.max() / _STEPS**0.5)
        values = (self.centre * factor).astype(np.int64)
        total = exact_dot(values, self.problem.demand)
        held = [math.ceil(own * factor * (1 + 1e-9)) for own in self.held.tolist()]
        if self.rounds_up and total > held[0]:
            # The highest limit that needs as many bins has the shortest proof.
            held = [(total - 1) // ((total - 1) // held[0])]
        rows: list[tuple[tuple[Term, ...], ...]] = [()] * len(held)
        nodes = 0 if self.rounds_up else self.proof_nodes
        for stock, pricer in self.pricers.items():
            nodes -= int(pricer.own.counters[NODES])
            most = yield from pricer.search(values.astype(float), held[stock] + 0.5, _MOST_NODES)
            nodes += int(pricer.own.counters[NODES])
            if most > held[stock] + 0.5 or nodes > _PROOF_NODES:
                return None
            rows[stock] = pricer.rows()
        self.proof_nodes = nodes
        return Valuation(total, held, SetValues(values, tuple(held), tuple(rows)), values)


def _add_sets(master: Master, stock: int, sets: Ints) -> None:
    """Add sets of one stock, which have the copies of every kind."""
    start = offsets(np.count_nonzero(sets, axis=1))
    master.add(np.full(len(sets), stock), start, np.nonzero(sets)[1], sets[sets > 0])
