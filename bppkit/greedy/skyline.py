"""A skyline: the upper outline of the parts on a sheet, as level segments from left to right.

Each row has the x where a segment starts, and its height. A last row stands for the right edge.
"""

from bppkit.base.arrays import Ints2D
from bppkit.kernels.jit import inner

X, Y = 0, 1


@inner
def reset(sky: Ints2D, width: int, height: int) -> int:
    """Make the skyline that of an empty sheet, and return its number of segments."""
    sky[0, X], sky[0, Y], sky[1, X], sky[1, Y] = 0, 0, width, height
    return 1


@inner
def lowest(sky: Ints2D, segments: int) -> int:
    """Return the lowest segment, the leftmost among equals."""
    at = 0
    for s in range(1, segments):
        if sky[s, Y] < sky[at, Y]:
            at = s
    return at


@inner
def lift(sky: Ints2D, segments: int, at: int, width: int, level: int, right: bool) -> int:
    """Raise so much width of a segment to `level`, at its left end or its right.

    Neighbours of one height are joined. Return the new number of segments.
    """
    gap = sky[at + 1, X] - sky[at, X]
    if width < gap:
        for s in range(segments, at - 1, -1):
            sky[s + 1, X], sky[s + 1, Y] = sky[s, X], sky[s, Y]
        sky[at + 1, X] += gap - width if right else width
        segments += 1
        if right:
            at += 1
    sky[at, Y] = level
    kept = 1
    for s in range(1, segments + 1):
        if s == segments or sky[s, Y] != sky[kept - 1, Y]:
            sky[kept, X], sky[kept, Y] = sky[s, X], sky[s, Y]
            kept += 1
    return kept - 1
