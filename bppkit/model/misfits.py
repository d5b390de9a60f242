"""The items and the stock of each material, and the refusal of items that fit none of it."""

import math

import numpy as np

from bppkit.base.arrays import Flags, Ints, rows_of
from bppkit.base.errors import FEWEST_MERGED, MOST_LISTED, listed, refuse, row_list
from bppkit.base.exact import plain
from bppkit.model.amounts import uses_of
from bppkit.model.instance import Instance
from bppkit.model.orientation import fitting_ways

_MOST_SHOWN = 3  # items that a message about many describes
_MOST_STOCK = 5  # kinds of stock that a message lists


def items_by_material(instance: Instance) -> dict[str | None, Ints]:
    """Return the indices of the items of each material. None stands for no material."""
    if instance.items.materials is None:
        return {None: np.arange(len(instance.items))} if len(instance.items) else {}
    members: dict[str | None, list[int]] = {}
    for item, name in enumerate(instance.items.materials):
        members.setdefault(name, []).append(item)
    return {name: np.array(items) for name, items in members.items()}


def refuse_misfits(instance: Instance, groups: dict[str | None, Ints]) -> None:
    """Refuse items that fit no stock, unless the objective is value, which may leave them out."""
    if instance.seeks_value:
        return
    refuse([line for name, items in groups.items() for line in _misfits(instance, name, items)])


def usable_stock(instance: Instance, material: str | None) -> tuple[list[int], Ints]:
    """Return the indices of the stock that a material may use, and its trimmed sizes in steps."""
    stock = instance.stock_for(material)
    sizes = [list(map(instance.scaled, instance.trimmed(instance.stock[i].size))) for i in stock]
    return stock, np.array(sizes, np.int64).reshape(-1, instance.dimension)


def may_use(instance: Instance, item: int, stock: int) -> bool:
    """Return whether an item's `only_on` allows a kind of stock."""
    allowed = instance.items.only_on[item] if instance.items.only_on else None
    return allowed is None or stock in allowed


def fitting_items(instance: Instance, material: str | None, items: Ints) -> tuple[Flags, Flags]:
    """Return which of the items fit some stock by size, and which do so within its limits too."""
    stock, rooms = usable_stock(instance, material)
    sizes = rows_of(instance.items.sizes, items)
    rotate = rows_of(instance.items.turns, items)
    limits = [uses_of(instance, name) for name in instance.limit_names]
    fits, allowed = np.zeros((2, len(items)), bool)
    only_on = instance.items.only_on
    distinct = {
        (tuple(room), index if only_on else instance.stock[index].limits): index
        for index, room in zip(stock, rooms.tolist())
    }
    # The roomiest first: mostly it takes everything.
    for (room, _), index in sorted(distinct.items(), key=lambda pair: -math.prod(pair[0][0])):
        own = fitting_ways(sizes, rotate, np.array(room)).any(axis=1)
        if only_on:
            own &= np.array([may_use(instance, item, index) for item in items.tolist()], bool)
        fits |= own
        for uses, most in limits:
            own &= most[index] is None or uses.steps[items] <= most[index]
        allowed |= own
        if allowed.all():
            break
    return fits, allowed


def _misfits(instance: Instance, material: str | None, items: Ints) -> list[str]:
    """Return messages about the items of a material that no stock can take."""
    if all(kind.material not in (None, material) for kind in instance.stock):
        known = ", ".join(sorted({str(kind.material) for kind in instance.stock}))
        needed = f"the material {material!r}" if material else "items without a material"
        where = "" if instance.items.rows is None else f", in {_places(instance, items)}"
        return [f"there is no stock for {needed}{where}; the stock is of {known}"]
    fits, allowed = fitting_items(instance, material, items)
    only_on = instance.items.only_on
    barred = [item for item in items[~allowed].tolist() if only_on and only_on[item] is not None]
    free = ~np.isin(items, barred) if barred else True
    too_large, over = items[~fits & free], items[fits & ~allowed & free]
    return [
        *(_barred(instance, item) for item in barred[: MOST_LISTED + 1]),
        *(_too_large(instance, material, too_large) if len(too_large) else ()),
        *(_over_limits(instance, material, over) if len(over) else ()),
    ]


def _barred(instance: Instance, item: int) -> str:
    """Say that none of the stock that an item may use can take it."""
    kinds = [kind for index, kind in enumerate(instance.stock) if may_use(instance, item, index)]
    names = listed([kind.name or kind for kind in kinds], _MOST_STOCK) or "it names none"
    return f"{instance.items.name(item)} fits none of the stock that it may use ({names})"


def _places(instance: Instance, items: Ints) -> str:
    """List the items by their rows in the file, or else by their indices."""
    rows = instance.items.rows
    if rows is None:
        return f"item {row_list(items.tolist())}"
    return f"{instance.items.row_word} {row_list(rows[items].tolist())}"


def _too_large(instance: Instance, material: str | None, items: Ints) -> list[str]:
    """Say that the items fit no stock. A ban on turning is named where it is the cause."""
    stock, rooms = usable_stock(instance, material)
    kinds = sorted((instance.stock[index] for index in stock), key=lambda k: -math.prod(k.size))
    shown = listed(list(dict.fromkeys(map(str, kinds))), _MOST_STOCK) or "none is left"
    trimmed = " once trimmed" if instance.trim or instance.trims else ""
    sides = np.sort(instance.items.sizes[items], axis=1)
    fits_turned = np.zeros(len(items), bool)
    for room in np.unique(np.sort(rooms, axis=1), axis=0):
        fits_turned |= (sides <= room).all(axis=1)
    may_turn = instance.items.rotate[items]
    endings = {
        ", even turned" if instance.dimension > 1 else "": ~fits_turned,
        ", and may not turn": fits_turned & ~may_turn,
        ", even turned as it may stand": fits_turned & may_turn,
    }
    messages = []
    for ending, chosen in endings.items():
        cause = f"fits no stock{trimmed} ({shown}){ending}"
        own = items[chosen]
        if len(own) < FEWEST_MERGED:
            messages += [f"{instance.items.name(item)} {cause}" for item in own.tolist()]
        else:
            examples = [instance.items.description(item) for item in own[:_MOST_SHOWN].tolist()]
            messages.append(_about_many(instance, own, cause, examples))
    return messages


def _over_limits(instance: Instance, material: str | None, items: Ints) -> list[str]:
    """Say that each of the items is over a limit by itself, and over which."""
    cause = "alone is over a limit"
    first = {item: _excess(instance, material, item) for item in items[:_MOST_SHOWN].tolist()}
    if len(items) < FEWEST_MERGED:
        return [f"{instance.items.name(i)} {cause}: it has {own}" for i, own in first.items()]
    examples = [f"{instance.items.description(i)} with {own}" for i, own in first.items()]
    return [_about_many(instance, items, cause, examples)]


def _about_many(instance: Instance, items: Ints, cause: str, examples: list[str]) -> str:
    """Write one message for many items with one cause."""
    more = f"; and {len(items) - len(examples):,} more" if len(items) > len(examples) else ""
    return f"{_places(instance, items)}: each {cause}: {'; '.join(examples)}{more}"


def _excess(instance: Instance, material: str | None, item: int) -> str:
    """Name the limits that keep an item out of all the stock that is large enough for it.

    Where no one limit does that, name what each kind of stock objects to.
    """
    stock, rooms = usable_stock(instance, material)
    size, turns = instance.items.sizes[[item]], instance.items.turns[[item]]
    roomy = [index for index, room in zip(stock, rooms) if fitting_ways(size, turns, room).any()]
    everywhere = []
    by_stock: dict[int, list[str]] = {index: [] for index in roomy}
    for name in instance.limit_names:
        (uses, scale), most = uses_of(instance, name)
        has = f"{plain(int(uses[item]), scale)} of {name} against"
        over = {i: own for i in stock if (own := most[i]) is not None and uses[item] > own}
        if over.keys() >= set(roomy):
            where = "" if len(over) == len(stock) else " in the stock that is large enough"
            everywhere.append(f"{has} {plain(max(over[i] for i in roomy), scale)}{where}")
        for index in over.keys() & by_stock.keys():
            by_stock[index].append(f"{has} {plain(over[index], scale)}")
    each = [
        f"{' and '.join(own)} in {instance.stock[index].name or instance.stock[index]}"
        for index, own in by_stock.items()
    ]
    return ", ".join(everywhere) or listed(each, _MOST_STOCK)
