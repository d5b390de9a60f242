"""One rule for the floats and fractions of a program, whatever holds them."""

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


def _places(largest: float, dimension: int) -> int:
    return max(0, _DIGITS[dimension] - math.floor(math.log10(max(largest, 1e-9))) - 1)


def _largest(stock: Sequence[StockLine]) -> float:
    return float(max((side.value for line in stock for side in line.size), default=1))


def _is_long(value: Exact, largest: float, dimension: int) -> bool:
    places = decimal_places(value)
    return places is None or (places > 0 and largest * 10**places >= 10 ** _STOCK_DIGITS[dimension])


def shortened(value: Exact, stock: Sequence[StockLine], up: bool) -> Exact:
    """A computed side of stock, kerf or trim, rounded to the safe side."""
    largest, dimension = _largest(stock), len(stock[0].size)
    if dimension not in _DIGITS or not _is_long(value, largest, dimension):
        return value
    scale = 10 ** _places(largest, dimension)
    near = round(value * scale)
    if abs(value * scale - near) > near * 2.0**-50:
        near = math.ceil(value * scale) if up else math.floor(value * scale)
    return Fraction(near, scale)


def scaled_floats(
    sizes: Floats, quantities: Ints | None, stock: Sequence[StockLine], read_options: ReadOptions
) -> tuple[Ints, int]:
    """Rounded up, so that the plan holds for the floats too, but never past a bin they fit."""
    extreme = max(float(sizes.max()), -float(sizes.min()))
    check_digits(int(extreme), 1)
    if stock[0].open and sizes.shape[1] == 1:
        load = sizes.sum() if quantities is None else sizes[:, 0] @ quantities
        extreme += float(load) / max(1, stock[0].quantity or 1)
    places = _places(max(extreme, _largest(stock)), sizes.shape[1])
    scaled, scale = scale_floats(sizes, places)
    if scale < 10**places:
        return scaled, scale
    rooms = {side.value for line in stock for side in line.size}
    for room in rooms:
        edge = math.floor(shortened(room, stock, up=False) * scale)
        scaled[(scaled > edge) & (sizes <= float(room))] = edge
    if sizes.shape[1] == 1 == len(rooms) and not (read_options.kerf or read_options.trim):
        total = sizes.sum() if quantities is None else sizes[:, 0] @ quantities
        if total <= float(min(rooms)) * (1 + 1e-14):
            # All of them fit one bin, so every plan holds.
            scaled = np.minimum(scaled, np.floor(sizes * scale * (1 + 2.0**-50)).astype(np.int64))
    return scaled, scale


def rounded_sizes(
    sizes: list[list[Exact]],
    quantities: list[int],
    stock: Sequence[StockLine],
    read_options: ReadOptions,
) -> list[list[Exact]]:
    """The same rule for exact values. Fractions are rounded down where that changes no fit."""
    dimension, sides = len(stock[0].size), {side for size in sizes for side in size}
    if not sides or any(len(size) != dimension for size in sizes):
        return sizes
    check_digits(int(max(max(sides), -min(sides))), 1)
    scale = 10 ** _places(max(float(max(sides)), _largest(stock)), dimension)
    if all(scale % side.denominator == 0 for side in sides):
        return sizes
    common = 1
    for value in (*sides, *(side.value for line in stock for side in line.size)):
        common = min(math.lcm(common, value.denominator), scale)
    # A bin that is overfull is so by 1 / common at least, which the roundings cannot make up.
    most = min(
        sum(quantities),
        _largest(stock) / float(min((side for side in sides if side > 0), default=1)),
    )
    if common * (most + 1) < scale and not (
        read_options.kerf or read_options.trim or stock[0].open
    ):
        return [[Fraction(math.floor(side * scale), scale) for side in size] for size in sizes]
    scaled, scale = scaled_floats(np.array(sizes, float), np.array(quantities), stock, read_options)
    return [[Fraction(side, scale) for side in size] for size in scaled.tolist()]
