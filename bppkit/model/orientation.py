"""The ways that an item can lie, in any dimension. Way 0 is the item as it was given."""

from functools import cache
from itertools import permutations

import numpy as np

from bppkit.base.arrays import Flags, Ints


@cache
def ways(dimension: int) -> Ints:
    """Ways by axes: which side of the item lies along each axis."""
    return np.array(list(permutations(range(dimension))))


def fitting_ways(sizes: Ints, turnable: Flags, room: Ints) -> Flags:
    """Items by ways: which are allowed, and fit the room. For boxes `turnable` has each way."""
    if len(room) == 3:
        return turnable & (sizes[:, ways(3)] <= room).all(axis=2)
    fits = [(sizes <= room[np.argsort(way)]).all(axis=1) for way in ways(len(room))]
    return np.column_stack([fits[0], *(fit & turnable for fit in fits[1:])])
