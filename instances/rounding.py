"""Rounding the floats and fractions that a program gives to decimals that the solvers can hold.

Sizes are rounded up and stock is rounded down, so that a plan also holds for the numbers as given.
The exceptions keep a fit that the rounding would destroy, such as three thirds in a bin of 1.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from bppkit.base.arrays import Floats, Ints
from bppkit.base.exact import Exact, check_digits, decimal_places, scale_floats
from bppkit.instances.read_options import ReadOptions, StockLine

# Digits kept of a float, counted from the largest side of the stock. Areas multiply them.
_DIGITS = {1: 12, 2: 7, 3: 6}
# Digits of a side of stock that are taken as they stand.
_STOCK_DIGITS = {1: 15, 2: 9, 3: 6}
_FLOAT_NOISE = 2.0**-50  # the relative error of a few operations on floats


def _places_kept(largest: float, dimension: int) -> int:
    """Return how many decimal places are kept in a job whose largest length is `largest`."""
    return max(0, _DIGITS[dimension] - math.floor(math.log10(max(largest, 1e-9))) - 1)


def _largest_side(stock: Sequence[StockLine]) -> float:
    """Return the largest side of any stock, or 1 if there is no stock."""
    return float(max((side.value for line in stock for side in line.size), default=1))


def _has_too_many_digits(value: Exact, largest: float, dimension: int) -> bool:
    """Tell whether a value has more decimal places than stock of this size leaves room for."""
    places = decimal_places(value)
    return places is None or (places > 0 and largest * 10**places >= 10 ** _STOCK_DIGITS[dimension])


def shortened(value: Exact, stock: Sequence[StockLine], up: bool) -> Exact:
    """Round a computed side of stock, kerf or trim up or down, if it has too many digits.

    A value within float noise of a short decimal becomes that decimal.
    """
    largest = _largest_side(stock)
    dimension = len(stock[0].size)
    if dimension not in _DIGITS or not _has_too_many_digits(value, largest, dimension):
        return value
    scale = 10 ** _places_kept(largest, dimension)
    near = round(value * scale)
    if abs(value * scale - near) > near * _FLOAT_NOISE:
        near = math.ceil(value * scale) if up else math.floor(value * scale)
    return Fraction(near, scale)


def scaled_floats(
    sizes: Floats, quantities: Ints | None, stock: Sequence[StockLine], read_options: ReadOptions
) -> tuple[Ints, int]:
    """Return float sizes as whole numbers, and the scale by which they were multiplied.

    They are rounded up, so that the plan holds for the floats too, but never past a side of stock
    that they fit.
    """
    extreme = max(float(sizes.max()), -float(sizes.min()))
    check_digits(int(extreme), 1)
    if stock[0].open and sizes.shape[1] == 1:
        load = sizes.sum() if quantities is None else sizes[:, 0] @ quantities
        extreme += float(load) / max(1, stock[0].quantity or 1)
    places = _places_kept(max(extreme, _largest_side(stock)), sizes.shape[1])
    scaled, scale = scale_floats(sizes, places)
    if scale < 10**places:
        return scaled, scale
    stock_sides = {side.value for line in stock for side in line.size}
    for stock_side in stock_sides:
        edge = math.floor(shortened(stock_side, stock, up=False) * scale)
        scaled[(scaled > edge) & (sizes <= float(stock_side))] = edge
    one_bar_length = sizes.shape[1] == 1 and len(stock_sides) == 1
    if one_bar_length and not (read_options.kerf or read_options.trim):
        total = sizes.sum() if quantities is None else sizes[:, 0] @ quantities
        if total <= float(min(stock_sides)) * (1 + 1e-14):
            # All of them fit one bin, so every plan holds.
            scaled = np.minimum(
                scaled, np.floor(sizes * scale * (1 + _FLOAT_NOISE)).astype(np.int64)
            )
    return scaled, scale


def rounded_sizes(
    sizes: list[list[Exact]],
    quantities: list[int],
    stock: Sequence[StockLine],
    read_options: ReadOptions,
) -> list[list[Exact]]:
    """Round exact sizes, such as thirds, to the decimal places that are kept.

    They are rounded down where that changes no fit, and otherwise up, as in `scaled_floats`.
    """
    dimension = len(stock[0].size)
    sides = {side for size in sizes for side in size}
    if not sides or any(len(size) != dimension for size in sizes):
        return sizes
    check_digits(int(max(max(sides), -min(sides))), 1)
    scale = 10 ** _places_kept(max(float(max(sides)), _largest_side(stock)), dimension)
    if all(scale % side.denominator == 0 for side in sides):
        return sizes
    denominator = 1
    for value in (*sides, *(side.value for line in stock for side in line.size)):
        denominator = min(math.lcm(denominator, value.denominator), scale)
    # A bin that is overfull is so by 1 / denominator at least, which the roundings cannot make up.
    most_per_bin = min(
        sum(quantities),
        _largest_side(stock) / float(min((side for side in sides if side > 0), default=1)),
    )
    if denominator * (most_per_bin + 1) < scale and not (
        read_options.kerf or read_options.trim or stock[0].open
    ):
        return [[Fraction(math.floor(side * scale), scale) for side in size] for size in sizes]
    scaled, scale = scaled_floats(np.array(sizes, float), np.array(quantities), stock, read_options)
    return [[Fraction(side, scale) for side in size] for size in scaled.tolist()]
