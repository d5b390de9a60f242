"""Annealing over plans that place everything: a few sheets are rebuilt, and rated at the saw."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bppkit.auto.repack_task import Task
from bppkit.auto.sheets.for_the_saw.burden import DEPTH, NEVER, Shop, least_burden, make_shop, rate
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
from bppkit.base.arrays import Floats, Ints, Ints2D, ints
from bppkit.kernels.jit import inner, kernel
from bppkit.kernels.random_streams import below, uniform
from bppkit.model.plan import Plan
from bppkit.model.problem import Problem
from bppkit.saw.preference import EASY_STAGES, Preference
from bppkit.search.acceptance import annealing_margin

NOW, LEAST = range(2)
_EASY_CHANCE = 0.7


class Ratings(NamedTuple):
    """The first three have a row for each sheet, then one for each draft."""

    burden: Floats
    largest: Floats
    contents: Ints  # a hash
    mark: Ints  # of each piece, for that hash
    repeat: Ints
    total: Floats
    best: Ints2D  # the table of pieces
    stages: Ints  # of each sheet at the start


class Annealer:
    """Only layouts that are cut equally often exchange parts."""

    def __init__(self, problem: Problem, plan: Plan, preference: Preference, rng: Ints) -> None:
        singles = replace(plan, repeat=np.ones(len(plan), np.int64))
        problem = replace(problem, demand=singles.placed(len(problem.demand)))
        self.sheets, self.queue, self.kinds = make_sheets(Task(problem, singles, plan.stock, rng))
        self.sheet = make_sheet(problem.stages, problem.first_axis)
        self.shop = make_shop(problem, preference, MOST_BOXES)
        marks = np.random.default_rng(0).integers(1 << 48, size=len(problem.demand))
        rows = len(plan) + MOST_OPEN
        tables = (
            np.zeros(rows),
            np.zeros(rows),
            ints(rows),
            marks[self.kinds],
            plan.repeat.copy(),
            np.zeros(2),
        )
        self.ratings = Ratings(*tables, self.sheets.piece.copy(), ints(len(plan)))
        _tidy(self.sheets, self.queue, self.sheet, self.shop, self.ratings)

    @property
    def gain(self) -> float:
        return -float(self.ratings.total[LEAST])

    def advance(self, work: int, temperature: float) -> None:
        _anneal(self.sheets, self.queue, self.sheet, self.shop, self.ratings, work, temperature)

    def plan(self) -> Plan:
        best = self.ratings.best
        plan = plan_of_sheets(best, self.kinds, self.sheets.bin[:, STOCK])
        return replace(plan, repeat=self.ratings.repeat[np.unique(best[:, BIN])])

    def burdens(self) -> Floats:
        return self.ratings.burden[:-MOST_OPEN]


@inner
def _note(sheet: Sheet, shop: Shop, ratings: Ratings, row: int, record: float) -> int:
    """Rate the working sheet into a row. Returns the axis of its first cuts."""
    ratings.burden[row], ratings.largest[row], axis = least_burden(sheet, shop, record)
    ratings.contents[row] = 31 * sheet.state[WIDTH] + sheet.state[HEIGHT]
    for i in range(sheet.state[BOXES]):
        ratings.contents[row] += ratings.mark[sheet.box[i, PIECE]]
    return axis


@inner
def _record(sheets: Sheets, ratings: Ratings, without: int) -> float:
    """The gain from the largest offcut, that of one sheet apart."""
    most = 0.0
    for b in range(len(sheets.bin)):
        most = max(most, ratings.largest[b] * (b != without))
    return most


@kernel
def _tidy(sheets: Sheets, queue: Queue, sheet: Sheet, shop: Shop, ratings: Ratings) -> None:
    for b in range(len(sheets.bin)):
        load(sheets, queue, sheet, b)
        _note(sheet, shop, ratings, b, 0.0)
    for b in range(len(sheets.bin)):
        load(sheets, queue, sheet, b)
        axis = _note(sheet, shop, ratings, b, _record(sheets, ratings, b))
        if ratings.burden[b] < NEVER:
            rate(sheet, shop, axis, True)
            ratings.stages[b] = shop.tally[DEPTH]
        for box in sheet.box[: sheet.state[BOXES]]:
            sheets.piece[box[PIECE], X], sheets.piece[box[PIECE], Y] = box[X], box[Y]
    copy_boxes(sheets.piece, 0, ratings.best, 0, len(ratings.best))


@inner
def _exchange(sheets: Sheets, ratings: Ratings, opened: int, layout: float) -> float:
    """Swap the ratings of the open sheets and their drafts. Returns the change in burden."""
    bins, contents, largest = len(sheets.bin), ratings.contents, ratings.largest
    change = _record(sheets, ratings, -1)
    for i in range(opened):
        b, row = sheets.open[i], bins + i
        lonely = new = True
        for other in range(bins):
            lonely &= other == b or contents[other] != contents[b]
            new &= other == b or contents[other] != contents[row]
        change += ratings.burden[row] - ratings.burden[b] + layout * (int(new) - int(lonely))
        ratings.burden[b], ratings.burden[row] = ratings.burden[row], ratings.burden[b]
        contents[b], contents[row] = contents[row], contents[b]
        largest[b], largest[row] = largest[row], largest[b]
    return change - _record(sheets, ratings, -1)


@kernel
def _anneal(
    sheets: Sheets,
    queue: Queue,
    sheet: Sheet,
    shop: Shop,
    ratings: Ratings,
    work: int,
    temperature: float,
) -> None:
    rng, bins, total = sheets.rng, len(sheets.bin), ratings.total
    sheet.state[WORK] = 0
    while sheet.state[WORK] < work:
        draw = uniform(rng)
        opened = open_others(sheets, 0, 1 + (draw > 0.3) + (draw > 0.85))
        for i in range(opened - 1, 0, -1):
            if ratings.repeat[sheets.open[i]] != ratings.repeat[sheets.open[0]]:
                opened = i
        stages = EASY_STAGES if uniform(rng) < _EASY_CHANCE else EASY_STAGES - 1 + below(rng, 4)
        sheet.state[STAGES] = min(shop.stages, stages)
        if rebuild(sheets, queue, sheet, opened, 0, True, False):
            continue
        for i in range(opened):
            count, b = sheets.edge[i + 1] - sheets.edge[i], sheets.open[i]
            copy_boxes(sheets.draft, sheets.edge[i], sheet.box, 0, count)
            sheet.state[BOXES], sheet.state[WIDTH], sheet.state[HEIGHT] = (
                count,
                sheets.bin[b, 0],
                sheets.bin[b, 1],
            )
            _note(sheet, shop, ratings, bins + i, _record(sheets, ratings, b))
        change = _exchange(sheets, ratings, opened, shop.preference.layout)
        sheet.state[WORK] += bins * opened
        if change > annealing_margin(rng, temperature):
            _exchange(sheets, ratings, opened, 0.0)
            continue
        commit(sheets, queue, opened)
        total[NOW] += change
        if total[NOW] < total[LEAST] - 1e-9:
            total[LEAST] = total[NOW]
            copy_boxes(sheets.piece, 0, ratings.best, 0, len(ratings.best))
            sheet.state[WORK] += len(ratings.best)
