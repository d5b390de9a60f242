"""The arrays on which the published 2D heuristics work."""

from typing import NamedTuple

import numpy as np

from bppkit.base.arrays import Ints, Ints2D, ints
from bppkit.kernels.array_tools import sort_down
from bppkit.kernels.jit import kernel
from bppkit.model.plan import Plan, plan_of_pieces
from bppkit.model.problem import Problem
from bppkit.search.settings import Settings

FNF, FFF, BFDH, LGFOF, LGFI, UTS = range(6)
X, Y, TURNED, BIN = range(4)


class Table(NamedTuple):
    size: Ints2D  # of each piece, as it was given
    may_turn: Ints  # whether both orientations are allowed and fit
    spot: Ints2D  # X, Y, TURNED and BIN of each piece; heuristics read TURNED and set the rest
    rows: Ints2D  # working space: levels, or segments of a skyline
    used: Ints
    key: Ints
    queue: Ints
    width: int
    height: int
    last_leads: bool
    bin_by_bin: bool
    either_side: bool
    always_sorts: bool


def make_table(problem: Problem, kinds: Ints, settings: Settings) -> Table:
    """Pieces lie as they were given, unless they fit only when turned."""
    fits, count = problem.fits(0)[kinds], len(kinds)
    spot = ints(count, 4)
    spot[:, TURNED] = ~fits[:, 0]
    scratch = ints(count + 2, 4), ints(count + 1), ints(count), ints(count)
    width, height = problem.capacity[0].tolist()
    return Table(
        problem.sizes[kinds],
        (fits[:, 0] & fits[:, 1]).astype(np.int64),
        spot,
        *scratch,
        width,
        height,
        last_leads=getattr(settings, "ties", "") == "last",
        bin_by_bin=getattr(settings, "scan", "") == "bins",
        either_side=getattr(settings, "match", "") == "either",
        always_sorts=getattr(settings, "sort", "") == "always",
    )


def plan_of_spots(spot: Ints, kinds: Ints) -> Plan:
    return plan_of_pieces(kinds, spot[:, BIN], spot[:, :BIN])


@kernel
def extent(table: Table, piece: int) -> tuple[int, int]:
    turned = table.spot[piece, TURNED]
    return table.size[piece, turned], table.size[piece, 1 - turned]


@kernel
def sort_for(table: Table, heuristic: int, order: Ints) -> None:
    """Put pieces in the heuristic's own order; among equals, the first or the last leads."""
    count, places, listed = len(order), table.used, table.rows[:, 0]
    for place in range(count):
        piece = order[count - 1 - place if table.last_leads else place]
        w, h = extent(table, piece)
        if heuristic == LGFI and table.may_turn[piece] and w < h:
            table.spot[piece, TURNED], w, h = 1 - table.spot[piece, TURNED], h, w
        places[place], listed[place] = place, piece
        table.key[place] = w * h if heuristic == LGFOF else h
        if heuristic == LGFI:
            table.key[place] = h * (table.width + 1) + w
    sort_down(places, count, table.key)
    for place in range(count):
        order[place] = listed[places[place]]
