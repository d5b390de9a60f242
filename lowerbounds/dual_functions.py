"""Dual feasible functions: sizes that fit in a bin still fit once they are mapped."""

from collections.abc import Callable

import numpy as np

from bppkit.base.arrays import Ints

# Each takes sizes, a capacity and a parameter, and maps the capacity to the value of a bin.
Function = Callable[[Ints, int, Ints | int], Ints]


def threshold(size: Ints, capacity: int, least: Ints | int) -> Ints:
    """Map sizes below `least` to 0, and those that leave less than `least` free to a full bin.

    The function is from Fekete and Schepers (2001).
    """
    return np.where(size > capacity - least, capacity, np.where(size < least, 0, size))


def staircase(size: Ints, capacity: int, steps: Ints | int) -> Ints:
    """Round sizes down to steps of 1 / (steps + 1) of a bin, and count each as 1 / steps.

    A size exactly on a step keeps its share. A bin is worth steps * (steps + 1). The function is
    from Fekete and Schepers (2001).
    """
    whole, rest = np.divmod(size * (steps + 1), capacity)
    return whole * np.where(rest == 0, steps, steps + 1)


def counting(size: Ints, capacity: int, unit: Ints | int) -> Ints:
    """Map a size to twice the whole units that it takes away from a bin.

    A small item takes the units within it, and a large one all but those that fit beside it. The
    function is from Carlier, Clautiaux and Moukrim (2007).
    """
    units = capacity // unit
    large = 2 * (units - (capacity - size) // unit)
    return np.where(
        2 * size > capacity, large, np.where(2 * size < capacity, size // unit * 2, units)
    )


FUNCTIONS: dict[str, Function] = {
    "threshold": threshold,
    "staircase": staircase,
    "counting": counting,
}


def spread(values: Ints, most: int) -> Ints:
    """Return at most `most` of the distinct values, evenly spread among them."""
    values = np.unique(values)
    return values[:: max(1, -(-len(values) // most))]
