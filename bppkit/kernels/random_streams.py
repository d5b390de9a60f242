"""Random numbers for kernels, from a state that is passed explicitly."""

import numpy as np

from bppkit.base.arrays import Ints
from bppkit.kernels.jit import inner, kernel

# The state is one integer: the last value in its low 32 bits, and the carry above them.
_LOW = 0xFFFFFFFF
_MULTIPLIER = 2083801278


def random_stream(seed: int, *branch: int) -> Ints:
    """Return the state of a new random stream, which kernels advance in place.

    Streams with the same seed and different `branch` numbers are independent.
    """
    state = np.random.SeedSequence(seed, spawn_key=branch).generate_state(1, np.uint64)
    return (state >> np.uint64(3) | np.uint64(1)).astype(np.int64)


@kernel
def random_bits(rng: Ints) -> int:
    """Return 32 random bits from a multiply-with-carry generator, which never overflows int64."""
    rng[0] = _MULTIPLIER * (rng[0] & _LOW) + (rng[0] >> 32)
    return (rng[0] ^ (rng[0] >> 32)) & _LOW


@kernel
def below(rng: Ints, limit: int) -> int:
    """Return a random integer from 0 to `limit - 1`."""
    return (random_bits(rng) * limit) >> 32


@kernel
def uniform(rng: Ints) -> float:
    """Return a random number that is at least 0 and less than 1."""
    return random_bits(rng) / 4294967296.0


@inner
def shuffle(rng: Ints, values: Ints, count: int) -> None:
    """Put the first `count` values in random order, with the Fisher-Yates shuffle."""
    for i in range(count - 1, 0, -1):
        j = below(rng, i + 1)
        values[i], values[j] = values[j], values[i]
