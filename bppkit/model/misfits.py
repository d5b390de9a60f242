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
    if instance.items.materials is None:
        return {None: np.arange(len(instance.items))} if len(instance.items) else {}
    members: dict[str | None, list[int]] = {}
    for item, name in enumerate(instance.items.materials):
        members.setdefault(name, []).append(item)
    return {name: np.array(items) for name, items in members.items()}


def refuse_misfits(instance: Instance, groups: dict[str | None, Ints]) -> None:
    """For the most value they are merely left out."""
    groups = {} if instance.seeks_value else groups
    refuse([line for name, items in groups.items() for line in _misfits(instance, name, items)])


def usable_stock(instance: Instance, material: str | None) -> tuple[list[int], Ints]:
    """The stock open to a material, and its sizes once trimmed."""
    stock = instance.stock_for(material)
    sizes = [list(map(instance.scaled, instance.trimmed(instance.stock[i].size))) for i in stock]
    return stock, np.array(sizes, np.int64).reshape(-1, instance.dimension)


def fitting_items(instance: Instance, material: str | None, items: Ints) -> tuple[Flags, Flags]:
    """Which of them fit some stock by their size, and which do so within its limits."""
    stock, rooms = usable_stock(instance, material)
    sizes, rotate = rows_of(instance.items.sizes, items), rows_of(instance.items.turns, items)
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
    if all(kind.material not in (None, material) for kind in instance.stock):
        known = ", ".join(sorted({str(kind.material) for kind in instance.stock}))
        needed = f"the material {material!r}" if material else "items without a material"
        return [f"there is no stock for {needed}; the stock is of {known}"]
    stock = instance.stock_for(material)
    fits, allowed = fitting_items(instance, material, items)
    if fits.all():
        heavy = items[np.flatnonzero(~allowed)[: MOST_LISTED + 1]].tolist()
        amounts = {name: uses_of(instance, name) for name in instance.limit_names if heavy}
        return [
            f"{instance.items.name(item)} alone is over a limit: it has "
            + ", ".join(
                f"{plain(int(uses[item]), scale)} of {name} against {plain(limit, scale)}"
                for name, ((uses, scale), most) in amounts.items()
                for limit in sorted(own for own in (most[i] for i in stock) if own is not None)[:1]
                if uses[item] > limit
            )
            for item in heavy
        ]
    shown = ", ".join(str(instance.stock[index]) for index in stock[:5]) or "none is left"
    trimmed = " once trimmed" if instance.trim or instance.trims else ""
    return [
        f"{instance.items.name(item)} fits no stock{trimmed} ({shown})"
        + ("", ", and may not turn", ", even turned")[
            (instance.dimension > 1) * (1 + int(instance.items.rotate[item]))
        ]
        + " as it may stand" * (instance.items.vertical is not None)
        for item in items[np.flatnonzero(~fits)[: MOST_LISTED + 1]].tolist()
    ]
