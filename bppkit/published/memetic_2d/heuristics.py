"""The five constructive heuristics of Beyaz (2015) as methods."""

from functools import partial

import numpy as np

from bppkit.base.arrays import Ints
from bppkit.kernels.jit import kernel
from bppkit.published.generations import pieces_for_population
from bppkit.published.memetic_2d.levels import pack_levels
from bppkit.published.memetic_2d.lowest_gap import fill_gaps
from bppkit.published.memetic_2d.piece_table import (
    BFDH,
    FFF,
    FNF,
    LGFI,
    LGFOF,
    Table,
    make_table,
    plan_of_spots,
    sort_for,
)
from bppkit.search.settings import Settings
from bppkit.search.state import Search

_MOST_PIECES = 20_000


def _run(heuristic: int, search: Search, settings: Settings) -> None:
    kinds = pieces_for_population(search.problem, 1, _MOST_PIECES)
    table, order = make_table(search.problem, kinds, settings), np.arange(len(kinds))
    sort_for(table, heuristic, order)
    pack(table, heuristic, order, 0)
    search.offer(plan_of_spots(table.spot, kinds))


run_fnf, run_fff, run_bfdh, run_lgfof, run_lgfi = (
    partial(_run, h) for h in (FNF, FFF, BFDH, LGFOF, LGFI)
)


@kernel
def pack(table: Table, heuristic: int, order: Ints, first_bin: int) -> int:
    """Pack the pieces in the order given. Returns the bins used."""
    if heuristic <= BFDH:
        return pack_levels(table, heuristic, order, first_bin)
    return fill_gaps(table, heuristic == LGFI, order, first_bin)
