"""The edge-to-edge cuts that free the parts of a layout, in the order of sawing."""

from typing import NamedTuple

from bppkit.model.instance import Instance
from bppkit.model.solution import Cut
from bppkit.saw.preference import EASY_STAGES, Preference

# x0, y0, x1, y1, each box one kerf longer and higher than what it stands for
Box = tuple[int, int, int, int]


class Sawing(NamedTuple):
    cuts: list[Cut]
    waste: list[Box]
    stages: int  # that separate items; trimming one item does not count


class Frame(NamedTuple):
    """A sheet and the rules of its job, in steps of a solution's scale."""

    whole: Box  # less the least trim
    usable: Box
    kerf: int
    stages: int | None
    first_axis: int | None


def frame_of(instance: Instance, stock: int, scale: int) -> Frame:
    size, kerf, trim = (
        instance.stock[stock].size,
        int(instance.kerf * scale),
        int(instance.trim * scale),
    )
    x, y, width, height, long, wide = (
        int(v * scale) for v in (*instance.corner, *instance.trimmed(size), *size)
    )
    whole = (trim, trim, long - trim + kerf, wide - trim + kerf)
    usable = (x, y, x + width + kerf, y + height + kerf)
    return Frame(whole, usable, kerf, instance.stages, instance.first_axis)


def box_area(box: Box, kerf: int) -> int:
    return max(0, box[2] - box[0] - kerf) * max(0, box[3] - box[1] - kerf)


def halves(piece: Box, axis: int, edge: int) -> tuple[Box, Box]:
    x0, y0, x1, y1 = piece
    return (
        ((x0, y0, x1, edge), (x0, edge, x1, y1))
        if axis
        else ((x0, y0, edge, y1), (edge, y0, x1, y1))
    )


def best_sawing(
    frame: Frame, boxes: list[Box], preference: Preference, holds_largest: bool = False
) -> Sawing | None:
    """Of the directions for the first cut, the one that suits the preference."""

    def burden(way: Sawing) -> float:
        turns = sum((cut[0] - 2) ** 2 for cut in way.cuts if cut[0] > 2)
        shares = [box_area(box, 0) / box_area(frame.usable, 0) for box in way.waste]
        gain = preference.offcut * sum(share**2 for share in shares)
        gain += preference.largest * max(shares, default=0) * holds_largest
        depth = max(0, way.stages - EASY_STAGES)
        return len(way.cuts) + preference.turn * turns + preference.stage * depth**5 - gain

    axes = (1, 0) if frame.first_axis is None else (frame.first_axis,)
    ways = [way for axis in axes if (way := saw(frame, boxes, axis))]
    best = min(
        (w for w in ways if w.stages <= (frame.stages or w.stages)), key=burden, default=None
    )
    return best._replace(cuts=_trimming(frame) + best.cuts) if best else None


def _cut(stage: int, axis: int, edge: int, piece: Box, kerf: int) -> Cut:
    x0, y0, x1, y1 = piece
    return stage, axis, edge - kerf, x0, y0, x1 - x0 - kerf, y1 - y0 - kerf


def _trimming(frame: Frame) -> list[Cut]:
    """Cuts of stage 0, for the edges that lose more than the least trim."""
    cuts, piece = [], frame.whole
    for side in (1, 3, 0, 2):
        if piece[side] != (edge := frame.usable[side]):
            cuts.append(_cut(0, side % 2, edge, piece, frame.kerf))
            piece = halves(piece, side % 2, edge)[side < 2]
    return cuts


def saw(frame: Frame, boxes: list[Box], first_axis: int) -> Sawing | None:
    """Cut each piece into all its strips, then finish one strip before the next."""
    cuts: list[Cut] = []
    waste = []
    deepest, kerf = 0, frame.kerf
    todo = [(frame.usable, boxes, first_axis, 1, True)]
    while todo:
        piece, inside, axis, stage, is_sheet = todo.pop()
        strips = _strips(inside, axis)
        if len(strips) > 1:
            deepest = max(deepest, stage)
        elif len(inside) > 1 and not is_sheet:
            return None
        before, following = len(cuts), []
        for low, high, members in strips:
            for edge, held in ((low, None), (high, members)):
                if edge == piece[axis]:
                    continue
                if edge < piece[axis + 2]:
                    cuts.append(_cut(stage, axis, edge, piece, kerf))
                part, piece = halves(piece, axis, edge)
                if held is None:
                    waste.append(part)
                elif len(held) > 1 or tuple(held[0]) != part:
                    following.append((part, held))
        waste.append(piece)
        stage += len(cuts) > before or frame.first_axis is not None
        todo += [(part, held, 1 - axis, stage, False) for part, held in reversed(following)]
    return Sawing(cuts, [box for box in waste if box_area(box, kerf)], deepest)


def _strips(boxes: list[Box], axis: int) -> list[list]:
    """The start, end and members of each run of boxes that no cut along the axis can part."""
    strips: list[list] = []
    for box in sorted(boxes, key=lambda box: box[axis]):
        if not strips or box[axis] >= strips[-1][1]:
            strips.append([box[axis], box[axis + 2], [box]])
        else:
            strips[-1][1] = max(strips[-1][1], box[axis + 2])
            strips[-1][2].append(box)
    return strips
