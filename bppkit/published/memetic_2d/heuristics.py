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
    """Sort the pieces for a heuristic, pack them with it, and offer the plan."""
    kinds = pieces_for_population(search.problem, 1, _MOST_PIECES)
    table = make_table(search.problem, kinds, settings)
    order = np.arange(len(kinds))
    sort_for(table, heuristic, order)
    pack(table, heuristic, order, 0)
    search.offer(plan_of_spots(table.spot, kinds))


run_fnf = partial(_run, FNF)
run_fff = partial(_run, FFF)
run_bfdh = partial(_run, BFDH)
run_lgfof = partial(_run, LGFOF)
run_lgfi = partial(_run, LGFI)


@kernel
def pack(table: Table, heuristic: int, order: Ints, first_bin: int) -> int:
    """Pack the pieces in this order into bins from `first_bin` on, and return the bins used."""
    if heuristic in (FNF, FFF, BFDH):
        return pack_levels(table, heuristic, order, first_bin)
    return fill_gaps(table, heuristic == LGFI, order, first_bin)
