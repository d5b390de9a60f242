"""Filling the working sheet from a ranked list of pieces, under a rule drawn at random.

Either each piece in turn chooses a space, or each space in turn chooses a piece. With `sawn` the
spaces come from the slicing tree, and otherwise they are the maximal empty rectangles.
"""

from typing import NamedTuple

from bppkit.auto.sheets.ruin_and_recreate import maximal_rectangles, slicing_tree
from bppkit.auto.sheets.ruin_and_recreate.maximal_rectangles import carve
from bppkit.auto.sheets.ruin_and_recreate.slicing_tree import ACROSS, ALONG, attach
from bppkit.auto.sheets.ruin_and_recreate.working_sheet import (
    BOXES,
    MOST_BOXES,
    PIECE,
    SPACES,
    WORK,
    H,
    Sheet,
    W,
    X,
    Y,
)
from bppkit.auto.tuning import sheets as tuning
from bppkit.base.arrays import Floats, Ints, Ints2D
from bppkit.kernels.jit import inner, kernel
from bppkit.kernels.random_streams import below, uniform
from bppkit.rules.admission import Admission, add, admits
from bppkit.rules.held_sets import HeldSets, has_sets, hold, may_hold

TURNS = 2  # the column after a piece's width and height
# The rules by which a piece chooses its space; see `_misfit`.
SHORT_SIDE, AREA, FIRST_AXIS, SECOND_AXIS = range(4)


class Queue(NamedTuple):
    """The pieces that wait, the most wanted first."""

    shape: Ints2D  # of each piece: its width, its height and whether it may turn
    waiting: Ints
    key: Floats  # of each piece: how much it is wanted
    kind: Ints
    rules: Admission  # of the working sheet
    sets: HeldSets


@inner
def _is_admitted(queue: Queue, piece: int) -> bool:
    """Return whether the working sheet's rules admit a piece."""
    if has_sets(queue.sets):
        return may_hold(queue.sets, queue.rules, queue.kind[piece])
    return admits(queue.rules, 0, queue.kind[piece])


@inner
def book(queue: Queue, piece: int) -> None:
    """Book a piece against the working sheet's rules."""
    if has_sets(queue.sets):
        hold(queue.sets, queue.rules, queue.kind[piece], 1)
    else:
        add(queue.rules, 0, queue.kind[piece], 1)


@kernel
def list_spaces(sheet: Sheet, sawn: bool) -> None:
    """List the spaces of the working sheet, for a guillotine layout or a free one."""
    if sawn:
        slicing_tree.list_spaces(sheet)
    else:
        maximal_rectangles.list_spaces(sheet)


@inner
def _place(sheet: Sheet, sawn: bool, s: int, piece: int, w: int, h: int) -> None:
    """Put a piece of this width and height into space `s`, and update the spaces."""
    box, index = sheet.box, sheet.state[BOXES]
    box[index, X], box[index, Y] = sheet.space[s, X], sheet.space[s, Y]
    box[index, W], box[index, H], box[index, PIECE] = w, h, piece
    sheet.state[BOXES] += 1
    if sawn:
        attach(sheet, index, s)
    else:
        carve(sheet, index)


@inner
def _misfit(space: Ints2D, s: int, w: int, h: int, sawn: bool, rule: int) -> float:
    """Return how badly a piece suits space `s` under a rule. The least is best.

    SHORT_SIDE is the shorter leftover side, and AREA the area of the space. In a free layout the
    other two are the piece's far edge along x and along y. In a guillotine layout they are the
    waste at the step between the piece and its neighbour; SECOND_AXIS takes the waste left beside
    the piece if that is less.
    """
    spare_w, spare_h = space[s, W] - w, space[s, H] - h
    if rule == SHORT_SIDE:
        return min(spare_w, spare_h) + 1e-3 * max(spare_w, spare_h)
    if rule == AREA:
        return space[s, W] * space[s, H] + 1e-3 * min(spare_w, spare_h)
    if not sawn:
        if rule == FIRST_AXIS:
            return space[s, X] + w + 1e-3 * space[s, Y]
        return space[s, Y] + h + 1e-3 * space[s, X]
    along, across = (h, w) if space[s, ALONG] else (w, h)
    step = abs(space[s, ACROSS] - across) * along
    if rule == SECOND_AXIS:
        step = min(step, spare_w * h, spare_h * w)
    return step + 1e-3 * space[s, W] * space[s, H]


@inner
def _by_pieces(sheet: Sheet, queue: Queue, count: int, sawn: bool, rng: Ints) -> int:
    """Give each piece in turn the space that suits it best. Return how many still wait."""
    space, state = sheet.space, sheet.state
    rule = below(rng, 4)
    kept = 0
    for piece in queue.waiting[:count]:
        best, least, best_w, best_h = -1, 0.0, 0, 0
        w, h, turns = queue.shape[piece, 0], queue.shape[piece, 1], queue.shape[piece, TURNS]
        # Now and then a piece tries one orientation only, so that no rule hides a layout.
        prefers_first_way = False
        if turns and state[SPACES]:
            draw = below(rng, 16)
            w, h = (h, w) if draw & 1 else (w, h)
            prefers_first_way = draw >= 12
        for way in range(1 + (turns > 0)):
            if prefers_first_way and best >= 0:
                break
            if way:
                w, h = h, w
            state[WORK] += state[SPACES] + 1
            for s in range(state[SPACES]):
                if w <= space[s, W] and h <= space[s, H]:
                    misfit = _misfit(space, s, w, h, sawn, rule)
                    if best < 0 or misfit < least:
                        best, least, best_w, best_h = s, misfit, w, h
        if best >= 0 and state[BOXES] < MOST_BOXES and _is_admitted(queue, piece):
            _place(sheet, sawn, best, piece, best_w, best_h)
            book(queue, piece)
        else:
            queue.waiting[kept] = piece
            kept += 1
    return kept


@inner
def _by_spaces(sheet: Sheet, queue: Queue, count: int, sawn: bool, rng: Ints) -> int:
    """Give the tightest space in turn its best piece. Return how many pieces still wait.

    The best is the most wanted, with a bonus for each side that matches the space.
    """
    space, state = sheet.space, sheet.state
    rule = below(rng, 3)  # the next space is the smallest, the leftmost or the lowest
    bonus = 0.2 + tuning.RECREATE_MATCH_BONUS * uniform(rng) ** 2
    tolerance = tuning.RECREATE_MATCH_TOLERANCE * uniform(rng) ** 2
    while count and state[SPACES] and state[BOXES] < MOST_BOXES:
        s, least = 0, 1e300
        for other in range(state[SPACES]):
            tightness = float(space[other, W] * space[other, H])
            if rule and not sawn:
                tightness = space[other, rule - 1] + 1e-10 * space[other, 2 - rule]
            if tightness < least:
                s, least = other, tightness
        width, height = space[s, W], space[s, H]
        near_w, near_h = width * (1 - tolerance), height * (1 - tolerance)
        best, most, best_w, best_h = -1, 0.0, 0, 0
        state[WORK] += 2 * count + state[SPACES]
        for i in range(count):
            piece = queue.waiting[i]
            w, h = queue.shape[piece, 0], queue.shape[piece, 1]
            for way in range(1 + queue.shape[piece, TURNS]):
                if way:
                    w, h = h, w
                if w <= width and h <= height:
                    # The last term breaks ties between the two orientations.
                    matches = (w >= near_w) + (h >= near_h) + 1e-3 * (w * (piece + count) % 7)
                    if sawn:
                        side = w if space[s, ALONG] else h
                        matches += abs(side - space[s, ACROSS]) <= tolerance * side
                    merit = queue.key[piece] * (1 + bonus * matches)
                    if merit > most and _is_admitted(queue, piece):
                        best, most, best_w, best_h = i, merit, w, h
        if best < 0:
            state[SPACES] -= 1
            for column in range(5):
                space[s, column] = space[state[SPACES], column]
        else:
            _place(sheet, sawn, s, queue.waiting[best], best_w, best_h)
            book(queue, queue.waiting[best])
            count -= 1
            for i in range(best, count):
                queue.waiting[i] = queue.waiting[i + 1]
    return count


@kernel
def fill(sheet: Sheet, queue: Queue, count: int, sawn: bool, by_spaces: bool, rng: Ints) -> int:
    """Add what fits of the first `count` waiting pieces. Return how many still wait."""
    list_spaces(sheet, sawn)
    if by_spaces:
        return _by_spaces(sheet, queue, count, sawn, rng)
    return _by_pieces(sheet, queue, count, sawn, rng)
