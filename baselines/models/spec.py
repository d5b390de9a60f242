"""What a model is built from: a problem, its pieces in order, and the bins on offer."""

from fractions import Fraction
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

from bppkit.base.arrays import Ints, ints, offsets, ranges
from bppkit.model.plan import Plan
from bppkit.model.problem import Problem


class Spec(NamedTuple):
    """All that a builder needs."""

    builder: str  # a module of this package, with a function `build(spec)`
    problem: Problem
    kind: Ints  # of each piece, in the order of the model's variables
    bins: int
    start: Plan  # gives the variables their first values
    settings: Any
    balance: bool = False
    symmetry: bool = True  # new bins are used in order, and piece i is in none after the i-th
    # The user may add constraints or change the objective, so the model must hold every plan.
    editable: bool = False
    unit: Fraction = Fraction(1)  # of the objective, for one step of the problem's cost or value

    @property
    def is_linear(self) -> bool:
        """Whether the model is one for a MILP solver."""
        return self.builder != "cpsat"

    @property
    def existing(self) -> int:
        """The number of existing bins, which are the model's first."""
        return len(self.problem.existing.stock) if self.problem.existing else 0

    def load(self) -> Any:
        """Import the builder and its library, and return its function `build`."""
        return import_module(f"bppkit.baselines.models.{self.builder}").build


def limits_cost(problem: Problem, plan: Plan) -> bool:
    """Return whether a plan is complete and allowed, so that no best plan costs more."""
    existing = problem.existing
    return not (problem.score(plan)[0] or (existing and existing.excess(existing.moves(plan))))


class Pieces(NamedTuple):
    """The start plan, piece by piece.

    Existing bins keep their numbers, and new ones follow as they first appear, as `symmetry` needs.
    A user's constraints may depend on the order of the bins, so without it they keep the plan's.
    """

    bin: Ints  # -1 for a piece that the plan leaves out
    spot: Ints
    stock_of_bin: Ints  # -1 for a bin that is not used


def pieces_of(spec: Spec) -> Pieces:
    """Give each piece of a model a place that the start plan has for its kind."""
    plan, kinds = spec.start.one_per_bin().one_per_piece(), len(spec.problem.demand)
    entry = np.argsort(plan.item, kind="stable")
    first_of_kind = offsets(np.bincount(spec.kind, minlength=kinds))[:-1]
    piece = np.argsort(spec.kind, kind="stable")[ranges(first_of_kind, plan.placed(kinds))]
    bin_of, spot = np.full(len(spec.kind), -1), ints(len(spec.kind), plan.spot.shape[1])
    bin_of[piece], spot[piece] = plan.layout_of_entries()[entry], plan.spot[entry]
    placed = bin_of >= 0
    layouts = np.argsort(np.unique(bin_of[placed], return_index=True)[1])
    if spec.editable and not spec.symmetry:
        layouts.sort()
    number, new = plan.numbers.copy(), layouts[plan.numbers[layouts] < 0]
    number[new] = spec.existing + np.arange(len(new))
    bin_of[placed] = number[bin_of[placed]]
    stock_of_bin = np.full(max(spec.bins, spec.existing + len(new)), -1)
    stock_of_bin[number] = plan.stock
    return Pieces(bin=bin_of, spot=spot, stock_of_bin=stock_of_bin)
