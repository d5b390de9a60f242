"""Open sides of stock: how an extent of the problem becomes a side, and what that costs."""

import math
from collections.abc import Sequence
from typing import NamedTuple


class Opening(NamedTuple):
    """Sides count the instance's finest steps. The cost is the product of the open ones."""

    axes: tuple[int, ...]
    step: int  # of an extent
    margins: tuple[int, ...]  # for each axis, its trims less one kerf
    unit: int = 0  # if not 0, a side is this times a power of two

    def side(self, axis: int, extent: int) -> int:
        side = int(extent) * self.step + self.margins[axis]
        return self.unit << ((side - 1) // self.unit).bit_length() if self.unit else side

    def cost(self, extents: Sequence[int]) -> int:
        return math.prod(self.side(axis, extents[axis]) for axis in self.axes)

    def extent_below(self, cost: int, axis: int, across: int = 0) -> int:
        """The longest extent that costs less. `across` is that of a second open side."""
        side = (cost - 1) // (self.side(1 - axis, across) if len(self.axes) > 1 else 1)
        if self.unit:
            side = self.unit * (1 << (max(0, side) // self.unit).bit_length() >> 1)
        return (side - self.margins[axis]) // self.step
