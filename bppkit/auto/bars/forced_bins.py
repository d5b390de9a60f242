"""Bins that a plan without any waste can be taken to have.

Say that a, b and c fill a bin, and that every way to fill a's bin uses b or c. Whatever stands
beside a and b is exactly as long as c, and can change places with it. So {a, b, c} is as good as
any (Martello and Toth 1990). A table of subset sums finds such bins without listing the ways.
"""

import numpy as np

from bppkit.auto.tuning import bars as tuning
from bppkit.base.arrays import Ints, Ints2D, ints
from bppkit.kernels.jit import inner, kernel
from bppkit.model.plan import Plan, plan_of_patterns
from bppkit.model.problem import Problem
from bppkit.search.state import Strategy

_BITS = 62  # of a word, so that no shift reaches the sign


def forced_bins(problem: Problem, found: list[Plan]) -> Strategy:
    """Find the forced bins of pieces longer than half a bar, and append their plan to `found`.

    Nothing is appended if the table of subset sums would be too large.
    """
    sizes, left, room = problem.measure, problem.demand.copy(), int(problem.room[0])
    if room * max(problem.pieces, 100) > tuning.FORCED_MOST_CELLS:
        return
    leads = np.flatnonzero(2 * sizes > room).tolist()
    sums, partners = ints(2, room // (2 * _BITS) + 2), ints(2)
    bins: list[tuple[int, int, Ints, Ints]] = []
    known = -1  # the bins that were found before this pass
    work = 0
    while len(bins) > known:
        known = len(bins)
        for lead in leads:
            while (count := _partners(sizes, left, room - sizes[lead], sums, partners)) >= 0:
                kinds, copies = np.unique([lead, *partners[:count]], return_counts=True)
                repeat = int((left[kinds] // copies).min())
                left[kinds] -= repeat * copies
                bins.append((0, repeat, kinds, copies))
                if not left[lead]:
                    break
            work += (room + 1000) * problem.pieces // 2
            if work > tuning.FORCED_SLICE_CELLS:
                work = 0
                yield
        # One forced bin tends to free the next, in either order of length.
        leads = [lead for lead in reversed(leads) if left[lead]]
    found.append(plan_of_patterns(bins))


@kernel
def _partners(sizes: Ints, left: Ints, room: int, sums: Ints2D, partners: Ints) -> int:
    """Write the pieces that are forced into this room to `partners`, and return how many.

    Return -1 if none are forced.
    """
    if room == 0:
        return 0
    pairs = 0
    low = len(sizes) - 1
    for high in range(len(sizes)):
        if left[high] and sizes[high] == room:
            partners[0] = high
            return 1
        while low > high and sizes[high] + sizes[low] < room:
            low -= 1
        exact = low >= high and sizes[high] + sizes[low] == room
        if exact and left[high] and left[low] > (low == high):
            partners[0], partners[1] = high, low
            pairs += 1
    return 2 if pairs == 1 and not _reachable(sizes, left, room, sums, partners) else -1


@inner
def _reachable(sizes: Ints, left: Ints, room: int, sums: Ints2D, without: Ints) -> bool:
    """Return whether some pieces fill the room exactly, leaving out the two kinds in `without`.

    The rows of `sums` take turns as the set of subset sums, with one bit for each length.
    """
    words = room // _BITS + 1
    row = 0
    sums[0, :words] = 0
    sums[0, 0] = 1
    for kind in range(len(sizes) - 1, -1, -1):
        if kind == without[0] or kind == without[1]:
            continue
        whole, bits = divmod(sizes[kind], _BITS)
        for _ in range(min(left[kind], room // sizes[kind])):
            old, new = sums[row], sums[1 - row]
            row = 1 - row
            for w in range(whole):
                new[w] = old[w]
            kept = (1 << (_BITS - bits)) - 1
            new[whole] = old[whole] | (old[0] & kept) << bits
            target, same = new[whole + 1 : words], old[whole + 1 : words]
            for w in range(len(target)):
                target[w] = same[w] | (old[w + 1] & kept) << bits | old[w] >> (_BITS - bits)
            if new[words - 1] >> (room % _BITS) & 1:
                return True
    return False
