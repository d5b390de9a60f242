"""Cutting the bars of a few patterns in other patterns that give just the same pieces.

For all but the last two patterns, a repeat is drawn at random, and a short depth-first search finds
a pattern that can be cut so often. The last two are worked out from what is left.
"""

from typing import NamedTuple

from bppkit.auto.tuning import bars as tuning
from bppkit.base.arrays import Ints, Ints2D, ints
from bppkit.kernels.jit import inner
from bppkit.kernels.random_streams import below, uniform

MOST_PATTERNS = 4  # that are recombined at once
# The state: the kinds that occur, the bars and the waste that are left, the length of a bar, the
# new patterns so far, and the work done.
KINDS, BARS, SLACK, ROOM, MADE, WORK = range(6)
# The columns of a kind: its length, its copies left, and its index in the problem. Then, for the
# search of a pattern: the most length that the kinds from it on can add, how many numbers of copies
# have been tried, and which came first.
SIZE, LEFT, KIND, REACH, TRIED, FIRST = range(6)


class Recombination(NamedTuple):
    """A group of bars and pieces that is being cut in new patterns."""

    kinds: Ints2D  # the longest first
    counts: Ints2D  # of each kind in each new pattern
    repeat: Ints  # of each new pattern
    old_repeat: Ints
    state: Ints
    rng: Ints


def make_recombination(kinds: int, rng: Ints) -> Recombination:
    """Return empty working space for a problem of so many kinds."""
    rows = MOST_PATTERNS + 1
    return Recombination(
        kinds=ints(kinds + 1, 6),
        counts=ints(rows, kinds + 1),
        repeat=ints(rows),
        old_repeat=ints(rows),
        state=ints(6),
        rng=rng,
    )


@inner
def _find_pattern(group: Recombination, repeat: int, others: int) -> bool:
    """Look for a pattern that can be cut `repeat` times within the slack; return whether found.

    It goes into the next row of `counts`. With `others`, what it leaves must divide evenly among so
    many bars.
    """
    kinds, counts, state = group.kinds, group.counts[group.state[MADE]], group.state
    count, room = state[KINDS], state[ROOM]
    least = room - state[SLACK] // repeat
    kinds[count, REACH] = 0
    for k in range(count - 1, -1, -1):
        kinds[k, REACH] = kinds[k + 1, REACH] + kinds[k, LEFT] // repeat * kinds[k, SIZE]
    k = load = kinds[0, TRIED] = counts[0] = 0
    state[WORK] += count
    if kinds[0, REACH] < least:
        return False
    for _ in range(tuning.RECOMBINE_NODES + 2 * count):
        state[WORK] += 1
        size, left = kinds[k, SIZE], kinds[k, LEFT]
        load -= counts[k] * size
        most = min(left // repeat, (room - load) // size)
        fewest = max(0, -((load + kinds[k + 1, REACH] - least) // size))
        options = most - fewest + 1
        counts[k] = 0
        if kinds[k, TRIED] >= options:
            k -= 1
            if k < 0:
                return False
            continue
        if not kinds[k, TRIED]:
            use_up = most * repeat == left and uniform(group.rng) < tuning.RECOMBINE_USE_UP_CHANCE
            kinds[k, FIRST] = options - 1 if use_up else below(group.rng, min(options, 1 << 30))
        copies = fewest + (kinds[k, FIRST] - kinds[k, TRIED]) % options
        kinds[k, TRIED] += 1
        if others and (left - copies * repeat) % others:
            continue
        counts[k] = copies
        load += copies * size
        if k + 1 < count:
            k += 1
            kinds[k, TRIED] = counts[k] = 0
        elif load:
            return True
    return False


@inner
def _cut(group: Recombination, repeat: int) -> None:
    """Cut the pattern in the next row of `counts` so many times."""
    state, counts = group.state, group.counts[group.state[MADE]]
    state[SLACK] -= repeat * state[ROOM]
    for k in range(state[KINDS]):
        group.kinds[k, LEFT] -= repeat * counts[k]
        state[SLACK] += repeat * counts[k] * group.kinds[k, SIZE]
    group.repeat[state[MADE]] = repeat
    state[MADE] += 1
    state[BARS] -= repeat


@inner
def _finish(group: Recombination, two: bool) -> bool:
    """Try to cut the rest in one pattern, or with `two` in up to two. Return whether it worked."""
    kinds, state, bars = group.kinds, group.state, group.state[BARS]
    uneven = -1  # the scarcest kind that does not divide evenly among the bars
    for k in range(state[KINDS]):
        if kinds[k, LEFT] % bars and (uneven < 0 or kinds[k, LEFT] < kinds[uneven, LEFT]):
            uneven = k
    state[WORK] += state[KINDS]
    if uneven >= 0 and not (two and _cut_next_to_last(group, uneven)):
        return False
    for k in range(state[KINDS]):
        group.counts[state[MADE], k] = kinds[k, LEFT] // state[BARS]
    _cut(group, state[BARS])
    return True


@inner
def _cut_next_to_last(group: Recombination, k: int) -> bool:
    """Try to cut a pattern whose rest divides evenly among the other bars; return whether found.

    With a copies of kind k in this pattern and b in the last, the repeats of both follow.
    """
    bars, left = group.state[BARS], group.kinds[k, LEFT]
    even, most = left // bars, group.state[ROOM] // group.kinds[k, SIZE]
    for b in range(even, max(-1, even - tuning.RECOMBINE_COPIES_RANGE), -1):
        for a in range(even + 1, min(most, even + tuning.RECOMBINE_COPIES_RANGE) + 1):
            repeat = (left - b * bars) // (a - b)
            group.state[WORK] += 1
            whole = repeat * (a - b) == left - b * bars
            if whole and _divides(group, repeat) and _find_pattern(group, repeat, bars - repeat):
                _cut(group, repeat)
                return True
    return False


@inner
def _divides(group: Recombination, repeat: int) -> bool:
    """Return whether each kind by itself can be shared between `repeat` bars and the others."""
    others = group.state[BARS] - repeat
    more, fewer = max(repeat, others), min(repeat, others)
    for k in range(group.state[KINDS]):
        left = group.kinds[k, LEFT]
        while left >= 0 and left % fewer:
            left -= more
            group.state[WORK] += 1
        if left < 0:
            return False
    return True


@inner
def _draw_repeat(group: Recombination, old: int) -> int:
    """Draw a repeat that may use up a kind, or an old one, or the sum or difference of two."""
    rng = group.rng
    if below(rng, 2):
        return group.kinds[below(rng, group.state[KINDS]), LEFT] // (
            1 + below(rng, 4) // 3 + below(rng, 4) // 3
        )
    return abs(
        group.old_repeat[below(rng, old)] + (below(rng, 3) - 1) * group.old_repeat[below(rng, old)]
    )


@inner
def recombine(group: Recombination, most: int) -> bool:
    """Try to cut the group, which came from `most` patterns, in no more; return whether it did."""
    state = group.state
    while not _finish(group, state[MADE] + 2 <= most):
        if state[MADE] + 2 >= most:
            return False
        found = False
        for _ in range(tuning.RECOMBINE_REPEAT_DRAWS):
            repeat = _draw_repeat(group, most)
            if not found and 0 < repeat < state[BARS] and _find_pattern(group, repeat, 0):
                _cut(group, repeat)
                found = True
        if not found:
            return False
    return True
