"""The pairs of `apart`, collected from lists of names, from a list's column and from files."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from bppkit.base import limits
from bppkit.base.arrays import Ints, Ints2D, offsets
from bppkit.base.errors import InputError
from bppkit.instances.item_rules.name_lists import NameLists
from bppkit.instances.item_rules.names import ItemNames
from bppkit.model.item_rules.apart import Apart, Side

_FEWEST_TAGGED = 3  # single pieces of a list that get one tag in place of all their pairs


class ApartPairs:
    """A growing collection of pairs, whose sides are numbered as those of `Apart` are."""

    def __init__(self, names: ItemNames) -> None:
        self.names = names
        self._tags: dict[str, int] = {}
        self._arrays: list[Ints2D] = []
        self._singles: list[tuple[int, int]] = []
        self._count = 0

    def add_pair(self, first: Side, second: Side) -> None:
        """Keep two positions or tags apart."""
        self._singles.append((self._number(first), self._number(second)))

    def add_stated(self, apart: Apart) -> None:
        """Add the pairs of another instance that has the same items."""
        # A negative side indexes this table from its end.
        tags = np.array([self._number(tag) for tag in reversed(apart.tags)], np.int64)
        self._add(np.append(np.arange(len(self.names.items)), tags)[apart.pairs])

    def add_lists(self, lists: NameLists) -> None:
        """Keep the entries of each list apart. A list of one keeps its own pieces apart."""
        numbers = [self._number(self.names.side(name, "apart")) for name in lists.names]
        sides = np.array(numbers, np.int64)[lists.codes]
        start = offsets(lists.lengths)
        short = np.flatnonzero((lists.lengths == 1) | (lists.lengths == 2))
        self._add(np.column_stack([sides[start[short]], sides[start[short + 1] - 1]]))
        if (long := lists.lengths > 2).any():
            flat, quantities = sides.tolist(), self.names.items.quantities.tolist()
            for begin, end in zip(start[:-1][long].tolist(), start[1:][long].tolist()):
                self._add_all_apart(flat[begin:end], quantities)

    def add_rows(self, avoided: Sequence[Sequence[Side]]) -> None:
        """Keep each item apart from its own list of sides.

        Where all the items of a tag avoid a side, one pair with that tag says so.
        """
        tags, by_tag = self.names.tags, self.names.by_tag
        avoiders = Counter(
            (tag, side) for own, sides in zip(tags, avoided) for side in sides for tag in own
        )
        for item, sides in enumerate(avoided):
            for side in sides:
                whole = (tag for tag in tags[item] if avoiders[tag, side] == len(by_tag[tag]))
                self.add_pair(next(whole, item), side)

    def tag_in_place_of(self, items: Ints) -> None:
        """Give a tag to each of these items that a pair names, so that its row may be split."""
        pairs = self._joined()
        named = np.intersect1d(items, pairs).tolist()
        tags = [self._number(self.names.new_tag("item", [item])) for item in named]
        side = np.append(np.arange(len(self.names.items)), np.arange(-len(self._tags), 0))
        side[named] = tags
        self._arrays, self._singles = [side[pairs]], []

    def finished(self) -> Apart | None:
        """Return the rule with each pair once, or None if there are no pairs."""
        pairs = self._joined()
        if not len(pairs):
            return None
        first, second = pairs.T + len(self._tags)
        keys = np.minimum(first, second) * (len(self.names.items) + len(self._tags))
        keys += np.maximum(first, second)
        if not np.diff(np.sort(keys)).all():
            pairs = pairs[np.sort(np.unique(keys, return_index=True)[1])]
        self._check_count(len(pairs))
        return Apart(pairs, tuple(self._tags))

    def _add_all_apart(self, sides: list[int], quantities: list[int]) -> None:
        """Keep three or more sides apart.

        Only single pieces can share a tag, since that would also part the copies of an item.
        """
        single = [side for side in sides if side >= 0 and quantities[side] == 1]
        if len(single) >= _FEWEST_TAGGED:
            tag = self._number(self.names.new_tag("apart", single))
            self._singles.append((tag, tag))
            if len(single) == len(sides):
                return
            sides = [tag, *(side for side in sides if side < 0 or quantities[side] > 1)]
        self._check_count(self._count + len(sides) * (len(sides) - 1) // 2)
        self._add(np.array(sides)[np.column_stack(np.triu_indices(len(sides), 1))])

    def _number(self, side: Side) -> int:
        """Return the number that stands for a side."""
        return self._tags.setdefault(side, ~len(self._tags)) if isinstance(side, str) else side

    def _add(self, pairs: Ints2D) -> None:
        """Add pairs of numbers."""
        self._count += len(pairs)
        self._arrays.append(pairs)

    def _joined(self) -> Ints2D:
        """Return all the pairs in one array."""
        return np.concatenate([*self._arrays, np.array(self._singles, np.int64).reshape(-1, 2)])

    @staticmethod
    def _check_count(count: int) -> None:
        """Refuse more pairs than the limit."""
        if count > limits.APART_PAIRS:
            raise InputError(f"apart has more than the limit of {limits.APART_PAIRS:,} pairs")
