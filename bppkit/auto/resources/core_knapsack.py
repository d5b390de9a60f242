"""One knapsack, exactly: a dynamic program over changes to the greedy choice (Pisinger 1997).

Items enter from the one at which the greedy choice stops, outward, while any state can still gain.
"""

from typing import NamedTuple

import numpy as np

from bppkit.auto.tuning import resources as tuning
from bppkit.base.arrays import Int32s2D, Ints, Ints3D, ints, totals
from bppkit.kernels.jit import inner, kernel

# The columns of a state: its free room, its gain over the greedy choice, and its last change.
ROOM, GAIN, NODE = range(3)
# The counters: the next bundle to add and to drop, the number of states, the list that holds them,
# the nodes in use, and the best gain with its node.
ADD, DROP, STATES, SIDE, NODES, BEST, BEST_NODE = range(7)
_MOST_STATES, _MOST_NODES = 1_000_000, 16_000_000  # the rows of the tables


class Core(NamedTuple):
    """The arrays of the dynamic program. A bundle is 1, 2, 4 or more copies of a kind."""

    size: Ints  # of each bundle, the most valuable for its size first
    value: Ints
    states: Ints3D  # two lists, by falling room and rising gain
    node: Int32s2D  # a bundle that changes, and the node of the change before it
    counters: Ints
    slack: int  # of the greedy choice


class CoreKnapsack:
    """A bounded knapsack that is solved in slices, with a feasible answer at any time."""

    def __init__(self, sizes: Ints, values: Ints, demand: Ints, capacity: int) -> None:
        left = np.where(sizes > 0, np.minimum(demand, capacity // np.maximum(sizes, 1)), demand)
        left *= values > 0
        kinds, copies = [ints(0)], [ints(0)]
        while len(wanted := np.flatnonzero(left)):
            kinds.append(wanted)
            copies.append(np.minimum(left[wanted], 1 << (len(copies) - 1)))
            left[wanted] -= copies[-1]
        kind = np.concatenate(kinds)
        # Among equals, sizes that differ widely close a gap sooner.
        order = np.random.default_rng(0).permutation(len(kind))
        order = order[np.argsort((sizes[kind] / values[kind])[order], kind="stable")]
        self.kind, self.copies = kind[order], np.concatenate(copies)[order]
        self.kinds = len(sizes)
        size, value = sizes[self.kind] * self.copies, values[self.kind] * self.copies
        # The greedy choice takes the bundles before this one.
        self.split = split = int(np.searchsorted(size.cumsum(), capacity, "right"))
        self.greedy = int(value[:split].sum())
        slack = capacity - int(size[:split].sum())
        self.core = Core(
            size=size,
            value=value,
            states=np.empty((2, _MOST_STATES, 3), np.int64),
            node=np.empty((_MOST_NODES, 2), np.int32),
            counters=np.array([split, split - 1, 1, 0, 0, 0, -1]),
            slack=slack,
        )
        self.core.states[0, 0] = slack, 0, -1

    @property
    def value(self) -> int:
        """The value of the best selection so far."""
        return self.greedy + int(self.core.counters[BEST])

    @property
    def is_exact(self) -> bool:
        """Whether that selection is proven to be the best."""
        return not self.core.counters[STATES]

    def advance(self, enough: int) -> bool:
        """Do a slice of work, and return whether there is more to do.

        The search also ends at a value of `enough`, and when its tables are full.
        """
        return _expand(self.core, self.split, enough - self.greedy, tuning.KNAPSACK_SLICE_WORK)

    def counts(self) -> Ints:
        """Return the copies of each kind in the best selection so far."""
        taken, node = np.arange(len(self.kind)) < self.split, self.core.counters[BEST_NODE]
        while node >= 0:
            bundle, node = self.core.node[node]
            taken[bundle] ^= True
        return totals(self.kind, self.copies * taken, self.kinds)


@inner
def _may_gain(core: Core, room: int, gain: int, rate: float) -> bool:
    """Return whether a state could beat the best gain, if its room is worth `rate` a unit.

    The margin covers the rounding of floats.
    """
    return gain - core.counters[BEST] - 1 + room * rate >= -1e-12 * abs(room * rate)


@inner
def _change(core: Core, bundle: int, sign: int) -> None:
    """Merge the states with those that add the bundle (sign 1) or drop it (sign -1).

    States that are dominated, or cannot beat the best gain, are left out.
    """
    counters, size, value = core.counters, core.size, core.value
    old, new, count = core.states[counters[SIDE]], core.states[1 - counters[SIDE]], counters[STATES]
    add, drop = counters[ADD], counters[DROP]
    size_change, value_change = sign * size[bundle], sign * value[bundle]
    add_rate = value[add] / size[add] if add < len(size) else 0.0
    drop_rate = value[drop] / size[drop] if drop >= 0 and size[drop] else 1e200
    i = j = 0  # the next old state to take as it is, and to take with the change
    made = 0
    most = -(1 << 62)
    while i < count or j < count:
        changed = i == count or (j < count and old[j, ROOM] - size_change > old[i, ROOM])
        row = j if changed else i
        room = old[row, ROOM] - size_change * changed
        gain = old[row, GAIN] + value_change * changed
        node = old[row, NODE]
        i, j = i + (not changed), j + changed
        if gain <= most:
            continue
        most = gain
        better = room >= 0 and gain > counters[BEST]
        if better or _may_gain(core, room, gain, add_rate if room >= 0 else drop_rate):
            if changed:
                core.node[counters[NODES], 0], core.node[counters[NODES], 1] = bundle, node
                node = counters[NODES]
                counters[NODES] += 1
            if better:
                counters[BEST], counters[BEST_NODE] = gain, node
            new[made, ROOM], new[made, GAIN], new[made, NODE] = room, gain, node
            made += 1
    counters[STATES], counters[SIDE] = made, 1 - counters[SIDE]


@kernel
def _expand(core: Core, split: int, enough: int, work: int) -> bool:
    """Bring in bundles from both sides of the split, and return whether there is more to do."""
    counters, size, value = core.counters, core.size, core.value
    while counters[STATES] and counters[BEST] < enough:
        if split == len(size) or (counters[ADD] == len(size) and counters[DROP] < 0):
            counters[STATES] = 0
            return False
        if 2 * counters[STATES] > _MOST_STATES or counters[NODES] + _MOST_STATES > _MOST_NODES:
            return False
        if work < 0:
            return True
        nearer = counters[ADD] - split < split - counters[DROP]
        adds = counters[ADD] < len(size) and (nearer or counters[DROP] < 0)
        bundle, sign = (counters[ADD], 1) if adds else (counters[DROP], -1)
        counters[ADD if adds else DROP] += sign
        if _may_gain(
            core, core.slack - sign * size[bundle], sign * value[bundle], value[split] / size[split]
        ):
            _change(core, bundle, sign)
            work -= counters[STATES]
    return False
