"""Simulated annealing over plans that place everything, by their effort at the saw.

A move rebuilds up to three sheets by ruin and recreate, under a random limit on stages, and is
dropped if a part stays out. The objective is the layouts' effort, plus a charge for each different
layout, less a reward for the plan's largest offcut.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bppkit.auto.repack_task import Task
from bppkit.auto.sheets.for_the_saw.effort import (
    DEPTH,
    NEVER,
    Rater,
    least_effort,
    make_rater,
    rate,
)
from bppkit.auto.sheets.ruin_and_recreate.move import (
    BIN,
    MOST_OPEN,
    STOCK,
    Sheets,
    commit,
    copy_boxes,
    load,
    make_sheets,
    open_others,
    plan_of_sheets,
    rebuild,
)
from bppkit.auto.sheets.ruin_and_recreate.placement_rules import Queue
from bppkit.auto.sheets.ruin_and_recreate.working_sheet import (
    BOXES,
    HEIGHT,
    MOST_BOXES,
    PIECE,
    STAGES,
    WIDTH,
    WORK,
    Sheet,
    X,
    Y,
    make_sheet,
)
from bppkit.auto.tuning import sheets as tuning
from bppkit.base.arrays import Floats, Ints, Ints2D, ints
from bppkit.kernels.jit import inner, kernel
from bppkit.kernels.random_streams import below, uniform
from bppkit.model.plan import Plan
from bppkit.model.problem import Problem
from bppkit.saw.preference import EASY_STAGES, Preference
from bppkit.search.acceptance import annealing_margin

NOW, LEAST = range(2)  # the entries of `Ratings.total`


class Ratings(NamedTuple):
    """The ratings of the sheets, and the best plan so far.

    The first three arrays have a row for each sheet, and then one for each draft.
    """

    effort: Floats
    largest: Floats  # the reward if the sheet's offcut is the plan's largest
    contents: Ints  # a hash of the sheet's size and parts
    hash_term: Ints  # of each piece: its kind's term in that hash
    repeat: Ints  # of each sheet
    total: Floats  # the change in the objective since the start
    best: Ints2D  # the table of pieces
    stages: Ints  # of each sheet at the start


class Annealer:
    """One run of the annealing. Only layouts that are cut equally often exchange parts."""

    def __init__(self, problem: Problem, plan: Plan, preference: Preference, rng: Ints) -> None:
        """Rate the plan's layouts, and arrange their strips for the saw."""
        singles = replace(plan, repeat=np.ones(len(plan), np.int64))
        problem = replace(problem, demand=singles.placed(len(problem.demand)))
        self.sheets, self.queue, self.kinds = make_sheets(Task(problem, singles, plan.stock, rng))
        self.sheet = make_sheet(problem.stages, problem.first_axis)
        self.rater = make_rater(problem, preference, MOST_BOXES)
        hash_terms = np.random.default_rng(0).integers(1 << 48, size=len(problem.demand))
        rows = len(plan) + MOST_OPEN
        self.ratings = Ratings(
            effort=np.zeros(rows),
            largest=np.zeros(rows),
            contents=ints(rows),
            hash_term=hash_terms[self.kinds],
            repeat=plan.repeat.copy(),
            total=np.zeros(2),
            best=self.sheets.piece.copy(),
            stages=ints(len(plan)),
        )
        _rate_and_arrange(self.sheets, self.queue, self.sheet, self.rater, self.ratings)

    @property
    def gain(self) -> float:
        """Return by how much the best plan improves on the start, in cuts."""
        return -float(self.ratings.total[LEAST])

    def advance(self, work: int, temperature: float) -> None:
        """Make moves at this temperature for so much work."""
        _anneal(self.sheets, self.queue, self.sheet, self.rater, self.ratings, work, temperature)

    def plan(self) -> Plan:
        """Return the best plan so far."""
        best = self.ratings.best
        plan = plan_of_sheets(best, self.kinds, self.sheets.bin[:, STOCK])
        return replace(plan, repeat=self.ratings.repeat[np.unique(best[:, BIN])])

    def efforts(self) -> Floats:
        """Return the effort of each sheet as it stands."""
        return self.ratings.effort[:-MOST_OPEN]


@inner
def _rate_into_row(
    sheet: Sheet, rater: Rater, ratings: Ratings, row: int, others_reward: float
) -> int:
    """Rate the working sheet into a row of the ratings. Return the axis of its first cuts."""
    ratings.effort[row], ratings.largest[row], axis = least_effort(sheet, rater, others_reward)
    ratings.contents[row] = 31 * sheet.state[WIDTH] + sheet.state[HEIGHT]
    for i in range(sheet.state[BOXES]):
        ratings.contents[row] += ratings.hash_term[sheet.box[i, PIECE]]
    return axis


@inner
def _largest_reward(sheets: Sheets, ratings: Ratings, without: int) -> float:
    """Return the reward for the largest offcut, leaving out one sheet, or none for -1."""
    most = 0.0
    for b in range(len(sheets.bin)):
        if b != without:
            most = max(most, ratings.largest[b])
    return most


@kernel
def _rate_and_arrange(
    sheets: Sheets, queue: Queue, sheet: Sheet, rater: Rater, ratings: Ratings
) -> None:
    """Rate every sheet, move its strips into the order of sawing, and keep that as the best."""
    for b in range(len(sheets.bin)):
        load(sheets, queue, sheet, b)
        _rate_into_row(sheet, rater, ratings, b, 0.0)
    for b in range(len(sheets.bin)):
        load(sheets, queue, sheet, b)
        axis = _rate_into_row(sheet, rater, ratings, b, _largest_reward(sheets, ratings, b))
        if ratings.effort[b] < NEVER:
            rate(sheet, rater, axis, True)
            ratings.stages[b] = rater.tally[DEPTH]
        for box in sheet.box[: sheet.state[BOXES]]:
            sheets.piece[box[PIECE], X], sheets.piece[box[PIECE], Y] = box[X], box[Y]
    copy_boxes(sheets.piece, 0, ratings.best, 0, len(ratings.best))


@inner
def _swap_ratings(sheets: Sheets, ratings: Ratings, opened: int, layout_charge: float) -> float:
    """Swap the ratings of the open sheets and their drafts. Return the change in the objective."""
    bins, contents, largest = len(sheets.bin), ratings.contents, ratings.largest
    change = _largest_reward(sheets, ratings, -1)
    for i in range(opened):
        b, row = sheets.open[i], bins + i
        was_unique = is_unique = True
        for other in range(bins):
            was_unique &= other == b or contents[other] != contents[b]
            is_unique &= other == b or contents[other] != contents[row]
        change += (
            ratings.effort[row]
            - ratings.effort[b]
            + layout_charge * (int(is_unique) - int(was_unique))
        )
        ratings.effort[b], ratings.effort[row] = ratings.effort[row], ratings.effort[b]
        contents[b], contents[row] = contents[row], contents[b]
        largest[b], largest[row] = largest[row], largest[b]
    return change - _largest_reward(sheets, ratings, -1)


@kernel
def _anneal(
    sheets: Sheets,
    queue: Queue,
    sheet: Sheet,
    rater: Rater,
    ratings: Ratings,
    work: int,
    temperature: float,
) -> None:
    """Make moves at this temperature for so much work, and keep the best plan."""
    rng, bins, total = sheets.rng, len(sheets.bin), ratings.total
    sheet.state[WORK] = 0
    while sheet.state[WORK] < work:
        draw = uniform(rng)
        wanted = (
            1 + (draw > tuning.POLISH_ONE_SHEET_CHANCE) + (draw > tuning.POLISH_UP_TO_TWO_CHANCE)
        )
        opened = open_others(sheets, 0, wanted)
        for i in range(opened - 1, 0, -1):
            if ratings.repeat[sheets.open[i]] != ratings.repeat[sheets.open[0]]:
                opened = i
        stages = (
            EASY_STAGES
            if uniform(rng) < tuning.POLISH_EASY_CHANCE
            else EASY_STAGES - 1 + below(rng, 4)
        )
        sheet.state[STAGES] = min(rater.stages, stages)
        if rebuild(sheets, queue, sheet, opened, 0, True, False):
            continue
        for i in range(opened):
            count, b = sheets.edge[i + 1] - sheets.edge[i], sheets.open[i]
            copy_boxes(sheets.draft, sheets.edge[i], sheet.box, 0, count)
            sheet.state[BOXES] = count
            sheet.state[WIDTH], sheet.state[HEIGHT] = sheets.bin[b, 0], sheets.bin[b, 1]
            _rate_into_row(sheet, rater, ratings, bins + i, _largest_reward(sheets, ratings, b))
        change = _swap_ratings(sheets, ratings, opened, rater.preference.layout)
        sheet.state[WORK] += bins * opened
        if change > annealing_margin(rng, temperature):
            _swap_ratings(sheets, ratings, opened, 0.0)
            continue
        commit(sheets, queue, opened)
        total[NOW] += change
        if total[NOW] < total[LEAST] - 1e-9:
            total[LEAST] = total[NOW]
            copy_boxes(sheets.piece, 0, ratings.best, 0, len(ratings.best))
            sheet.state[WORK] += len(ratings.best)
