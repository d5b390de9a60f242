"""The files of bin packing with conflicts, in the format of Fernandes Muritiba et al. (2010).

The first line has the item count and the capacity. Each further line has an item's number from 1,
its size, and the numbers of the items that it conflicts with.
"""

from itertools import chain

import numpy as np

from bppkit.base import limits
from bppkit.base.arrays import Ints2D
from bppkit.base.errors import InputError
from bppkit.instances.draft import Draft
from bppkit.instances.formats.numeric_lines import Cursor, Line, stock_of_size
from bppkit.model.item_rules.apart import Apart

_SURE_LINES = 3  # so many numbered lines of different lengths are no table


def is_conflict_file(lines: list[Line], capacities: list[str]) -> bool:
    """Tell whether the lines are in this format. `capacities` are those of any stock given.

    One that is cut short counts too, so that it is refused. Without a conflict, the lines may as
    well be lengths and quantities, and count only if no other stock is given.
    """
    head, body = lines[0][1], lines[1:]
    if len(head) != 2 or not head[0].isdecimal() or not body:
        return False
    for position, (_, words) in enumerate(body, 1):
        if words[0] != str(position) or not (words[1:] or position == len(body)):
            return False
    widths = {len(words) for _, words in body}
    if head[0] != str(len(body)):
        return len(body) >= _SURE_LINES and len(widths) > 1 and max(widths) > 2
    return max(widths) > 2 or not capacities or head[1] in capacities


def read_conflict_file(cursor: Cursor) -> Draft:
    """Read the one instance of a file. A conflict may stand at either of its items, or at both."""
    count = Cursor(cursor.lines, cursor.mark).count("the item count")
    if len(cursor.lines[0][1]) != 2:
        raise InputError(f"line {cursor.lines[0][0]}: it needs the item count and the capacity")
    _, capacity = cursor.numbers("the item count and the capacity", 2)
    lines = cursor.take("the items", count)
    if cursor.at < len(cursor.lines):
        raise InputError(
            f"line {cursor.lines[cursor.at][0]}: {count:,} items are announced, but more follow"
        )
    for position, (number, words) in enumerate(lines, 1):
        if words[0].lstrip("0") != str(position) or not words[1:]:
            raise InputError(f"line {number}: it needs the item's number, {position}, and its size")
    sizes = Cursor([(number, words[1:2]) for number, words in lines], cursor.mark)
    items = sizes.items(count, 1, capacity)
    pairs = _pairs(lines)
    return Draft(items, stock_of_size(capacity), apart=Apart(pairs) if len(pairs) else None)


def _pairs(lines: list[Line]) -> Ints2D:
    """Return the positions of the two items of each conflict."""
    degrees = [len(words) - 2 for _, words in lines]
    if sum(degrees) > 2 * limits.APART_PAIRS:
        raise InputError(f"it has more than the limit of {limits.APART_PAIRS:,} conflicts")
    position = {str(item + 1): item for item in range(len(lines))}
    words = chain.from_iterable(own[2:] for _, own in lines)
    try:
        others = np.fromiter(map(position.__getitem__, words), np.int64)
    except KeyError as error:
        [word] = error.args
        number = next(number for number, own in lines if word in own[2:])
        raise InputError(
            f"line {number}: {word[:60]!r} is no item's number, from 1 to {len(lines):,}"
        ) from None
    return np.column_stack([np.repeat(np.arange(len(lines)), degrees), others])
