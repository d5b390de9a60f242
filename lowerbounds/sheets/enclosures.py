"""The bound on an enclosure from the frames that are too small for its parts.

Parts can be pushed into a corner, so each extent of the least enclosure is a sum of their sides
(Herz 1972). For each such width, scales rule out the longest frame that is cheaper than the bound.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bppkit.base.arrays import Ints, ints
from bppkit.lowerbounds.sheets.scale_search import StockScales, terms_of
from bppkit.model.bound import Bound, Frames, Term
from bppkit.model.open_sides import Opening
from bppkit.model.problem import Problem

MOST_PIECES = 100  # with more, scales show no waste
_MOST_SUMS = 20_000  # along one axis
_MOST_FRAMES = 200
_WEIGHT = 10**9  # the whole number that stands for a frame


def _sums(problem: Problem, axis: int) -> Ints | None:
    """Return the sums of the sides that can lie along an axis, or None if they are too many."""
    sums = ints(1)
    for kind in problem.kind_of_pieces().tolist():
        sides = problem.sizes[kind] if problem.turnable[kind] else problem.sizes[kind, [axis]]
        if len(sums := np.union1d(sums, sums + sides[:, None])) > _MOST_SUMS:
            return None
    return sums[1:]


def _least_frames(
    problem: Problem, opening: Opening, sums: list[list[int]], short: int
) -> Iterator[tuple[int, int, int, int]]:
    """Yield for each width the cheapest frame that has the parts' area and takes each of them.

    The width is the shorter extent, and lies on the axis `short`. A frame is given as its cost,
    that axis, its width, and the place of its length among the sums.
    """
    across, along = problem.sizes[:, short], problem.sizes[:, 1 - short]
    lengths, never = sums[1 - short], 1 << 62
    for width in sums[short]:
        turned = np.where(problem.turnable & (along <= width), across, never)
        longest = int(np.minimum(np.where(across <= width, along, never), turned).max())
        place = bisect_left(lengths, max(longest, width, -(-problem.total // width)))
        if place < len(lengths):
            cost = opening.side(short, width) * opening.side(1 - short, lengths[place])
            yield cost, short, width, place
        if width * width > 2 * max(problem.total, int(problem.sizes.max()) ** 2):
            # No bound is sought so far above the area, and this frame stands for all wider ones.
            yield opening.side(short, width) * opening.side(1 - short, width), short, 0, 0
            return


def enclosure_bound(
    problem: Problem, opening: Opening, known: int, ceiling: float
) -> Iterator[Bound | None]:
    """Yield None between slices of work, and then the cost of the least frame not ruled out."""
    x, y = _sums(problem, 0), _sums(problem, 1)
    if x is None or y is None or int(x[-1]) * int(y[-1]) >= 1 << 62:
        return
    sums = [x.tolist(), y.tolist()]
    yield None
    starts = sorted(own for short in (0, 1) for own in _least_frames(problem, opening, sums, short))
    least, refuted = ceiling, list[tuple[tuple[int, int], tuple[Term, ...]]]()
    for cost, short, width, low in starts:
        if cost >= least or not width or len(refuted) >= _MOST_FRAMES:
            least = min(least, cost)
            break
        lengths, side = sums[1 - short], opening.side(short, width)
        high = bisect_left(lengths, least, key=lambda n: side * opening.side(1 - short, n)) - 1
        # The longest frame comes first, since mostly that settles the width.
        place, best = high, None
        while low <= high:
            frame = (lengths[place], width) if short else (width, lengths[place])
            if any(frame[0] <= own[0] and frame[1] <= own[1] for own, _ in refuted):
                low = place + 1
            elif terms := _refutation(problem, frame):
                low, best = place + 1, (frame, terms)
            else:
                high, least = place - 1, side * opening.side(1 - short, lengths[place])
            place = (low + high) // 2
            yield None
        refuted += [best] if best else []
        if least <= known:
            return
    if not math.isinf(least):
        yield Bound("frames", int(least), Frames(tuple(refuted)))


def _refutation(problem: Problem, frame: tuple[int, int]) -> tuple[Term, ...] | None:
    """Return a product of dual feasible functions by which the parts exceed the frame, if any."""
    scales = StockScales(replace(problem, capacity=np.array([frame]), opening=None), 0)
    shares = scales.all_shares(mirrored=False)
    best = int(np.einsum("k,kr->r", problem.demand.astype(np.float32), shares).argmax())
    mixture = [(_WEIGHT, scales.product_at(best))]
    values = scales.whole_values(mixture, _WEIGHT)
    return terms_of(mixture) if values @ problem.demand > _WEIGHT else None
