"""Filling sheets on a skyline: each gap takes the first part with the most flush sides.

The rule is that of Wei et al. (2017). Lists by width and by height, and a tree over the order, find
that part in about log n steps.
"""

from typing import NamedTuple

from bppkit.base.arrays import Ints, Ints2D, ints
from bppkit.greedy.skyline import X, Y, lift, lowest, reset
from bppkit.kernels.jit import inner, kernel

# A lot is so many copies of a kind. Its row is 2 * its place in the order + its turn.
W, H, MAY_TURN, KIND, FLIPPED, COPIES = range(6)
TURNED, BIN, KIND_PLACED = 2, 3, 4  # columns of a spot after X and Y
_NEVER = 1 << 62
_MOST_SEEN = 64  # rows of one list


class Packer(NamedTuple):
    lots: Ints2D
    sheet: Ints2D  # of each bin
    spot: Ints2D  # of each piece that is placed
    left: Ints  # copies of each lot
    head: Ints2D  # for widths and for heights: the first row of each list
    following: Ints2D
    least: Ints2D  # the tree: the least width and height below each node
    sky: Ints2D


def make_packer(lots: Ints, sheets: Ints) -> Packer:
    pieces, leaves = int(lots[:, COPIES].sum()), 1 << (len(lots) - 1).bit_length()
    lists = ints(2, 2 * leaves), ints(2, 2 * len(lots)), ints(2 * leaves, 2)
    return Packer(lots, sheets, ints(pieces, 5), ints(len(lots)), *lists, ints(pieces + 2, 2))


@inner
def _list_of(packer: Packer, side: int) -> int:
    return (side ^ side >> 9) & (packer.head.shape[1] - 1)


@inner
def _index(packer: Packer) -> None:
    lots, head, least, leaves = packer.lots, packer.head, packer.least, len(packer.least) // 2
    for slot in range(head.shape[1]):
        head[0, slot] = head[1, slot] = -1
    for lot in range(len(lots), leaves):
        least[leaves + lot, W] = least[leaves + lot, H] = _NEVER
    for lot in range(len(lots) - 1, -1, -1):
        packer.left[lot], turns = lots[lot, COPIES], lots[lot, MAY_TURN]
        for side in range(2):
            least[leaves + lot, side] = min(lots[lot, side], lots[lot, side ^ turns])
            for turn in range(turns, -1, -1):
                slot = _list_of(packer, lots[lot, side ^ turn])
                packer.following[side, 2 * lot + turn] = head[side, slot]
                head[side, slot] = 2 * lot + turn
    for node in range(leaves - 1, 0, -1):
        for side in range(2):
            least[node, side] = min(least[2 * node, side], least[2 * node + 1, side])


@inner
def _use_up(least: Ints2D, lot: int) -> None:
    node = len(least) // 2 + lot
    least[node, W] = least[node, H] = _NEVER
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
    """The best row that fits and has this width, or the first that has this height; or -1."""
    lots, following, slot = packer.lots, packer.following[side], _list_of(packer, length)
    row, before, best, most, seen = packer.head[side, slot], -1, -1, -1, 0
    while row >= 0 and seen < _MOST_SEEN:
        lot, turn = row >> 1, row & 1
        if packer.left[lot]:
            before, seen, w, h = row, seen + 1, lots[lot, turn], lots[lot, 1 - turn]
            if lots[lot, side ^ turn] == length and w <= gap and h <= room:
                if side == H:
                    return row
                merit = int((h == high) | (h == room)) + int(h == low)
                if merit > most:
                    best, most = row, merit
        elif before < 0:
            packer.head[side, slot] = following[row]
        else:
            following[before] = following[row]
        row = following[row]
    return best


@inner
def _first_fit(packer: Packer, gap: int, room: int) -> int:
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
        while node & 1:
            node >>= 1
        node += node > 0
    return -1


@inner
def _best_fit(packer: Packer, gap: int, room: int, high: int, low: int) -> int:
    """`high` and `low` are the walls of the gap."""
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
    lots, sky, spot, placed, area = packer.lots, packer.sky, packer.spot, 0, 0
    _index(packer)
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
                spot[placed, X], spot[placed, Y] = sky[at, X] + (gap - w) * (right > left), y
                spot[placed, TURNED], spot[placed, BIN] = turn ^ lots[lot, FLIPPED], b
                spot[placed, KIND_PLACED] = lots[lot, KIND]
                placed, area = placed + 1, area + w * h
                packer.left[lot] -= 1
                if not packer.left[lot]:
                    _use_up(packer.least, lot)
                segments = lift(sky, segments, at, w, y + h, right > left)
            at = lowest(sky, segments)
    return placed, area
