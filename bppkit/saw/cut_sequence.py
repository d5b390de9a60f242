"""The edge-to-edge cuts that free the parts of a layout, in the order of sawing.

A piece is cut along one axis wherever no part is in the way. Each strip that results is cut in the
same way along the other axis, one stage later, until every part is free. Both directions are tried
for the first cut, and the shop's preference chooses between them.

A cut on axis 0 lies at some x, and one on axis 1 at some y.
"""

from typing import NamedTuple

from bppkit.model.instance import Instance
from bppkit.model.solution import Cut
from bppkit.saw.preference import EASY_STAGES, Preference

# A rectangle as x0, y0, x1, y1, with one kerf added at its right and top, so that neighbours touch.
# On an axis it begins at box[axis] and ends at box[axis + 2].
Box = tuple[int, int, int, int]
_LEFT, _BOTTOM, _RIGHT, _TOP = range(4)


class Sawing(NamedTuple):
    """One way to saw a layout: its cuts in order, and the waste that they leave."""

    cuts: list[Cut]
    waste: list[Box]
    stages: int  # that separate items; trimming one item does not count


class Frame(NamedTuple):
    """A sheet and the rules of its job, in steps of a solution's scale."""

    whole: Box  # less the least trim
    usable: Box  # less the trim of each edge
    kerf: int
    stages: int | None
    first_axis: int | None


def frame_of(instance: Instance, stock: int, scale: int) -> Frame:
    """Return the frame of one kind of stock, in steps of 1 / scale."""
    size = instance.stock[stock].size
    kerf = int(instance.kerf * scale)
    trim = int(instance.trim * scale)
    length, width = (int(side * scale) for side in size)
    x, y = (int(start * scale) for start in instance.corner)
    usable_length, usable_width = (int(side * scale) for side in instance.trimmed(size))
    return Frame(
        whole=(trim, trim, length - trim + kerf, width - trim + kerf),
        usable=(x, y, x + usable_length + kerf, y + usable_width + kerf),
        kerf=kerf,
        stages=instance.stages,
        first_axis=instance.first_axis,
    )


def box_area(box: Box, kerf: int) -> int:
    """Return the area of a box without the kerf that it includes."""
    return max(0, box[2] - box[0] - kerf) * max(0, box[3] - box[1] - kerf)


def halves(piece: Box, axis: int, edge: int) -> tuple[Box, Box]:
    """Split a piece at the position `edge` on an axis, into its low and its high side."""
    x0, y0, x1, y1 = piece
    if axis:
        return (x0, y0, x1, edge), (x0, edge, x1, y1)
    return (x0, y0, edge, y1), (edge, y0, x1, y1)


def best_sawing(
    frame: Frame, boxes: list[Box], preference: Preference, holds_largest: bool = False
) -> Sawing | None:
    """Return the sawing that suits the preference best, or None if the rules allow none.

    `holds_largest` says that this layout is expected to leave the plan's largest offcut.
    """

    def penalty(way: Sawing) -> float:
        """Return the work of a sawing less the worth of its offcuts, counted in cuts."""
        turns = sum((cut[0] - 2) ** 2 for cut in way.cuts if cut[0] > 2)
        shares = [box_area(box, 0) / box_area(frame.usable, 0) for box in way.waste]
        gain = preference.offcut * sum(share**2 for share in shares)
        if holds_largest:
            gain += preference.largest * max(shares, default=0)
        depth = max(0, way.stages - EASY_STAGES)
        return len(way.cuts) + preference.turn * turns + preference.stage * depth**5 - gain

    axes = (1, 0) if frame.first_axis is None else (frame.first_axis,)
    ways = [way for axis in axes if (way := saw(frame, boxes, axis))]
    if frame.stages:
        ways = [way for way in ways if way.stages <= frame.stages]
    best = min(ways, key=penalty, default=None)
    return best._replace(cuts=_trimming(frame) + best.cuts) if best else None


def _cut(stage: int, axis: int, edge: int, piece: Box, kerf: int) -> Cut:
    """Return the record of a cut whose kerf ends at `edge`, with the piece at its true size."""
    x0, y0, x1, y1 = piece
    return stage, axis, edge - kerf, x0, y0, x1 - x0 - kerf, y1 - y0 - kerf


def _trimming(frame: Frame) -> list[Cut]:
    """Return the cuts of stage 0, for the edges that lose more than the least trim."""
    cuts = []
    piece = frame.whole
    for side in (_BOTTOM, _TOP, _LEFT, _RIGHT):
        axis, edge = side % 2, frame.usable[side]
        if piece[side] != edge:
            cuts.append(_cut(0, axis, edge, piece, frame.kerf))
            low, high = halves(piece, axis, edge)
            piece = high if side in (_LEFT, _BOTTOM) else low
    return cuts


def saw(frame: Frame, boxes: list[Box], first_axis: int) -> Sawing | None:
    """Return the sawing that starts on `first_axis`, or None if no guillotine cuts free the parts.

    Each piece is cut into all its strips, and one strip is finished before the next.
    """
    cuts: list[Cut] = []
    waste = []
    deepest = 0
    kerf = frame.kerf
    todo = [(frame.usable, boxes, first_axis, 1, True)]
    while todo:
        piece, inside, axis, stage, is_sheet = todo.pop()
        strips = _strips(inside, axis)
        if len(strips) > 1:
            deepest = max(deepest, stage)
        elif len(inside) > 1 and not is_sheet:
            return None
        cuts_before = len(cuts)
        unfinished = []
        for low, high, members in strips:
            # One cut takes off the waste before the strip, and one the strip itself.
            for edge, held in ((low, None), (high, members)):
                if edge == piece[axis]:
                    continue
                if edge < piece[axis + 2]:
                    cuts.append(_cut(stage, axis, edge, piece, kerf))
                part, piece = halves(piece, axis, edge)
                if held is None:
                    waste.append(part)
                elif len(held) > 1 or tuple(held[0]) != part:
                    unfinished.append((part, held))
        waste.append(piece)
        # A stage without cuts counts only if the job fixes the direction of the first.
        if len(cuts) > cuts_before or frame.first_axis is not None:
            stage += 1
        todo += [(part, held, 1 - axis, stage, False) for part, held in reversed(unfinished)]
    return Sawing(cuts, [box for box in waste if box_area(box, kerf)], deepest)


def _strips(boxes: list[Box], axis: int) -> list[list]:
    """Return the start, end and members of each run of boxes that no cut on the axis can part."""
    strips: list[list] = []
    for box in sorted(boxes, key=lambda box: box[axis]):
        if not strips or box[axis] >= strips[-1][1]:
            strips.append([box[axis], box[axis + 2], [box]])
        else:
            strips[-1][1] = max(strips[-1][1], box[axis + 2])
            strips[-1][2].append(box)
    return strips
