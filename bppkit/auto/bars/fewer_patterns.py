"""The search among plans of equal cost for fewer different patterns, and then a longer offcut.

Each step picks up to four patterns on one stock, and cuts their pieces from the same bars in no
more patterns. Where the number stays the same, annealing favours uneven repeats, since a pattern
that is seldom cut is easier to remove. The last part of the work returns to the best plan, and lets
its offcut only grow.
"""

from typing import NamedTuple

import numpy as np

from bppkit.auto.bars.recombining import (
    BARS,
    KIND,
    KINDS,
    LEFT,
    MADE,
    MOST_PATTERNS,
    ROOM,
    SIZE,
    SLACK,
    WORK,
    Recombination,
    make_recombination,
    recombine,
)
from bppkit.auto.tuning import bars as tuning
from bppkit.base.arrays import Ints, Ints2D, ints
from bppkit.kernels.jit import inner, kernel
from bppkit.kernels.random_streams import below, random_stream
from bppkit.model.plan import Plan, plan_of_patterns
from bppkit.model.problem import Problem
from bppkit.search.acceptance import annealing_margin
from bppkit.search.state import Search, Strategy

REPEAT, STOCK, SPARE, COUNTS = range(4)  # a pattern's columns; its copies start at COUNTS
# The state: the number of present patterns, that of the best plan, the best plan's longest offcut,
# and the length below which the longest offcut may not fall.
USED, FEWEST, LONGEST, LEAST_OFFCUT = range(4)


class Patterns(NamedTuple):
    """The state of the search on one thread."""

    rows: Ints2D  # the present patterns
    best: Ints2D
    chosen: Ints  # the rows that are being recombined
    sizes: Ints  # of each kind
    room: Ints  # of each stock
    state: Ints


def seconds_for(problem: Problem) -> float:
    """Return about how long the search takes if nothing hurries it."""
    if len(problem.demand) > tuning.PATTERNS_MOST_KINDS:
        return 0.0
    return _work_for(len(problem.demand)) / tuning.PATTERNS_WORK_PER_SECOND


def _work_for(patterns: int) -> float:
    """Return the work to spend on a plan of so many patterns."""
    return min(tuning.PATTERNS_MOST_WORK, tuning.PATTERNS_WORK * patterns**2)


def reduce_patterns(search: Search) -> None:
    """Offer a plan of the same cost with as few patterns as the search finds."""
    problem = search.problem
    if (
        len(problem.demand) > tuning.PATTERNS_MOST_KINDS
        or len(search.plan) > 20 * tuning.PATTERNS_MOST_LAYOUTS
    ):
        return
    plan = search.plan.grouped()
    if (
        not 1 < len(plan) <= tuning.PATTERNS_MOST_LAYOUTS
        or int(problem.room.max()) * plan.bins >= 1 << 62
    ):
        return
    lanes = [
        _patterns_of(problem, plan, search.prefer == "offcuts") for _ in range(min(2, search.lanes))
    ]
    aside = search.aside()
    work = _work_for(len(plan))
    if search.prefer == "layouts":
        work *= tuning.PATTERNS_PREFERRED_FACTOR
    work = search.afford(work, tuning.PATTERNS_SLICE_WORK)
    aside.run_in_parallel(
        [_search_patterns(aside, own, lane, work) for lane, own in enumerate(lanes)]
    )
    best = min(lanes, key=lambda own: (own.state[FEWEST], -own.state[LONGEST]))
    rows = best.best[: best.state[FEWEST]]
    rows = rows[np.argsort(-rows[:, REPEAT], kind="stable")]
    patterns = (
        (r[STOCK], r[REPEAT], np.flatnonzero(r[COUNTS:]), r[COUNTS:][r[COUNTS:] > 0]) for r in rows
    )
    search.offer(plan_of_patterns(patterns), or_equal=True)


def _patterns_of(problem: Problem, plan: Plan, keep_offcut: bool) -> Patterns:
    """Return the search's first state. With `keep_offcut` the longest offcut may not shrink."""
    rows = ints(len(plan) + MOST_PATTERNS + 2, COUNTS + len(problem.demand))
    spare = problem.spare(plan)
    rows[: len(plan), :COUNTS] = np.column_stack([plan.repeat, plan.stock, spare])
    np.add.at(rows, (plan.layout_of_entries(), COUNTS + plan.item), plan.count)
    state = np.array([len(plan), len(plan), spare.max(), spare.max() if keep_offcut else 0])
    return Patterns(
        rows=rows,
        best=rows.copy(),
        chosen=ints(MOST_PATTERNS),
        sizes=problem.measure.copy(),
        room=problem.room.copy(),
        state=state,
    )


def _search_patterns(search: Search, patterns: Patterns, lane: int, work: float) -> Strategy:
    """Do one thread's work on its patterns, in slices."""
    group = make_recombination(len(patterns.sizes), random_stream(search.seed, lane))
    slices = max(8, int(work / tuning.PATTERNS_SLICE_WORK))
    ending = search.stop.share(1 - tuning.PATTERNS_OFFCUT_SHARE)
    for done in range(slices):
        _anneal(
            patterns,
            group,
            int(work / slices),
            done >= (1 - tuning.PATTERNS_OFFCUT_SHARE) * slices or ending.due(),
        )
        yield


@inner
def _choose(patterns: Patterns, rng: Ints) -> int:
    """Draw a few patterns on one stock into `chosen`, and return how many.

    Those that are seldom cut are more likely.
    """
    rows, chosen, used = patterns.rows, patterns.chosen, patterns.state[USED]
    count = 0
    for _ in range(MOST_PATTERNS - below(rng, 2)):
        row = below(rng, used)
        if below(rng, 2):
            other = below(rng, used)
            row = other if rows[other, REPEAT] < rows[row, REPEAT] else row
        eligible = count == 0 or rows[row, STOCK] == rows[chosen[0], STOCK]
        for i in range(count):
            eligible &= chosen[i] != row
        chosen[count] = row
        count += eligible
    return count


@inner
def _pool_pieces(patterns: Patterns, group: Recombination, count: int, first_attempt: bool) -> None:
    """Put the bars and pieces of the chosen patterns into the group, to be cut anew.

    After the first attempt the group already lists the kinds that occur, so only those are counted.
    """
    rows, state = patterns.rows, group.state
    state[BARS] = state[SLACK] = state[MADE] = 0
    state[ROOM] = patterns.room[rows[patterns.chosen[0], STOCK]]
    for i in range(count):
        group.old_repeat[i] = repeat = rows[patterns.chosen[i], REPEAT]
        state[BARS] += repeat
        state[SLACK] += repeat * rows[patterns.chosen[i], SPARE]
    listed = len(patterns.sizes) if first_attempt else state[KINDS]
    state[KINDS] = 0
    for k in range(listed):
        kind = k if first_attempt else group.kinds[k, KIND]
        left = 0
        for i in range(count):
            left += group.old_repeat[i] * rows[patterns.chosen[i], COUNTS + kind]
        own = group.kinds[state[KINDS]]
        own[SIZE], own[LEFT], own[KIND] = patterns.sizes[kind], left, kind
        state[KINDS] += left > 0
    state[WORK] += 5 + listed * count // 4


@inner
def _append(patterns: Patterns, group: Recombination) -> int:
    """Write the new patterns after the others, and return the longest offcut of those in use."""
    rows, used = patterns.rows, patterns.state[USED]
    for made in range(group.state[MADE]):
        row = rows[used + made]
        row[:] = 0
        row[REPEAT], row[STOCK] = group.repeat[made], rows[patterns.chosen[0], STOCK]
        row[SPARE] = group.state[ROOM]
        for k in range(group.state[KINDS]):
            row[COUNTS + group.kinds[k, KIND]] = group.counts[made, k]
            row[SPARE] -= group.counts[made, k] * group.kinds[k, SIZE]
    longest = 0
    for index in range(used + group.state[MADE]):
        if rows[index, REPEAT] > 0:
            longest = max(longest, rows[index, SPARE])
    return longest


@inner
def _copy_in_use(source: Ints2D, target: Ints2D, count: int) -> int:
    """Copy those of the first `count` rows that are still cut, and return how many they are."""
    kept = 0
    for index in range(count):
        if source[index, REPEAT]:
            for column in range(source.shape[1]):
                target[kept, column] = source[index, column]
            kept += 1
    return kept


@kernel
def _anneal(patterns: Patterns, group: Recombination, work: int, ending: bool) -> None:
    """Recombine random patterns until the work is used up, and keep the best plan.

    With `ending` it starts from the best plan, and the longest offcut may only grow.
    """
    rows, state = patterns.rows, patterns.state
    if ending:
        state[USED] = _copy_in_use(patterns.best, rows, state[FEWEST])
        state[LEAST_OFFCUT] = state[LONGEST]
    group.state[WORK] = 0
    while group.state[WORK] < work:
        count = _choose(patterns, group.rng)
        found = False
        for attempt in range(tuning.PATTERNS_ATTEMPTS):
            _pool_pieces(patterns, group, count, attempt == 0)
            found = recombine(group, count)
            if found:
                break
        if not found:
            continue
        if group.state[MADE] == count and not ending:
            change = 0.0
            for i in range(count):
                change += np.sqrt(group.repeat[i]) - np.sqrt(group.old_repeat[i])
            if change > annealing_margin(group.rng, tuning.PATTERNS_TEMPERATURE):
                continue
        for i in range(count):
            rows[patterns.chosen[i], REPEAT] = 0
        longest = _append(patterns, group)
        if longest < state[LEAST_OFFCUT]:
            for i in range(count):
                rows[patterns.chosen[i], REPEAT] = group.old_repeat[i]
            continue
        state[USED] = _copy_in_use(rows, rows, state[USED] + group.state[MADE])
        group.state[WORK] += state[USED] * rows.shape[1] // 8
        if (state[USED], -longest) < (state[FEWEST], -state[LONGEST]):
            state[FEWEST] = _copy_in_use(rows, patterns.best, state[USED])
            state[LONGEST] = longest
            if ending:
                state[LEAST_OFFCUT] = longest
