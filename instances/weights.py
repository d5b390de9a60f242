"""Weights and their units."""

import math
import re
from fractions import Fraction

from bppkit.base.exact import Exact
from bppkit.instances.lengths import parse_number

_POUND = Fraction("0.45359237")
_KILOGRAMS: dict[str, Exact] = {
    "kg": 1,
    "g": Fraction(1, 1000),
    "t": 1000,
    "lb": _POUND,
    "oz": _POUND / 16,
}
WEIGHT_UNITS = {unit: unit for unit in _KILOGRAMS} | {
    "kgs": "kg",
    "lbs": "lb",
    "pounds": "lb",
    "grams": "g",
}
_PLACES = 8  # decimal places that a converted weight keeps


class Weight(Fraction):
    """An amount that was given with a unit."""

    unit = "kg"


def with_unit(amount: Exact, unit: str | None) -> Exact:
    """Return the amount as a `Weight` in the unit, unless it has one already or none is given."""
    if unit is None or isinstance(amount, Weight):
        return amount
    weight = Weight(amount)
    weight.unit = unit
    return weight


def in_unit(amount: Exact, unit: str, up: bool) -> Exact:
    """Convert a `Weight` to the unit, rounding up or down. A bare amount is returned as it is."""
    if not isinstance(amount, Weight):
        return amount
    steps = Fraction(amount) * _KILOGRAMS[amount.unit] / _KILOGRAMS[unit] * 10**_PLACES
    return Fraction(math.ceil(steps) if up else math.floor(steps), 10**_PLACES)


def parse_weight(text: str, mark: str | None) -> Exact:
    """Parse a number such as `2.5` or `2.5 kg`. With a unit, the result is a `Weight`."""
    match = re.fullmatch(r"(.*?\d) ?([a-z]+)\.?", text.strip().lower())
    if match and match[2] in WEIGHT_UNITS:
        return with_unit(parse_number(match[1], mark), WEIGHT_UNITS[match[2]])
    return parse_number(text, mark)


def unit_in(header: str) -> str | None:
    """Return the unit of weight that a column's header names, if any."""
    words = re.findall(r"[^\W\d_]+", header.lower())
    return next((WEIGHT_UNITS[word] for word in words if word in WEIGHT_UNITS), None)
