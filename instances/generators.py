"""Seeded random instances of the classic families, and jobs whose optimum is known by design."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from bppkit.base.arrays import Ints, Ints2D
from bppkit.base.errors import InputError
from bppkit.model.instance import Instance
from bppkit.model.item_rules.apart import Apart
from bppkit.model.items import Items
from bppkit.model.stock import Stock

MOST_ITEMS = 10_000_000
_MOST_WITH_CONFLICTS = 6000  # all their pairs are within the limit of `apart`
_USUAL_DENSITY = 0.5
Sample = tuple[Ints, tuple[int, ...]]  # the sizes of the items, and the size of the stock


class Family(NamedTuple):
    """A kind of random instance, with the function that draws one of a given count."""

    summary: str
    draw: Callable[[Generator, int], Sample]
    usual_count: int = 100
    # Draws the pairs of so many items that are kept apart, at a density.
    conflicts: Callable[[Generator, int, float], Ints2D] | None = None


def _uniform(low: int, high: int, capacity: int, random: Generator, count: int) -> Sample:
    """Draw lengths uniformly from `low` to `high`, both included."""
    return random.integers(low, high + 1, count), (capacity,)


def _triplets(random: Generator, count: int) -> Sample:
    """Draw lengths in threes that each fill a bin of 1000. The count is rounded up to suit."""
    first = random.integers(380, 491, -(-count // 3))
    second = random.integers(250, (1000 - first) // 2 + 1)
    return random.permutation(np.concatenate([first, second, 1000 - first - second])), (1000,)


def _sequences(random: Generator, count: int) -> Sample:
    """Draw lognormal lengths of up to 4096, like those of token sequences."""
    return np.clip(random.lognormal(6.3, 1, count), 1, 4096).astype(np.int64), (4096,)


def _full_bars(random: Generator, bins: int) -> Sample:
    """Draw a capacity, and cut `bins` bars of it into 3 to 10 pieces each, without waste."""
    capacity = int(np.exp(random.uniform(np.log(1000), np.log(250_000))))
    low, high = np.sort(random.integers(3, 11, 2))
    bars = []
    for pieces in random.integers(low, high + 1, bins):
        cuts = np.sort(random.choice(capacity - 1, pieces - 1, replace=False)) + 1
        bars.append(np.diff(cuts, prepend=0, append=capacity))
    return random.permutation(np.concatenate(bars)), (capacity,)


def _threshold_graph(random: Generator, count: int, density: float) -> Ints2D:
    """Draw a value from 0 to 1 for each item, and pair those whose mean is at most `density`.

    This is the rule of Gendreau, Laporte and Semet (2004). With d for their `density`, the share of
    all pairs that conflict is 2d² up to d = 0.5, and 1 - 2(1 - d)² above it.
    """
    value = random.random(count)
    return np.argwhere(np.triu(value[:, None] <= 2 * density - value, 1))


def _random_graph(random: Generator, count: int, density: float) -> Ints2D:
    """Draw each pair of items with the probability `density`."""
    return np.argwhere(np.triu(random.random((count, count), np.float32) < density, 1))


def _berkey_wang(high: int, side: int, random: Generator, count: int) -> Sample:
    """Draw rectangles with sides from 1 to `high`, for square sheets of the given side."""
    return random.integers(1, high + 1, (count, 2)), (side, side)


def _martello_vigo(common: int, random: Generator, count: int) -> Sample:
    """Draw wide, tall, large and small rectangles: 70% of shape `common`, 10% of each other."""
    low = np.array([[67, 1], [1, 67], [50, 50], [1, 1]])
    high = np.array([[100, 50], [50, 100], [100, 100], [50, 50]])
    shape = random.choice(4, count, p=np.where(np.arange(4) == common, 0.7, 0.1))
    return random.integers(low[shape], high[shape] + 1), (100, 100)


def _panels(random: Generator, count: int) -> Sample:
    """Draw rectangles with sides from 50 to 900, for sheets of 2440 x 1220."""
    return random.integers(50, 901, (count, 2)), (2440, 1220)


def _full_sheets(random: Generator, sheets: int) -> Sample:
    """Draw parts by sawing each of so many sheets of 2440 x 1220 into 5 to 14."""
    return sawn_parts(random, [(2440, 1220)] * sheets, random.integers(5, 15, sheets)), (2440, 1220)


def sawn_parts(random: Generator, sheets: Sequence[Sequence[int]], counts: Ints) -> Ints:
    """Saw each sheet into its count of parts by random guillotine cuts, and shuffle them all.

    Larger pieces and longer sides are the likelier to be cut. Each side is then shrunk by up to 3%.
    """
    parts = []
    for sheet, wanted in zip(sheets, counts):
        pieces = [np.array(sheet)]
        while len(pieces) < wanted:
            areas = np.array([piece.prod() for piece in pieces])
            piece = pieces.pop(random.choice(len(pieces), p=areas / areas.sum()))
            axis = int(random.random() < piece[1] / piece.sum())
            first = piece.copy()
            first[axis] = max(1, piece[axis] * random.uniform(0.25, 0.75))
            piece[axis] = max(1, piece[axis] - first[axis])
            pieces += [first, piece]
        parts += pieces
    shrunk = np.ceil(np.array(parts) * random.uniform(0.97, 1, (len(parts), 2)))
    return random.permutation(shrunk.astype(np.int64))


# The longest side of an item and the side of the sheet, in classes 1 to 6.
_BERKEY_WANG = ((10, 10), (10, 30), (35, 40), (35, 100), (100, 100), (100, 300))
_MARTELLO_VIGO = ("wide", "tall", "large", "small")
FAMILIES = {
    "uniform": Family(
        "20 to 100 in bins of 150 (Falkenauer 1996)", partial(_uniform, 20, 100, 150)
    ),
    "triplets": Family("three items fill each bin of 1000 (Falkenauer 1996)", _triplets, 60),
    "scholl1": Family(
        "1 to 100 in bins of 100 (Scholl et al. 1997)", partial(_uniform, 1, 100, 100)
    ),
    "scholl2": Family(
        "100 to 300 in bins of 1000 (Scholl et al. 1997)", partial(_uniform, 100, 300, 1000)
    ),
    "scholl3": Family(
        "20,000 to 35,000 in bins of 100,000", partial(_uniform, 20_000, 35_000, 100_000), 200
    ),
    "schwerin": Family(
        "150 to 200 in bins of 1000 (Schwerin and Waescher 1997)", partial(_uniform, 150, 200, 1000)
    ),
    "sequences": Family("lognormal lengths in bins of 4096", _sequences, 1000),
    "full-bars": Family("N full bars, each cut into 3 to 10 pieces", _full_bars, 30),
    "conflicts-threshold": Family(
        "uniform, with a threshold graph of conflicts (Gendreau et al. 2004)",
        partial(_uniform, 20, 100, 150),
        conflicts=_threshold_graph,
    ),
    "conflicts-random": Family(
        "uniform, with each pair in conflict by chance",
        partial(_uniform, 20, 100, 150),
        conflicts=_random_graph,
    ),
    **{
        f"class{number}": Family(
            f"sides of 1 to {high} on sheets of {side} (Berkey and Wang 1987)",
            partial(_berkey_wang, high, side),
        )
        for number, (high, side) in enumerate(_BERKEY_WANG, 1)
    },
    **{
        f"class{7 + common}": Family(
            f"70% {name} items (Martello and Vigo 1998)", partial(_martello_vigo, common)
        )
        for common, name in enumerate(_MARTELLO_VIGO)
    },
    "panels": Family("sides of 50 to 900 on sheets of 2440 x 1220", _panels),
    "full-sheets": Family(
        "N sheets, each sawn into 5 to 14 parts that are then shrunk by up to 3%", _full_sheets, 5
    ),
}


def generate(
    kind: str, count: int | None = None, seed: int = 0, density: float | None = None
) -> Instance:
    """Return a random instance of the family `kind`. The same seed gives the same instance.

    `density` is for the families with conflicts.
    """
    if kind not in FAMILIES:
        raise InputError(f"unknown kind {kind!r}; choose from {', '.join(FAMILIES)}")
    family = FAMILIES[kind]
    count = family.usual_count if count is None else count
    most = MOST_ITEMS // 100 if kind.startswith("full-") else MOST_ITEMS
    most = _MOST_WITH_CONFLICTS if family.conflicts else most
    if not 1 <= count <= most or seed < 0:
        raise InputError(f"the count must be from 1 to {most:,}, and the seed not negative")
    if density is not None and not (family.conflicts and 0 <= density <= 1):
        raise InputError("a density is from 0 to 1, and is for the kinds with conflicts")
    random = np.random.default_rng(seed)
    sizes, capacity = family.draw(random, count)
    items = one_of_each(sizes.reshape(len(sizes), -1))
    if family.conflicts is None:
        return Instance(items, (Stock(capacity),), name=f"{kind}-{count}-{seed}")
    density = _USUAL_DENSITY if density is None else density
    pairs = np.ascontiguousarray(family.conflicts(random, count, density))
    name = f"{kind}-{count}-{density:g}-{seed}"
    return Instance(
        items, (Stock(capacity),), name=name, apart=Apart(pairs) if len(pairs) else None
    )


def one_of_each(sizes: Ints, rotate: bool = True) -> Items:
    """Return items of these whole sizes, each with a quantity of 1."""
    count = len(sizes)
    return Items(sizes, scale=1, quantities=np.ones(count, np.int64), rotate=np.full(count, rotate))
