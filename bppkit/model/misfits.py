"""The items and the stock of each material, and the refusal of items that fit none of it."""

import math

import numpy as np

from bppkit.base.arrays import Flags, Ints, rows_of
from bppkit.base.errors import MOST_LISTED, refuse
from bppkit.base.exact import plain
from bppkit.model.amounts import uses_of
from bppkit.model.instance import Instance
from bppkit.model.orientation import fitting_ways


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


def fitting_items(instance: Instance, material: str | None, items: Ints) -> tuple[Flags, Flags]:
    """Return which of the items fit some stock by size, and which do so within its limits too."""
    stock, rooms = usable_stock(instance, material)
    sizes = rows_of(instance.items.sizes, items)
    rotate = rows_of(instance.items.turns, items)
    limits = [uses_of(instance, name) for name in instance.limit_names]
    fits, allowed = np.zeros((2, len(items)), bool)
    distinct = {
        (tuple(room), instance.stock[i].limits): i for i, room in zip(stock, rooms.tolist())
    }
    # The roomiest first: mostly it takes everything.
    for (room, _), index in sorted(distinct.items(), key=lambda pair: -math.prod(pair[0][0])):
        own = fitting_ways(sizes, rotate, np.array(room)).any(axis=1)
        fits |= own
        for uses, most in limits:
            own &= most[index] is None or uses.steps[items] <= most[index]
        allowed |= own
        if allowed.all():
            break
    return fits, allowed


def _misfits(instance: Instance, material: str | None, items: Ints) -> list[str]:
    """Return messages about the first items of a material that no stock can take."""
    if all(kind.material not in (None, material) for kind in instance.stock):
        known = ", ".join(sorted({str(kind.material) for kind in instance.stock}))
        needed = f"the material {material!r}" if material else "items without a material"
        return [f"there is no stock for {needed}; the stock is of {known}"]
    stock = instance.stock_for(material)
    fits, allowed = fitting_items(instance, material, items)
    if fits.all():
        over = items[np.flatnonzero(~allowed)[: MOST_LISTED + 1]].tolist()
        return _over_limits(instance, stock, over) if over else []
    too_large = items[np.flatnonzero(~fits)[: MOST_LISTED + 1]].tolist()
    return [_too_large(instance, stock, item) for item in too_large]


def _over_limits(instance: Instance, stock: list[int], items: list[int]) -> list[str]:
    """Say for each item which limits it exceeds by itself, against the tightest in the stock."""
    excesses: dict[int, list[str]] = {item: [] for item in items}
    for name in instance.limit_names:
        (uses, scale), most = uses_of(instance, name)
        limit = min((own for own in (most[i] for i in stock) if own is not None), default=None)
        for item in items:
            if limit is not None and uses[item] > limit:
                amount = plain(int(uses[item]), scale)
                excesses[item].append(f"{amount} of {name} against {plain(limit, scale)}")
    return [
        f"{instance.items.name(item)} alone is over a limit: it has {', '.join(own)}"
        for item, own in excesses.items()
    ]


def _too_large(instance: Instance, stock: list[int], item: int) -> str:
    """Say that an item fits no stock, and whether it was tried turned."""
    shown = ", ".join(str(instance.stock[index]) for index in stock[:5]) or "none is left"
    trimmed = " once trimmed" if instance.trim or instance.trims else ""
    message = f"{instance.items.name(item)} fits no stock{trimmed} ({shown})"
    if instance.dimension > 1:
        message += ", even turned" if instance.items.rotate[item] else ", and may not turn"
    if instance.items.vertical is not None:
        message += " as it may stand"
    return message
