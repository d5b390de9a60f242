"""A plan from plain arrays with a row for each piece, as other programs make them."""

from typing import Any

import numpy as np

from bppkit.base.arrays import Ints, ints
from bppkit.base.errors import InputError
from bppkit.model.amounts import values_of
from bppkit.model.instance import Instance
from bppkit.model.open_sides import tight_sizes
from bppkit.model.plan import Plan, plan_of_pieces
from bppkit.model.solution import Solution, Totals

_ROUNDING = 1e-6  # of a step: what adding floats may have lost
_FARTHEST = 1 << 61


def _numbers(name: str, given: Any, shape: tuple[int, ...] | None) -> np.ndarray:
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


def _whole(name: str, values: np.ndarray, least: int, most: int) -> Ints:
    good = (values >= least) & (values <= most)
    if values.dtype.kind == "f":
        good &= values == np.floor(values)
    if not good.all():
        row = int(good.argmin())
        span = f"{least} or more" if most == _FARTHEST else f"from {least} to {most}"
        raise InputError(f"{name}[{row}] is {values[row]}, but must be a whole number, {span}")
    return values.astype(np.int64)


def bins_of(assignment: Any, pieces: int, least: int = -1) -> Ints:
    """The bin of each piece, where -1 stands for none."""
    return _whole("assignment", _numbers("assignment", assignment, (pieces,)), least, _FARTHEST)


def plan_of_assignment(
    instance: Instance, bin_of: Ints, positions: Any, rotated: Any, stock: Any = None
) -> Plan:
    """Positions are rounded down to the instance's steps, which makes no two pieces overlap."""
    item = np.repeat(np.arange(len(instance.items)), instance.items.quantities)
    spot = None
    if instance.dimension == 3:
        raise InputError("an assignment is for bars or sheets; bppkit.load reads a plan for boxes")
    if instance.dimension > 1:
        spot = _spots(instance, item, bin_of >= 0, positions, rotated)
    elif positions is not None or rotated is not None:
        raise InputError("bars take no positions and no rotated")
    if stock is None:
        if len(instance.stock) > 1 and len(item):
            raise InputError("with several kinds of stock, give the kind of each bin as stock")
        return plan_of_pieces(item, bin_of, spot)
    kinds = _whole("stock", _numbers("stock", stock, None).ravel(), 0, len(instance.stock) - 1)
    if len(kinds) <= bin_of.max(initial=-1):
        raise InputError(f"stock has {len(kinds):,} entries, but there is a bin {bin_of.max()}")
    return plan_of_pieces(item, bin_of, spot, kinds)


def _spots(
    instance: Instance, item: Ints, placed: np.ndarray, positions: Any, rotated: Any
) -> Ints:
    if positions is None:
        raise InputError("sheets need positions: the lower left corner of each piece")
    if isinstance(positions, list | tuple):
        positions = [(0, 0) if corner is None else corner for corner in positions]
    corners = _numbers("positions", positions, (len(item), 2))
    steps = np.floor(np.where(placed[:, None], corners, 0.0) * instance.items.scale + _ROUNDING)
    if not (near := (np.abs(steps) < _FARTHEST).all(axis=1)).all():
        raise InputError(f"positions[{near.argmin()}] is {corners[near.argmin()].tolist()}")
    turn = ints(len(item))
    if rotated is not None:
        turn = _whole("rotated", _numbers("rotated", rotated, (len(item),)), 0, 1)
    sizes = instance.items.sizes[item]
    return np.column_stack([steps.astype(np.int64), turn * (sizes[:, 0] != sizes[:, 1])])


def bare_solution(instance: Instance, plan: Plan) -> Solution:
    """The plan with its totals, and without cuts or a bound. It is not yet checked."""
    items, value = instance.items, None
    placed = plan.placed(len(items))
    missing = items.quantities - placed
    if items.endless is not None:
        missing[items.endless] = 0
    unplaced = list(zip(np.flatnonzero(missing > 0).tolist(), missing[missing > 0].tolist()))
    if instance.seeks_value:
        value = values_of(instance).total(placed)
    sizes, cost = tight_sizes(instance, plan)
    figures = Totals(plan.bins, cost, 0, value=value)
    return Solution(instance, plan, items.scale, unplaced, figures, "partial", sizes=sizes)
