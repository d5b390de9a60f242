"""Filling one container of the local search where some boxes must be together.

The container books some of the waiting sets by their volume, and the greedy loader sees no box of
any other set. A box may bear others, so an incomplete set cannot be taken out again. The load is
instead tried anew.
"""

from typing import NamedTuple

from bppkit.auto.repack_task import Task
from bppkit.auto.tuning import boxes as tuning
from bppkit.base.arrays import Floats, Ints, ints
from bppkit.greedy.boxes.best_block import Chooser, fill, list_blocks, vary
from bppkit.greedy.boxes.blocks import FIRST, KIND, LAST, NEED, Blocks
from bppkit.greedy.boxes.load import MOVES, WORK, Load, empty, place, take
from bppkit.kernels.jit import inner
from bppkit.kernels.random_streams import uniform
from bppkit.rules.admission import Admission
from bppkit.rules.held_sets import (
    HeldSets,
    book_sets,
    draw_margin,
    hold,
    is_booked,
    is_in_set,
    is_incomplete,
    make_held_sets,
    note_waiting,
    open_for_sets,
)


class SetLoader(NamedTuple):
    """The sets of the container in hand, and the terms on which it books them."""

    sets: HeldSets
    rules: Admission
    waiting: Ints  # the kinds of which boxes are left
    hidden: Ints  # of each kind: the boxes that are left, but that the loader does not see
    margin: float  # the largest share of a container into which no set is booked
    loose_share: float  # of the volume, that is in no set


def make_set_loader(task: Task) -> SetLoader:
    """Return the loader for a task. Without sets it is never used."""
    problem, kinds, loose = task.problem, len(task.problem.demand), 1.0
    if problem.together is not None:
        loose = int(problem.measure @ (problem.demand * (problem.together < 0))) / problem.total
    sets, rules = make_held_sets(problem)
    margin = task.set_margin()
    return SetLoader(sets, rules, ints(kinds), ints(kinds), margin, loose)


@inner
def _reload_first(load: Load, blocks: Blocks, stock: int, kept: int) -> None:
    """Unload the container, and put its first `kept` blocks back. That lists all its spaces."""
    for row in range(load.counters[MOVES]):
        take(load, blocks, load.move[row, 0], -1)
    empty(load, load.room, stock)
    for row in range(kept):
        place(load, blocks, load.move[row])


@inner
def _hold_blocks(load: Load, blocks: Blocks, loader: SetLoader, first: int) -> None:
    """Note the boxes of the container's blocks, from block `first` on."""
    for row in range(first, load.counters[MOVES]):
        b = load.move[row, 0]
        for g in range(blocks.block[b, FIRST], blocks.block[b, LAST]):
            hold(loader.sets, loader.rules, blocks.grid[g, KIND], blocks.grid[g, NEED])


@inner
def _fill_from(
    load: Load,
    blocks: Blocks,
    chooser: Chooser,
    loader: SetLoader,
    value: Floats,
    count: int,
    booked: bool,
    loose: bool,
) -> None:
    """Fill the container from the booked sets, from the boxes in no set, or from both."""
    sets = loader.sets
    for kind in loader.waiting[:count]:
        is_seen = booked and is_booked(sets, kind) if is_in_set(sets, kind) else loose
        loader.hidden[kind] = 0 if is_seen else load.left[kind]
        load.left[kind] -= loader.hidden[kind]
    list_blocks(load, blocks, value)
    fill(load, blocks, chooser)
    for kind in loader.waiting[:count]:
        load.left[kind] += loader.hidden[kind]


@inner
def fill_with_sets(
    load: Load, blocks: Blocks, chooser: Chooser, loader: SetLoader, value: Floats, stock: int
) -> bool:
    """Fill the rest of the container. Return False if a set stays incomplete."""
    sets, rng, kept = loader.sets, chooser.rng, load.counters[MOVES]
    count, has_loose = 0, False
    for kind in range(len(load.left)):
        if load.left[kind]:
            loader.waiting[count] = kind
            count += 1
            has_loose |= not is_in_set(sets, kind)
    margin = draw_margin(loader.margin, rng)
    sets_first = has_loose and uniform(rng) < tuning.RELOAD_SETS_FIRST_CHANCE
    for _ in range(tuning.RELOAD_SET_TRIES):
        open_for_sets(sets, loader.rules, stock, margin)
        _hold_blocks(load, blocks, loader, 0)
        for kind in loader.waiting[:count]:
            note_waiting(sets, kind, load.left[kind], value[kind])
        book_sets(sets, loader.rules, loader.loose_share * uniform(rng), rng)
        _fill_from(load, blocks, chooser, loader, value, count, True, not sets_first)
        _hold_blocks(load, blocks, loader, kept)
        load.counters[WORK] += 12 * count
        is_whole = True
        for kind in loader.waiting[:count]:
            is_whole &= not is_incomplete(sets, kind)
        if is_whole:
            if sets_first:
                _reload_first(load, blocks, stock, load.counters[MOVES])
                _fill_from(load, blocks, chooser, loader, value, count, False, True)
            return True
        _reload_first(load, blocks, stock, kept)
        vary(chooser, tuning.RELOAD_NOISE)
        margin += loader.margin * uniform(rng) / tuning.RELOAD_SET_TRIES
    return False
