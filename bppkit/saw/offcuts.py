"""The cuts of a plan, and what they leave over."""

import math
from fractions import Fraction

import numpy as np

from bppkit.base.arrays import Ints
from bppkit.base.exact import Exact
from bppkit.model.instance import Instance
from bppkit.model.plan import Plan
from bppkit.model.solution import Cut, Offcut, Solution
from bppkit.saw.cut_sequence import Box, best_sawing, box_area, frame_of
from bppkit.saw.preference import KEPT_SHARE, PREFERENCES, Preference


def worth_keeping(instance: Instance, stock: tuple[Exact, ...], size: tuple[Exact, ...]) -> bool:
    """Tell whether waste of this size is large enough to keep, lying either way."""
    least = instance.min_offcut or [KEPT_SHARE * min(stock)] * len(size)
    return min(size) > 0 and all(a >= b for a, b in zip(sorted(size), sorted(least)))


def cuts_and_offcuts(
    solution: Solution, preference: Preference
) -> tuple[list[list[Cut] | None], Offcut | None, list[Offcut]]:
    """Return the cuts of each layout, the largest offcut, and the offcuts worth keeping.

    The last are listed only if the job has a `min_offcut`. Only guillotine layouts have cuts.
    """
    instance, plan = solution.instance, solution.plan
    if instance.dimension == 1:
        kept = kept_offcuts(solution) if instance.min_offcut else []
        return [], _largest_of_bars(instance, plan), kept
    cuts, waste = _saw_all(solution, preference)
    kerf = int(instance.kerf * solution.scale)
    largest = max(waste, key=lambda piece: box_area(piece[1], kerf), default=None)
    kept = _kept_of_sheets(solution, waste) if instance.min_offcut else []
    return cuts, _offcut(solution, *largest) if largest else None, kept


def kept_offcuts(solution: Solution) -> list[Offcut]:
    """Return the offcuts worth keeping, the largest first, once for each layout."""
    instance, plan = solution.instance, solution.plan
    if solution.totals.offcuts:
        return list(solution.totals.offcuts)
    if instance.dimension > 1:
        _, waste = _saw_all(solution, _preference_of(solution))
        return _kept_of_sheets(solution, waste)
    end, spare = bar_ends(instance, plan)
    least = [
        instance.min_offcut[0] if instance.min_offcut else KEPT_SHARE * k.size[0]
        for k in instance.stock
    ]
    steps = np.array([max(1, math.ceil(side * instance.items.scale)) for side in least])
    layouts = np.flatnonzero(spare >= steps[plan.stock])
    layouts = layouts[np.argsort(-spare[layouts], kind="stable")]
    return [_bar_offcut(instance, layout, end, spare) for layout in layouts.tolist()]


def _preference_of(solution: Solution) -> Preference:
    """Return the preference under which the solution was found, or the default one."""
    return PREFERENCES.get(str(solution.run.get("prefer")), PREFERENCES[None])


def bar_ends(instance: Instance, plan: Plan) -> tuple[Ints, Ints]:
    """Return where the rest of each layout's bar begins, and its length, in the items' steps.

    Each piece is followed by a kerf, so the length is negative if less than that is left.
    """
    kerf, lengths = instance.scaled(instance.kerf), instance.items.sizes[:, 0]
    used = plan.loads(lengths + kerf if kerf else lengths)
    rooms = np.array([instance.scaled(instance.trimmed(kind.size)[0]) for kind in instance.stock])
    return instance.scaled(instance.corner[0]) + used, rooms[plan.stock] - used


def _bar_offcut(instance: Instance, layout: int, end: Ints, spare: Ints) -> Offcut:
    """Return the rest of one bar as an offcut, from the arrays of `bar_ends`."""
    at, size = (Fraction(int(column[layout]), instance.items.scale) for column in (end, spare))
    return Offcut(layout, (at,), (size,))


def _largest_of_bars(instance: Instance, plan: Plan) -> Offcut | None:
    """Return the longest rest of any bar, or None if nothing is left over."""
    end, spare = bar_ends(instance, plan)
    return (
        _bar_offcut(instance, int(spare.argmax()), end, spare) if spare.max(initial=0) > 0 else None
    )


def boxes_of(solution: Solution, plan: Plan) -> list[Box]:
    """Return a box for each entry of `plan`, which is the solution's plan or a part of it."""
    instance, scale = solution.instance, solution.scale
    extents = plan.extents(instance.items.sizes) * (scale // instance.items.scale)
    ends = plan.at + extents + int(instance.kerf * scale)
    return list(map(tuple, np.hstack([plan.at, ends]).tolist()))


def _saw_all(
    solution: Solution, preference: Preference
) -> tuple[list[list[Cut] | None], list[tuple[int, Box]]]:
    """Return the cuts of each layout, and each piece of waste with the index of its layout."""
    instance, plan = solution.instance, solution.plan
    boxes = boxes_of(solution, plan)
    frames = {s: frame_of(instance, s, solution.scale) for s in set(plan.stock.tolist())}
    rooms = np.array([float(math.prod(kind.size)) for kind in instance.stock])[plan.stock]
    free = rooms - plan.loads((instance.items.sizes / instance.items.scale).prod(axis=1))
    # The last of the emptiest layouts is the one that is sawn for a large offcut.
    emptiest = np.flatnonzero(free == free.max(initial=0))[-1:].tolist()
    cuts: list[list[Cut] | None] = []
    waste = []
    for layout, stock in enumerate(plan.stock.tolist()):
        frame, inside = frames[stock], boxes[plan.entries(layout)]
        if instance.guillotine:
            sawing = best_sawing(frame, inside, preference, layout in emptiest)
            cuts.append(sawing.cuts if sawing else None)
            if sawing:
                waste += [(layout, box) for box in sawing.waste]
        else:
            waste += [(layout, box) for box in corner_waste(frame.usable, inside, frame.kerf)]
    return cuts, waste


def _offcut(solution: Solution, layout: int, box: Box) -> Offcut:
    """Convert a box of waste to an offcut in the instance's unit, without the kerf."""
    x0, y0, x1, y1 = box
    kerf = int(solution.instance.kerf * solution.scale)
    x, y, *size = (Fraction(v, solution.scale) for v in (x0, y0, x1 - x0 - kerf, y1 - y0 - kerf))
    return Offcut(layout, (x, y), tuple(size))


def _kept_of_sheets(solution: Solution, waste: list[tuple[int, Box]]) -> list[Offcut]:
    """Return the pieces of waste that are worth keeping as offcuts, the largest first."""
    instance, stock = solution.instance, solution.plan.stock.tolist()
    offcuts = (_offcut(solution, *piece) for piece in waste)
    kept = [
        o for o in offcuts if worth_keeping(instance, instance.stock[stock[o.layout]].size, o.size)
    ]
    return sorted(kept, key=lambda offcut: -math.prod(offcut.size))


def corner_waste(usable: Box, boxes: list[Box], kerf: int) -> list[Box]:
    """Return the largest empty rectangle at the upper right corner, in a list of one or none."""
    # From right to left, each box that is higher than those before it bounds one candidate.
    waste = []
    top = usable[1]
    for box in sorted(boxes, key=lambda box: -box[2]):
        if box[3] > top:
            waste.append((box[2], top, usable[2], usable[3]))
            top = box[3]
    largest = max([*waste, (usable[0], top, usable[2], usable[3])], key=lambda b: box_area(b, kerf))
    return [largest] if box_area(largest, kerf) else []
