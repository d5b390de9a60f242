"""The ways that an item can lie, in any dimension. Way 0 is the item as it was given."""

from functools import cache
from itertools import permutations

import numpy as np

from bppkit.base.arrays import Flags, Ints


@cache
def ways(dimension: int) -> Ints:
    """Return a row for each way to lie, which says which side of the item lies along each axis."""
    return np.array(list(permutations(range(dimension))))


def fitting_ways(sizes: Ints, turnable: Flags, room: Ints) -> Flags:
    """Return a flag for each item and way: whether that way is allowed and fits the room.

    `turnable` has a flag for each item, or for boxes one for each item and way.
    """
    if len(room) == 3:
        return turnable & (sizes[:, ways(3)] <= room).all(axis=2)
    fits = [(sizes <= room[np.argsort(way)]).all(axis=1) for way in ways(len(room))]
    return np.column_stack([fits[0], *(fit & turnable for fit in fits[1:])])
