"""The bars of a few patterns, cut in other patterns that give just the same pieces.

All but two are drawn at random, and the last two are worked out.
"""

from typing import NamedTuple

from bppkit.base.arrays import Ints, Ints2D, ints
from bppkit.kernels.jit import inner
from bppkit.kernels.random_streams import below, uniform

MOST_PATTERNS = 4
KINDS, BARS, SLACK, ROOM, MADE, WORK = range(6)
SIZE, LEFT, KIND, REACH, TRIED, FIRST = range(6)
_NODES = 60
_MOST_COPIES = 12  # of one kind on a bar, to work out the repeats of the last two from


class Bench(NamedTuple):
    kinds: Ints2D  # the longest first
    counts: Ints2D  # of each kind in each new pattern
    repeat: Ints
    hints: Ints  # the old repeats
    state: Ints
    rng: Ints


def make_bench(kinds: int, rng: Ints) -> Bench:
    rows = MOST_PATTERNS + 1
    return Bench(ints(kinds + 1, 6), ints(rows, kinds + 1), ints(rows), ints(rows), ints(6), rng)


@inner
def _find(bench: Bench, repeat: int, others: int) -> bool:
    """A pattern that can be cut so often within the slack.

    With `others`, what it leaves must divide evenly among so many bars.
    """
    kinds, counts, state = bench.kinds, bench.counts[bench.state[MADE]], bench.state
    count, room = state[KINDS], state[ROOM]
    least = room - state[SLACK] // repeat
    kinds[count, REACH] = 0
    for k in range(count - 1, -1, -1):
        kinds[k, REACH] = kinds[k + 1, REACH] + kinds[k, LEFT] // repeat * kinds[k, SIZE]
    k = load = kinds[0, TRIED] = counts[0] = 0
    state[WORK] += count
    for _ in range(_NODES + 2 * count if kinds[0, REACH] >= least else 0):
        state[WORK] += 1
        size, left = kinds[k, SIZE], kinds[k, LEFT]
        load -= counts[k] * size
        most = min(left // repeat, (room - load) // size)
        fewest = max(0, -((load + kinds[k + 1, REACH] - least) // size))
        options, counts[k] = most - fewest + 1, 0
        if kinds[k, TRIED] >= options:
            k -= 1
            if k < 0:
                return False
            continue
        if not kinds[k, TRIED]:
            ends = most * repeat == left and uniform(bench.rng) < 0.8
            kinds[k, FIRST] = options - 1 if ends else below(bench.rng, min(options, 1 << 30))
        copies = fewest + (kinds[k, FIRST] - kinds[k, TRIED]) % options
        kinds[k, TRIED] += 1
        if others and (left - copies * repeat) % others:
            continue
        counts[k], load = copies, load + copies * size
        if k + 1 < count:
            k += 1
            kinds[k, TRIED] = counts[k] = 0
        elif load:
            return True
    return False


@inner
def _cut(bench: Bench, repeat: int) -> None:
    state, counts = bench.state, bench.counts[bench.state[MADE]]
    state[SLACK] -= repeat * state[ROOM]
    for k in range(state[KINDS]):
        bench.kinds[k, LEFT] -= repeat * counts[k]
        state[SLACK] += repeat * counts[k] * bench.kinds[k, SIZE]
    bench.repeat[state[MADE]] = repeat
    state[MADE], state[BARS] = state[MADE] + 1, state[BARS] - repeat


@inner
def _finish(bench: Bench, two: bool) -> bool:
    """Cut the rest in one pattern, or in two."""
    kinds, state, bars, uneven = bench.kinds, bench.state, bench.state[BARS], -1
    for k in range(state[KINDS]):
        if kinds[k, LEFT] % bars and (uneven < 0 or kinds[k, LEFT] < kinds[uneven, LEFT]):
            uneven = k
    state[WORK] += state[KINDS]
    if uneven >= 0 and not (two and _find_two(bench, uneven)):
        return False
    for k in range(state[KINDS]):
        bench.counts[state[MADE], k] = kinds[k, LEFT] // state[BARS]
    _cut(bench, state[BARS])
    return True


@inner
def _find_two(bench: Bench, k: int) -> bool:
    """With a copies of the kind in one pattern and b in the other, the repeats follow."""
    bars, left = bench.state[BARS], bench.kinds[k, LEFT]
    even, most = left // bars, bench.state[ROOM] // bench.kinds[k, SIZE]
    for b in range(even, max(-1, even - _MOST_COPIES), -1):
        for a in range(even + 1, min(most, even + _MOST_COPIES) + 1):
            repeat = (left - b * bars) // (a - b)
            bench.state[WORK] += 1
            whole = repeat * (a - b) == left - b * bars
            if whole and _divides(bench, repeat) and _find(bench, repeat, bars - repeat):
                _cut(bench, repeat)
                return True
    return False


@inner
def _divides(bench: Bench, repeat: int) -> bool:
    """A quick test that each kind by itself can be shared between the two."""
    others = bench.state[BARS] - repeat
    more, fewer = max(repeat, others), min(repeat, others)
    for k in range(bench.state[KINDS]):
        left = bench.kinds[k, LEFT]
        while left >= 0 and left % fewer:
            left -= more
            bench.state[WORK] += 1
        if left < 0:
            return False
    return True


@inner
def _draw_repeat(bench: Bench, old: int) -> int:
    """One that uses up a kind, or an old one, or the sum or difference of two."""
    rng = bench.rng
    if below(rng, 2):
        return bench.kinds[below(rng, bench.state[KINDS]), LEFT] // (
            1 + below(rng, 4) // 3 + below(rng, 4) // 3
        )
    return abs(bench.hints[below(rng, old)] + (below(rng, 3) - 1) * bench.hints[below(rng, old)])


@inner
def recombine(bench: Bench, most: int) -> bool:
    """Cut what is on the bench, which came from so many patterns, in no more."""
    state = bench.state
    while not _finish(bench, state[MADE] + 2 <= most):
        if state[MADE] + 2 >= most:
            return False
        found = False
        for _ in range(6):
            repeat = _draw_repeat(bench, most)
            if not found and 0 < repeat < state[BARS] and _find(bench, repeat, 0):
                _cut(bench, repeat)
                found = True
        if not found:
            return False
    return True
