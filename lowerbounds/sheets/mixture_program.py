"""The LP over conservative scales, for any kinds of stock and any number of sheets' parts or boxes.

Every piece goes to some stock, lying some way. Each product of scales on a stock is a row: the
shares of the pieces there must not exceed the bins bought (after Alvarez-Valdes, Parreño and
Tamarit 2013). Rows are added while a search finds products that the solution exceeds. A column
assigns a whole group of like kinds, so the LP stays small. Its duals weigh the products.
"""

from collections.abc import Generator, Iterator
from dataclasses import dataclass

import numpy as np

from bppkit.base.arrays import Floats, Ints, exact_dot, ints, offsets
from bppkit.lowerbounds.lp.covering_program import Covering
from bppkit.lowerbounds.sheets.scale_search import Mixture, Product, StockScales, terms_of
from bppkit.lowerbounds.sheets.stock_choices import Valuation
from bppkit.model.bound import Mixtures
from bppkit.model.problem import Problem

MOST_STOCKS, MOST_SHAPES = 40, 250_000  # the second counts kinds times stock times ways
_GROUPS = 50
_PRICINGS = 25  # the most rounds of column generation between two searches for rows
_KEPT_ASSIGNMENTS = 3  # with which the LP is set up again
_ROUNDS, _STALL_ROUNDS = 30, 3  # of searches for rows: at most, and over which progress is judged
_IDLE_ROUNDS = 3  # without a weight, after which a row is dropped
_SLICE_SHAPES = 3000  # with more shapes than this, each pricing is a slice of its own
_PENALTY = 1000.0  # for a bin beyond the supply, in bins of the dearest stock
_EXCESS = 1 + 1e-4  # the factor by which a new row must be exceeded
_WEIGHT_STEPS = 1 << 36


@dataclass(eq=False)
class Row:
    """A product on one stock, with the share of each of that stock's shapes."""

    stock: int
    product: Product
    shares: Floats
    weight: float = 0
    idle: float = 0  # the rounds since it had a weight; the first rows never count them


class MixtureProgram:
    """The rows and the assignments found so far. The cost and supply are given for each solve."""

    def __init__(self, problem: Problem, stocks: list[StockScales]) -> None:
        self.problem, self.stocks = problem, stocks
        self.rows = [
            Row(stock, product, scales.shares(product), idle=-np.inf)
            for stock, scales in enumerate(self.stocks)
            for product in scales.first_products()
        ]
        # The shapes of all stock are numbered in one run.
        self.first_shape = offsets(np.array([len(scales.kind) for scales in self.stocks]))
        self.kind = np.concatenate([scales.kind for scales in self.stocks])
        self.by_kind = np.argsort(self.kind, kind="stable")
        self.placed, self.kind_start = np.unique(self.kind[self.by_kind], return_index=True)
        rank = np.argsort(np.argsort(problem.measure[self.placed], kind="stable"))
        self.groups = min(_GROUPS, len(rank))
        self.group = rank * self.groups // len(rank)
        # The LP counts in such units that a group needs about one bin.
        self.unit = max(1.0, problem.total / int(problem.room.max()) / self.groups)
        self.demand = problem.demand[self.placed] / self.unit
        self.assignments: list[Ints] = []  # each has a shape for every kind that is placed
        self.turn = 0

    def solve(self, cost: Floats, supply: Ints, aim: float) -> Iterator[float | None]:
        """Yield the LP's value after each round, and None between slices of work.

        It ends once the rounds gain little, or too little to pass `aim`.
        """
        values = [-np.inf] * _STALL_ROUNDS
        for _ in range(_ROUNDS):
            program = yield from self._optimise(cost, supply)
            values.append(value := program.value * self.unit)
            yield value
            if value - values[-1 - _STALL_ROUNDS] <= max(3e-4 * value, (aim - value) / 4, 1e-6):
                return
            if not (yield from self._add_rows(program)):
                return

    def _optimise(self, cost: Floats, supply: Ints) -> Generator[None, None, Covering]:
        """Set up the LP for the present rows, generate its columns, and note the rows' weights."""
        stocks, first = len(self.stocks), self.groups + len(self.rows)
        bins = np.minimum(supply, self.problem.pieces) / self.unit
        demand = np.concatenate([np.ones(self.groups), np.zeros(len(self.rows)), -bins])
        penalty = np.full(len(demand), _PENALTY**2)
        penalty[first:] = _PENALTY if cost.any() else 1
        program = Covering(demand, penalty, stocks)
        bought = np.zeros((stocks, len(demand)))
        bought[[row.stock for row in self.rows], np.arange(self.groups, first)] = 1
        bought[:, first:] = -np.eye(stocks)
        _add_columns(program, bought, cost, ints(stocks))
        self.assignments = self.assignments[-_KEPT_ASSIGNMENTS:] or [self._cheapest()[0]]
        for number in range(len(self.assignments)):
            self._add_assignment(program, number, np.arange(self.groups))
        for _ in range(_PRICINGS):
            yield from program.optimise()
            duals = np.maximum(program.lp.dual, 0)
            for row, weight in zip(self.rows, duals[self.groups :].tolist()):
                row.weight = weight
            shapes, prices = self._cheapest()
            gains = duals[: self.groups] - np.bincount(self.group, prices * self.demand)
            if gains.sum() <= 2e-5 * abs(program.value) + 1e-7:
                break
            self.assignments.append(shapes)
            self._add_assignment(program, len(self.assignments) - 1, np.flatnonzero(gains > 1e-9))
            if len(self.kind) > _SLICE_SHAPES:
                yield
        return program

    def _cheapest(self) -> tuple[Ints, Floats]:
        """Return the shape of each kind that has the least weighted share, and that share."""
        prices = np.zeros(len(self.kind))
        for row in self.rows:
            if row.weight:
                prices[self._shapes_of(row.stock)] += row.weight * row.shares
        prices = prices[self.by_kind]
        least = np.minimum.reduceat(prices, self.kind_start)
        hits = np.flatnonzero(prices == least.repeat(np.diff(self.kind_start, append=len(prices))))
        return self.by_kind[hits[np.searchsorted(hits, self.kind_start)]], least

    def _shapes_of(self, stock: int) -> slice:
        """Return the numbers of a stock's shapes."""
        return slice(self.first_shape[stock], self.first_shape[stock + 1])

    def _add_assignment(self, program: Covering, number: int, groups: Ints) -> None:
        """Add a column for each of these groups, with its part of an assignment."""
        shapes, columns = self.assignments[number], np.eye(self.groups, program.rows)
        stock_of = np.searchsorted(self.first_shape, shapes, "right") - 1
        for stock in np.unique(stock_of).tolist():
            own = stock_of == stock
            group, demand = self.group[own], self.demand[own]
            shape = shapes[own] - self.first_shape[stock]
            for place, row in enumerate(self.rows, self.groups):
                if row.stock == stock:
                    columns[:, place] = -np.bincount(group, row.shares[shape] * demand, self.groups)
        _add_columns(program, columns[groups], np.zeros(len(groups)), number * self.groups + groups)

    def _add_rows(self, program: Covering) -> Generator[None, None, bool]:
        """Add rows that the LP's solution exceeds, drop idle ones, and return whether any came."""
        columns, levels = program.support()
        used = np.zeros((len(self.assignments), self.groups))
        np.add.at(used.ravel(), program.tag[columns], levels)
        loads = np.zeros(len(self.kind))
        for shapes, level in zip(self.assignments, used):
            loads[shapes] += level[self.group] * self.demand
        # What is in use becomes the few assignments with which the next LP starts.
        ranked = np.argsort(used, axis=0, kind="stable")[-_KEPT_ASSIGNMENTS:]
        kinds = np.arange(len(self.group))
        self.assignments = list(np.array(self.assignments)[ranked[:, self.group], kinds])
        new, self.turn = [], self.turn + 1
        for stock, scales in enumerate(self.stocks):
            if not (load := loads[self._shapes_of(stock)]).any():
                continue
            bins = max((row.shares * load).sum() for row in self.rows if row.stock == stock)
            products = scales.best_functions(load, 3)
            yield
            weighed = [row for row in self.rows if row.stock == stock and row.weight]
            starts = [products[0], *(row.product for row in weighed)]
            starts = [start for start in starts if not isinstance(start, int)]
            start = starts[self.turn // 2 % len(starts)]
            products.append((yield from scales.improved(load, start, self.turn)))
            for product in products:
                if not isinstance(product, int) and (
                    (scales.shares(product) * load).sum() > bins * _EXCESS
                ):
                    mirrored = [(product[1], product[0], *product[2:])] * scales.is_symmetric
                    new += [Row(stock, own, scales.shares(own)) for own in (product, *mirrored)]
        for row in self.rows:
            row.idle = min(0, row.idle) if row.weight else row.idle + 1
        self.rows = [row for row in self.rows if row.idle <= _IDLE_ROUNDS] + new
        return bool(new)

    def valuation(self) -> Generator[None, None, Valuation]:
        """Return the exact values that the present weights give, with their evidence."""
        factor = _WEIGHT_STEPS / max(1e-12, *(row.weight for row in self.rows))
        mixtures: list[Mixture] = [[] for _ in self.stocks]
        for row in self.rows:
            if (weight := int(row.weight * factor)) > _WEIGHT_STEPS >> 24:
                mixtures[row.stock].append((weight, row.product))
        each = [own.whole_values(mix, 1 << 62) for own, mix in zip(self.stocks, mixtures)]
        yield
        values = np.min(each, axis=0) % (1 << 62)
        held = [sum(weight for weight, _ in mixture) for mixture in mixtures]
        evidence = Mixtures(tuple(map(terms_of, mixtures)))
        return Valuation(exact_dot(values, self.problem.demand), held, evidence, values)


def _add_columns(program: Covering, columns: Floats, cost: Floats, tag: Ints) -> None:
    """Add columns that are given in full, one in each row of a table."""
    start = offsets(np.count_nonzero(columns, axis=1))
    program.add(start, np.nonzero(columns)[1], columns[columns != 0], cost, tag)
