"""Conservative scales for one kind of stock, and the search for those that a load exceeds.

A scale for each axis gives a piece a share of the bin: the product of the shares of its sides. The
pieces in one bin have shares of at most 1 in all (Fekete and Schepers 2004). A scale is the length
itself, a dual feasible function, or the duals of an LP on classes of sides (Belov et al. 2013).
"""

import math
from collections.abc import Generator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bppkit.base.arrays import Float32s2D, Floats, Ints, totals
from bppkit.kernels.jit import kernel
from bppkit.lowerbounds.dual_functions import FUNCTIONS, spread
from bppkit.lowerbounds.sheets.optimised_scales import Axis
from bppkit.lowerbounds.sheets.scales import Sides, whole_values
from bppkit.model.bound import DualFunction, Measure, Steps, Term
from bppkit.model.orientation import ways
from bppkit.model.problem import Problem

_CLASSES = 64  # of the sides along one axis
_GRAINS = 16_384  # the most along a side of the stock, in the knapsack of a table of steps
_STAIRS = 8  # the most steps of a staircase
_TABLE_CELLS = 12_000_000  # products of functions, times the shapes on which they are tried
_MOST_PARAMETERS = {2: 50, 3: 6}  # of each sort of function, by dimension
_TURNS = 4  # the LPs from one start


class Scale(NamedTuple):
    """A scale with the value of each distinct side, and the most value along the stock."""

    evidence: Measure | DualFunction | Steps
    values: Ints
    limit: int


class AxisScales:
    """The scales for the sides that can lie along one axis of one stock."""

    def __init__(self, sides: Ints, demand: Ints, capacity: int, parameters: int) -> None:
        self.lengths, self.of_shape = np.unique(sides, return_inverse=True)
        self.copies = totals(self.of_shape, demand, len(self.lengths))
        self.capacity, self.parameters = capacity, parameters
        self.identity = Scale(Measure(), self.lengths, capacity)

    @cached_property
    def functions(self) -> list[Scale]:
        """The identity, and the dual feasible functions."""
        lengths, capacity = self.lengths, self.capacity
        # A parameter matters where it passes a short side, or the room beside a long one.
        edges = np.minimum(lengths, capacity - lengths + 1)
        small = spread(edges[2 * edges <= capacity], self.parameters)
        stairs = np.arange(1, min(_STAIRS, self.parameters + 2) + 1)
        found, sizes = [self.identity], np.append(lengths, capacity)
        for name, function in FUNCTIONS.items():
            parameters = stairs if name == "staircase" else small
            for k, row in zip(parameters.tolist(), function(sizes, capacity, parameters[:, None])):
                found.append(Scale(DualFunction(name, k), row[:-1], int(row[-1])))
        return found

    @cached_property
    def table(self) -> Floats:
        """The shares of the distinct sides, with a row for each of the functions."""
        return np.array([scale.values / scale.limit for scale in self.functions])

    @cached_property
    def _classes(self) -> tuple[Ints, Ints, int, Axis]:
        """The shortest side of each class, the class of each side, the grain, and their LP.

        The classes fall. Sides below the grain have a further one, which has no value.
        """
        grain = self.capacity // _GRAINS + 1
        steps = self.lengths
        if len(steps) > _CLASSES:
            # Classes hold equal lengths in all, and part where one more side fits along the stock.
            reach = np.cumsum(self.lengths * self.copies.astype(float))
            first = np.searchsorted(reach, np.arange(_CLASSES) * reach[-1] / _CLASSES)
            cuts = np.searchsorted(steps, self.capacity // np.arange(2, _STAIRS + 2), "right")
            steps = steps[np.union1d(first, cuts[cuts < len(steps)])]
        steps = steps[np.diff(steps // grain, prepend=0) > 0]
        of_side = len(steps) - np.searchsorted(steps, self.lengths, "right")
        copies = totals(of_side, self.copies, len(steps) + 1)[:-1]
        sides = Sides(self.capacity // grain, steps[::-1] // grain, copies, of_side)
        return steps[::-1], of_side, grain, Axis(sides, np.zeros(0))

    def optimised(self, weights: Floats) -> Generator[None, None, Scale]:
        """Return the table of steps that gives the most to shapes with these weights."""
        steps, of_side, grain, axis = self._classes
        demand = np.bincount(of_side[self.of_shape], weights, len(steps) + 1)[:-1]
        if not demand.any():
            return self.identity
        values = whole_values((yield from axis.values_for(demand * (len(steps) / demand.sum()))))
        [limit] = axis.pricer.most_value(values, [axis.sides.capacity])
        return Scale(Steps(steps, values, grain), np.append(values, 0)[of_side], max(1, limit))

    def shares(self, scale: Scale) -> Floats:
        """Return the share of each shape's side."""
        return (scale.values / scale.limit)[self.of_shape]


Product = tuple[Scale, ...] | int  # a scale for each axis, or the position of a limit
Mixture = list[tuple[int, Product]]  # each with its weight


class StockScales:
    """The shapes that one stock takes, and their shares of it. A shape is a kind lying one way."""

    def __init__(self, problem: Problem, stock: int) -> None:
        self.problem, self.stock = problem, stock
        extents, fits = problem.sizes[:, ways(problem.dimension)], problem.fits(stock).copy()
        for way in range(1, fits.shape[1]):
            alike = (extents[:, :way] == extents[:, [way]]).all(axis=2)
            fits[:, way] &= ~(alike & fits[:, :way]).any(axis=1)
        self.kind, self.way = np.nonzero(fits)
        self.extents = extents[fits]
        functions = (_TABLE_CELLS / max(1, len(self.kind))) ** (1 / problem.dimension)
        parameters = int(
            np.clip((functions - _STAIRS) // 2, 1, _MOST_PARAMETERS[problem.dimension])
        )
        self.axes = [
            AxisScales(sides, problem.demand[self.kind], capacity, parameters)
            for sides, capacity in zip(self.extents.T, problem.capacity[stock].tolist())
        ]

    def first_products(self) -> list[Product]:
        """Return the area or volume, and each limit."""
        limits = np.flatnonzero(self.problem.resources[1][self.stock]).tolist()
        return [tuple(axis.identity for axis in self.axes), *limits] if len(self.kind) else []

    @cached_property
    def is_symmetric(self) -> bool:
        """Whether the first two axes have the same sides, so that a scale suits either."""
        x, y = self.axes[:2]
        alike = np.array_equal(x.lengths, y.lengths) and np.array_equal(x.copies, y.copies)
        return alike and x.capacity == y.capacity

    def _factors(self, product: Product) -> list[tuple[Ints, int]]:
        """Return each factor of the shapes' shares, as numerators and a denominator."""
        if isinstance(product, int):
            uses, most = self.problem.resources
            return [(uses[self.kind, product], int(most[self.stock, product]))]
        return [(own.values[axis.of_shape], own.limit) for axis, own in zip(self.axes, product)]

    def shares(self, product: Product) -> Floats:
        """Return the share of the bin that each shape has."""
        return np.prod([values / limit for values, limit in self._factors(product)], axis=0)

    def whole_values(self, mixture: Mixture, unfit: int) -> Ints:
        """Return each kind's least sum of weighted shares, rounded down after every factor.

        A kind that the stock does not take gets `unfit`.
        """
        sums = np.zeros(len(self.kind), np.int64)
        for weight, product in mixture:
            part: np.ndarray = np.full(len(sums), weight)
            for values, limit in self._factors(product):
                part = part.astype(object if weight * limit >> 62 else np.int64) * values // limit
            sums += part.astype(np.int64)
        least = np.full(len(self.problem.demand), unfit)
        np.minimum.at(least, self.kind, sums)
        return least

    def best_functions(self, load: Floats, count: int) -> list[Product]:
        """Return the products of functions that give the most to a load of shapes, best first."""
        used = np.flatnonzero(load)
        *first, last = (axis.table[:, axis.of_shape[used]] for axis in self.axes)
        rest = first[0] * load[used]
        if first[1:]:
            rest = (rest[:, None] * first[1]).reshape(-1, len(used))
        # `einsum` keeps to this thread, where a matrix product would take the search's cores.
        table = np.einsum("as,bs->ab", rest, last).ravel()
        best = np.argsort(-table, kind="stable")[: 20 * count]
        best = best[np.diff(table[best], prepend=math.inf) < -1e-9][:count]
        return list(map(self.product_at, best.tolist()))

    def product_at(self, place: int) -> Product:
        """Return the product at a place in the table of all products of functions."""
        chosen = np.unravel_index(place, [len(axis.functions) for axis in self.axes])
        return tuple(axis.functions[i] for axis, i in zip(self.axes, chosen))

    def all_shares(self, mirrored: bool, spare: int = 0) -> Float32s2D:
        """Return each kind's least share under every product of functions, and `spare` columns.

        With `mirrored`, the products are followed by the mean of each and its mirror image.
        """
        *first, last = (axis.table.T[axis.of_shape].astype(np.float32) for axis in self.axes)
        if first[1:]:
            first = [(first[0][:, :, None] * first[1][:, None]).reshape(len(last), -1)]
        columns = first[0].shape[1] * last.shape[1] + math.comb(last.shape[1], 2) * mirrored
        shares = np.ones((len(self.problem.demand), columns + spare), np.float32)
        _fill_shares(self.kind, first[0], last, mirrored, shares)
        return shares

    def improved(self, load: Floats, start: Product, first: int) -> Generator[None, None, Product]:
        """Optimise one axis after another for a load, from axis `first` on, while that gains."""
        assert not isinstance(start, int)
        best, reached = start, float((self.shares(start) * load).sum())
        for turn in range(_TURNS):
            own = (first + turn) % len(best)
            others = [a.shares(s) for a, s in zip(self.axes, best) if a is not self.axes[own]]
            scale = yield from self.axes[own].optimised(load * np.prod(others, axis=0))
            product = (*best[:own], scale, *best[own + 1 :])
            if (value := float((self.shares(product) * load).sum())) > reached * (1 + 1e-5):
                best, reached = product, value
            elif turn >= len(best) - 1:
                break
            yield
        return best


@kernel
def _fill_shares(
    kind: Ints, first: Float32s2D, last: Float32s2D, mirrored: bool, shares: Float32s2D
) -> None:
    """Lower each kind's shares to those of its shapes, for every pair of a first and last scale.

    With `mirrored`, the means of each pair and its mirror image follow.
    """
    width = last.shape[1]
    for shape in range(len(kind)):
        x, y, start = first[shape], last[shape], first.shape[1] * width
        for a in range(len(x)):
            row = shares[kind[shape], a * width :]
            for b in range(width):
                row[b] = min(row[b], x[a] * y[b])
            if mirrored:
                row = shares[kind[shape], start:]
                for b in range(a):
                    row[b] = min(row[b], (x[a] * y[b] + x[b] * y[a]) / 2)
                start += a


def terms_of(mixture: Mixture) -> tuple[Term, ...]:
    """Return weighted products as evidence."""
    return tuple(
        Term(weight, own if isinstance(own, int) else tuple(scale.evidence for scale in own))
        for weight, own in mixture
    )
