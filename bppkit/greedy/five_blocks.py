"""The most copies of one part on a sheet: cuts and pinwheels, recursively (Birgin et al. 2010).

Only lengths that are sums of the part's sides matter. A table holds the best layout for each pair
of them, from the smallest up. It is a plain grid, two smaller rectangles beside a cut, or a
pinwheel: four rectangles around a fifth.
"""

from collections.abc import Generator

import numpy as np

from bppkit.base.arrays import Ints, Ints2D, Ints3D, ints
from bppkit.kernels.jit import inner, kernel

# A cell of the table: its copies, its form, and the raster points at which it is divided.
COUNT, FORM, X1, X2, Y1, Y2 = range(6)
GRID, TURNED_GRID, CUT_X, CUT_Y, PINWHEEL = range(5)
_MOST_LENGTHS = 400  # raster points along one side
_WORK, _SLICE_WORK = 600_000_000, 5_000_000  # the first limits the pinwheels that are tried


def _raster_points(sides: tuple[int, int], room: int) -> Ints | None:
    """Return the raster points of Scheithauer and Terno (1996), or None if there are too many.

    They are closed under differences.
    """
    if (room // sides[0] + 1) * (room // sides[1] + 1) > 100 * _MOST_LENGTHS:
        return None
    sums = np.unique(np.add.outer(*(np.arange(0, room + 1, side) for side in sides)))
    points = np.unique(sums[np.searchsorted(sums, room - sums[sums <= room], "right") - 1])
    return points if len(points) <= _MOST_LENGTHS else None


def most_copies(
    part: tuple[int, int], sheet: list[int], pinwheels: bool
) -> Generator[None, None, Ints | None]:
    """Return the x, y and turn of each copy, or None if the part is too small for the table.

    It yields between slices of work.
    """
    xs, ys = (_raster_points(part, room) for room in sheet)
    if xs is None or ys is None:
        return None
    # For two lengths, the longest that fits into their difference.
    less = [np.searchsorted(v, np.maximum(v[:, None] - v, 0), "right") - 1 for v in (xs, ys)]
    table = ints(len(xs), len(ys), 6)
    cell = 0
    effort = _WORK // max(1, len(xs) * len(ys) // 20) if pinwheels else 0
    while cell < table.size // 6:
        cell = _tabulate(table, xs, ys, less[0], less[1], part, effort, cell)
        yield
    spots = [ints(0, 3)]
    todo = [(len(xs) - 1, len(ys) - 1, 0, 0)]  # cells to lay out, each with its corner
    while todo:
        i, j, x, y = todo.pop()
        _, form, a, b, c, d = table[i, j].tolist()
        if form <= TURNED_GRID:
            w, h = part if form == GRID else part[::-1]
            corners = np.mgrid[
                x : x + xs[i] - w + 1 : w, y : y + ys[j] - h + 1 : h, form : form + 1
            ]
            if w <= xs[i] and h <= ys[j]:
                spots.append(corners.reshape(3, -1).T)
        elif form == CUT_X:
            todo += [(a, j, x, y), (less[0][i, a], j, x + xs[a], y)]
        elif form == CUT_Y:
            todo += [(i, c, x, y), (i, less[1][j, c], x, y + ys[c])]
        else:
            todo += [
                (b, c, x, y),
                (less[0][i, b], d, x + xs[b], y),
                (less[0][i, a], less[1][j, d], x + xs[a], y + ys[d]),
                (a, less[1][j, c], x, y + ys[c]),
                (less[0][b, a], less[1][d, c], x + xs[a], y + ys[c]),
            ]
    return np.concatenate(spots)


@inner
def _keep_if_better(cell: Ints, count: int, form: int, a: int, b: int, c: int, d: int) -> None:
    """Record a layout in the cell if it has more copies than the one there."""
    if count > cell[COUNT]:
        cell[COUNT], cell[FORM], cell[X1], cell[X2], cell[Y1], cell[Y2] = count, form, a, b, c, d


@inner
def _try_pinwheels(
    table: Ints3D, less_x: Ints2D, less_y: Ints2D, i: int, j: int, most: int
) -> None:
    """Try the pinwheels of cell (i, j), until one holds the `most` copies that its area allows."""
    for b in range(2, i):
        for d in range(2, j):
            right = table[less_x[i, b], d, COUNT]
            for a in range(1, b):
                outer = right + table[less_x[i, a], less_y[j, d], COUNT]
                for c in range(1, d):
                    count = outer + table[b, c, COUNT] + table[a, less_y[j, c], COUNT]
                    count += table[less_x[b, a], less_y[d, c], COUNT]
                    _keep_if_better(table[i, j], count, PINWHEEL, a, b, c, d)
            if table[i, j, COUNT] == most:
                return


@kernel
def _tabulate(
    table: Ints3D,
    xs: Ints,
    ys: Ints,
    less_x: Ints2D,
    less_y: Ints2D,
    part: tuple[int, int],
    effort: int,
    cell: int,
) -> int:
    """Fill the table from this cell on for a slice of work, and return the next cell.

    Pinwheels are tried in the cells where they take no more than `effort`. The whole sheet may take
    more.
    """
    w, h = part
    cells = len(xs) * len(ys)
    work = 0
    while cell < cells and work < _SLICE_WORK:
        i, j = cell // len(ys), cell % len(ys)
        best, most = table[i, j], xs[i] * ys[j] // (w * h)
        _keep_if_better(best, (xs[i] // w) * (ys[j] // h), GRID, 0, 0, 0, 0)
        _keep_if_better(best, (xs[i] // h) * (ys[j] // w), TURNED_GRID, 0, 0, 0, 0)
        for a in range(1, i):
            _keep_if_better(
                best, table[a, j, COUNT] + table[less_x[i, a], j, COUNT], CUT_X, a, 0, 0, 0
            )
        for c in range(1, j):
            _keep_if_better(
                best, table[i, c, COUNT] + table[i, less_y[j, c], COUNT], CUT_Y, 0, 0, c, 0
            )
        cell += 1
        work += i + j
        pinwheel_work = (i * j) ** 2 // 4
        if (
            best[COUNT] < most
            and effort
            and pinwheel_work <= (_WORK // 4 if cell == cells else effort)
        ):
            _try_pinwheels(table, less_x, less_y, i, j, most)
            work += pinwheel_work
    return cell
