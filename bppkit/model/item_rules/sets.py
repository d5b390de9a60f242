"""The sets of items whose pieces must all share one bin."""

import numpy as np

from bppkit.base.arrays import Ints
from bppkit.model.items import Items


def sets_of(items: Items) -> Ints | None:
    """Return for each item the first item of its set, or -1. Return None if there is no set.

    A set of a single piece binds nothing, and does not count.
    """
    if not items.together:
        return None
    first: dict[str, int] = {}
    names = enumerate(items.together)
    leader = np.array([first.setdefault(name, item) if name else -1 for item, name in names])
    pieces = np.bincount(leader + 1, np.minimum(items.quantities, 2))
    leader[pieces[leader + 1] < 2] = -1
    return leader if (leader >= 0).any() else None


def members_of(leader: Ints) -> list[Ints]:
    """Return the items of each set in rising order, from the result of `sets_of`."""
    order = np.argsort(leader, kind="stable")[np.count_nonzero(leader < 0) :]
    return np.split(order, np.flatnonzero(np.diff(leader[order])) + 1) if len(order) else []
