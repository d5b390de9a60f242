"""Among plans of equal cost, fewer different patterns, and then a longer offcut."""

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
    Bench,
    make_bench,
    recombine,
)
from bppkit.base.arrays import Ints, Ints2D, ints
from bppkit.kernels.jit import inner, kernel
from bppkit.kernels.random_streams import below, random_stream
from bppkit.model.plan import Plan, plan_of_patterns
from bppkit.model.problem import Problem
from bppkit.search.acceptance import annealing_margin
from bppkit.search.state import Search, Strategy

REPEAT, STOCK, SPARE, COUNTS = range(4)  # the columns of a pattern
USED, FEWEST, LONGEST, KEPT = range(4)
_MOST_KINDS, _MOST_PATTERNS = 300, 1000
_WORK, _MOST_WORK, _SLICE_WORK = 60_000, 50_000_000, 1_000_000
_WORK_A_SECOND = 80_000_000
_ATTEMPTS = 10
_TEMPERATURE = 0.3  # in the sum of the roots of the repeats, which falls as they grow uneven
_OFFCUT_SHARE = 0.15  # of the work, at its end


class Patterns(NamedTuple):
    rows: Ints2D
    best: Ints2D
    chosen: Ints
    sizes: Ints
    room: Ints
    state: Ints  # FEWEST and LONGEST describe the best; the offcut may not fall below KEPT


def seconds_for(problem: Problem) -> float:
    """About how long it takes if nothing hurries it."""
    return _work_for(len(problem.demand)) / _WORK_A_SECOND * (len(problem.demand) <= _MOST_KINDS)


def _work_for(patterns: int) -> float:
    return min(_MOST_WORK, _WORK * patterns**2)


def reduce_patterns(search: Search) -> None:
    problem = search.problem
    if len(problem.demand) > _MOST_KINDS or len(search.plan) > 20 * _MOST_PATTERNS:
        return
    plan = search.plan.grouped()
    if not 1 < len(plan) <= _MOST_PATTERNS or int(problem.room.max()) * plan.bins >= 1 << 62:
        return
    lanes = [
        _patterns_of(problem, plan, search.prefer == "offcuts") for _ in range(min(2, search.lanes))
    ]
    aside, work = search.aside(), _work_for(len(plan)) * (3 if search.prefer == "layouts" else 1)
    work = search.afford(work, _SLICE_WORK)
    aside.race([_lane(aside, own, lane, work) for lane, own in enumerate(lanes)])
    best = min(lanes, key=lambda own: (own.state[FEWEST], -own.state[LONGEST]))
    rows = best.best[: best.state[FEWEST]]
    rows = rows[np.argsort(-rows[:, REPEAT], kind="stable")]
    patterns = (
        (r[STOCK], r[REPEAT], np.flatnonzero(r[COUNTS:]), r[COUNTS:][r[COUNTS:] > 0]) for r in rows
    )
    search.offer(plan_of_patterns(patterns), or_equal=True)


def _patterns_of(problem: Problem, plan: Plan, keep_offcut: bool) -> Patterns:
    rows, spare = (
        ints(len(plan) + MOST_PATTERNS + 2, COUNTS + len(problem.demand)),
        problem.spare(plan),
    )
    rows[: len(plan), :COUNTS] = np.column_stack([plan.repeat, plan.stock, spare])
    np.add.at(rows, (plan.layout_of_entries(), COUNTS + plan.item), plan.count)
    state = np.array([len(plan), len(plan), spare.max(), spare.max() * keep_offcut])
    return Patterns(
        rows, rows.copy(), ints(MOST_PATTERNS), problem.measure.copy(), problem.room.copy(), state
    )


def _lane(search: Search, patterns: Patterns, lane: int, work: float) -> Strategy:
    bench = make_bench(len(patterns.sizes), random_stream(search.seed, lane))
    slices, ending = max(8, int(work / _SLICE_WORK)), search.stop.share(1 - _OFFCUT_SHARE)
    for done in range(slices):
        _walk(
            patterns,
            bench,
            int(work / slices),
            done >= (1 - _OFFCUT_SHARE) * slices or ending.due(),
        )
        yield


@inner
def _choose(patterns: Patterns, rng: Ints) -> int:
    """A few patterns on one stock, with a liking for those that are seldom cut."""
    rows, chosen, used, count = patterns.rows, patterns.chosen, patterns.state[USED], 0
    for _ in range(MOST_PATTERNS - below(rng, 2)):
        row = below(rng, used)
        for _ in range(below(rng, 2)):
            other = below(rng, used)
            row = other if rows[other, REPEAT] < rows[row, REPEAT] else row
        fresh = count == 0 or rows[row, STOCK] == rows[chosen[0], STOCK]
        for i in range(count):
            fresh &= chosen[i] != row
        chosen[count] = row
        count += fresh
    return count


@inner
def _set_out(patterns: Patterns, bench: Bench, count: int, fresh: bool) -> None:
    rows, state = patterns.rows, bench.state
    state[BARS] = state[SLACK] = state[MADE] = 0
    state[ROOM] = patterns.room[rows[patterns.chosen[0], STOCK]]
    for i in range(count):
        bench.hints[i] = repeat = rows[patterns.chosen[i], REPEAT]
        state[BARS] += repeat
        state[SLACK] += repeat * rows[patterns.chosen[i], SPARE]
    listed, state[KINDS] = len(patterns.sizes) if fresh else state[KINDS], 0
    for k in range(listed):
        kind, left = k if fresh else bench.kinds[k, KIND], 0
        for i in range(count):
            left += bench.hints[i] * rows[patterns.chosen[i], COUNTS + kind]
        own = bench.kinds[state[KINDS]]
        own[SIZE], own[LEFT], own[KIND] = patterns.sizes[kind], left, kind
        state[KINDS] += left > 0
    state[WORK] += 5 + listed * count // 4


@inner
def _append(patterns: Patterns, bench: Bench) -> int:
    """Write the new patterns after the others. Returns the longest spare end without the old."""
    rows, used = patterns.rows, patterns.state[USED]
    for made in range(bench.state[MADE]):
        row = rows[used + made]
        row[:] = 0
        row[REPEAT], row[STOCK] = bench.repeat[made], rows[patterns.chosen[0], STOCK]
        row[SPARE] = bench.state[ROOM]
        for k in range(bench.state[KINDS]):
            row[COUNTS + bench.kinds[k, KIND]] = bench.counts[made, k]
            row[SPARE] -= bench.counts[made, k] * bench.kinds[k, SIZE]
    longest = 0
    for index in range(used + bench.state[MADE]):
        longest = max(longest, rows[index, SPARE] * (rows[index, REPEAT] > 0))
    return longest


@inner
def _copy(source: Ints2D, target: Ints2D, count: int) -> int:
    """The rows that are still cut. Returns how many."""
    kept = 0
    for index in range(count):
        if source[index, REPEAT]:
            for column in range(source.shape[1]):
                target[kept, column] = source[index, column]
            kept += 1
    return kept


@kernel
def _walk(patterns: Patterns, bench: Bench, work: int, ending: bool) -> None:
    """Recombine into no more patterns than before. At the end, the offcut only grows."""
    rows, state = patterns.rows, patterns.state
    if ending:
        state[USED], state[KEPT] = _copy(patterns.best, rows, state[FEWEST]), state[LONGEST]
    bench.state[WORK] = 0
    while bench.state[WORK] < work:
        count, found = _choose(patterns, bench.rng), False
        for attempt in range(_ATTEMPTS):
            if not found:
                _set_out(patterns, bench, count, attempt == 0)
                found = recombine(bench, count)
        if not found:
            continue
        if bench.state[MADE] == count and not ending:
            change = 0.0
            for i in range(count):
                change += np.sqrt(bench.repeat[i]) - np.sqrt(bench.hints[i])
            if change > annealing_margin(bench.rng, _TEMPERATURE):
                continue
        for i in range(count):
            rows[patterns.chosen[i], REPEAT] = 0
        longest = _append(patterns, bench)
        if longest < state[KEPT]:
            for i in range(count):
                rows[patterns.chosen[i], REPEAT] = bench.hints[i]
            continue
        state[USED] = _copy(rows, rows, state[USED] + bench.state[MADE])
        bench.state[WORK] += state[USED] * rows.shape[1] // 8
        if (state[USED], -longest) < (state[FEWEST], -state[LONGEST]):
            state[FEWEST], state[LONGEST] = _copy(rows, patterns.best, state[USED]), longest
            state[KEPT] = longest if ending else state[KEPT]
