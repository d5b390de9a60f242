"""One knapsack, exactly: a dynamic program over changes to the greedy choice (Pisinger 1997).

Items enter from the one at which the greedy choice stops, outward, while any state can still gain.
"""

from typing import NamedTuple

import numpy as np

from bppkit.base.arrays import Int32s2D, Ints, Ints3D, ints, totals
from bppkit.kernels.jit import inner, kernel

ROOM, GAIN, NODE = range(3)
ADD, DROP, STATES, SIDE, NODES, BEST, BEST_NODE = range(7)
_MOST_STATES, _MOST_NODES, _SLICE_WORK = 1_000_000, 16_000_000, 500_000


class Core(NamedTuple):
    size: Ints  # of each bundle, the most valuable for its size first
    value: Ints
    states: Ints3D  # two lists, by falling room and rising gain
    node: Int32s2D  # a bundle that changes, and the node of the change before it
    counters: Ints
    slack: int  # of the greedy choice


class CoreKnapsack:
    def __init__(self, sizes: Ints, values: Ints, demand: Ints, capacity: int) -> None:
        left = np.where(sizes > 0, np.minimum(demand, capacity // np.maximum(sizes, 1)), demand)
        kinds, copies = [ints(0)], [ints(0)]
        while len(wanted := np.flatnonzero(left)):
            kinds.append(wanted)
            copies.append(np.minimum(left[wanted], 1 << len(copies) - 1))
            left[wanted] -= copies[-1]
        kind = np.concatenate(kinds)
        # Among equals, sizes that differ widely close a gap sooner.
        order = np.random.default_rng(0).permutation(len(kind))
        order = order[np.argsort((sizes[kind] / values[kind])[order], kind="stable")]
        self.kind, self.copies, self.kinds = kind[order], np.concatenate(copies)[order], len(sizes)
        size, value = sizes[self.kind] * self.copies, values[self.kind] * self.copies
        self.split = split = int(np.searchsorted(size.cumsum(), capacity, "right"))
        self.greedy, slack = int(value[:split].sum()), capacity - int(size[:split].sum())
        tables = np.empty((2, _MOST_STATES, 3), np.int64), np.empty((_MOST_NODES, 2), np.int32)
        self.core = Core(size, value, *tables, np.array([split, split - 1, 1, 0, 0, 0, -1]), slack)
        self.core.states[0, 0] = slack, 0, -1

    @property
    def value(self) -> int:
        return self.greedy + int(self.core.counters[BEST])

    @property
    def is_exact(self) -> bool:
        return not self.core.counters[STATES]

    def advance(self, enough: int) -> bool:
        """Returns whether there is more to do, short of this value and of the memory."""
        return _expand(self.core, self.split, enough - self.greedy, _SLICE_WORK)

    def counts(self) -> Ints:
        taken, node = np.arange(len(self.kind)) < self.split, self.core.counters[BEST_NODE]
        while node >= 0:
            bundle, node = self.core.node[node]
            taken[bundle] ^= True
        return totals(self.kind, self.copies * taken, self.kinds)


@inner
def _may_gain(core: Core, room: int, gain: int, rate: float) -> bool:
    """The margin covers the rounding of floats."""
    return gain - core.counters[BEST] - 1 + room * rate >= -1e-12 * abs(room * rate)


@inner
def _change(core: Core, bundle: int, sign: int) -> None:
    counters, size, value = core.counters, core.size, core.value
    old, new, count = core.states[counters[SIDE]], core.states[1 - counters[SIDE]], counters[STATES]
    add, drop, w, v = counters[ADD], counters[DROP], sign * size[bundle], sign * value[bundle]
    rising = value[add] / size[add] if add < len(size) else 0.0
    falling = value[drop] / size[drop] if drop >= 0 and size[drop] else 1e200
    i, j, made, most = 0, 0, 0, -(1 << 62)
    while i < count or j < count:
        changed = i == count or (j < count and old[j, ROOM] - w > old[i, ROOM])
        row = j if changed else i
        room, gain, node = (
            old[row, ROOM] - w * changed,
            old[row, GAIN] + v * changed,
            old[row, NODE],
        )
        i, j = i + (not changed), j + changed
        if gain <= most:
            continue
        most, better = gain, room >= 0 and gain > counters[BEST]
        if better or _may_gain(core, room, gain, rising if room >= 0 else falling):
            if changed:
                core.node[counters[NODES], 0], core.node[counters[NODES], 1] = bundle, node
                node, counters[NODES] = counters[NODES], counters[NODES] + 1
            if better:
                counters[BEST], counters[BEST_NODE] = gain, node
            new[made, ROOM], new[made, GAIN], new[made, NODE], made = room, gain, node, made + 1
    counters[STATES], counters[SIDE] = made, 1 - counters[SIDE]


@kernel
def _expand(core: Core, split: int, enough: int, work: int) -> bool:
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
