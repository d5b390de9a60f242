"""The geometry of 2D layouts: bounds, locks, overlap, guillotine cuts and balance."""

import math
from bisect import bisect_left
from collections.abc import Iterator

from bppkit.model.instance import Instance
from bppkit.model.solution import Offcut, Solution

# x0, y0, x1, y1. Each box is one kerf longer and higher than its item, so boxes may touch.
Box = tuple[int, int, int, int]


def find_faults(solution: Solution) -> list[str]:
    """Return the faults of the 2D layouts, and of the offcuts and balance that they state."""
    plan, instance, scale = solution.plan, solution.instance, solution.scale
    kerf, trim = int(instance.kerf * scale), int(instance.trim * scale)
    sizes = (instance.items.sizes.astype(object) * (scale // instance.items.scale)).tolist()
    sheets = [[int(side * scale) for side in kind.size] for kind in instance.stock]
    all_items, spots, starts = plan.item.tolist(), plan.spot.tolist(), plan.start.tolist()
    offcuts, faults = _offcuts_by_layout(solution)
    imbalance = gravity_offset = 0.0
    left, bottom = (int(side * scale) for side in instance.corner)
    rooms = [[int(side * scale) for side in instance.trimmed(k.size)] for k in instance.stock]
    for layout, (stock, repeat) in enumerate(zip(plan.stock.tolist(), plan.repeat.tolist())):
        width, height = sheets[stock]
        usable = (left, bottom, left + rooms[stock][0] + kerf, bottom + rooms[stock][1] + kerf)
        entries = slice(starts[layout], starts[layout + 1])
        items = all_items[entries]
        boxes, found = [], []
        for item, (x, y, turned) in zip(items, spots[entries]):
            boxes.append((x, y, x + sizes[item][turned] + kerf, y + sizes[item][1 - turned] + kerf))
            if turned and not instance.items.rotate[item]:
                found.append(f"item {item} is turned, but locked")
            if not _inside(boxes[-1], usable):
                found.append(f"item {item} leaves the usable stock")
        found += [
            f"items {items[a]} and {items[b]} overlap" + (" or lack a kerf" if kerf else "")
            for a, b in _overlaps(boxes)
        ]
        if own := offcuts.get(layout):
            spares = [_box_of(offcut, scale, kerf) for offcut in own]
            # The largest offcut is checked apart, since the list of offcuts may hold it again.
            groups = (spares[:1], spares[1:]) if own[0] is solution.totals.offcut else (spares,)
            within = all(min(o.size) > 0 and _inside(box, usable) for o, box in zip(own, spares))
            if not within or (not found and any(any(_overlaps(boxes + g)) for g in groups)):
                found.append("the offcut is not free stock")
        if solution.cuts and (cuts := solution.cuts[layout]) is not None:
            whole = (trim, trim, width - trim + kerf, height - trim + kerf)
            found += _replay(cuts, whole, usable, boxes, kerf, instance)
        elif instance.guillotine and not found:
            found += _guillotine_faults(boxes, instance)
        faults += [f"layout {layout}: {fault}" for fault in found]
        weights = [float(instance.items.weights[i]) if instance.items.weights else 1 for i in items]
        own_imbalance, own_offset = _balance(boxes, weights, width + kerf, height + kerf)
        imbalance += own_imbalance * repeat / scale
        gravity_offset += own_offset * repeat / scale
    measures = (
        ("imbalance", solution.totals.imbalance, imbalance),
        ("gravity offset", solution.totals.gravity_offset, gravity_offset),
    )
    return faults + [
        f"the {name} is {claim}, but the layouts give {actual:.6f}"
        for name, claim, actual in measures
        if claim is not None and not math.isclose(claim, actual, rel_tol=1e-7, abs_tol=1e-5)
    ]


def _offcuts_by_layout(solution: Solution) -> tuple[dict[int, list[Offcut]], list[str]]:
    """Return each layout's offcuts, the largest of all first, and a fault for each in no layout."""
    offcuts: dict[int, list[Offcut]] = {}
    faults = []
    for offcut in [*filter(None, [solution.totals.offcut]), *solution.totals.offcuts]:
        if 0 <= offcut.layout < len(solution.plan) and len(offcut.at) == len(offcut.size) == 2:
            offcuts.setdefault(offcut.layout, []).append(offcut)
        else:
            faults.append("the offcut lies in no layout")
    return offcuts, faults


def _inside(box: Box, outer: Box) -> bool:
    """Return whether a box lies within another."""
    return outer[0] <= box[0] and outer[1] <= box[1] and box[2] <= outer[2] and box[3] <= outer[3]


def _box_of(offcut: Offcut, scale: int, kerf: int) -> Box:
    """Return an offcut as a box, rounded outward and with its kerf."""
    (x, y), (w, h) = ([value * scale for value in pair] for pair in (offcut.at, offcut.size))
    return math.floor(x), math.floor(y), math.ceil(x + w) + kerf, math.ceil(y + h) + kerf


def _overlaps(boxes: list[Box]) -> Iterator[tuple[int, int]]:
    """Yield pairs of boxes that overlap: at least one pair if there is any, but not every pair.

    A line sweeps along x, and keeps the boxes that it crosses in order of y.
    """
    events = [(box[0], 1, i) for i, box in enumerate(boxes)]
    events += [(box[2], 0, i) for i, box in enumerate(boxes)]
    crossed: list[tuple[int, int, int]] = []
    for _, opens, index in sorted(events):
        span = (boxes[index][1], boxes[index][3], index)
        place = bisect_left(crossed, span)
        if not opens:
            if place < len(crossed) and crossed[place] == span:
                del crossed[place]
        elif place and crossed[place - 1][1] > span[0]:
            yield crossed[place - 1][2], index
        elif place < len(crossed) and crossed[place][0] < span[1]:
            yield crossed[place][2], index
        else:
            crossed.insert(place, span)


def _replay(
    cuts: list, whole: Box, usable: Box, boxes: list[Box], kerf: int, instance: Instance
) -> list[str]:
    """Make the listed cuts in order, and return the faults: a bad cut, or an item not cut free.

    Cuts of stage 0 take off the trim by which `whole` exceeds `usable`.
    """
    stages, first = instance.stages, instance.first_axis
    unsawn = (0, -1) if first is None else (1, first)
    # For each piece: the stage and axis of the cut that made it.
    pieces: dict[Box, tuple[int, int]] = {whole: unsawn}
    late = []
    for number, (stage, axis, at, x, y, width, height) in enumerate(cuts):
        piece = (x, y, x + width + kerf, y + height + kerf)
        if piece not in pieces:
            return [f"cut {number} is made in a piece that does not exist"]
        if not piece[axis] < at + kerf < piece[axis + 2]:
            return [f"cut {number} misses its piece"]
        earlier, along = pieces.pop(piece)
        trims = stage == 0 and (earlier, along) == unsawn and at + kerf in usable[axis::2]
        expected = earlier if axis == along else earlier + 1
        if stage != expected and not trims:
            return [f"cut {number} is of stage {expected}, not {stage}"]
        edge = at + kerf
        low = (x, y, edge, piece[3]) if axis == 0 else (x, y, piece[2], edge)
        high = (edge, *piece[1:]) if axis == 0 else (x, edge, *piece[2:])
        pieces[low] = pieces[high] = unsawn if trims else (stage, axis)  # type: ignore[index]
        if stages is not None and stage > stages:
            late.append((number, stage, piece))
    faults = [f"the cuts do not free entry {i}" for i, box in enumerate(boxes) if box not in pieces]
    if late and not faults:
        faults += _late_faults(late, boxes, stages or 0)
    return faults


def _late_faults(late: list[tuple[int, int, Box]], boxes: list[Box], stages: int) -> list[str]:
    """Return a fault if a cut after the last stage does more than trim waste from one item."""
    ordered = sorted(boxes)
    for number, _, piece in late:
        near = ordered[bisect_left(ordered, (piece[0],)) : bisect_left(ordered, (piece[2],))]
        if sum(_inside(box, piece) for box in near) > 1:
            return [f"cut {number} separates items after stage {stages}"]
    return []


def _guillotine_faults(boxes: list[Box], instance: Instance) -> list[str]:
    """Return a fault if guillotine cuts cannot separate the boxes within the allowed stages."""
    stages = instance.stages
    axes = (0, 1) if instance.first_axis is None else (instance.first_axis,)
    needed = [count for axis in axes if (count := _stages_needed(boxes, axis)) is not None]
    if not needed:
        return ["edge-to-edge cuts cannot separate the items"]
    if stages is not None and min(needed) > stages:
        return [f"it needs {min(needed)} stages, but {stages} are allowed"]
    return []


def _stages_needed(boxes: list[Box], first_axis: int) -> int | None:
    """Return the stages that separate all boxes if each cuts wherever it can, or None if stuck."""
    groups, stage = [boxes], 0
    while groups := [group for group in groups if len(group) > 1]:
        axis = (first_axis + stage) % 2
        parts: list[list[Box]] = []
        for group in groups:
            before, reach = len(parts), -math.inf
            for box in sorted(group, key=lambda box: box[axis]):
                if box[axis] >= reach:
                    parts.append([box])
                else:
                    parts[-1].append(box)
                reach = max(reach, box[axis + 2])
            # Only the first stage may leave a group whole: the next one tries the other axis.
            if stage and len(parts) == before + 1:
                return None
        groups, stage = parts, stage + 1
    return stage


def _balance(
    boxes: list[Box], weights: list[float], width: int, height: int
) -> tuple[float, float]:
    """Return a layout's imbalance, and how far its centre of gravity is from the sheet's centre."""
    signed = moment_x = moment_y = 0.0
    for (x0, y0, x1, y1), weight in zip(boxes, weights):
        dx, dy = (x0 + x1 - width) / 2, (y0 + y1 - height) / 2
        signed += weight * math.hypot(dx, dy) * (1 if dx >= 0 else -1)
        moment_x, moment_y = moment_x + weight * dx, moment_y + weight * dy
    return abs(signed), math.hypot(moment_x, moment_y) / (sum(weights) or 1)
