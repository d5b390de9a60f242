"""Which model a method builds for a problem, with how many bins, and whether it is too large."""

from importlib.util import find_spec
from typing import Any, NamedTuple

import numpy as np

from bppkit.base.errors import InputError
from bppkit.base.option_names import option
from bppkit.baselines.models.flow_graph import arc_tails
from bppkit.baselines.models.spec import limits_cost
from bppkit.model.plan import Plan
from bppkit.model.problem import Problem

_MOST_TERMS = 400_000  # in the constraints of a model, by a rough estimate
_MOST_FLOAT_STEPS = 10**7  # past this a solver's tolerance exceeds one step of a length
_LEAST_CPSAT_BINS = 50  # a piece weighs on a CP-SAT model as much as it does in so many bins


class Choice(NamedTuple):
    """A builder, and a rough count of the terms in its model."""

    builder: str
    title: str
    remedy: str  # for a model that is too large
    fixed_terms: int
    terms_per_bin: int

    @property
    def most_bins(self) -> int:
        """The most bins with which the model is within the limit."""
        return (_MOST_TERMS - self.fixed_terms) // max(1, self.terms_per_bin)

    def check_size(self, bins: int, remedy: str | None = None) -> None:
        """Refuse a model that has too many terms with these bins, and say what to do instead."""
        terms = self.fixed_terms + self.terms_per_bin * bins
        if terms > _MOST_TERMS:
            raise InputError(
                f"{self.title} would have about {terms:,} terms, above the limit of "
                f"{_MOST_TERMS:,}; {remedy or 'use ' + self.remedy}"
            )


def choose(method: str, problem: Problem, pieces: int, settings: Any, balance: bool) -> Choice:
    """Return the model of a method for so many pieces. Refuse a problem that it cannot take."""
    if method == "arcflow":
        if arc_tails(problem, _MOST_TERMS // 2) is None:
            raise InputError(
                f"the arc-flow graph would have more than {_MOST_TERMS // 2:,} arcs; "
                f"use {option('method', 'auto')}"
            )
        return Choice("arcflow", "the arc-flow model", "auto", 0, 0)
    per_bin = len(problem.cost) - 1  # the terms for stock and rules
    if problem.conflicts is not None and problem.profile is not None:
        labels = np.diff(problem.conflicts.label_start)[problem.profile]
        per_bin += len(problem.conflicts.neighbour) + int(
            labels @ np.minimum(problem.demand, pieces)
        )
    if len(problem.cost) > 1:
        per_bin += pieces * len(problem.cost) * (problem.dimension - 1)
    if method == "cpsat":
        return _for_cpsat(problem, pieces, pieces + per_bin)
    others = "cpsat or auto"
    if problem.dimension == 1:
        _check_steps(problem, others if problem.has_rules else f"arcflow, {others}")
        remedy = "auto" if problem.has_rules else "arcflow or auto"
        per_bin += pieces * (1 + problem.resources[0].shape[1])
        return Choice("assignment", "the assignment model", remedy, 0, per_bin)
    _check_steps(problem, others)
    if not (balance and settings.measure == "thesis"):
        title = "the relative-position model"
        return Choice("positions", title, others, 6 * pieces**2, 3 * pieces**2 + per_bin)
    # The grid model has a term for each cell that a part covers, at each of its positions.
    ways = np.stack([problem.sizes, problem.sizes[:, ::-1]], axis=1).astype(float)
    cells = sum(
        ((sheet - ways + 1) * ways).prod(axis=2)[problem.fits(stock)].sum()
        for stock, sheet in enumerate(problem.capacity)
    )
    gravity = option("settings", {"measure": "gravity"})
    return Choice(
        "grid", "the grid model", f"auto, or milp with {gravity}", 0, int(cells) + per_bin
    )


def _for_cpsat(problem: Problem, pieces: int, per_bin: int) -> Choice:
    """Return the CP-SAT model, which for boxes has constraints for each pair of them."""
    if not find_spec("ortools"):
        raise InputError("cpsat needs the package ortools, which is not installed; use auto")
    pairs = pieces**2 if problem.dimension == 3 else 0
    choice = Choice("cpsat", "the CP-SAT model", "auto", 30 * pairs, per_bin + pairs)
    choice._replace(fixed_terms=0, terms_per_bin=pieces).check_size(_LEAST_CPSAT_BINS)
    return choice


def _check_steps(problem: Problem, remedy: str) -> None:
    """Refuse sizes or limits with more digits than a MILP solver keeps apart."""
    for name, amounts in (("sizes", problem.capacity), ("limits", problem.resources[1])):
        if amounts.max(initial=0) > _MOST_FLOAT_STEPS:
            raise InputError(
                f"the {name} have more than the 7 digits that a MILP solver keeps apart; "
                f"use {remedy}"
            )


def bins_for_any_plan(problem: Problem, pieces: int) -> int:
    """Return the bins that hold every plan: those that exist, and a new one for each piece."""
    existing = len(problem.existing.stock) if problem.existing else 0
    return existing + _most_used(problem, pieces)


def _most_used(problem: Problem, pieces: int) -> int:
    """Return the most bins that a plan can use."""
    return max(1, min(pieces, sum(problem.supply.tolist())))


def bins_for_a_best_plan(problem: Problem, pieces: int, known: Plan) -> int:
    """Return a number of bins that holds a best plan, given some known plan."""
    used = _most_used(problem, pieces)
    if limits_cost(problem, known) and not problem.opening and problem.values is None:
        affordable, budget = 0, problem.cost_of(known)
        for cost, supply in sorted(zip(problem.cost.tolist(), problem.supply.tolist())):
            count = min(supply, budget // cost) if cost else supply
            affordable, budget = affordable + count, budget - count * cost
        used = min(used, affordable)
    if not problem.existing:
        return used
    # A best plan needs no new bin of a stock while an existing one of that stock is empty.
    stock = problem.existing.stock
    fewest_present = int(np.bincount(stock[stock >= 0], minlength=len(problem.cost)).min())
    new_in_known = int(known.repeat[known.numbers < 0].sum())
    return len(stock) + max(used - fewest_present, new_in_known)
