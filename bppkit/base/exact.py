"""Exact decimal numbers: from users' values to scaled integers, and back."""

import math
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Real
from typing import cast

import numpy as np

from bppkit.base import limits
from bppkit.base.arrays import Floats, Ints
from bppkit.base.errors import InputError

# A figure for users. Past 15 digits it is a Decimal, but a type checker would refuse all arithmetic
# on a union with that.
Number = float
Exact = int | Fraction

# Every fraction with a denominator up to 16 is a whole multiple of 1 / this.
_SIMPLE_DENOMINATOR = 720_720


def to_exact(value: object, what: str) -> Exact:
    """Return a number exactly as it prints: the float 0.1 is one tenth.

    `what` names the number in errors.
    """
    if type(value) is int:
        return value
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise InputError(f"{what}: {value!r} is not a number")
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Fraction):
        return value
    number = Decimal(str(value))
    if not number.is_finite():
        raise InputError(f"{what}: {value} is not a finite number")
    if number and abs(number.adjusted()) > limits.DECIMAL_PLACES:
        raise InputError(f"{what}: {value} is out of range")
    return Fraction(*number.as_integer_ratio())


def decimal_places(value: Exact) -> int | None:
    """Return how many decimal places write the value exactly, or None if none do."""
    for places in range(limits.DECIMAL_PLACES + 1):
        if 10**places % value.denominator == 0:
            return places
    return None


def common_scale(values: Iterable[Exact]) -> int:
    """Return the least power of ten that makes every value whole."""
    places = 0
    for denominator, example in {value.denominator: value for value in values}.items():
        if denominator == 1:
            continue
        needed = decimal_places(Fraction(1, denominator))
        if needed is None:
            raise InputError(f"{example} has no exact decimal form; round it")
        places = max(places, needed)
    return 10**places


def check_digits(scaled: int, scale: int) -> None:
    """Refuse a length, in steps of 1 / scale, that has more digits than the limit."""
    if abs(scaled) >= 10**limits.DIGITS:
        raise InputError(
            f"{plain(scaled, scale)} needs more than {limits.DIGITS} digits when written to the "
            f"finest decimal place in use ({plain(1, scale)}); round the sizes"
        )


def scale_all(values: list[Exact], scale: int = 1) -> tuple[Ints, int]:
    """Return the values as whole multiples of 1 / scale, and the scale, raised as needed."""
    scale = max(scale, common_scale(values))
    scaled = [value.numerator * (scale // value.denominator) for value in values]
    check_digits(max(scaled, key=abs, default=0), scale)
    return np.array(scaled, np.int64), scale


def scale_floats(values: Floats, most_places: int) -> tuple[Ints, int]:
    """Return floats as whole multiples of 1 / scale, and the scale.

    They keep at most so many decimal places. Longer values are rounded up, so that a packing holds
    for the floats too. Thirds and other simple fractions are rounded down instead, so that three
    thirds still make one.
    """
    sample = values.ravel()[:1000]
    for places in range(most_places + 1):
        if _is_whole(sample * 10.0**places).all() and _is_whole(values * 10.0**places).all():
            return np.rint(values * 10.0**places).astype(np.int64), 10**places
    scaled = values * 10.0**most_places
    simple = _is_whole(values * _SIMPLE_DENOMINATOR) & (scaled >= 1)
    rounded = np.where(simple, np.floor(scaled), np.ceil(scaled))
    return np.where(_is_whole(scaled), np.rint(scaled), rounded).astype(np.int64), 10**most_places


def _is_whole(values: Floats) -> np.ndarray:
    """Tell for each float whether it is whole, up to a few rounding errors."""
    return np.abs(values - np.rint(values)) <= np.abs(values) * 2.0**-50


def plain(value: Exact, scale: int = 1) -> Number:
    """Return value / scale as an int, or as a float that prints exactly, or else as a Decimal."""
    numerator, denominator = value.numerator, value.denominator * scale
    if numerator % denominator == 0:
        return numerator // denominator
    if value.denominator == 1 and abs(numerator) < 10**limits.DIGITS:
        return numerator / denominator
    fraction = Fraction(numerator, denominator)
    places = decimal_places(fraction)
    if places is None or Fraction(repr(float(fraction))) == fraction:
        return float(fraction)
    return cast(Number, Decimal(f"{int(fraction * 10**places)}e-{places}"))


def plain_list(values: Ints, scale: int) -> list:
    """Apply `plain` to an array of values within the digit limit, nested as the array is."""
    if scale == 1:
        return values.tolist()
    whole = values.astype(object) // scale
    return np.where(
        values.astype(object) % scale == 0, whole, values.astype(object) / scale
    ).tolist()


def common_divisor(values: Iterable[Exact]) -> Fraction:
    """Return the largest number of which every value is a multiple; 1 if all are zero."""
    fractions = list(values)
    denominator = math.lcm(*(value.denominator for value in fractions))
    divisor = math.gcd(*(int(value * denominator) for value in fractions))
    return Fraction(divisor, denominator) if divisor else Fraction(1)
