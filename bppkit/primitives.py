"""Small kernels that all others share. numba's own sorts and slice copies compile slowly."""

import numpy as np

from bppkit.arrays import Ints
from bppkit.jit import allocating_kernel, inner, kernel

_LOW = 0xFFFFFFFF
_MULTIPLIER = 2083801278


def random_stream(seed: int, *branch: int) -> Ints:
    """The state of an independent random stream, which kernels advance in place."""
    state = np.random.SeedSequence(seed, spawn_key=branch).generate_state(1, np.uint64)
    return (state >> np.uint64(3) | np.uint64(1)).astype(np.int64)


@kernel
def random_bits(rng: Ints) -> int:
    """32 bits from a multiply-with-carry generator, which never overflows int64."""
    rng[0] = _MULTIPLIER * (rng[0] & _LOW) + (rng[0] >> 32)
    return (rng[0] ^ (rng[0] >> 32)) & _LOW


@kernel
def below(rng: Ints, limit: int) -> int:
    return (random_bits(rng) * limit) >> 32


@kernel
def uniform(rng: Ints) -> float:
    return random_bits(rng) / 4294967296.0


@inner
def shuffle(rng: Ints, values: Ints, count: int) -> None:
    for i in range(count - 1, 0, -1):
        j = below(rng, i + 1)
        values[i], values[j] = values[j], values[i]


@kernel
def copy(source: np.ndarray, target: np.ndarray, count: int) -> None:
    for i in range(count):
        target[i] = source[i]


@inner
def sort_down(values: Ints, count: int, key: np.ndarray) -> None:
    """Shell sort by falling key[value]; among equal keys the lower value comes first."""
    gap = 1
    while gap * 5 < count:
        gap = gap * 9 // 4 + 2
    while gap > 0:
        for i in range(gap, count):
            value = values[i]
            rank = key[value]
            j = i
            while j >= gap:
                other = values[j - gap]
                if key[other] > rank or (key[other] == rank and other < value):
                    break
                values[j] = other
                j -= gap
            values[j] = value
        gap = 0 if gap == 1 else max(1, gap * 4 // 9)


@inner
def first_at_most(falling: Ints, low: int, limit: int) -> int:
    """The first position from `low` on whose value is at most the limit, or the length."""
    high = len(falling)
    while low < high:
        middle = (low + high) // 2
        if falling[middle] > limit:
            low = middle + 1
        else:
            high = middle
    return low


@allocating_kernel
def with_room(rows: Ints, needed: int) -> Ints:
    """The table itself if it has that many rows, or else a longer copy."""
    if needed <= len(rows):
        return rows
    longer = np.empty((2 * needed, rows.shape[1]), np.int64)
    for i in range(len(rows)):
        for j in range(rows.shape[1]):
            longer[i, j] = rows[i, j]
    return longer
