"""Pins and materials restated as other rules, which every search and bound knows already.

Each plan of an instance is also one of the restated instance, so a bound on that holds for both.
"""

from collections.abc import Collection
from dataclasses import replace
from itertools import combinations, count

import numpy as np

from bppkit.base.arrays import Ints, ints
from bppkit.model.instance import Instance
from bppkit.model.item_rules.apart import Apart
from bppkit.model.item_rules.sets import sets_of
from bppkit.model.items import Items


def pinned_sets(items: Items) -> Ints:
    """Return for each item the bin that it or a member of its set is pinned to, or -1.

    A set that is pinned to several bins has the last of them.
    """
    assert items.bins is not None
    assert items.pinned is not None
    own = np.where(items.pinned, items.bins, -1)
    leader = sets_of(items)
    if leader is None:
        return own
    of_set = np.full(len(items), -1)
    np.maximum.at(of_set, leader[leader >= 0], own[leader >= 0])
    return np.where(leader < 0, own, of_set[leader])


def pins_as_rules(instance: Instance) -> Instance:
    """Return the instance in which the pinned pieces of each bin are a set, on that bin's stock.

    Each set uses more than half of a further limit, so that no two share a bin.
    """
    items = instance.items
    if items.pinned is None or not items.pinned.any():
        return instance
    bins = pinned_sets(items)
    members = np.flatnonzero(bins >= 0)
    together = list(items.together or [None] * len(items))
    only_on = list(items.only_on or [None] * len(items))
    taken = set(together)
    names = {b: _unused(f"pinned to bin {b}", taken) for b in np.unique(bins[members]).tolist()}
    for item, number in zip(members.tolist(), bins[members].tolist()):
        together[item], only_on[item] = names[number], (instance.existing_bins[number],)
    firsts = members[np.unique(bins[members], return_index=True)[1]]
    uses, half = ints(len(items)), int(items.quantities[firsts].max())
    uses[firsts] = -(-half // items.quantities[firsts])
    name = _unused("pinned bins", [*instance.limit_names, *(items.uses or ())])
    stock = (replace(kind, limits=(*kind.limits, (name, 2 * half - 1))) for kind in instance.stock)
    items = replace(
        items,
        together=tuple(together),
        only_on=tuple(only_on),
        uses={**(items.uses or {}), name: tuple(uses.tolist())},
    )
    return replace(instance, items=items, stock=tuple(stock))


def materials_as_rules(instance: Instance) -> Instance:
    """Return a job of one material, in which tags keep the instance's materials apart."""
    items, apart = instance.items, instance.apart or Apart(ints(0, 2))
    if not items.materials:
        return instance
    tags = items.tags or ((),) * len(items)
    taken = {tag for own in tags for tag in own}
    usable = {name: tuple(instance.stock_for(name)) for name in dict.fromkeys(items.materials)}
    tag_of = {name: _unused(f"material {index}", taken) for index, name in enumerate(usable)}
    sides = ~np.arange(len(apart.tags), len(apart.tags) + len(usable))
    pairs = np.array(list(combinations(sides.tolist(), 2)), np.int64).reshape(-1, 2)
    only_on = (
        usable[name] if allowed is None else tuple(s for s in allowed if s in usable[name])
        for name, allowed in zip(items.materials, items.only_on or [None] * len(items))
    )
    return replace(
        instance,
        items=replace(
            items,
            materials=None,
            tags=tuple((*own, tag_of[name]) for own, name in zip(tags, items.materials)),
            only_on=tuple(only_on),
        ),
        stock=tuple(replace(kind, material=None) for kind in instance.stock),
        apart=Apart(np.vstack([apart.pairs, pairs]), (*apart.tags, *tag_of.values())),
    )


def _unused(name: str, taken: Collection[str | None]) -> str:
    """Return the name, with as many primes as it takes to differ from the user's names."""
    return next(own for primes in count() if (own := name + "'" * primes) not in taken)
