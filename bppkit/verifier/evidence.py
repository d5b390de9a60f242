"""The kinds of evidence for a bound, as the verifier reads and evaluates them.

Each gives the items values. Its `evaluate` returns a valuation: the value of all items, and the
most value that a bin of each stock can hold. docs/bounds.md describes the kinds.
"""

import math
from collections import Counter
from dataclasses import replace
from decimal import Decimal
from itertools import compress, permutations
from operator import le
from typing import Annotated, Literal

import msgspec
import numpy as np

from bppkit.base.arrays import exact_dot, totals
from bppkit.base.errors import InputError
from bppkit.model.amounts import uses_of
from bppkit.verifier.guillotine import Saw
from bppkit.verifier.job import Job
from bppkit.verifier.knapsack import most_value

Value = Annotated[int, msgspec.Meta(ge=0, le=1 << 50)]
Valuation = tuple[int, list[int]]


class Measure(msgspec.Struct, tag="measure", tag_field="kind"):
    """Evidence in which an item's value is its length, area or volume."""

    def of_items(self, job: Job) -> tuple[np.ndarray, list[int]]:
        """Return the measure of each item, and of each kind of stock."""
        sizes = job.sizes
        if int(sizes.max()) ** sizes.shape[1] >= 1 << 62:
            sizes = sizes.astype(object)
        measure = sizes.prod(axis=1) if sizes.shape[1] > 1 else sizes[:, 0]
        return measure, list(map(math.prod, job.rooms))

    def evaluate(self, job: Job) -> Valuation:
        """Return the measure of all items, and of each kind of stock."""
        measure, held = self.of_items(job)
        # Items of no size still need one bin.
        return max(1, exact_dot(measure, job.quantities)), held


class Function(msgspec.Struct, tag="function", tag_field="kind"):
    """Evidence for bars, in which an item's value is a dual feasible function of its length."""

    function: Literal["threshold", "staircase", "counting"]
    parameter: Decimal

    def evaluate(self, job: Job) -> Valuation:
        """Return the function's total over the items, and its value for a whole bar."""
        values, held = self.of_items(job)
        return exact_dot(values, job.quantities), held

    def of_items(self, job: Job) -> tuple[np.ndarray, list[int]]:
        """Return the function's value for each item, and for a whole bar."""
        if len(job.rooms) != 1 or len(job.rooms[0]) != 1:
            raise InputError("a dual feasible function needs one kind of 1D stock")
        full, size = job.rooms[0][0], job.sizes[:, 0]
        if self.function == "staircase":
            if self.parameter not in range(1, 1001):
                raise InputError("a staircase has 1 to 1000 steps")
            k = int(self.parameter)
            stairs = size * (k + 1) // full
            values, limit = stairs * (k + 1) - stairs * (size * (k + 1) % full == 0), k * (k + 1)
            return values, [limit]
        k = job.whole(self.parameter)
        if 2 * k > full:
            raise InputError("the parameter exceeds half the stock")
        if self.function == "threshold":
            values, limit = size * (size >= k), full
            values[size > full - k] = full
        else:
            values, limit = 2 * (size // k), 2 * (full // k)
            values[2 * size == full] = full // k
            values[2 * size > full] = limit - 2 * ((full - size[2 * size > full]) // k)
        return values, [limit]


class Limit(msgspec.Struct, tag="limit", tag_field="kind"):
    """Evidence that treats what the items use of one limit as the lengths of a job for bars."""

    name: str
    evidence: Measure | Function

    def evaluate(self, job: Job) -> Valuation:
        """Return the inner evidence's valuation of that job."""
        if self.name not in job.instance.limit_names:
            raise InputError(f"there is no limit of {self.name}")
        (uses, scale), most = uses_of(job.instance, self.name)
        total = exact_dot(np.maximum(uses := job.amounts(uses), 0), job.quantities)
        if uses.min() < 0 and isinstance(self.evidence, Function):
            raise InputError("a dual feasible function needs amounts that are not negative")
        # A limit of zero holds nothing, but a total of zero counts as one, and so must its room.
        is_needed = isinstance(self.evidence, Measure) and uses.min() >= 0 and total > 0
        rooms = [[total if (own := most[i]) is None else own] for i in job.stock]
        rooms = rooms if is_needed else [[max(1, room)] for [room] in rooms]
        if max([int(abs(uses).max()), *(room for [room] in rooms)]) >= 1 << 52:
            uses = uses.astype(object)
        return self.evidence.evaluate(replace(job, sizes=uses[:, None], rooms=rooms, scale=scale))


class Crowding(msgspec.Struct, tag="crowding", tag_field="kind"):
    """Evidence for bars that hold a limited number of items.

    An item counts for one place. One over half a bar also counts for the places that it leaves no
    room to fill, and one shorter than `least` for none.
    """

    name: str
    least: Decimal

    def evaluate(self, job: Job) -> Valuation:
        """Return the places that all items count for, and the places in a bar."""
        if len(job.rooms) != 1 or len(job.rooms[0]) != 1:
            raise InputError("crowding needs one kind of 1D stock")
        (uses, _), most = uses_of(job.instance, self.name)
        uses, limit = job.amounts(uses), most[job.stock[0]]
        if limit is None or not 0 < uses.min() == uses.max() <= limit < int(uses.min()) << 60:
            raise InputError(f"crowding needs a limit of {self.name} that counts the items")
        places, least, full = limit // int(uses[0]), job.whole(self.least), job.rooms[0][0]
        size = job.sizes[:, 0]
        values = np.where(
            2 * size > full, np.maximum(1, places - np.maximum(0, full - size) // least), 1
        )
        return exact_dot(values * (size >= least), job.quantities), [places]


class Axis(msgspec.Struct):
    """A table of values for the lengths along one axis."""

    lengths: list[Decimal]
    values: list[Value]


class Values(msgspec.Struct, tag="values", tag_field="kind"):
    """Evidence in which an item's value is the product of the values of its sides."""

    axes: list[Axis | None]  # None: a length is its own value

    def evaluate(self, job: Job) -> Valuation:
        """Return the value of all items, and the most that each kind of stock holds."""
        values, held = self.of_items(job)
        return exact_dot(values, job.quantities), held

    def of_items(self, job: Job) -> tuple[np.ndarray, list[int]]:
        """Return the value of each item, and the most that each kind of stock holds.

        That is the product, over the axes, of the most value that a row along the axis can have.
        """
        if len(self.axes) != job.sizes.shape[1]:
            raise InputError("it needs one table of values for each dimension")
        tables = [
            {job.with_kerf(length): value for length, value in zip(axis.lengths, axis.values)}
            if axis
            else {length: length for length in np.unique(job.sizes).tolist()}
            for axis in self.axes
        ]
        each, counts = (_value_bars if len(tables) == 1 else _value_sheets)(job, tables)
        limits = []
        for room in job.rooms:
            limit = 1
            for axis, table, count, side in zip(self.axes, tables, counts, room):
                rows = [(length, table[length], min(n, side)) for length, n in count.items()]
                lengths, values, copies = np.array(rows, np.int64).reshape(-1, 3).T
                limit *= most_value(lengths, values, copies, side) if axis else side
            limits.append(limit)
        return each, limits


def _value_bars(job: Job, tables: list[dict[int, int]]) -> tuple[np.ndarray, list[Counter]]:
    """Return the value of each 1D item, and how many pieces have each length of the table."""
    lengths = np.array([0, *sorted(tables[0])])
    row = np.searchsorted(lengths, job.sizes[:, 0], "right") - 1
    copies = np.zeros(len(lengths), np.int64)
    np.add.at(copies, row, job.quantities * (lengths[row] == job.sizes[:, 0]))
    count = Counter(dict(zip(lengths[1:].tolist(), copies[1:].tolist())))
    values = np.array([0, *(tables[0][length] for length in count)])
    return values[row] * (lengths[row] == job.sizes[:, 0]), [count]


class Steps(msgspec.Struct, tag="steps", tag_field="kind"):
    """Evidence for bars, in which an item has the value of the longest step that it reaches."""

    lengths: list[Decimal]
    values: list[Value]
    grain: Decimal

    def evaluate(self, job: Job) -> Valuation:
        """Return the value of all items, and the most in each bar."""
        values, held = self.of_items(job)
        return exact_dot(values, job.quantities), held

    def of_items(self, job: Job) -> tuple[np.ndarray, list[int]]:
        """Return the value of each item, and the most in each bar, by a knapsack over grains."""
        if job.sizes.shape[1] != 1 or len(self.lengths) != len(self.values):
            raise InputError("steps need bars, and a value for each length")
        grain = job.whole(self.grain)
        steps = sorted(zip(map(job.with_kerf, self.lengths), self.values))
        lengths, values = np.array(steps, np.int64).reshape(-1, 2).T
        if (lengths < grain).any():
            raise InputError("a step is shorter than the grain")
        reached = np.searchsorted(lengths, job.sizes[:, 0], "right")
        copies = totals(reached, job.quantities, len(steps) + 1)[1:]
        limits = [
            most_value(lengths // grain, values, copies, room // grain) for [room] in job.rooms
        ]
        return np.append(0, values)[reached], limits


def orientations(
    size: list[int], allowed: list[bool], rooms: list[list[int]]
) -> set[tuple[int, ...]]:
    """Return the extents of an item in each allowed way that fits some stock."""
    ways = compress(permutations(size), allowed)
    return {way for way in ways if any(all(map(le, way, room)) for room in rooms)}


def _value_sheets(job: Job, tables: list[dict[int, int]]) -> tuple[np.ndarray, list[Counter]]:
    """Return the value of each 2D or 3D item, and for each axis the count of each side.

    An item has the least value of its orientations. Those of no value are not counted.
    """
    values, counts = [], [Counter[int]() for _ in tables]
    for size, allowed, n in zip(job.sizes.tolist(), job.ways().tolist(), job.quantities.tolist()):
        ways = orientations(size, allowed, job.rooms)
        products = (math.prod(t.get(side, 0) for t, side in zip(tables, way)) for way in ways)
        values.append(min(products, default=0))
        if not values[-1]:
            continue
        for way in ways:
            for count, side in zip(counts, way):
                count[side] += n
    return np.array(values, object), counts


class Guillotine(msgspec.Struct, tag="guillotine", tag_field="kind"):
    """Evidence with a value for each part. A sheet holds at most its best guillotine layout."""

    items: list[int]
    values: list[Value]

    def evaluate(self, job: Job) -> Valuation:
        """Return the value of all parts, and the most that each kind of sheet holds."""
        values, held = self.of_items(job)
        return exact_dot(values, job.quantities), held

    def of_items(self, job: Job) -> tuple[np.ndarray, list[int]]:
        """Return the value of each part, and of each sheet's best layout of any copies."""
        if job.sizes.shape[1] != 2 or not job.instance.guillotine:
            raise InputError("it holds for guillotine cuts only")
        value_of = dict(zip(self.items, self.values))
        values = np.array([value_of.get(item, 0) for item in job.items], np.int64)
        parts = np.column_stack([job.sizes, values])
        parts = np.unique(np.vstack([parts, parts[job.rotate][:, [1, 0, 2]]]), axis=0)
        saw = Saw(job.instance.stages, job.instance.first_axis)
        return values, [saw.most_value(parts, r) for r in job.rooms]
