"""A plan from plain arrays with a row for each piece, as other programs make them."""

from dataclasses import replace
from typing import Any

import numpy as np

from bppkit.base.arrays import Ints, ints
from bppkit.base.errors import InputError
from bppkit.model.amounts import values_of
from bppkit.model.existing_bins.present import moves_of
from bppkit.model.instance import Instance
from bppkit.model.open_sides import tight_sizes
from bppkit.model.orientation import ways
from bppkit.model.plan import Plan, plan_of_pieces
from bppkit.model.solution import Solution, Totals

_ROUNDING = 1e-6  # of a step: what adding floats may have lost
_LARGEST = 1 << 61  # so that the sum of two numbers still fits in int64


def _numbers(name: str, given: Any, shape: tuple[int, ...] | None) -> np.ndarray:
    """Convert the argument called `name` to an array of numbers, of `shape` if one is given."""
    try:
        values = np.asarray(given)
        values = values if values.dtype.kind in "iu" else values.astype(float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a list or an array of numbers") from None
    if shape is not None and values.shape != shape and (values.size or shape[0]):
        raise InputError(
            f"{name} needs a row for each of the {shape[0]:,} pieces: "
            f"the shape {shape}, not {values.shape}"
        )
    return values if shape is None else values.reshape(shape)


def _whole_numbers(name: str, values: np.ndarray, least: int, most: int) -> Ints:
    """Convert values to int64, and refuse the first that is not whole or not in the range."""
    good = (values >= least) & (values <= most)
    if values.dtype.kind == "f":
        good &= values == np.floor(values)
    if not good.all():
        row = int(good.argmin())
        span = f"{least} or more" if most == _LARGEST else f"from {least} to {most}"
        raise InputError(f"{name}[{row}] is {values[row]}, but must be a whole number, {span}")
    return values.astype(np.int64)


def bins_of(assignment: Any, pieces: int, least: int = -1) -> Ints:
    """Return the bin of each piece as a checked array. -1 stands for none, if `least` allows it."""
    return _whole_numbers(
        "assignment", _numbers("assignment", assignment, (pieces,)), least, _LARGEST
    )


def plan_of_assignment(
    instance: Instance, bin_of: Ints, positions: Any, rotated: Any, stock: Any = None
) -> Plan:
    """Build a plan from the bin, corner and rotation of each piece, and the stock of each bin.

    Positions are rounded down to the instance's steps, which makes no two pieces overlap.
    """
    item = np.repeat(np.arange(len(instance.items)), instance.items.quantities)
    spot = None
    if instance.dimension > 1:
        spot = _spots(instance, item, bin_of >= 0, positions, rotated)
    elif positions is not None or rotated is not None:
        raise InputError("bars take no positions and no rotated")
    plan = plan_of_pieces(item, bin_of, spot, _stock_of_bins(instance, bin_of, stock))
    if not instance.existing_bins:
        return _loadable(plan)
    numbers = np.unique(bin_of[bin_of >= 0])
    return replace(plan, bin=np.where(numbers < len(instance.existing_bins), numbers, -1))


def _stock_of_bins(instance: Instance, bin_of: Ints, stock: Any) -> Ints | None:
    """Return the checked stock of each bin, or None if there is only one kind."""
    if stock is None:
        if len(instance.stock) == 1 or not len(bin_of):
            return None
        if not instance.existing_bins or bin_of.max() >= len(instance.existing_bins):
            raise InputError("with several kinds of stock, give the kind of each bin as stock")
        stock = instance.existing_bins
    kinds = _whole_numbers(
        "stock", _numbers("stock", stock, None).ravel(), 0, len(instance.stock) - 1
    )
    if len(kinds) <= bin_of.max(initial=-1):
        raise InputError(f"stock has {len(kinds):,} entries, but there is a bin {bin_of.max()}")
    return kinds


def _loadable(plan: Plan) -> Plan:
    """Return the plan, with any boxes in an order in which they can be loaded."""
    return plan.from_the_floor_up() if plan.at.shape[1] == 3 else plan


def _spots(
    instance: Instance, item: Ints, placed: np.ndarray, positions: Any, rotated: Any
) -> Ints:
    """Return a row for each piece of a sheet or a box: its corner in steps, and its way."""
    origin = (0,) * instance.dimension
    if positions is None:
        raise InputError("sheets and boxes need positions: the lower left corner of each piece")
    if isinstance(positions, list | tuple):
        positions = [origin if corner is None else corner for corner in positions]
    corners = _numbers("positions", positions, (len(item), len(origin)))
    steps = np.floor(np.where(placed[:, None], corners, 0.0) * instance.items.scale + _ROUNDING)
    if not (in_range := (np.abs(steps) < _LARGEST).all(axis=1)).all():
        raise InputError(f"positions[{in_range.argmin()}] is {corners[in_range.argmin()].tolist()}")
    turn = ints(len(item))
    if instance.dimension == 3:
        turn = turn if rotated is None else _ways_of_boxes(instance, item, placed, rotated)
        return np.column_stack([steps.astype(np.int64), turn])
    if rotated is not None:
        turn = _whole_numbers("rotated", _numbers("rotated", rotated, (len(item),)), 0, 1)
    sizes = instance.items.sizes[item]
    turn = np.where(sizes[:, 0] == sizes[:, 1], 0, turn)  # a turned square is the same square
    return np.column_stack([steps.astype(np.int64), turn])


def _ways_of_boxes(instance: Instance, item: Ints, placed: np.ndarray, rotated: Any) -> Ints:
    """Return the way that each box lies, from its sides as placed; an allowed one if there is."""
    sides = _numbers("rotated, the sides of each box as placed,", rotated, (len(item), 3))
    lying = instance.items.sizes[item][:, ways(3)]
    matches = (np.abs(lying - sides[:, None] * float(instance.items.scale)) < 0.5).all(axis=2)
    if (wrong := placed & ~matches.any(axis=1)).any():
        row = wrong.argmax()
        raise InputError(f"rotated[{row}] is {sides[row].tolist()}, which are not that box's sides")
    return (matches * (1 + instance.items.turns[item])).argmax(axis=1)


def bare_solution(instance: Instance, plan: Plan) -> Solution:
    """Return the plan as an unchecked solution, with its totals but without cuts or a bound."""
    items = instance.items
    placed = plan.placed(len(items))
    missing = items.quantities - placed
    if items.endless is not None:
        missing[items.endless] = 0
    unplaced = list(zip(np.flatnonzero(missing > 0).tolist(), missing[missing > 0].tolist()))
    value = values_of(instance).total(placed) if instance.seeks_value else None
    sizes, cost = tight_sizes(instance, plan)
    figures = Totals(
        bins=plan.bins, cost=cost, lower_bound=0, value=value, moves=moves_of(instance, plan)
    )
    return Solution(instance, plan, items.scale, unplaced, figures, "partial", sizes=sizes)
