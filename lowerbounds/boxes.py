"""3D bounds from a dual feasible function on each axis (Fekete and Schepers 2004)."""

from collections.abc import Iterator

import numpy as np

from bppkit.lowerbounds.sheets.products import family_of
from bppkit.lowerbounds.sheets.scales import certify, sides_of
from bppkit.model.bound import Bound
from bppkit.model.problem import Problem

MOST_KINDS = 1000
_CELLS = 30_000_000  # triples of functions, times orientations, times kinds
_SLICE_CELLS = 50_000  # a step with more cells than this is a slice of its own


def product_bound(problem: Problem) -> Iterator[Bound | None]:
    """Yield None between slices of work, and then the bound of the best triple of functions.

    An item counts with the least product of its mapped sides, over its orientations. Floats choose
    the triple, and `certify` computes its bound exactly.
    """
    sides = sides_of(problem)
    ways = 6 if problem.turnable[:, 1:].any() else 1
    # A family has up to 4 * most + 9 functions.
    most = max(1, min(8, int((_CELLS / ways / len(problem.demand)) ** (1 / 3) - 9) // 4))
    families = [family_of(side, most) for side in sides]
    x, y, z = (
        family.shares()[:, side.of_kind[:, :ways].T].astype(np.float32)
        for family, side in zip(families, sides)
    )
    best, chosen = 0.0, (0, 0, 0)
    y_times_z = y[:, None] * z
    for first, shares in enumerate(x):
        table = (y_times_z * shares).min(axis=2) @ problem.demand.astype(np.float32)
        if table.max() > best:
            best, chosen = table.max(), (first, *divmod(int(table.argmax()), len(z)))
        if y_times_z.size > _SLICE_CELLS:
            yield None
    values = tuple(family.values[row] for family, row in zip(families, chosen))
    limits = tuple(int(family.limit[row]) for family, row in zip(families, chosen))
    yield certify("DFF", problem, sides, values, limits)
