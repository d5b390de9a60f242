"""What the local searches for bars share: the pieces of each bin, and a pool of the rest."""

from typing import NamedTuple

import numpy as np

from bppkit.base.arrays import Ints, ints
from bppkit.kernels.array_tools import copy
from bppkit.kernels.jit import inner

# The counters: how many pieces wait in the pool, their worth, and the least that it has been.
WAITING, WORTH, LEAST = range(3)


class PiecePool(NamedTuple):
    """Where each piece is. The pieces of a bin form a linked list."""

    worth: Ints  # what is lost while a piece is left out
    bin_of: Ints  # -1 for the pool
    best_bin_of: Ints  # as it was when the pool was worth the least
    following: Ints
    first: Ints
    waiting: Ints
    counters: Ints


def make_pool(worth: Ints, bin_of: Ints, bins: int) -> PiecePool:
    """Make the arrays. A kernel must then `put` each piece, and call `start_record`."""
    count = len(worth)
    return PiecePool(
        worth, bin_of, bin_of.copy(), ints(count), np.full(bins, -1), ints(count), ints(3)
    )


@inner
def put(pool: PiecePool, piece: int, b: int) -> None:
    """Put a piece into a bin, or for -1 into the pool."""
    pool.bin_of[piece] = b
    if b < 0:
        pool.waiting[pool.counters[WAITING]] = piece
        pool.counters[WAITING] += 1
        pool.counters[WORTH] += pool.worth[piece]
    else:
        pool.following[piece] = pool.first[b]
        pool.first[b] = piece


@inner
def draw(pool: PiecePool, place: int) -> int:
    """Take the piece at this place out of the pool, and return it."""
    piece = pool.waiting[place]
    pool.counters[WAITING] -= 1
    pool.counters[WORTH] -= pool.worth[piece]
    pool.waiting[place] = pool.waiting[pool.counters[WAITING]]
    return piece


@inner
def empty_bin(pool: PiecePool, b: int, pieces: Ints) -> int:
    """Move a bin's pieces to the start of `pieces`, and return how many there are."""
    count, piece = 0, pool.first[b]
    while piece >= 0:
        pieces[count] = piece
        count += 1
        piece = pool.following[piece]
    pool.first[b] = -1
    return count


@inner
def start_record(pool: PiecePool) -> None:
    """Take the present packing as the best so far."""
    pool.counters[LEAST] = pool.counters[WORTH]


@inner
def keep_if_best(pool: PiecePool) -> None:
    """Remember the packing if its pool is worth less than any before."""
    if pool.counters[WORTH] < pool.counters[LEAST]:
        pool.counters[LEAST] = pool.counters[WORTH]
        copy(pool.bin_of, pool.best_bin_of, len(pool.bin_of))
