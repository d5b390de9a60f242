"""The search from existing bins: the least cost first, and then the fewest moves.

1. The present bins are made legal, and the other pieces are placed where there is room.
2. Bins are emptied one by one, and a brief attempt aims at the bound. That often ends the search.
3. The ordinary solver packs the pieces as if no bins existed. That gives a guide to the least cost,
   and the stronger bounds. Its bins are matched to the existing ones.
4. Further attempts bring the moves down, and a small job is also enumerated.
"""

from dataclasses import replace

from bppkit.auto.existing_bins.attempts import Attempts, offer
from bppkit.auto.existing_bins.enumeration import enumerate_plans
from bppkit.auto.existing_bins.repacker import Repacker, Target
from bppkit.auto.settings import settings_of
from bppkit.auto.tuning import existing_bins as tuning
from bppkit.lowerbounds.moves import MoveCounts
from bppkit.lowerbounds.selection import quick_bound
from bppkit.search.state import Search
from bppkit.strategies import load


def start(search: Search) -> None:
    """Offer the present bins, made legal and with the other pieces added."""
    problem = search.problem
    counts, repacker = MoveCounts(problem), Repacker(problem, search.seed)
    search.memo["existing bins"] = counts, repacker
    # A share has no capacity until one is found at which everything is placed.
    margin = 0
    while problem.opening and search.floor + margin < problem.opening.cost(problem.capacity[0]):
        repacker.begin(Target(0, search.floor + margin))
        offer(search, counts, repacker.plan())
        if search.complete and not search.excess_moves:
            return
        margin = max(1, search.floor >> 10, margin * tuning.ROOM_GROWTH)
        if search.stop.due():
            break
    repacker.begin(Target())
    offer(search, counts, repacker.plan())
    if repacker.existing.excess(counts.least_moves()):
        search.end()


def improve(search: Search) -> None:
    """Search until the score and the moves meet their bounds, or nothing is gained for long."""
    (counts, repacker), settings = search.memo.pop("existing bins"), settings_of(search)
    problem, first = search.problem, Attempts(search, counts, 0, repacker)
    if problem.values is None and not problem.opening and not search.solved:
        repacker.descend(search.stop.share(tuning.DESCENT_SHARE))
        first.hand_in()
    is_small = problem.pieces <= tuning.EXACT_PIECES and settings.exact_division
    exact = [enumerate_plans(search)] if is_small else []
    lanes = [first, *(Attempts(search, counts, lane) for lane in range(1, search.lanes))]
    runs = [lane.run() for lane in lanes] if settings.local_search else []
    if problem.pieces <= tuning.BRIEF_PIECES:
        search.run_in_turn([*exact, *runs[:1]], slices=tuning.BRIEF_SLICES)
        first.hand_in()
    if search.guide is None and not (search.solved or search.finished()):
        _find_guide(search)
    if search.guide is not None and not search.solved:
        offer(search, counts, replace(search.guide, bin=None))
    # An attempt at a bound that even the guide misses is not worth going on with.
    if runs and not search.solved:
        runs[0] = first.run()
    search.run_in_parallel([*runs, *exact])
    for lane in lanes:
        lane.hand_in()


def _find_guide(search: Search) -> None:
    """Solve the problem as if no bins existed, and take over its bounds."""
    assert search.problem.existing
    is_capped = search.problem.existing.max_moves is not None
    share = tuning.GUIDE_SHARE_WITH_MAX_MOVES if is_capped else tuning.GUIDE_SHARE
    plain = search.trial(replace(search.problem, existing=None), share)
    plain.prove(quick_bound(plain.problem))
    plain.prove(search.bound)  # a plan below this would take too many moves
    plain.offer(replace(search.plan, bin=None))
    load("auto.solver:solve")(plain)
    search.steps += plain.steps
    search.guide = plain.plan
    for bound in filter(None, (plain.bound, plain.uncertified_bound)):
        search.prove(bound)
