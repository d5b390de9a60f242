"""Boxes in a CP-SAT model: each pair lies apart along some axis, and each box has its support."""

from itertools import combinations
from typing import Any, NamedTuple

from bppkit.baselines.models.bins import Bins
from bppkit.model.orientation import ways
from bppkit.model.problem import SUPPORT_STEPS


class Box(NamedTuple):
    """The variables and expressions of one box."""

    low: list[Any]  # the corner nearest the origin
    high: list[Any]  # the opposite corner
    base: Any  # the area of its bottom
    way: Any  # the number of its orientation
    in_bin: list[Any]
    bears: bool  # whether others may rest on it


def stack(bins: Bins) -> list[list[Any]]:
    """Keep the boxes apart and supported, and return each one's corner and orientation."""
    model, problem = bins.model.problem, bins.spec.problem
    room = problem.capacity.max(axis=0).tolist()
    boxes = [_make_box(bins, piece) for piece in range(len(bins.x))]
    resting: list[list[Any]] = [[] for _ in boxes]
    for (i, a), (j, b) in combinations(enumerate(boxes), 2):
        together = model.new_bool_var("")
        orders = []  # a before b, and b before a, along x, y and z
        shared = [_both(model, *pair) for pair in zip(a.in_bin, b.in_bin)]
        model.add(together == sum(shared))
        for axis in range(3):
            for first, second in ((a, b), (b, a)):
                orders.append(model.new_bool_var(""))
                model.add(first.high[axis] <= second.low[axis]).only_enforce_if(orders[-1])
        model.add_bool_or([~together, *orders])
        area = _shared_area(model, a, b, room) if problem.support else None
        for under, over, index in ((a, b, j), (b, a, i)):
            if not under.bears:
                share_floor = [together, *(~order for order in orders[:4])]
                model.add(under.high[2] != over.low[2]).only_enforce_if(share_floor)
            elif area is not None:
                touch, part = model.new_bool_var(""), model.new_int_var(0, room[0] * room[1], "")
                model.add(under.high[2] == over.low[2]).only_enforce_if(touch)
                model.add(part == 0).only_enforce_if(~touch)
                model.add_implication(touch, together)
                model.add(part <= area)
                resting[index].append(part)
    if problem.support:
        for box, parts in zip(boxes, resting):
            off_floor = model.new_bool_var("")
            supported = SUPPORT_STEPS * sum(parts) >= problem.support * box.base
            model.add(box.low[2] == 0).only_enforce_if(~off_floor)
            model.add(supported).only_enforce_if(off_floor)
    spots = [[*box.low, box.way] for box in boxes]
    if bins.spec.editable:  # its start may be the user's
        for piece in (bins.pieces.bin >= 0).nonzero()[0].tolist():
            keys = map(bins.model.key, spots[piece])
            bins.model.start.update(zip(keys, bins.pieces.spot[piece].tolist()))
    return spots


def _make_box(bins: Bins, piece: int) -> Box:
    """Add the variables of a box that lies within its container, in an allowed orientation."""
    model, problem, kind = bins.model.problem, bins.spec.problem, int(bins.spec.kind[piece])
    room, extents = problem.capacity.max(axis=0).tolist(), problem.sizes[kind, ways(3)].tolist()
    chosen = {way: model.new_bool_var("") for way in bins.ways(piece).nonzero()[0].tolist()}
    in_bin = bins.x[piece]
    # A box that fits nowhere is left out, and has no orientation.
    if chosen:
        model.add_exactly_one(chosen.values())
    low = [model.new_int_var(0, side, f"position_{piece}_{axis}") for axis, side in enumerate(room)]
    high = [model.new_int_var(0, side, "") for side in room]
    for axis in range(3):
        model.add(high[axis] == low[axis] + sum(extents[w][axis] * on for w, on in chosen.items()))
        if min(sides := problem.capacity[:, axis].tolist()) < room[axis]:
            for b, holds in enumerate(in_bin):
                model.add(high[axis] <= bins.of_stock(b, sides)).only_enforce_if(holds)
    base = sum(extents[way][0] * extents[way][1] * on for way, on in chosen.items())
    bears = problem.bears is None or bool(problem.bears[kind])
    way_number = model.new_int_var(0, len(extents) - 1, f"turned_{piece}")
    model.add(way_number == sum(way * on for way, on in chosen.items()))
    return Box(low=low, high=high, base=base, way=way_number, in_bin=in_bin, bears=bears)


def _both(model: Any, first: Any, second: Any) -> Any:
    """Return a variable that is true exactly if both of these are."""
    both = model.new_bool_var("")
    model.add_min_equality(both, [first, second])
    return both


def _shared_area(model: Any, a: Box, b: Box, room: list[int]) -> Any:
    """Return a variable for the area in which two boxes overlap when seen from above."""
    lengths = []
    for axis in range(2):
        start, end, length = (model.new_int_var(0, room[axis], "") for _ in range(3))
        model.add_max_equality(start, [a.low[axis], b.low[axis]])
        model.add_min_equality(end, [a.high[axis], b.high[axis]])
        model.add_max_equality(length, [0, end - start])
        lengths.append(length)
    area = model.new_int_var(0, room[0] * room[1], "")
    model.add_multiplication_equality(area, lengths)
    return area
