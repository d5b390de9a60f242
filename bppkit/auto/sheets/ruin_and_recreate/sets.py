"""The steps of a move that concern the sets which must be together."""

from bppkit.auto.sheets.ruin_and_recreate.placement_rules import Queue, book
from bppkit.auto.sheets.ruin_and_recreate.working_sheet import BOXES, PIECE, WORK, Sheet
from bppkit.auto.tuning import sheets as tuning
from bppkit.base.arrays import Floats, Ints
from bppkit.kernels.jit import inner, kernel
from bppkit.kernels.random_streams import uniform
from bppkit.rules.held_sets import book_sets, is_incomplete, note_waiting, open_for_sets


@kernel
def open_with_sets(
    sheet: Sheet, queue: Queue, value: Floats, count: int, stock: int, margin: float, rng: Ints
) -> None:
    """Book what the working sheet holds, and note the first `count` waiting pieces.

    Now and then it books waiting sets at once. Otherwise each is booked with its first piece.
    """
    open_for_sets(queue.sets, queue.rules, stock, margin)
    for box in range(sheet.state[BOXES]):
        book(queue, sheet.box[box, PIECE])
    for piece in queue.waiting[:count]:
        note_waiting(queue.sets, queue.kind[piece], 1, value[piece])
    if count and uniform(rng) < tuning.RECREATE_BOOK_SETS_CHANCE:
        book_sets(queue.sets, queue.rules, 0.0, rng)
    sheet.state[WORK] += 6 * (count + sheet.state[BOXES])


@inner
def take_incomplete_sets(sheet: Sheet, queue: Queue, count: int) -> int:
    """Move the boxes of incomplete sets to a queue of `count` pieces. Return its new length."""
    box, kept = sheet.box, 0
    for i in range(sheet.state[BOXES]):
        if is_incomplete(queue.sets, queue.kind[box[i, PIECE]]):
            queue.waiting[count] = box[i, PIECE]
            count += 1
        else:
            for column in range(5):
                box[kept, column] = box[i, column]
            kept += 1
    sheet.state[BOXES] = kept
    return count


@inner
def offer_set_mates(queue: Queue, pool: Ints, waiting: int, offered: int) -> int:
    """Queue the pool's pieces that share a set with a queued one. Return the queue's length.

    The pool is `pool[:waiting]`, and the queued pieces are kept at its end.
    """
    sets = queue.sets
    open_for_sets(sets, queue.rules, 0, 0.0)
    for piece in queue.waiting[:offered]:
        book(queue, piece)
    for place in range(waiting - offered - 1, -1, -1):
        piece, last = pool[place], waiting - 1 - offered
        if is_incomplete(sets, queue.kind[piece]):
            pool[place] = pool[last]
            queue.waiting[offered] = pool[last] = piece
            offered += 1
    return offered
