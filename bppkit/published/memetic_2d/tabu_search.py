"""The unified tabu search (Lodi, Martello and Vigo 1999) as a method.

BFDH gives the first plan. The search itself starts with a bin for each piece, and empties weak bins
by the moves of `tabu_moves`. When no target yields a move, it breaks up half of the bins.
"""

from collections.abc import Iterator

import numpy as np

from bppkit.base.arrays import Ints
from bppkit.published.generations import generation_limit, pieces_for_population
from bppkit.published.memetic_2d.levels import pack_levels
from bppkit.published.memetic_2d.piece_table import BFDH, Table, make_table, plan_of_spots, sort_for
from bppkit.published.memetic_2d.settings import Uts
from bppkit.published.memetic_2d.tabu_moves import BINS, begin, diversify, export, make_tabu, step
from bppkit.search.state import Search

MOST_PIECES = 2000


def run(search: Search, settings: Uts) -> None:
    """Run the tabu search, and add a row to the history for each step."""
    kinds = pieces_for_population(search.problem, 1, MOST_PIECES)
    table = make_table(search.problem, kinds, settings)
    moves = generation_limit(search, settings.moves)
    for move, bins in enumerate(improve(search, table, kinds, settings, moves)):
        search.record(move, search.plan.bins, bins)


def improve(search: Search, table: Table, kinds: Ints, settings: Uts, moves: int) -> Iterator[int]:
    """Offer the plan of BFDH, and then each better one that the tabu search finds.

    Yields the present number of bins at the start and after each step.
    """
    order = np.arange(len(kinds))
    sort_for(table, BFDH, order)
    best = pack_levels(table, BFDH, order, 0)
    search.evaluations += 1
    search.offer(plan_of_spots(table.spot, kinds))
    yield best
    if not moves:
        return
    tabu = make_tabu(len(kinds), settings.neighbourhood, settings.tenure)
    begin(table, tabu, np.arange(len(kinds)) if table.tabu_sorts_subsets else order)
    # The search starts with a bin for each piece, so it gets a step for each on top of `moves`.
    for _ in range(moves + len(kinds)):
        if search.finished():
            return
        search.evaluations += 1
        if not step(table, tabu, settings.diversifications):
            diversify(table, tabu)
        if tabu.state[BINS] < best:
            best = int(tabu.state[BINS])
            export(tabu, table.spot, 0)
            search.offer(plan_of_spots(table.spot, kinds))
        yield int(tabu.state[BINS])
