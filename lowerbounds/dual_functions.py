"""Dual feasible functions: sizes that fit in a bin still fit once they are mapped."""

from collections.abc import Callable

import numpy as np

from bppkit.base.arrays import Ints

# Each takes sizes, a capacity and a parameter, and maps the capacity to the value of a bin.
Function = Callable[[Ints, int, Ints | int], Ints]


def threshold(size: Ints, capacity: int, least: Ints | int) -> Ints:
    """Fekete and Schepers (2001): small items vanish, and those that they could join fill a bin."""
    return np.where(size > capacity - least, capacity, np.where(size < least, 0, size))


def staircase(size: Ints, capacity: int, steps: Ints | int) -> Ints:
    """Fekete and Schepers (2001): sizes rounded down to steps of 1 / (steps + 1), stretched."""
    whole, rest = np.divmod(size * (steps + 1), capacity)
    return whole * np.where(rest == 0, steps, steps + 1)


def counting(size: Ints, capacity: int, unit: Ints | int) -> Ints:
    """Carlier, Clautiaux and Moukrim (2007): twice the whole units that an item takes away."""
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
    """At most so many of the distinct values, evenly spread."""
    values = np.unique(values)
    return values[:: max(1, -(-len(values) // most))]
