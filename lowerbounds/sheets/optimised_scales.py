"""2D bounds that optimise the scales: with one axis's values fixed, the other's are an LP.

This is the alternating method of Caprara and Monaci (2009), extended to items that may turn.
"""

from collections.abc import Generator, Iterator

import numpy as np

from bppkit.base.arrays import Floats, ints
from bppkit.lowerbounds.lp.covering_program import Covering
from bppkit.lowerbounds.lp.pricer import Pricer
from bppkit.lowerbounds.sheets.products import Products
from bppkit.lowerbounds.sheets.scales import Sides, certify, whole_values
from bppkit.model.bound import Bound, strongest

MOST_KINDS = 300
_STARTS = 6  # the functions of each axis from which the method starts
_ROUNDS = 8  # the LPs from one start
_PRICINGS = 300  # the rounds of column generation in one LP
_SLICE_CELLS = 2_000_000  # rounds times the square of the LP's rows, between two yields

Solving = Generator[None, None, Floats]  # yields between slices, and returns the lengths' values


class Axis:
    """The LP for the values along one axis, solved by column generation.

    Patterns along the axis must cover the lengths, and an item that may turn asks for one of its
    two lengths. The duals of the lengths are their values.
    """

    def __init__(self, sides: Sides, demand: Floats) -> None:
        self.sides, self.demand = sides, demand
        self.pricer = Pricer(sides.lengths, sides.copies, sides.capacity)

    def best_values(self, other: Floats) -> Solving:
        """Return the best values of the lengths, given the value of each kind's other side."""
        count, of_kind = len(self.sides.lengths), self.sides.of_kind
        turns = (of_kind[:, 0] != of_kind[:, 1]) & (other.min(axis=1) > 0)
        fixed = self.demand * other.min(axis=1) * ~turns
        choices = int(turns.sum())
        demand = np.append(np.bincount(of_kind[:, 0], fixed, count), self.demand[turns])
        program = Covering(demand, np.ones(count + choices), 2 * choices)
        # Each kind that may turn has a row, and two free columns that pass its demand to a length.
        rows = np.column_stack([of_kind[turns].ravel(), count + np.arange(2 * choices) // 2])
        entries = np.column_stack([-other[turns].ravel(), np.ones(2 * choices)])
        edges = 2 * np.arange(2 * choices + 1)
        program.add(edges, rows.ravel(), entries.ravel(), np.zeros(2 * choices), ints(2 * choices))
        return self._solve(program)

    def mirrored_values(self, values: Floats) -> Solving:
        """Return values that are a step nearer the best ones for both axes of a square sheet."""
        of_kind = self.sides.of_kind
        slope = values[of_kind[:, ::-1]] * self.demand[:, None]
        return self.values_for(np.bincount(of_kind.ravel(), slope.ravel()).astype(float))

    def values_for(self, demand: Floats) -> Solving:
        """Return the best values of the lengths, if so much of each is wanted."""
        return self._solve(Covering(demand, np.ones(len(demand))))

    def _solve(self, program: Covering) -> Solving:
        """Add patterns until none improves the LP, and return duals that no pattern exceeds."""
        count = len(self.sides.lengths)
        for pricing in range(1, _PRICINGS + 1):
            yield from program.optimise()
            if pricing % (1 + _SLICE_CELLS // program.rows**2) == 0:
                yield
            values = np.maximum(program.lp.dual[:count], 0.0)
            self.pricer.set_values(values)
            most = self.pricer.search(self.sides.capacity, 1 + 1e-7)[0]
            start, kind, copies = self.pricer.found()
            if not len(kind):
                break
            program.add(start, kind, copies, np.ones(len(start) - 1), ints(len(start) - 1))
        return values / max(most, 1.0)


def large_items_bound(products: Products) -> Iterator[Bound | None]:
    """Yield None between slices of work, and then the bound of the large items.

    Items over half the sheet one way cannot pass each other, so they form a 1D job the other way.
    """
    problem, sides = products.problem, products.sides
    bounds = []
    for axis in (0, 1):
        other = sides[1 - axis]
        large = 2 * other.lengths > other.capacity
        values = yield from Axis(sides[axis], problem.demand.astype(float)).best_values(
            large[other.of_kind].astype(float)
        )
        along, across = whole_values(values), large.astype(np.int64)
        pair = (along, across) if axis == 0 else (across, along)
        bounds.append(certify("large items", problem, sides, pair))
    yield strongest(bounds)


def optimised_bounds(products: Products, known: int) -> Iterator[Bound | None]:
    """Optimise the two axes' values in turn, starting from the best dual feasible functions.

    Yields after each slice of work: a bound where one may beat `known`, and otherwise None.
    """
    problem, sides = products.problem, products.sides
    demand, cost = problem.demand.astype(float), int(problem.cost[0])
    axes = [Axis(side, demand) for side in sides]
    seen = set()
    # Where both axes look alike, a change to one alone never pays: the item just turns.
    square = sides[0].capacity == sides[1].capacity and np.array_equal(
        sides[0].lengths, sides[1].lengths
    )
    mirrored = square and np.array_equal(sides[0].of_kind, sides[1].of_kind[:, ::-1])
    for axis, start in _starts(products):
        if mirrored and axis:
            continue
        values, reached = [start, start], 0.0
        for _ in range(_ROUNDS):
            if mirrored:
                values = [(yield from axes[0].mirrored_values(values[0]))] * 2
            other = values[1 - axis][sides[1 - axis].of_kind]
            if not mirrored:
                values[axis] = yield from axes[axis].best_values(other)
            sheets = float((values[axis][sides[axis].of_kind] * other).min(axis=1) @ demand)
            bound = None
            if (sheets - 1e-6) * cost > known:
                bound = certify(
                    "LP scales", problem, sides, (whole_values(values[0]), whole_values(values[1]))
                )
                known = max(known, bound.value)
            yield bound
            if sheets < reached + 1e-3 or (axis, round(sheets, 5)) in seen:
                break
            seen.add((axis, round(sheets, 5)))
            axis, reached = 1 - axis, sheets


def _starts(products: Products) -> Iterator[tuple[int, Floats]]:
    """Yield an axis to optimise and values for the other, the best functions first, by turns."""
    ranked = []
    for fixed in (0, 1):
        best = products.table.max(axis=1 - fixed)
        distinct = np.unique(best.round(6), return_index=True)[1][::-1]
        ranked.append(
            [(1 - fixed, products.families[fixed].shares()[row]) for row in distinct[:_STARTS]]
        )
    for rank in range(_STARTS):
        yield from (starts[rank] for starts in ranked if rank < len(starts))
