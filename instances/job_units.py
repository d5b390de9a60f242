"""Choose the units of a job, and convert its items to them."""

from collections.abc import Sequence
from dataclasses import replace

from bppkit.base.exact import check_digits, common_scale, decimal_places
from bppkit.instances.lengths import MILLIMETRES, Length
from bppkit.model.items import Items


def exact_unit(own: str, bare: str, lengths: Sequence[Length]) -> str:
    """Return the list's own unit if all lengths are exact decimals in it, or else one that is."""
    for unit in (own, "in" if own == "ft" else own, "mm"):
        if all(decimal_places(length.to(unit, bare)) is not None for length in lengths):
            return unit
    return own


def are_inches(items: Items, lengths: Sequence[Length]) -> bool:
    """Tell whether the parts only fit as inches: timber is sold in feet and cut in inches."""
    feet = max(length.to("ft", "ft") for length in lengths)
    sides = items.sizes.max(axis=1, initial=0) / items.scale
    return bool(len(sides) and (sides > float(feet)).mean() > 0.5 and sides.max() <= 12 * feet)


def converted(items: Items, source: str | None, unit: str | None) -> Items:
    """Return the items with their sizes converted from one unit to another."""
    if source == unit or not (source and unit):
        return items
    factor = MILLIMETRES[source] / MILLIMETRES[unit]
    scale = common_scale([factor])
    check_digits(int(items.sizes.max(initial=0)) * int(factor * scale), items.scale * scale)
    return replace(items, sizes=items.sizes * int(factor * scale), scale=items.scale * scale)
