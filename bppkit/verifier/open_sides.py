"""Open stock: the sizes that layouts give it, and the bounds on those."""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from bppkit.base.arrays import Ints
from bppkit.base.errors import InputError
from bppkit.base.exact import Exact, plain
from bppkit.model.solution import Solution
from bppkit.model.stock import Stock
from bppkit.verifier.evidence import Measure, Valuation
from bppkit.verifier.job import Job

_MOST_WIDTHS = 4096  # that are tried for an enclosure


def size_faults(solution: Solution) -> tuple[list[str], Exact]:
    """Return the faults in the sizes of the layouts on open stock, and the cost of that stock.

    All layouts of one stock and material must have the same size.
    """
    instance, plan = solution.instance, solution.plan
    materials = instance.items.materials
    faults = []
    # By stock and material: the bins used, and the size of the first layout.
    taken = Counter[tuple[int, str | None]]()
    first: dict[tuple[int, str | None], tuple[Exact, ...]] = {}
    sizes = solution.sizes or [None] * len(plan)
    items = plan.item[plan.start[:-1]].tolist()
    rows = zip(plan.stock.tolist(), plan.repeat.tolist(), items, sizes)
    for layout, (stock, repeat, item, size) in enumerate(rows):
        kind = instance.stock[stock]
        key = (stock, materials[item] if materials else None)
        if size is None or size != first.get(key):
            if cause := _size_fault(solution, kind, size):
                faults.append(f"layout {layout}: {cause}")
            elif size and first.setdefault(key, size) != size:
                faults.append(f"layout {layout}: its size differs from others of its stock")
        if kind.open:
            taken[key] += repeat
    cost: Exact = 0
    for key, size in first.items():
        kind = instance.stock[key[0]]
        cost += kind.price * math.prod(size[axis] for axis in kind.open)
        if taken[key] > (most := kind.quantity or 1):
            faults.append(f"stock {key[0]} ({kind}): {taken[key]} used, but only {most} exist")
    return faults, cost


def _size_fault(solution: Solution, kind: Stock, size: tuple[Exact, ...] | None) -> str | None:
    """Return why a layout on this stock cannot have this size, or None if it can."""
    if size is None or not kind.open:
        return "a layout has a size if its stock is open" if size or kind.open else None
    if len(size) != len(kind.size) or any(a not in (None, b) for a, b in zip(kind.given, size)):
        return "its size is not that of its stock"
    for side in (size[axis] for axis in kind.open):
        is_empty_share = side == 0 and len(size) == 1  # all its sizes are zero
        if not (is_empty_share or 0 < side <= (solution.instance.longest_side or side)):
            return f"a side of {plain(side)} is not allowed"
        if solution.instance.powers_of_two and (side % 1 or int(side).bit_count() != 1):
            return f"the side {plain(side)} is no power of two"
    return None


class OpenJob:
    """A job on stock with open sides, for the recheck of its bound.

    An extent is a side less its trims, with a kerf added. The grain is the greatest common divisor
    of the items' sides, so only extents of whole grains need to be considered.
    """

    def __init__(self, job: Job) -> None:
        self.job = job
        self.kind = job.instance.stock[job.stock[0]]
        self.grain = int(np.gcd.reduce(job.sizes, axis=None)) or 1
        self.bins = self.kind.quantity or 1
        sides = zip(self.kind.size, job.rooms[0])
        self.margins = [job.instance.scaled(side) - room for side, room in sides]

    def _side(self, axis: int, grains: int) -> int:
        """Return the shortest allowed side of the stock that gives an extent of so many grains."""
        instance, side = self.job.instance, grains * self.grain + self.margins[axis]
        power = instance.items.scale
        while instance.powers_of_two and power < side:
            power *= 2
        return power if instance.powers_of_two else side

    def _cost(self, product: int) -> Fraction:
        """Return the cost of stock whose open sides have this product."""
        scale = self.job.instance.items.scale ** len(self.kind.open)
        return Fraction(self.kind.price * product, scale)

    def enclosing(self, axis: int, width: int, length: int) -> Fraction:
        """Return the cost of an enclosure with this width along the axis, and this length."""
        sides = self._side(axis, width // self.grain), self._side(1 - axis, length // self.grain)
        return self._cost(math.prod(sides))

    def own_bound(self) -> Fraction:
        """Return the bound from the length or area of all items, and from the longest item."""
        if len(self.kind.open) > 1:
            return self._cost(min(self._least_enclosure(axis) for axis in (0, 1)))
        [axis] = self.kind.open
        total = Measure().evaluate(self.job)[0] if self.job.sizes.any() else 0
        across = math.prod(
            room // self.grain * self.grain for a, room in enumerate(self.job.rooms[0]) if a != axis
        )
        grains = -(-total // (max(1, across) * self.bins * self.grain))
        return self._cost(self._side(axis, max(grains, self._longest(axis))))

    def proves(self, claim: Fraction, evaluate: Callable[[Job], Valuation]) -> bool:
        """Return whether the evidence shows that the largest stock of less cost would not do."""
        if claim <= self.own_bound():
            return True
        total, [held] = evaluate(self.cheaper_than(claim))
        return bool(self.job.sizes.any()) and total > self.bins * held

    def cheaper_than(self, claim: Fraction) -> Job:
        """Return the job on the largest stock that costs less than the claim."""
        if len(self.kind.open) > 1:
            raise InputError("only frames bound an enclosure above its area")
        [axis] = self.kind.open
        room = [r // self.grain * self.grain for r in self.job.rooms[0]]
        extents = range((1 << 60) // self.grain)
        enough = bisect_left(extents, claim, key=lambda n: self._cost(self._side(axis, n)))
        room[axis] = max(0, enough - 1) * self.grain
        return replace(self.job, rooms=[room])

    def _longest(self, axis: int) -> int:
        """Return the grains along the axis that the longest item needs, turned if that helps."""
        sizes = self.job.sizes
        along: Ints = sizes[:, axis]
        if sizes.shape[1] > 1:
            across, width = sizes[:, 1 - axis], self.job.rooms[0][1 - axis]
            turns = self.job.rotate & (along <= width) & ((across > width) | (across < along))
            along = np.where(turns, across, along)
        return int(along.max()) // self.grain

    def _least_enclosure(self, axis: int) -> int:
        """Return a bound on the area of an enclosure whose shorter extent lies on this axis.

        If there are too many widths, each range of them counts with its least width and least
        length.
        """
        sizes, turns = self.job.sizes // self.grain, self.job.rotate
        area = Measure().evaluate(self.job)[0] // self.grain**2
        narrow = int(np.where(turns, sizes.min(axis=1), sizes[:, axis]).max())
        long = int(np.where(turns, sizes.max(axis=1), sizes[:, 1 - axis]).max())
        wide = max(narrow, math.isqrt(area) + 1)
        stride = 1 + (wide - narrow) // _MOST_WIDTHS
        return min(
            self._side(axis, width)
            * self._side(1 - axis, max(long, width, -(-area // (width + stride - 1))))
            for width in range(narrow, wide + 1, stride)
        )
