"""Choose the units of a job, and convert its items and prices to them."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from bppkit.base.errors import InputError
from bppkit.base.exact import Exact, check_digits, common_scale, decimal_places
from bppkit.base.option_names import option
from bppkit.instances.lengths import MILLIMETRES, Length
from bppkit.instances.read_options import StockLine
from bppkit.model.items import Items

_PRICE_PLACES = 4
_FAR = 4  # parts that are so many times too large for the stock are in another unit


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


def finer_units(items: Items, stock: list[StockLine], named: str) -> list[str]:
    """Return the metric units that bare parts may be in, if they cannot be in the stock's own.

    Steel and rolls are sold by the metre, and cut in millimetres. The likeliest unit comes first.
    """
    if named not in ("m", "cm") or not len(items) or items.sizes.shape[1] != len(stock[0].size):
        return []
    if not all(any(side.unit for side in line.size) for line in stock):
        return []
    sizes = np.sort(items.sizes, axis=1) / items.scale

    def share_that_fits(unit: str, slack: int = 1) -> float:
        """Return the share of the parts that fit some stock, if bare numbers are in this unit."""
        rooms = {
            tuple(sorted(float(side.to(unit, unit)) or np.inf for side in line.size))
            for line in stock
        }
        fits = np.zeros(len(sizes), bool)
        for room in rooms:
            fits |= (sizes <= slack * np.array(room)).all(axis=1)
        return float(fits.mean())

    if share_that_fits(named, _FAR if named == "m" else 1) >= 0.5:
        return []
    if (in_mm := share_that_fits("mm")) < 0.5:
        return []
    return ["mm", "cm"] if share_that_fits("cm") == in_mm else ["mm"]


def converted(items: Items, source: str | None, unit: str | None) -> Items:
    """Return the items with their sizes converted from one unit to another."""
    if source == unit or not (source and unit):
        return items
    factor = MILLIMETRES[source] / MILLIMETRES[unit]
    scale = common_scale([factor])
    check_digits(int(items.sizes.max(initial=0)) * int(factor * scale), items.scale * scale)
    return replace(items, sizes=items.sizes * int(factor * scale), scale=items.scale * scale)


def cost_of_piece(line: StockLine, bare: str | None) -> Exact | None:
    """Return the cost of one piece of stock, also from a price per length or per area."""
    if line.cost is None or line.per is None:
        return line.cost
    unit, power = line.per
    if power > len(line.size):
        raise InputError(f"the stock has a price per {unit}², but bars have no area")
    if not (bare or line.size[0].unit):
        raise InputError(
            f"the stock's price is per {unit}{'²' if power > 1 else ''}, but no length has a unit; "
            f"settle it with {option('unit')}"
        )
    amount = math.prod(side.to(unit, bare) for side in line.size[:power])
    return round(Fraction(line.cost * amount), _PRICE_PLACES)
