"""A skyline: rows of the x where a segment starts and its height, then a row for the right edge."""

from bppkit.base.arrays import Ints2D
from bppkit.kernels.jit import inner

X, Y = 0, 1


@inner
def reset(sky: Ints2D, width: int, height: int) -> int:
    """An empty sheet. Returns the segments."""
    sky[0, X], sky[0, Y], sky[1, X], sky[1, Y] = 0, 0, width, height
    return 1


@inner
def lowest(sky: Ints2D, segments: int) -> int:
    at = 0
    for s in range(1, segments):
        if sky[s, Y] < sky[at, Y]:
            at = s
    return at


@inner
def lift(sky: Ints2D, segments: int, at: int, width: int, level: int, right: bool) -> int:
    """Lift one end of a segment, and join neighbours of one height. Returns the segments."""
    gap = sky[at + 1, X] - sky[at, X]
    if width < gap:
        for s in range(segments, at - 1, -1):
            sky[s + 1, X], sky[s + 1, Y] = sky[s, X], sky[s, Y]
        sky[at + 1, X] += gap - width if right else width
        segments, at = segments + 1, at + right
    sky[at, Y], kept = level, 1
    for s in range(1, segments + 1):
        if s == segments or sky[s, Y] != sky[kept - 1, Y]:
            sky[kept, X], sky[kept, Y] = sky[s, X], sky[s, Y]
            kept += 1
    return kept - 1
