"""Filling sheets on a skyline: each gap takes the first part with the most flush sides.

The rule is that of Wei et al. (2017). Lists by width and by height, and a tree over the order, find
that part in about log n steps.
"""

from typing import NamedTuple

from bppkit.base.arrays import Ints, Ints2D, ints
from bppkit.greedy.skyline import X, Y, lift, lowest, reset
from bppkit.kernels.jit import inner, kernel

# The columns of a lot, which is so many copies of a kind at one place in the order. FLIPPED says
# that W and H are exchanged. In the lists, a row is 2 * the lot's place + its turn.
W, H, MAY_TURN, KIND, FLIPPED, COPIES = range(6)
TURNED, BIN, KIND_PLACED = 2, 3, 4  # columns of a spot after X and Y
_TOO_LARGE = 1 << 62  # a side that fits no gap
_MOST_SEEN = 64  # rows of one list that are tried for a gap


class Packer(NamedTuple):
    """The parts in their order, the sheets, the indexes over the parts, and the result."""

    lots: Ints2D
    sheet: Ints2D  # of each bin
    spot: Ints2D  # of each piece that is placed
    left: Ints  # copies of each lot
    head: Ints2D  # for widths and for heights: the first row of each list
    following: Ints2D  # likewise, the next row after each, or -1
    least: Ints2D  # the tree: the least width and height below each node
    sky: Ints2D  # the skyline of the sheet that is being filled


def make_packer(lots: Ints, sheets: Ints) -> Packer:
    """Return a packer for these lots, in this order, and the sizes of these sheets."""
    pieces, leaves = int(lots[:, COPIES].sum()), 1 << (len(lots) - 1).bit_length()
    return Packer(
        lots=lots,
        sheet=sheets,
        spot=ints(pieces, 5),
        left=ints(len(lots)),
        head=ints(2, 2 * leaves),
        following=ints(2, 2 * len(lots)),
        least=ints(2 * leaves, 2),
        sky=ints(pieces + 2, 2),
    )


@inner
def _bucket_of(packer: Packer, side: int) -> int:
    """Return the list that holds the parts with a side of this length, by a hash of it."""
    return (side ^ side >> 9) & (packer.head.shape[1] - 1)


@inner
def _build_index(packer: Packer) -> None:
    """Make all copies available, and build the lists and the tree for the present order."""
    lots, head, least, leaves = packer.lots, packer.head, packer.least, len(packer.least) // 2
    for slot in range(head.shape[1]):
        head[0, slot] = head[1, slot] = -1
    for lot in range(len(lots), leaves):
        least[leaves + lot, W] = least[leaves + lot, H] = _TOO_LARGE
    for lot in range(len(lots) - 1, -1, -1):
        packer.left[lot], turns = lots[lot, COPIES], lots[lot, MAY_TURN]
        for side in range(2):
            least[leaves + lot, side] = min(lots[lot, side], lots[lot, side ^ turns])
            for turn in range(turns, -1, -1):
                slot = _bucket_of(packer, lots[lot, side ^ turn])
                packer.following[side, 2 * lot + turn] = head[side, slot]
                head[side, slot] = 2 * lot + turn
    for node in range(leaves - 1, 0, -1):
        for side in range(2):
            least[node, side] = min(least[2 * node, side], least[2 * node + 1, side])


@inner
def _use_up(least: Ints2D, lot: int) -> None:
    """Take a lot that has no copies left out of the tree."""
    node = len(least) // 2 + lot
    least[node, W] = least[node, H] = _TOO_LARGE
    while node > 1:
        node >>= 1
        w = min(least[2 * node, W], least[2 * node + 1, W])
        h = min(least[2 * node, H], least[2 * node + 1, H])
        if w == least[node, W] and h == least[node, H]:
            return
        least[node, W], least[node, H] = w, h


@inner
def _with_side(
    packer: Packer, side: int, length: int, gap: int, room: int, high: int, low: int
) -> int:
    """Return the best row that fits and has this width, or the first with this height; or -1.

    `side` says which of the two `length` is. Rows that are used up are unlinked on the way.
    """
    lots, following, slot = packer.lots, packer.following[side], _bucket_of(packer, length)
    row, before = packer.head[side, slot], -1
    best = most = -1
    seen = 0
    while row >= 0 and seen < _MOST_SEEN:
        lot, turn = row >> 1, row & 1
        if packer.left[lot]:
            before = row
            seen += 1
            w, h = lots[lot, turn], lots[lot, 1 - turn]
            if lots[lot, side ^ turn] == length and w <= gap and h <= room:
                if side == H:
                    return row
                flush_sides = int((h == high) | (h == room)) + int(h == low)
                if flush_sides > most:
                    best, most = row, flush_sides
        elif before < 0:
            packer.head[side, slot] = following[row]
        else:
            following[before] = following[row]
        row = following[row]
    return best


@inner
def _first_fit(packer: Packer, gap: int, room: int) -> int:
    """Return the first row in the order that fits the gap, or -1, by a walk over the tree."""
    lots, least, leaves, node = packer.lots, packer.least, len(packer.least) // 2, 1
    while node:
        if least[node, W] <= gap and least[node, H] <= room:
            if node < leaves:
                node *= 2
                continue
            lot = node - leaves
            for turn in range(1 + lots[lot, MAY_TURN]):
                if lots[lot, turn] <= gap and lots[lot, 1 - turn] <= room:
                    return 2 * lot + turn
        # Go on with the next subtree to the right. Past the last one, the node is 0.
        while node & 1:
            node >>= 1
        node += node > 0
    return -1


@inner
def _best_fit(packer: Packer, gap: int, room: int, high: int, low: int) -> int:
    """Return the row to place in a gap of this width with so much room above it, or -1.

    `high` and `low` are the heights of the gap's walls. A part that fills the width is best, then
    one that is level with the high wall or the sheet's top, then the first that fits.
    """
    if packer.least[1, W] > gap or packer.least[1, H] > room:
        return -1
    row = _with_side(packer, W, gap, gap, room, high, low)
    if row < 0:
        row = _with_side(packer, H, high, gap, room, high, low)
        other = -1 if high == room else _with_side(packer, H, room, gap, room, high, low)
        row = other if row < 0 or 0 <= other < row else row
    return row if row >= 0 else _first_fit(packer, gap, room)


@kernel
def fill_sheets(packer: Packer) -> tuple[int, int]:
    """Fill the bins in turn. Returns the pieces placed, and their area."""
    lots, sky, spot = packer.lots, packer.sky, packer.spot
    placed = area = 0
    _build_index(packer)
    for b in range(len(packer.sheet)):
        height = packer.sheet[b, 1]
        segments, at = reset(sky, packer.sheet[b, 0], height), 0
        while placed < len(spot) and packer.least[1, H] <= height - sky[at, Y]:
            y, gap = sky[at, Y], sky[at + 1, X] - sky[at, X]
            left, right = (sky[at - 1, Y] if at else height) - y, sky[at + 1, Y] - y
            row = _best_fit(packer, gap, height - y, max(left, right), min(left, right))
            if row < 0:
                segments = lift(sky, segments, at, gap, y + min(left, right), False)
            else:
                lot, turn = row >> 1, row & 1
                w, h = lots[lot, turn], lots[lot, 1 - turn]
                # The part lies against the higher wall.
                spot[placed, X] = sky[at, X] + (gap - w if right > left else 0)
                spot[placed, Y] = y
                spot[placed, TURNED], spot[placed, BIN] = turn ^ lots[lot, FLIPPED], b
                spot[placed, KIND_PLACED] = lots[lot, KIND]
                placed += 1
                area += w * h
                packer.left[lot] -= 1
                if not packer.left[lot]:
                    _use_up(packer.least, lot)
                segments = lift(sky, segments, at, w, y + h, right > left)
            at = lowest(sky, segments)
    return placed, area
