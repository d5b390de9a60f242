"""Quick 1D bounds: L1, L2 and L3 of Martello and Toth (1990), and dual feasible functions."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from bppkit.base.arrays import Ints
from bppkit.kernels.array_tools import first_at_most
from bppkit.kernels.jit import inner, kernel
from bppkit.lowerbounds.dual_functions import FUNCTIONS, spread
from bppkit.model.bound import Bound, DualFunction, strongest
from bppkit.model.problem import Problem, bar_problem

_MOST_STEPS = 20  # of a staircase function
_TABLE_CELLS = 50_000  # parameters times kinds, for each family of functions
L3_PIECES = 5000  # the most pieces for which L3 is quick enough


def l2(problem: Problem) -> Bound:
    """Return L2, from the best threshold function or else the number of items over half a bin."""
    capacity, cost = int(problem.room[0]), int(problem.cost[0])
    bins, evidence, (full, rest) = l2_of(problem.measure, problem.demand, capacity)
    return Bound("L2", bins * cost, evidence, Fraction((full * capacity + rest) * cost, capacity))


def l2_of(sizes: Ints, demand: Ints, capacity: int) -> tuple[int, DualFunction, tuple[int, int]]:
    """Return L2 in bins for falling sizes, its evidence, and it unrounded, as bins and a length."""
    bins, threshold, full, rest = _best_threshold(sizes, demand, capacity)
    function = ("staircase", 1) if threshold < 0 else ("threshold", threshold)
    return bins, DualFunction(*function), (full, rest)


@kernel
def _best_threshold(sizes: Ints, demand: Ints, capacity: int) -> tuple[int, int, int, int]:
    """Return the most bins that a threshold shows, the least such one, and the unrounded most.

    That is the pieces that fill a bin each, and the length of the others from the threshold up.
    The threshold is -1 if none beats the number of pieces over half a bin.
    """
    large = length = 0
    for kind in range(len(sizes)):
        large += demand[kind] * (sizes[kind] > capacity // 2)
        length += demand[kind] * sizes[kind]
    bins, threshold, best_full, best_length = large, -1, large, 0
    full = next_full = 0
    for kind in range(len(sizes) - 1, -1, -1):
        if sizes[kind] > capacity // 2:
            break
        while sizes[next_full] > capacity - sizes[kind]:
            full += demand[next_full]
            length -= demand[next_full] * sizes[next_full]
            next_full += 1
        own = full - (-length // capacity)
        is_fuller = (length - 1) % capacity > (best_length - 1) % capacity
        if own > bins or (own == bins > large and is_fuller):
            best_full, best_length = full, length
        if own > bins:
            bins, threshold = own, sizes[kind]
        length -= demand[kind] * sizes[kind]
    return bins, threshold, best_full, best_length


def _largest(bins: Ints, last_bin: np.ndarray) -> int:
    """Return the position of the most bins, and among those of the fullest last bin."""
    return int(np.where(bins == bins.max(), last_bin, -1).argmax())


def dual_function_bound(problem: Problem) -> Bound:
    """Return the best bound of the staircase and counting functions, over many parameters."""
    capacity = int(problem.room[0])
    most = _TABLE_CELLS // len(problem.demand)
    sizes = np.append(problem.measure, capacity)
    parameters = {
        "staircase": np.arange(1, min(_MOST_STEPS, most) + 1),
        "counting": spread(sizes[2 * sizes <= capacity], most) if most else sizes[:0],
    }
    bounds = [Bound("DFF", 0)]
    for name, choices in parameters.items():
        values = FUNCTIONS[name](sizes, capacity, choices[:, None])
        if len(choices) and int(values.max()) * problem.pieces < 1 << 62:
            held, limit = values[:, :-1] @ problem.demand, values[:, -1]
            bins, cost = -(held // -limit), int(problem.cost[0])
            evidence = DualFunction(name, int(choices[bins.argmax()]))
            best = _largest(bins, held / limit)
            fractional = Fraction(int(held[best]) * cost, int(limit[best]))
            bounds.append(Bound("DFF", int(bins.max()) * cost, evidence, fractional))
    return replace(strongest(bounds), fractional=max(bound.unrounded for bound in bounds))


def l3(problem: Problem) -> Bound:
    """Return L3, which has no certificate.

    It removes dominant bins, bounds the rest by L2, drops the smallest item, and repeats.
    """
    sizes, capacity = np.repeat(problem.measure, problem.demand), int(problem.room[0])
    best = fixed = 0
    while len(sizes):
        bins, left = reduce_bins(sizes, len(sizes), capacity)
        fixed, sizes = fixed + bins, sizes[:left]
        rest = l2(bar_problem(sizes, np.ones(left, np.int64), capacity)).value if left else 0
        best = max(best, fixed + rest)
        sizes = sizes[:-1]
    return Bound("L3", best * int(problem.cost[0]))


@kernel
def reduce_bins(sizes: Ints, count: int, capacity: int) -> tuple[int, int]:
    """Remove bins of up to three items that dominate all others, as Martello and Toth do.

    The sizes must fall. Returns the numbers of bins removed and of items left, which move to the
    front.
    """
    bins = item = 0
    while item < count:
        found, first, second = _dominant_partners(sizes[:count], item, capacity - sizes[item])
        if not found:
            item += 1
            continue
        bins += 1
        kept = passed = 0
        for other in range(count):
            if other != item and other != first and other != second:
                sizes[kept] = sizes[other]
                kept += 1
                passed += other < item
        count, item = kept, passed
    return bins, count


@inner
def _dominant_partners(sizes: Ints, item: int, room: int) -> tuple[bool, int, int]:
    """Find up to two items that fill the room beside `item` in a way that dominates all others.

    Returns whether there are such, and their positions, with -1 for none.
    """
    largest = first_at_most(sizes, 0, room)
    if largest == item:
        largest += 1
    if largest >= len(sizes):
        return True, -1, -1
    most_partners = load = 0
    for other in range(len(sizes) - 1, -1, -1):
        if other != item:
            load += sizes[other]
            if load > room or most_partners > 2:
                break
            most_partners += 1
    if most_partners == 1 or sizes[largest] == room:
        return True, largest, -1
    if most_partners > 2:
        return False, -1, -1
    best = first = second = 0
    for a in range(largest, len(sizes)):
        b = first_at_most(sizes, a + 1, room - sizes[a])
        if b == item:
            b += 1
        if a != item and b < len(sizes) and sizes[a] + sizes[b] > best:
            best, first, second = sizes[a] + sizes[b], a, b
    if sizes[largest] >= best:
        return True, largest, -1
    # The pair dominates if it holds the largest partner and no two items between them fit together.
    upper = second - 2 if second - 1 == item else second - 1
    above = upper - 2 if upper - 1 == item else upper - 1
    unrivalled = above <= first or sizes[above] + sizes[upper] > room
    return sizes[first] == sizes[largest] and unrivalled, first, second
