"""Solving a share with its items in the order of their labels.

A search breaks ties by position. With the items sorted, and the rules between them too, the share
does not depend on the order of a dict, a set or a directory's files.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from bppkit.base.arrays import Ints, ints
from bppkit.engine.options import Options
from bppkit.engine.outcome import with_bound_of
from bppkit.model.existing_bins.restating import pins_as_rules
from bppkit.model.instance import Instance
from bppkit.model.item_rules.apart import Apart
from bppkit.model.item_rules.sets import sets_of
from bppkit.model.items import Items
from bppkit.model.plan import Plan
from bppkit.model.solution import Solution

_QUICKLY_SORTED = 20_000  # items; more are sorted only if no time limit makes the result vary


def is_sorted_first(instance: Instance, options: Options) -> bool:
    """Tell whether this solve takes the items in the order of their labels."""
    if not (instance.items.labels and options.method.kind == "auto" and instance.is_share):
        return False
    return options.time_limit is None or len(instance.items) <= _QUICKLY_SORTED


class LabelOrder:
    """An instance with its items sorted by label, and the way back to the given one."""

    def __init__(self, given: Instance) -> None:
        items = given.items
        bins = [-1] * len(items) if items.bins is None else items.bins.tolist()
        columns = (items.labels or (), items.materials or [None] * len(items))
        texts = ([text or "" for text in column] for column in columns)
        keys = list(zip(*texts, items.sizes[:, 0].tolist(), items.quantities.tolist(), bins))
        self.given = given
        self.order = np.array(sorted(range(len(items)), key=keys.__getitem__), np.int64)
        self.place = np.argsort(self.order)
        items = items.take(self.order)
        if items.rows is None:  # messages name the items by their given positions
            items = replace(items, rows=self.order, row_word="item")
        items, apart = _in_order_of_items(items, given.apart, self.place)
        self.instance = replace(given, items=items, apart=apart)

    def sorted_plan(self, plan: Plan) -> Plan:
        """Return a plan of the given instance as one of the sorted instance."""
        return plan.with_items(self.place)

    def given_solution(self, found: Solution) -> Solution:
        """Return a solution of the sorted instance as a verified one of the given instance."""
        # Evidence names a set by its first item, which depends on the order.
        leader = sets_of(pins_as_rules(self.given).items)
        names = self.order
        if leader is not None:
            names = np.where(leader[names] < 0, names, leader[names])
        solution = replace(
            found,
            instance=self.given,
            plan=found.plan.with_items(self.order),
            unplaced=sorted((int(self.order[item]), count) for item, count in found.unplaced),
            certificate=[_renumbered(part, names) for part in found.certificate],
        )
        return with_bound_of(solution, solution, is_bare=False)


def _in_order_of_items(
    items: Items, apart: Apart | None, place: Ints
) -> tuple[Items, Apart | None]:
    """Return sorted items and their pairs, with tags and pairs in an order that follows theirs."""
    if apart is None:
        return items, None
    bearers: dict[str, list[int]] = {tag: [] for tag in apart.tags}
    for item, own in enumerate(items.tags or ()):
        for tag in bearers.keys() & own:
            bearers[tag].append(item)
    tags = sorted(apart.tags, key=lambda tag: (bearers[tag], tag))
    rank = {tag: index for index, tag in enumerate(tags)}
    # A negative side indexes this table from its end.
    side = np.append(place, ints(0) if not tags else [~rank[tag] for tag in apart.tags[::-1]])
    pairs = np.sort(side[apart.pairs], axis=1)
    if items.tags:
        ranked = (tuple(sorted(own, key=lambda tag: rank.get(tag, -1))) for own in items.tags)
        items = replace(items, tags=tuple(ranked))
    return items, Apart(pairs[np.lexsort(pairs.T)], tuple(tags))


def _renumbered(record: dict[str, Any], names: Ints) -> dict[str, Any]:
    """Return a certificate, or its evidence, with each item i renumbered to `names[i]`."""
    if "items" in record:
        record = record | {"items": names[record["items"]].tolist()}
    if "evidence" in record:
        record = record | {"evidence": _renumbered(record["evidence"], names)}
    return record
