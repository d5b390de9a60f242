"""The sets of the one sheet or container that a local search is filling, for the rule `together`.

A bin books a whole set before it takes the first piece: its area or volume, its uses of the limits
and its labels. It does so in an `Admission` of the problem that `merge_sets` gives. A set can be
booked only while all its pieces wait, so no set is ever in two bins. If some of its pieces then
find no room, the set is incomplete, and the search must take it out or drop the bin.
"""

from typing import NamedTuple

import numpy as np

from bppkit.base.arrays import Floats, Ints, Ints2D, ints
from bppkit.kernels.array_tools import sort_down
from bppkit.kernels.jit import inner
from bppkit.kernels.random_streams import uniform
from bppkit.model.problem import Problem
from bppkit.rules.admission import Admission, add, admits, make_admission, open_bin
from bppkit.rules.merged_sets import merge_sets

# Columns of a merged kind. PIECES is 0 if it is no set. WAITING counts the pieces that waited when
# the bin was opened, and HELD those that the bin holds.
PIECES, WAITING, HELD, BOOKED = range(4)
# The state: the sets in the list, and the room that must stay free when a set is booked.
LISTED, MARGIN = range(2)


class HeldSets(NamedTuple):
    """The sets that wait for the open bin or lie in it."""

    merged: Ints  # the merged kind of each kind; empty if there are no sets
    table: Ints2D
    value: Floats  # of each set's waiting pieces
    listed: Ints  # the sets that have a piece waiting or held
    state: Ints


def make_held_sets(problem: Problem) -> tuple[HeldSets, Admission]:
    """Return the state of the sets, and the admission in which a bin books its pieces."""
    if problem.together is None or not len(problem.together):
        return HeldSets(ints(0), ints(0, 4), np.zeros(0), ints(0), ints(2)), make_admission(problem)
    merged, sets = merge_sets(problem)
    count = len(merged.demand)
    table = ints(count, 4)
    table[:, PIECES] = sets.summed((problem.together >= 0).astype(np.int64))
    held = HeldSets(sets.merged_kinds(), table, np.zeros(count), ints(count), ints(2))
    return held, make_admission(merged, with_size=True)


def spread_worth(problem: Problem) -> Floats:
    """Return the worth of each kind, with that of a set spread over its pieces by their size.

    A piece without value is needed as much as the rest of its set.
    """
    worth = problem.worth.astype(float)
    if problem.together is None or problem.values is None:
        return worth
    own, size = problem.together + 1, problem.measure.astype(float)
    total, room = (np.bincount(own, column * problem.demand)[own] for column in (worth, size))
    return np.where(own > 0, total * size / np.maximum(room, 1), worth)


@inner
def has_sets(sets: HeldSets) -> bool:
    """Return whether the problem has sets."""
    return len(sets.merged) > 0


@inner
def draw_margin(largest: float, rng: Ints) -> float:
    """Return a random margin up to the largest. About one in four is zero."""
    return largest * max(0.0, 1.3 * uniform(rng) - 0.3)


@inner
def open_for_sets(sets: HeldSets, rules: Admission, stock: int, margin: float) -> None:
    """Begin an empty bin, which books no set into the last `margin` of its room, a share."""
    for own in sets.listed[: sets.state[LISTED]]:
        sets.table[own, WAITING] = sets.table[own, HELD] = sets.table[own, BOOKED] = 0
        sets.value[own] = 0.0
    open_bin(rules, 0, stock)
    sets.state[LISTED], sets.state[MARGIN] = 0, int(margin * rules.spare[0, 0])


@inner
def _list(sets: HeldSets, own: int) -> None:
    """Add a set to the list, unless it is there."""
    if not (sets.table[own, WAITING] or sets.table[own, HELD]):
        sets.listed[sets.state[LISTED]] = own
        sets.state[LISTED] += 1


@inner
def note_waiting(sets: HeldSets, kind: int, copies: int, value: float) -> None:
    """Note that so many pieces of a kind wait, each of this value."""
    own = sets.merged[kind]
    if sets.table[own, PIECES] and copies:
        _list(sets, own)
        sets.table[own, WAITING] += copies
        sets.value[own] += copies * value


@inner
def _book(sets: HeldSets, rules: Admission, own: int) -> None:
    """Book a whole set into the bin, unless it is booked."""
    if not sets.table[own, BOOKED]:
        sets.table[own, BOOKED] = 1
        add(rules, 0, own, 1)


@inner
def hold(sets: HeldSets, rules: Admission, kind: int, copies: int) -> None:
    """Put pieces into the bin, and book their set."""
    own = sets.merged[kind]
    if not sets.table[own, PIECES]:
        add(rules, 0, own, copies)
    elif copies:
        _list(sets, own)
        _book(sets, rules, own)
        sets.table[own, HELD] += copies


@inner
def _may_book(sets: HeldSets, rules: Admission, own: int) -> bool:
    """Return whether all of a set waits, and the bin admits it outside its margin."""
    return (
        sets.table[own, WAITING] == sets.table[own, PIECES]
        and rules.uses[own, 0] + sets.state[MARGIN] <= rules.spare[0, 0]
        and admits(rules, 0, own)
    )


@inner
def may_hold(sets: HeldSets, rules: Admission, kind: int) -> bool:
    """Return whether the bin may take one more piece of this kind, and with it all of its set."""
    own = sets.merged[kind]
    if not sets.table[own, PIECES]:
        return admits(rules, 0, own)
    return sets.table[own, BOOKED] > 0 or _may_book(sets, rules, own)


@inner
def book_sets(sets: HeldSets, rules: Admission, skipped: float, rng: Ints) -> None:
    """Book the waiting sets that the bin admits, and pass over each with the chance `skipped`.

    They come in order of their value, or of its ratio to their size, with much noise.
    """
    listed, count = sets.listed, sets.state[LISTED]
    by_ratio, noise = uniform(rng) < 0.5, uniform(rng)
    for own in listed[:count]:
        sets.value[own] *= 1 - noise * uniform(rng)
        if by_ratio:
            sets.value[own] /= rules.uses[own, 0]
    sort_down(listed, count, sets.value)
    for own in listed[:count]:
        if _may_book(sets, rules, own) and uniform(rng) >= skipped:
            _book(sets, rules, own)


@inner
def is_in_set(sets: HeldSets, kind: int) -> bool:
    """Return whether a kind belongs to a set."""
    return sets.table[sets.merged[kind], PIECES] > 0


@inner
def is_booked(sets: HeldSets, kind: int) -> bool:
    """Return whether the bin has booked the set of a kind."""
    return sets.table[sets.merged[kind], BOOKED] > 0


@inner
def is_incomplete(sets: HeldSets, kind: int) -> bool:
    """Return whether the bin holds some of the set of a kind, but not all."""
    own = sets.merged[kind]
    return 0 < sets.table[own, HELD] < sets.table[own, PIECES]
