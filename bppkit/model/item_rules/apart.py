"""The pairs of tags and items that may not share a bin."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from bppkit.base import limits
from bppkit.base.arrays import Ints, Ints2D
from bppkit.base.errors import InputError
from bppkit.model.items import Items

Side = int | str  # the position of an item, or a tag


@dataclass(frozen=True, eq=False)
class Apart:
    """Pairs whose two sides may not meet in a bin.

    A side of 0 or more is the position of an item. A negative one stands for `tags[~side]`.
    """

    pairs: Ints2D
    tags: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.pairs)

    def side(self, number: int) -> Side:
        """Return the position or the tag that a number in `pairs` stands for."""
        return number if number >= 0 else self.tags[~number]

    def records(self) -> list[list[Side]]:
        """Return the pairs as the solution file lists them."""
        pairs = self.pairs.tolist()
        return [list(map(self.side, pair)) for pair in pairs] if self.tags else pairs

    def bearers(self, items: Items) -> tuple[Ints, Ints]:
        """Return an item and a side for each time that an item answers to a side of some pair."""
        number = {tag: ~index for index, tag in enumerate(self.tags)}
        tagged = [
            (item, number[tag])
            for item, own in enumerate(items.tags or ())
            for tag in own
            if tag in number
        ]
        by_tag = np.array(tagged, np.int64).reshape(-1, 2)
        named = np.flatnonzero(np.bincount(self.pairs[self.pairs >= 0]))
        return np.append(named, by_tag[:, 0]), np.append(named, by_tag[:, 1])

    def among(self, items: Items, rows: Ints) -> "Apart | None":
        """Return the pairs that concern these rows alone, for the items `items.take(rows)`."""
        held = {tag for row in rows.tolist() for tag in items.tags[row]} if items.tags else set()
        kept = [index for index, tag in enumerate(self.tags) if tag in held]
        # A negative side indexes this table from its end.
        gone = len(items)
        renumbered = np.full(len(items) + len(self.tags), gone)
        renumbered[rows] = np.arange(len(rows))
        renumbered[~np.array(kept, np.int64)] = ~np.arange(len(kept))
        pairs = renumbered[self.pairs]
        pairs = pairs[(pairs != gone).all(axis=1)]
        return Apart(pairs, tuple(self.tags[index] for index in kept)) if len(pairs) else None


def apart_of(pairs: Sequence[Iterable[Side]]) -> Apart | None:
    """Build the rule from pairs of positions or tags. Return None if there are none."""
    if len(pairs) > limits.APART_PAIRS:
        raise InputError(f"apart has more than the limit of {limits.APART_PAIRS:,} pairs")
    numbers: dict[str, int] = {}
    sides = []
    for side in chain.from_iterable(pairs):
        if isinstance(side, str):
            side = numbers.setdefault(side, ~len(numbers))
        elif side < 0:
            raise InputError(f"apart names item {side}, but positions count from 0")
        sides.append(side)
    return Apart(np.array(sides, np.int64).reshape(-1, 2), tuple(numbers)) if sides else None
