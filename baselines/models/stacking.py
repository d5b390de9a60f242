"""Boxes in a CP-SAT model: each pair lies apart along some axis, and each box has its support."""

from itertools import combinations
from typing import Any, NamedTuple

from bppkit.baselines.models.pieces import Pieces
from bppkit.model.orientation import ways
from bppkit.model.problem import SUPPORT_STEPS, Problem


class Box(NamedTuple):
    low: list[Any]
    high: list[Any]
    base: Any
    way: Any
    homes: list[Any]
    bears: bool


def stack(model: Any, problem: Problem, pieces: Pieces, holds: list[list[Any]]) -> list[list[Any]]:
    """Returns the corner and the way of each piece."""
    room = problem.capacity[0].tolist()
    boxes = [_box(model, problem, kind, homes) for kind, homes in zip(pieces.kind.tolist(), holds)]
    resting: list[list[Any]] = [[] for _ in boxes]
    for (i, a), (j, b) in combinations(enumerate(boxes), 2):
        together, orders = model.new_bool_var(""), []
        shared = [_both(model, *homes) for homes in zip(a.homes, b.homes)]
        model.add(together == sum(shared))
        for axis in range(3):
            for first, second in ((a, b), (b, a)):
                orders.append(model.new_bool_var(""))
                model.add(first.high[axis] <= second.low[axis]).only_enforce_if(orders[-1])
        model.add_bool_or([~together, *orders])
        area = _shared_area(model, a, b, room) if problem.support else None
        for under, over, index in ((a, b, j), (b, a, i)):
            if not under.bears:
                beside = [together, *(~order for order in orders[:4])]
                model.add(under.high[2] != over.low[2]).only_enforce_if(beside)
            elif area is not None:
                touch, part = model.new_bool_var(""), model.new_int_var(0, room[0] * room[1], "")
                model.add(under.high[2] == over.low[2]).only_enforce_if(touch)
                model.add(part == 0).only_enforce_if(~touch)
                model.add_implication(touch, together)
                model.add(part <= area)
                resting[index].append(part)
    for box, parts in zip(boxes, resting) if problem.support else ():
        aloft = model.new_bool_var("")
        model.add(box.low[2] == 0).only_enforce_if(~aloft)
        model.add(SUPPORT_STEPS * sum(parts) >= problem.support * box.base).only_enforce_if(aloft)
    return [[*box.low, box.way] for box in boxes]


def _box(model: Any, problem: Problem, kind: int, homes: list[Any]) -> Box:
    room, extents = problem.capacity[0].tolist(), problem.sizes[kind, ways(3)].tolist()
    chosen = {way: model.new_bool_var("") for way in problem.fits(0)[kind].nonzero()[0].tolist()}
    model.add_exactly_one(chosen.values())
    low, high = ([model.new_int_var(0, side, "") for side in room] for _ in range(2))
    for axis in range(3):
        model.add(high[axis] == low[axis] + sum(extents[w][axis] * on for w, on in chosen.items()))
    base = sum(extents[way][0] * extents[way][1] * on for way, on in chosen.items())
    bears = problem.bears is None or bool(problem.bears[kind])
    return Box(low, high, base, sum(way * on for way, on in chosen.items()), homes, bears)


def _both(model: Any, first: Any, second: Any) -> Any:
    both = model.new_bool_var("")
    model.add_min_equality(both, [first, second])
    return both


def _shared_area(model: Any, a: Box, b: Box, room: list[int]) -> Any:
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
