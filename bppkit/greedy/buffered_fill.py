"""Filling bins from a buffer of items that arrive in a stream.

An overdue item starts a bin, or else the largest does, and a bounded search adds the subset that
fills it best. Bins are filled until a part of the buffer is free and no item is overdue. A bin that
has taken all waiting items stays open for the next ones, so a buffer of one item gives next fit.

Where a bin holds few pieces, by their sizes or by a cap, it first takes items of about the mean
size. That keeps small items for the bins that need them. All arithmetic is in integers.
"""

from typing import NamedTuple

import numpy as np

from bppkit.base.arrays import Ints, ints
from bppkit.greedy.fullest_subset import (
    SMALLEST,
    TOTAL,
    Shelf,
    fullest,
    largest_within,
    make_shelf,
    restock,
    take,
)
from bppkit.kernels.jit import inner, kernel

_NODES_PER_BIN = 400
_NEGLIGIBLE = 100_000  # a slack of one part in so many ends the search for a bin
# Small items are scarce if a bin holds less than so many times the mean size, and the median.
_SCARCE_MEANS, _SCARCE_MEDIANS = 6, 8
_PACED_BINS = 30  # that the waiting items must fill, for their mean to guide the choice
_SLICE_BINS = 5000
# The counters: the open bin's load and pieces, the items placed, the bins closed, the oldest item
# that may still wait, the waiting items of size zero, and the median size.
LOAD, PIECES, PLACED, CLOSED, OLDEST, ZEROS, MEDIAN = range(7)


class Queues(NamedTuple):
    """The waiting items, which are numbered from the oldest, and the bins that they go into."""

    kind: Ints  # of each item; -1 once it is placed
    by_kind: Ints  # the items, the largest first, and among equals the oldest
    next_of_kind: Ints  # the place in `by_kind` of each kind's oldest waiting item
    placed: Ints  # the items in the order in which they were placed
    ends: Ints  # for each closed bin, the number of items placed by then
    counters: Ints


class BinFiller:
    """Fills one bin after another. Between two calls it keeps only the totals of the open bin."""

    def __init__(self, capacity: int, most_pieces: int) -> None:
        self.capacity, self.most_pieces = capacity, most_pieces
        self.counters = ints(7)

    def fill(self, sizes: Ints, least_placed: int, overdue: int) -> tuple[Ints, list[int]]:
        """Place at least so many items, among them the first `overdue`. Sizes come oldest first.

        Return the items in the order of their placing, and how many of them were placed when each
        bin closed. The first ones join the open bin, and those after the last end stay in one.
        """
        count = len(sizes)
        by_kind = (-sizes).argsort(kind="stable")
        # The kind of size zero always exists, and comes last.
        falling = np.append(sizes[by_kind], 0)
        shelf, self.counters[MEDIAN] = make_shelf(falling), falling[count // 2]
        queues = Queues(
            ints(count), by_kind, ints(count + 1), ints(count), ints(count + 1), self.counters
        )
        kinds = _sort_into_kinds(shelf, queues)
        shelf = shelf._replace(size=shelf.size[:kinds])
        restock(shelf)
        while _fill_bins(shelf, queues, self.capacity, self.most_pieces, least_placed, overdue):
            pass
        return queues.placed[: self.counters[PLACED]], queues.ends[: self.counters[CLOSED]].tolist()


@kernel
def _sort_into_kinds(shelf: Shelf, queues: Queues) -> int:
    """Merge the shelf's equal sizes into kinds, and return how many there are.

    The items of size zero are counted aside, since the search for subsets takes none.
    """
    kinds = 0
    for place in range(len(shelf.size)):
        if not kinds or shelf.size[place] != shelf.size[kinds - 1]:
            shelf.size[kinds], queues.next_of_kind[kinds] = shelf.size[place], place
            kinds += 1
        if place < len(queues.kind):
            queues.kind[queues.by_kind[place]] = kinds - 1
            shelf.left[kinds - 1] += 1
    counters = queues.counters
    counters[PLACED] = counters[CLOSED] = counters[OLDEST] = 0
    counters[ZEROS], shelf.left[kinds - 1] = shelf.left[kinds - 1], 0
    return kinds


@inner
def _place(shelf: Shelf, queues: Queues, kind: int) -> None:
    """Put the oldest waiting item of a kind into the open bin."""
    counters, item = queues.counters, queues.by_kind[queues.next_of_kind[kind]]
    queues.next_of_kind[kind] += 1
    queues.kind[item], queues.placed[counters[PLACED]] = -1, item
    counters[PLACED] += 1
    counters[PIECES] += 1
    counters[LOAD] += shelf.size[kind]
    if shelf.size[kind]:
        take(shelf, kind, 1)
    else:
        counters[ZEROS] -= 1


@inner
def _smallest(shelf: Shelf) -> int:
    """Return the smallest kind that has a size and is left. There must be one."""
    while not shelf.left[shelf.counters[SMALLEST]]:
        shelf.counters[SMALLEST] -= 1
    return shelf.counters[SMALLEST]


@inner
def _best_pair(shelf: Shelf, room: int, enough: int) -> tuple[int, int, int]:
    """Return the least slack that two items leave, and their kinds, which are -1 if no two fit.

    The most alike are tried first, and a slack of `enough` ends the search.
    """
    least, first, second, kinds = room, -1, -1, len(shelf.size)
    kind = largest_within(shelf, 0, room // 2)
    for _ in range(_NODES_PER_BIN):
        if kind == kinds or least <= enough:
            break
        other = largest_within(shelf, 0, room - shelf.size[kind])
        slack = room - shelf.size[kind] - shelf.size[other]
        if slack < least and (other != kind or shelf.left[kind] > 1):
            least, first, second = slack, other, kind
        kind = largest_within(shelf, kind + 1, room)
    return least, first, second


@inner
def _fill_at_pace(shelf: Shelf, queues: Queues, capacity: int, wanted: int, mean: int) -> None:
    """Add items until the open bin lacks two of the wanted pieces, and leave room for those."""
    counters = queues.counters
    while counters[PIECES] < wanted - 2 and shelf.counters[TOTAL]:
        room, places = capacity - counters[LOAD], wanted - counters[PIECES]
        kind = largest_within(shelf, 0, max(room // places, room - (places - 1) * mean))
        kind = min(kind, _smallest(shelf))
        if shelf.size[kind] > room:
            return
        _place(shelf, queues, kind)


@inner
def _fill_bin(shelf: Shelf, queues: Queues, capacity: int, most_pieces: int) -> None:
    """Fill the open bin, as far as its room and its cap on pieces allow."""
    counters, zero, enough = queues.counters, len(shelf.size) - 1, capacity // _NEGLIGIBLE
    waiting = max(1, len(queues.kind) - counters[PLACED])
    mean = max(1, shelf.counters[TOTAL] // waiting)
    usual = counters[PIECES] + (capacity - counters[LOAD] + mean // 2) // mean
    is_capped = capacity // mean + 2 >= most_pieces
    wanted = min(max(usual, capacity // mean + 1) if is_capped else usual, most_pieces)
    for _ in range(min(counters[ZEROS], (wanted - counters[PIECES]) * counters[ZEROS] // waiting)):
        _place(shelf, queues, zero)
    are_scarce = capacity < min(_SCARCE_MEANS * mean, _SCARCE_MEDIANS * counters[MEDIAN])
    if is_capped or (are_scarce and shelf.counters[TOTAL] > _PACED_BINS * capacity):
        _fill_at_pace(shelf, queues, capacity, wanted, mean)
        if counters[PIECES] + 2 <= wanted:
            slack, first, second = _best_pair(shelf, capacity - counters[LOAD], enough)
            if first >= 0 and (slack <= enough or counters[PIECES] + 2 == most_pieces):
                _place(shelf, queues, first)
                _place(shelf, queues, second)
    if shelf.counters[TOTAL] and counters[PIECES] < most_pieces:
        nodes = _NODES_PER_BIN * (counters[PIECES] + 1 < most_pieces)
        for row in range(fullest(shelf, capacity - counters[LOAD], False, enough, nodes)[1]):
            for _ in range(min(shelf.best[row, 1], most_pieces - counters[PIECES])):
                _place(shelf, queues, shelf.best[row, 0])
    for _ in range(min(counters[ZEROS], most_pieces - counters[PIECES])):
        _place(shelf, queues, zero)


@kernel
def _fill_bins(
    shelf: Shelf, queues: Queues, capacity: int, most_pieces: int, least_placed: int, overdue: int
) -> bool:
    """Fill a slice of bins, and return whether more are needed."""
    counters, count = queues.counters, len(queues.kind)
    for _ in range(_SLICE_BINS):
        while counters[OLDEST] < count and queues.kind[counters[OLDEST]] < 0:
            counters[OLDEST] += 1
        is_enough = counters[PLACED] >= least_placed and counters[OLDEST] >= overdue
        if is_enough or counters[OLDEST] == count:
            return False
        if not counters[PIECES]:
            oldest_leads = counters[OLDEST] < overdue or not shelf.counters[TOTAL]
            largest = largest_within(shelf, 0, capacity)
            _place(shelf, queues, queues.kind[counters[OLDEST]] if oldest_leads else largest)
        _fill_bin(shelf, queues, capacity, most_pieces)
        is_full = counters[LOAD] == capacity or counters[PIECES] == most_pieces
        if is_full or counters[PLACED] < count:
            queues.ends[counters[CLOSED]] = counters[PLACED]
            counters[CLOSED] += 1
            counters[LOAD] = counters[PIECES] = 0
    return True
