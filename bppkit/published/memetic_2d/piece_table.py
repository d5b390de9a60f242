"""The arrays on which the published 2D heuristics work."""

from typing import NamedTuple

import numpy as np

from bppkit.base.arrays import Ints, Ints2D, ints
from bppkit.kernels.array_tools import sort_down
from bppkit.kernels.jit import kernel
from bppkit.model.plan import Plan, plan_of_pieces
from bppkit.model.problem import Problem
from bppkit.search.settings import Settings

FNF = 0  # finite next fit
FFF = 1  # finite first fit
BFDH = 2  # best fit decreasing height
LGFOF = 3  # lowest gap fill by area, with each piece's orientation fixed
LGFI = 4  # improved lowest gap fill, which may turn pieces
UTS = 5  # unified tabu search
X, Y, TURNED, BIN = range(4)  # the columns of `Table.spot`


class Table(NamedTuple):
    """The pieces and their positions, the sheet, and the settings and working space of a run."""

    size: Ints2D  # of each piece, as it was given
    may_turn: Ints  # whether both orientations are allowed and fit
    spot: Ints2D  # X, Y, TURNED and BIN of each piece; heuristics read TURNED and set the rest
    rows: Ints2D  # working space: levels, or segments of a skyline
    used: Ints  # working space: the height used in each bin, or a list of pieces
    key: Ints  # working space: the keys of a sort
    queue: Ints  # working space: a sorted copy of a chromosome's order
    width: int
    height: int
    last_leads: bool  # of equal pieces, a sort puts the last listed first
    bin_by_bin: bool  # first fit tries a new level in a bin before the levels of the next bin
    either_side: bool  # either side of a piece may match a gap
    always_sorts: bool  # each heuristic sorts its part of a chromosome
    tabu_sorts_subsets: bool  # the tabu search sorts only the pieces that it repacks


def make_table(problem: Problem, kinds: Ints, settings: Settings) -> Table:
    """Return the table for pieces of these kinds. Only those that must be turned start turned."""
    fits, count = problem.fits(0)[kinds], len(kinds)
    spot = ints(count, 4)
    spot[:, TURNED] = ~fits[:, 0]
    width, height = problem.capacity[0].tolist()
    return Table(
        size=problem.sizes[kinds],
        may_turn=(fits[:, 0] & fits[:, 1]).astype(np.int64),
        spot=spot,
        rows=ints(count + 2, 4),
        used=ints(count + 1),
        key=ints(count),
        queue=ints(count),
        width=width,
        height=height,
        last_leads=getattr(settings, "ties", "") == "last",
        bin_by_bin=getattr(settings, "scan", "") == "bins",
        either_side=getattr(settings, "match", "") == "either",
        always_sorts=getattr(settings, "sort", "") in ("always", "printed"),
        tabu_sorts_subsets=getattr(settings, "sort", "") == "printed",
    )


def plan_of_spots(spot: Ints, kinds: Ints) -> Plan:
    """Return the plan in which each piece has its position, turn and bin from `spot`."""
    return plan_of_pieces(kinds, spot[:, BIN], spot[:, :BIN])


@kernel
def extent(table: Table, piece: int) -> tuple[int, int]:
    """Return the width and height of a piece as it lies."""
    turned = table.spot[piece, TURNED]
    return table.size[piece, turned], table.size[piece, 1 - turned]


@kernel
def sort_for(table: Table, heuristic: int, order: Ints) -> None:
    """Sort `order` in place as the heuristic wants it.

    LGFOF sorts by falling area. LGFI lays the pieces flat, and sorts by falling height and then
    width. The others sort by falling height.
    """
    count, places, listed = len(order), table.used, table.rows[:, 0]
    for place in range(count):
        piece = order[count - 1 - place if table.last_leads else place]
        w, h = extent(table, piece)
        if heuristic == LGFI and table.may_turn[piece] and w < h:
            table.spot[piece, TURNED] ^= 1
            w, h = h, w
        places[place], listed[place] = place, piece
        if heuristic == LGFOF:
            table.key[place] = w * h
        elif heuristic == LGFI:
            table.key[place] = h * (table.width + 1) + w
        else:
            table.key[place] = h
    sort_down(places, count, table.key)
    for place in range(count):
        order[place] = listed[places[place]]
