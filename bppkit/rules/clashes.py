"""Finding the sets that cannot share a bin, each with the items that clash and the cause."""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from bppkit.base.arrays import Ints, ints
from bppkit.base.errors import MOST_LISTED, listed
from bppkit.base.exact import plain
from bppkit.model.amounts import uses_of
from bppkit.model.existing_bins.restating import pinned_sets
from bppkit.model.instance import Instance
from bppkit.model.items import Items
from bppkit.model.misfits import may_use, usable_stock
from bppkit.model.orientation import fitting_ways

_MOST_NAMED = 5  # items, classes or kinds of stock in one message
_MEASURES = ("length", "area", "volume")


def clashing_sets(instance: Instance, leader: Ints) -> dict[int, str]:
    """Return a message for each set that no bin can hold, by the set's first item.

    Sheets and boxes are judged by each piece and by the total. Their layout is left to the search.
    """
    items, members = instance.items, _members(leader)
    causes: dict[int, str] = {}
    checks = (_mixed_materials, _too_many_classes, _inner_conflicts, _without_stock)
    for check in checks:
        for first, cause in check(instance, members, leader):
            causes.setdefault(first, cause)
    return {
        first: f"{named(items, members[first])} must be together, but {cause}"
        for first, cause in sorted(causes.items())
    }


def clashing_pins(instance: Instance) -> list[str]:
    """Return a message for each bin that cannot hold what is pinned to it, and for torn sets."""
    items = instance.items
    if items.pinned is None or items.bins is None:
        return []
    bins, phrase = pinned_sets(items), instance.naming.phrase
    torn = np.flatnonzero(items.pinned & (bins != items.bins))[: MOST_LISTED + 1].tolist()
    if torn and items.together:
        kept = np.flatnonzero(items.pinned & (bins == items.bins)).tolist()
        other = {items.together[item]: item for item in kept}
        return [
            f"{items.name(item)} is pinned to {phrase(items.bins[item])} and "
            f"{items.name(other[items.together[item]])} to {phrase(bins[item])}, "
            "but they must be together"
            for item in torn
        ]
    members, causes = _members(bins), dict[int, str]()
    for check in (_mixed_materials, _too_many_classes, _inner_conflicts, _refused_by_bin):
        for number, cause in check(instance, members, bins):
            causes.setdefault(number, cause)
    return [
        f"{named(items, members[number])} must be in {phrase(number)}, as pinned, but {cause}"
        for number, cause in sorted(causes.items())
    ]


def _members(leader: Ints) -> dict[int, list[int]]:
    """Return the items of each set, from the set of each item or -1."""
    members: dict[int, list[int]] = {}
    for item, first in zip(np.flatnonzero(leader >= 0).tolist(), leader[leader >= 0].tolist()):
        members.setdefault(first, []).append(item)
    return members


def clashes_in_one_frame(instance: Instance, chosen: Ints) -> list[str]:
    """Return a message for each rule that keeps some items from sharing one roll or enclosure."""
    first, leader = int(chosen[0]), np.full(len(instance.items), -1)
    leader[chosen] = first
    members = {first: chosen.tolist()}
    causes = [cause for _, cause in _too_many_classes(instance, members, leader)]
    conflicts = islice(_inner_conflicts(instance, members, leader), _MOST_NAMED)
    causes += [cause.replace(" must also be ", " must be ") for _, cause in conflicts]
    who = named(instance.items, members[first])
    return [f"{who} all lie on one piece of open stock, but {cause}" for cause in causes]


def without_layout(instance: Instance, first: int, is_proved: bool) -> str:
    """Say that the search has no layout for the set of this item, and whether one may exist."""
    names = instance.items.together or ()
    members = [item for item, name in enumerate(names) if name == names[first]]
    one_bin = "on one sheet" if instance.dimension == 2 else "in one container"
    cause = (
        f"it is proved that they have no layout {one_bin}"
        if is_proved
        else f"the search found no layout for them {one_bin}; it is not proved that there is none"
    )
    return f"{named(instance.items, members)} must be together, but {cause}"


def named(items: Items, chosen: list[int]) -> str:
    """List the first few of some items, each with its number of copies if there are several."""
    names = [
        f"{count:,} of {items.name(item)}"
        if (count := items.quantities[item]) > 1
        else items.name(item)
        for item in chosen[:_MOST_NAMED]
    ]
    return listed([*names, *chosen[_MOST_NAMED:]], _MOST_NAMED)


Members = dict[int, list[int]]
Causes = Iterator[tuple[int, str]]


def _mixed_materials(instance: Instance, members: Members, _: Ints) -> Causes:
    """Yield the sets of several materials."""
    materials = instance.items.materials or ()
    for first, own in members.items() if materials else ():
        if len(names := {materials[item] or "none" for item in own}) > 1:
            yield first, f"a bin holds one material, and they are of {listed(sorted(names))}"


def _too_many_classes(instance: Instance, members: Members, _: Ints) -> Causes:
    """Yield the sets with more classes than a bin may hold."""
    classes, most = instance.items.classes or (), instance.max_classes or math.inf
    for first, own in members.items() if classes else ():
        if len(names := sorted({name for item in own if (name := classes[item])})) > most:
            shown = listed(names, _MOST_NAMED)
            yield first, f"they are of {len(names)} classes ({shown}), and a bin may hold {most}"


def _inner_conflicts(instance: Instance, members: Members, leader: Ints) -> Causes:
    """Yield the sets of which two pieces must also be apart."""
    apart, items = instance.apart, instance.items
    if apart is None:
        return
    # For each side, the sets that have it, and their items that do.
    holders: dict[int, Members] = {}
    item, side = apart.bearers(items)
    inside = leader[item] >= 0
    for own, number in zip(item[inside].tolist(), side[inside].tolist()):
        holders.setdefault(number, {}).setdefault(int(leader[own]), []).append(own)
    pairs = apart.pairs[np.isin(apart.pairs, list(holders)).all(axis=1)]
    pairs = pairs[(pairs < 0).any(axis=1) | np.equal(*leader[pairs.clip(0)].T)]
    for a, b in pairs.tolist():
        for first in holders[a].keys() & holders[b].keys():
            both = sorted({*holders[a][first][:2], *holders[b][first][:2]})
            if len(both) > 1 or items.quantities[both[0]] > 1:
                rule = " and ".join(repr(apart.side(own)) for own in (a, b) if own < 0)
                why = f" by the tags {rule}" if a < 0 and b < 0 and a != b else ""
                why = why or (f" by the tag {apart.side(min(a, b))!r}" if rule else "")
                who = "they" if both == members[first] else named(items, both)
                yield first, f"{who} must also be apart{why}"


def _without_stock(instance: Instance, members: Members, _: Ints) -> Causes:
    """Yield the sets that each kind of stock refuses, with the reason for each."""
    items, by_material = instance.items, dict[str | None, list[int]]()
    for first in members:
        by_material.setdefault(items.materials[first] if items.materials else None, []).append(
            first
        )
    for material, firsts in by_material.items():
        reasons: dict[int, list[str]] = {first: [] for first in firsts}
        for index, room in zip(*usable_stock(instance, material)):
            if reasons:
                refused = _refusals(instance, [members[first] for first in reasons], index, room)
                kept = zip(reasons.items(), refused)
                reasons = {first: [*own, reason] for (first, own), reason in kept if reason}
        for first, own in reasons.items():
            yield first, listed(own, _MOST_NAMED).replace(", in ", "; in ") or "there is no stock"


def _refused_by_bin(instance: Instance, members: Members, _: Ints) -> Causes:
    """Yield the existing bins whose stock refuses the set that is pinned there."""
    materials, alike = instance.items.materials, dict[tuple[int, str | None], list[int]]()
    for number, own in members.items():
        key = instance.existing_bins[number], materials[own[0]] if materials else None
        alike.setdefault(key, []).append(number)
    for (index, material), numbers in alike.items():
        rooms = dict(zip(*usable_stock(instance, material)))
        reasons = [f"stock {index} is of another material, or is all trim"] * len(numbers)
        if index in rooms:
            reasons = _refusals(instance, [members[own] for own in numbers], index, rooms[index])
        yield from ((number, reason) for number, reason in zip(numbers, reasons) if reason)


def _refusals(instance: Instance, sets: list[list[int]], index: int, room: Ints) -> list[str]:
    """Return for each set why one kind of stock cannot take it, or an empty text if it may."""
    items, kind, kerf = instance.items, instance.stock[index], instance.scaled(instance.kerf)
    member = np.array([item for own in sets for item in own])
    owner = np.repeat(np.arange(len(sets)), list(map(len, sets)))
    starts, copies = np.flatnonzero(np.diff(owner, prepend=-1)), items.quantities[member]
    where = f"in {kind.name or f'the stock {kind}'}"
    reasons = [""] * len(sets)

    def note_totals(each: np.ndarray, most: int, name: str, scale: int, less: int = 0) -> None:
        """Note the sets whose total of something is above the most that a bin holds."""
        total = np.add.reduceat(each.astype(object) * copies, starts) - less
        for own in np.flatnonzero(total > most - less).tolist():
            has, allowed = plain(total[own], scale), plain(most - less, scale)
            reasons[own] = f"{where} their {name} of {has} is over the {allowed} that it holds"

    for name in instance.limit_names:
        (uses, scale), most = uses_of(instance, name)
        if (limit := most[index]) is not None:
            note_totals(uses[member], limit, "count" if name == "pieces" else name, scale)
    if not kind.open:
        sides, dimension = items.sizes[member].astype(object) + kerf, instance.dimension
        name = _MEASURES[dimension - 1] + (" with the kerf" if kerf else "")
        held, less = math.prod((room + kerf).tolist()), kerf if dimension == 1 else 0
        note_totals(sides.prod(axis=1), held, name, items.scale**dimension, less)
    fits = fitting_ways(items.sizes[member], items.turns[member], room).any(axis=1)
    barred = ints(0)
    if items.only_on:
        barred = np.flatnonzero([not may_use(instance, item, index) for item in member.tolist()])
    for rows, cause in ((np.flatnonzero(~fits), "does not fit"), (barred, "is not allowed")):
        for row in rows.tolist():
            reasons[owner[row]] = f"{where} {items.name(int(member[row]))} {cause}"
    return reasons
