"""The sets of `together`, joined from named sets and from lists of items."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import count, pairwise

from bppkit.base.arrays import offsets
from bppkit.instances.item_rules.name_lists import NameLists
from bppkit.instances.item_rules.names import ItemNames


def rows_of_lists(lists: NameLists, names: ItemNames) -> Iterator[list[int]]:
    """Yield the items that each list names."""
    rows = [names.rows(name, "together") for name in lists.names]
    codes = lists.codes.tolist()
    for begin, end in pairwise(offsets(lists.lengths).tolist()):
        yield [item for code in codes[begin:end] for item in rows[code]]


def joined_sets(named: Sequence[str | None], lists: Iterable[list[int]]) -> list[str | None]:
    """Return the name of each item's set, once sets and lists that overlap are joined.

    A joined set keeps the first name among its items. Any other is called "set 1" and so on.
    """
    first: dict[str, int] = {}
    leader = [first.setdefault(name, item) if name else item for item, name in enumerate(named)]
    in_set = list(map(bool, named))

    def root(item: int) -> int:
        """Return the item that stands for an item's set, and shorten the way there."""
        while leader[item] != item:
            leader[item] = leader[leader[item]]
            item = leader[item]
        return item

    for members in lists:
        for item in members:
            in_set[item] = True
            leader[root(item)] = root(members[0])
    name_of = {root(item): name for name, item in reversed(first.items())}
    fresh = (name for number in count(1) if (name := f"set {number}") not in first)
    result: list[str | None] = [None] * len(named)
    for item in filter(in_set.__getitem__, range(len(named))):
        own = root(item)
        result[item] = name_of.get(own) or name_of.setdefault(own, next(fresh))
    return result
