"""`stream`, which packs an iterable of any length in bounded memory."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import islice, pairwise
from numbers import Integral
from typing import Any, Literal, TypeVar, get_args

import numpy as np

from bppkit.base import limits
from bppkit.base.arrays import Ints, ints
from bppkit.base.errors import InputError
from bppkit.base.exact import Exact, plain, to_exact

_Item = TypeVar("_Item")
TooLong = Literal["error", "skip", "alone"]

_DIGITS = 12  # of the capacity, down to which sizes are told apart
_FREED_PART = 4  # one in so many places of the buffer is freed before more items are read
_OVERDUE_BUFFERS = 3  # an item is placed once so many buffers of later items were read


def stream(
    items: Iterable[_Item],
    capacity: float,
    *,
    key: Callable[[_Item], Any] | None = None,
    buffer: int = 10_000,
    max_pieces: int | None = None,
    too_long: TooLong = "error",
) -> Iterator[list[_Item]]:
    """Pack the items of an iterable, which may be endless, and yield each finished bin as a list.

    The bins depend only on the sizes, their order and these arguments.

    Args:
        items: The items. They are read as the bins are asked for.
        capacity: The most that the sizes in a bin may add up to.
        key: A function that returns an item's size. Without it, each item is its own size.
        buffer: The most items that wait for a bin. With 1, the items keep their order.
        max_pieces: The most items in a bin.
        too_long: What becomes of an item that exceeds the capacity: "error" raises `InputError`,
            "skip" drops it, and "alone" gives it a bin of its own.
    """
    if not isinstance(items, Iterable) and not hasattr(items, "__getitem__"):
        raise InputError(f"the items must be an iterable, not {type(items).__name__}")
    if key is not None and not callable(key):
        raise InputError("key takes a function that returns an item's size, such as len")
    if too_long not in get_args(TooLong):
        raise InputError(f"too_long {too_long!r} is unknown; choose from error, skip, alone")
    buffer = _count("buffer", buffer, limits.STREAM_BUFFER)
    pieces = limits.STREAM_PIECES if max_pieces is None else max_pieces
    pieces = _count("max_pieces", pieces, limits.QUANTITY)
    return _bins(iter(items), _Scale(capacity, buffer, key), buffer, pieces, too_long)


def _count(name: str, value: Any, most: int) -> int:
    """Return an argument as an int, or refuse it unless it is from 1 to `most`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or not 1 <= int(value) <= most:
        raise InputError(f"{name} must be a whole number from 1 to {most:,}, not {value!r}")
    return int(value)


class _Scale:
    """Turns sizes into whole steps, whose length depends only on the capacity and the buffer."""

    def __init__(self, capacity: Any, buffer: int, key: Callable[[Any], Any] | None) -> None:
        self.capacity, self.key = to_exact(capacity, "the capacity"), key
        if self.capacity <= 0:
            raise InputError(f"the capacity must be above zero, not {capacity}")
        self.per_unit = 1
        while self.capacity * self.per_unit * 10 < min(10**_DIGITS, limits.TOTAL // buffer):
            self.per_unit *= 10
        self.room = math.floor(self.capacity * self.per_unit)
        if self.room >= min(10**limits.DIGITS, limits.TOTAL // buffer):
            raise InputError(
                f"the capacity {capacity} is too large for exact sums over a buffer of {buffer:,}; "
                "use a larger unit"
            )

    def steps(self, items: list[Any], first: int) -> Ints:
        """Return the items' sizes, rounded up to steps. One that is too long exceeds the room.

        `first` is the position of the first item in the stream, for errors.
        """
        sizes = items if self.key is None else list(map(self.key, items))
        kinds = set(map(type, sizes))
        is_whole = all(kind is int or issubclass(kind, np.integer) for kind in kinds)
        if is_whole or kinds <= {int, float, np.float64}:
            with suppress(OverflowError):
                values = np.array(sizes, float)
                if values.min() >= 0 and values.max() * self.per_unit < limits.TOTAL:
                    return self._of_floats(values, is_whole)
        exact = (self._exact(size, place) for place, size in enumerate(sizes, first))
        return np.array([self._of_exact(size) for size in exact], np.int64)

    def _of_floats(self, values: np.ndarray, is_whole: bool) -> Ints:
        """Return floats in steps. Each stands for the decimal that it prints as."""
        nearest = np.rint(values * float(self.per_unit))
        if is_whole:
            return nearest.astype(np.int64)
        steps = (nearest + (nearest / float(self.per_unit) < values)).astype(np.int64)
        # A capacity with more digits than the steps still holds a size that equals it.
        return np.where(values <= float(self.capacity), np.minimum(steps, self.room), steps)

    def _of_exact(self, size: Exact) -> int:
        """Return one exact size in steps."""
        if size > self.capacity:
            return self.room + 1
        return min(math.ceil(size * self.per_unit), self.room)

    def _exact(self, size: Any, place: int) -> Exact:
        """Return a size as an exact number, or refuse it."""
        if self.key is None and hasattr(size, "__len__"):
            raise InputError(f"item {place} is not a number; give its size with key, as in key=len")
        if (exact := to_exact(size, f"item {place}")) < 0:
            raise InputError(f"item {place}: the size {size} must not be negative")
        return exact


def _bins(
    source: Iterator[Any], scale: _Scale, buffer: int, most_pieces: int, too_long: TooLong
) -> Iterator[list[Any]]:
    """Fill the buffer, place a part of it, yield the bins that this closes, and repeat."""
    from bppkit.greedy.buffered_fill import BinFiller

    filler = BinFiller(scale.room, most_pieces)
    # The waiting items, the oldest first, with their sizes and their positions in the stream.
    waiting, sizes, places = np.empty(0, object), ints(0), ints(0)
    open_bin: list[Any] = []
    read, has_ended = 0, False
    while not has_ended:
        new = list(islice(source, wanted := buffer - len(waiting)))
        has_ended = len(new) < wanted
        steps = scale.steps(new, read) if new else ints(0)
        fits = steps <= scale.room
        for index in (~fits).nonzero()[0].tolist() if too_long != "skip" else ():
            if too_long == "error":
                raise InputError(
                    f"item {read + index} is longer than the capacity {plain(scale.capacity)}; "
                    'too_long="skip" drops such items, and too_long="alone" gives each a bin'
                )
            yield [new[index]]
        waiting = np.concatenate([waiting, np.fromiter(new, object, len(new))[fits]])
        sizes = np.concatenate([sizes, steps[fits]])
        places = np.concatenate([places, read + fits.nonzero()[0]])
        read += len(new)
        del new
        kept_count = 0 if has_ended else buffer - math.ceil(buffer / _FREED_PART)
        overdue = int(places.searchsorted(read - _OVERDUE_BUFFERS * buffer))
        placed, ends = filler.fill(sizes, len(sizes) - kept_count, overdue)
        leaving = waiting[placed].tolist()
        stays = np.ones(len(sizes), bool)
        stays[placed] = False
        waiting, sizes, places = waiting[stays], sizes[stays], places[stays]
        if ends:
            yield open_bin + leaving[: ends[0]]
            open_bin = []
        for first, last in pairwise(ends):
            yield leaving[first:last]
        open_bin += leaving[ends[-1] if ends else 0 :]
    if open_bin:
        yield open_bin
