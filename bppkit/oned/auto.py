"""The default for bars: greedy plans at once, then local search beside the LP and its trees."""

import copy

import numpy as np

from bppkit.lowerbounds.column_generation import Relaxation, affordable, settle
from bppkit.oned.branching import branch
from bppkit.oned.diving import dive
from bppkit.oned.filling import fill_bins
from bppkit.oned.offcut import gather_waste
from bppkit.oned.refilling import Refiller
from bppkit.oned.starting import first_plan
from bppkit.plan import empty_plan, join
from bppkit.search import Search, Strategy, interleave
from bppkit.settings import Settings
from bppkit.shrinking import cannot_complete, shrink

_REGION_PIECES = 2000
_GREEDY_NODES = 10_000_000
# Within one bin in so many of the bound, an answer now is worth more than the last bin.
_NEGLIGIBLE, _BRIEF_SLICES = 100_000, 12


def run(search: Search, _: Settings) -> None:
    search.offer(first_plan(search.problem))
    search.rotate([_greedy(search)])
    if not search.exhausted():
        _improve(search)
    if search.complete and not search.stop.overdue():
        gather_waste(search)


def _improve(search: Search) -> None:
    local = shrink(search, Refiller, _REGION_PIECES, lane=0)
    negligible = search.complete and (search.cost - search.floor) * _NEGLIGIBLE <= search.cost
    if negligible and search.plan.bins >= _NEGLIGIBLE and not affordable(search.problem):
        search.rotate([local], slices=_BRIEF_SLICES)
        return
    search.rotate([local], slices=1)
    roots: list[Relaxation] = []
    second = interleave(local, _tree(search, roots))
    search.race([_linear(search, roots), second, *_more_lanes(search)])


def _more_lanes(search: Search) -> list[Strategy]:
    return [shrink(search, Refiller, _REGION_PIECES, lane) for lane in range(2, search.lanes)]


def _greedy(search: Search) -> Strategy:
    problem = search.problem
    room, bins = int(problem.room.max()), max(1, search.plan.bins)
    patterns = min(bins, 2 * len(problem.demand)) * len(problem.cost)
    # A small part of each bin's share of the slack is not worth searching for.
    enough = -problem.total % room // (4 * bins) if len(problem.cost) == 1 else 0
    parts = [empty_plan(1)]
    for part in fill_bins(problem, min(2000, _GREEDY_NODES // patterns), enough=enough):
        if len(parts) > 1:
            yield
        parts.append(part)
    search.offer(join(parts))


def _linear(search: Search, roots: list[Relaxation]) -> Strategy:
    problem = search.problem
    if affordable(problem) and problem.supply.any():
        relaxation = Relaxation(problem)
        relaxation.add_plan(search.plan)
        if not cannot_complete(search):
            yield from settle(relaxation, search.floor, search.cost if search.complete else np.inf)
            if relaxation.floor > search.floor:
                search.prove(relaxation.certify())
        if cannot_complete(search):
            yield from dive(search, Relaxation(problem, most_packed=True), most_packed=True)
            return
        yield
        roots.append(copy.deepcopy(relaxation, {id(problem): problem}))
        yield from dive(search, relaxation)
    if search.lanes > 1:
        yield from shrink(search, Refiller, _REGION_PIECES, lane=1)


def _tree(search: Search, roots: list[Relaxation]) -> Strategy:
    while not roots:
        if cannot_complete(search) or not affordable(search.problem) or not search.plan.bins:
            return
        yield
    yield from branch(search, roots[0])
