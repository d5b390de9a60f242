"""The unified tabu search (Lodi, Martello and Vigo 1999) as a method."""

from collections.abc import Iterator

import numpy as np

from bppkit.base.arrays import Ints
from bppkit.published.generations import generation_limit, pieces_for_population
from bppkit.published.memetic_2d.levels import pack_levels
from bppkit.published.memetic_2d.piece_table import BFDH, Table, make_table, plan_of_spots, sort_for
from bppkit.published.memetic_2d.settings import Uts
from bppkit.published.memetic_2d.tabu_moves import BINS, begin, export, make_tabu, scatter, step
from bppkit.search.state import Search

MOST_PIECES = 2000


def run(search: Search, settings: Uts) -> None:
    kinds = pieces_for_population(search.problem, 1, MOST_PIECES)
    table = make_table(search.problem, kinds, settings)
    for move, bins in enumerate(
        improve(search, table, kinds, settings, generation_limit(search, settings.moves))
    ):
        search.record(move, search.plan.bins, bins)


def improve(search: Search, table: Table, kinds: Ints, settings: Uts, moves: int) -> Iterator[int]:
    """Offer ever better plans.

    Yields the present number of bins at the start and after each step.
    """
    order = np.arange(len(kinds))
    sort_for(table, BFDH, order)
    best = pack_levels(table, BFDH, order, 0)
    search.evaluations += 1
    search.offer(plan_of_spots(table.spot, kinds))
    yield best
    tabu = make_tabu(len(kinds), settings.neighbourhood, settings.tenure)
    begin(table, tabu, order)
    # The search starts with a bin for each piece, so as many steps only bring it level.
    for _ in range(moves + len(kinds) if moves else 0):
        if search.finished():
            return
        search.evaluations += 1
        if not step(table, tabu, settings.diversifications):
            scatter(table, tabu)
        if tabu.state[BINS] < best:
            best = int(tabu.state[BINS])
            export(tabu, table.spot, 0)
            search.offer(plan_of_spots(table.spot, kinds))
        yield int(tabu.state[BINS])
