"""Best fit decreasing: each piece, the longest first, goes into the fullest bin that it fits.

Identical bins move as one group, so the work follows the kinds and not the quantities.
"""

import numpy as np

from bppkit.base.arrays import Ints, Ints2D, ints, offsets
from bppkit.kernels.jit import inner, kernel
from bppkit.model.plan import Plan, plan_of_bars
from bppkit.model.problem import UNLIMITED

# A group is a number of bins that hold what its parent holds, and copies of one more kind.
ROOM, BINS, PARENT, KIND, COPIES, DEPTH = range(6)


def best_fit_decreasing(sizes: Ints, demand: Ints, capacity: int) -> Plan:
    """Return the plan of best fit decreasing on stock 0. Sizes must fall; a demand may be zero."""
    rows = len(sizes) + 1
    made = -1
    while made < 0:
        rows *= 4
        groups = np.empty((rows, DEPTH + 1), np.int64)
        made = _grow_groups(sizes, demand, capacity, ints(2, 2 * len(sizes) + 2), groups)
    groups = groups[:made]
    last = 1 + np.flatnonzero(groups[1:, BINS])
    start = offsets(groups[last, DEPTH])
    kind, count = ints(start[-1]), ints(start[-1])
    _unwind(groups, last, start, kind, count)
    return plan_of_bars(ints(len(last)), groups[last, BINS], start, kind, count)


@kernel
def _grow_groups(sizes: Ints, demand: Ints, capacity: int, lists: Ints2D, groups: Ints2D) -> int:
    """Fill the table of groups. Return how many there are, or -1 if the table is too short."""
    # Groups with room for the present size form a stack, the tightest on top. The rest wait.
    stack, heap = lists[0], lists[1]
    groups[0, ROOM], groups[0, BINS], groups[0, DEPTH] = capacity, UNLIMITED, 0
    made, top, waiting = 1, 0, 0
    for kind in range(len(sizes)):
        size, left = sizes[kind], demand[kind]
        while left and waiting and groups[heap[0], ROOM] >= size:
            top, waiting = top + 1, waiting - 1
            stack[top] = _pop(heap, waiting, groups)
        while left:
            if made == len(groups):
                return -1
            parent = stack[top]
            copies = min(left, groups[parent, ROOM] // size)
            bins = min(groups[parent, BINS], left // copies)
            groups[made, ROOM], groups[made, BINS] = groups[parent, ROOM] - copies * size, bins
            groups[made, PARENT], groups[made, DEPTH] = parent, groups[parent, DEPTH] + 1
            groups[made, KIND], groups[made, COPIES] = kind, copies
            groups[parent, BINS] -= bins
            if groups[parent, BINS] == 0:
                top -= 1
            left -= copies * bins
            _push(heap, waiting, groups, made)
            made, waiting = made + 1, waiting + 1
    return made


@inner
def _push(heap: Ints, place: int, groups: Ints2D, group: int) -> None:
    """Put a group into the heap at this free place, and move it up past those with less room."""
    while place and groups[heap[(place - 1) // 2], ROOM] < groups[group, ROOM]:
        heap[place] = heap[(place - 1) // 2]
        place = (place - 1) // 2
    heap[place] = group


@inner
def _pop(heap: Ints, left: int, groups: Ints2D) -> int:
    """Remove the group with the most room from the heap, and return it. `left` groups remain."""
    first, place = heap[0], 0
    while 2 * place + 1 < left:
        child = 2 * place + 1
        child += child + 1 < left and groups[heap[child + 1], ROOM] > groups[heap[child], ROOM]
        heap[place] = heap[child]
        place = child
    if left:
        _push(heap, place, groups, heap[left])
    return first


@kernel
def _unwind(groups: Ints2D, last: Ints, start: Ints, kind: Ints, count: Ints) -> None:
    """Write the pattern of each group in `last`, by following its parents."""
    for layout in range(len(last)):
        group = last[layout]
        for entry in range(start[layout + 1] - 1, start[layout] - 1, -1):
            kind[entry], count[entry] = groups[group, KIND], groups[group, COPIES]
            group = groups[group, PARENT]
