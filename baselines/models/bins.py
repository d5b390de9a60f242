"""The part that the models share: which bin holds each piece, and which stock each bin is."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from bppkit.base.arrays import Flags, Ints, ints
from bppkit.base.errors import InputError
from bppkit.baselines.models.item_rules import ItemRules
from bppkit.baselines.models.model import Model, Values
from bppkit.baselines.models.moves import count_moves
from bppkit.baselines.models.spec import Spec, pieces_of
from bppkit.model.plan import Plan, plan_of_pieces
from bppkit.model.problem import Problem

_SAFE_ROOM = 10**5  # past this, a solver's tolerance leaves an unused bin room for a small piece


def loosened_areas(problem: Problem) -> list[int]:
    """Return the rooms for a MILP's row of areas, which only helps and so must never be tight."""
    return [room + room // 10**4 for room in problem.room.tolist()]


class Bins:
    """The variables x[piece][bin], used[bin] and stock[bin][kind], and the rows that tie them.

    Each bin chooses its kind of stock, so that all bins are alike and any order of them is a plan.
    Existing bins come first, and have their own stock.
    """

    def __init__(self, model: Model, spec: Spec, rooms: Sequence[int] | None = None) -> None:
        self.model, self.spec, self.pieces = model, spec, pieces_of(spec)
        problem = spec.problem
        first = self.pieces.stock_of_bin.tolist()
        self.used = [model.variable(f"used_{b}", first[b] >= 0) for b in range(spec.bins)]
        self.stock = [[used] for used in self.used]
        if len(problem.cost) > 1:
            self.stock = [self._choice_of_stock(b, first[b]) for b in range(spec.bins)]
        self.x = [self._choice_of_bin(i, own) for i, own in enumerate(self.pieces.bin.tolist())]
        self._fill(rooms or problem.room.tolist())
        self._keep_to_stock()
        rules = ItemRules(model, self.x, self.used, self.pieces.bin)
        if problem.conflicts is not None and problem.profile is not None:
            rules.keep_apart(problem.conflicts, problem.profile[spec.kind])
        if problem.together is not None:
            rules.keep_together(problem.together[spec.kind])
        if spec.symmetry:
            for b in range(spec.existing + 1, spec.bins):
                model.require(self.used[b] <= self.used[b - 1], f"order_{b}")
        model.variables |= {"x": self.x, "used": self.used, "stock": self.stock}
        if existing := problem.existing:
            for b, own in enumerate(existing.stock.tolist()):
                if others := [choice for s, choice in enumerate(self.stock[b]) if s != own]:
                    model.require(model.total(others) == 0, f"own_stock_{b}")
            model.variables["moves"] = count_moves(model, spec, existing, self.x, self.pieces)

    def _choice_of_stock(self, b: int, start: int) -> list[Any]:
        """Add the variables that say of which kind of stock a bin is."""
        kinds = range(len(self.spec.problem.cost))
        choices = [self.model.variable(f"stock_{b}_{s}", s == start) for s in kinds]
        self.model.require(self.model.total(choices) == self.used[b], f"one_stock_{b}")
        return choices

    def _choice_of_bin(self, i: int, start: int) -> list[Any]:
        """Add the variables that say which bin holds a piece. With values, none need hold it."""
        model, spec = self.model, self.spec
        allowed = min(spec.bins, spec.existing + i + 1) if spec.symmetry else spec.bins
        # A user may refer to any bin, so there the others have variables that stay 0.
        choices = [
            model.variable(f"x_{i}_{b}", b == start, int(b < allowed))
            for b in range(spec.bins if spec.editable else allowed)
        ]
        count = model.total(choices)
        model.require(count == 1 if spec.problem.values is None else count <= 1, f"place_{i}")
        return choices

    def _fill(self, rooms: Sequence[int]) -> None:
        """Keep each bin within its room and its limits, and mark it as used if it holds a piece."""
        model, spec, problem = self.model, self.spec, self.spec.problem
        uses, limits = problem.resources
        sizes, ones = problem.measure[spec.kind], np.ones(len(spec.kind), np.int64)
        room_implies_use = sizes.all() and max(rooms) <= _SAFE_ROOM and not problem.opening
        for b, used in enumerate(self.used):
            if not problem.opening:
                model.require(self.load(b, sizes) <= self.of_stock(b, rooms), f"room_{b}")
            for k, (use, most) in enumerate(zip(uses[spec.kind].T, limits.T.tolist())):
                model.require(self.load(b, use) <= self.of_stock(b, most), f"limit_{k}_{b}")
            if not room_implies_use:
                model.require(self.load(b, ones) <= len(ones) * used, f"in_use_{b}")
            if spec.editable:
                model.require(used <= self.load(b, ones), f"not_empty_{b}")
        model.span = max(model.span, int(limits.max(initial=1)))

    def _keep_to_stock(self) -> None:
        """Use no more of a stock than there is, and put no piece on one that does not take it."""
        model, problem = self.model, self.spec.problem
        for s, supply in enumerate(problem.supply.tolist()):
            if supply < self.spec.bins:
                model.require(model.total(own[s] for own in self.stock) <= supply, f"supply_{s}")
        for i, takes in enumerate(problem.stock_for(self.spec.kind).astype(int).tolist()):
            if not all(takes):
                for b, holds in enumerate(self.x[i]):
                    model.require(holds <= self.of_stock(b, takes), f"taken_{i}_{b}")

    def ways(self, piece: int) -> Flags:
        """Return for each way that a piece may lie whether it then fits some kind of stock."""
        return self._fits[self.spec.kind[piece]]

    @cached_property
    def _fits(self) -> Flags:
        """The answer of `ways` for each kind."""
        problem = self.spec.problem
        return np.logical_or.reduce([problem.fits(stock) for stock in range(len(problem.cost))])

    def _members(self, b: int) -> list[int]:
        """Return the pieces that have a variable for this bin."""
        return [i for i in range(len(self.x)) if b < len(self.x[i])]

    def load(self, b: int, amounts: Ints) -> Any:
        """Return the total of an amount of each piece, over the pieces in a bin."""
        members = self._members(b)
        return self.model.total([self.x[i][b] for i in members], amounts[members].tolist())

    def of_stock(self, b: int, amounts: Sequence[int]) -> Any:
        """Return the amount of a bin's kind of stock, which is 0 if the bin is not used."""
        return self.model.total(self.stock[b], amounts)

    def aim_at_cost(self) -> None:
        """Make the cost of the stock the objective."""
        costs = self.spec.problem.cost.tolist()
        total = self.model.total(self.of_stock(b, costs) for b in range(self.spec.bins))
        self.aim_at(total)

    def aim_at(self, figure: Any) -> None:
        """Make a cost, or a value if the problem has values, the objective. Moves break a tie."""
        model, problem = self.model, self.spec.problem
        maximise = problem.values is not None
        most_moves = problem.existing.pieces if problem.existing else 0
        if problem.existing:
            moves = model.variables["moves"]
            weighted = (most_moves + 1) * figure + (-moves if maximise else moves)
            model.aim_at(weighted, maximise=maximise)
        else:
            model.aim_at(figure, self.spec.unit, maximise)

        def cost_bound(objective: float) -> float:
            """Return the least cost, or loss of value, that a bound on the objective allows."""
            if maximise:
                objective = problem.total_worth * (most_moves + 1) - objective
            if isinstance(objective, int):
                return objective // (most_moves + 1)
            return (objective - most_moves) / (most_moves + 1)

        model.cost_bound = cost_bound

    def _chosen(self, rows: list[list[Any]], values: Values, what: str) -> Ints:
        """Return for each row of binary variables which one is set, or -1 if none is."""
        chosen = [[k for k, own in enumerate(row) if self.model.whole(own, values)] for row in rows]
        for row, found in zip(rows, chosen):
            if len(found) > 1:
                names = " and ".join(row[k].name for k in found[:2])
                raise InputError(f"{names} are both set, but {what}")
        return np.array([found[0] if found else -1 for found in chosen], np.int64)

    def plan(self, values: Values, spots: list[list[Any]] | None = None) -> Plan:
        """Return the plan of a solution. `spots` has each piece's variables of corner and turn."""
        bin_of = self._chosen(self.x, values, "a piece has one bin")
        stock = None
        if len(self.spec.problem.cost) > 1:
            stock = self._chosen(self.stock, values, "a bin has one kind of stock")
            if bare := [b for b in bin_of.tolist() if b >= 0 and stock[b] < 0]:
                raise InputError(f"bin {bare[0]} holds a piece, but no stock_{bare[0]}_* is set")
        spot = None
        if spots:
            spot = ints(len(spots), len(spots[0]))
            for i in np.flatnonzero(bin_of >= 0).tolist():
                spot[i] = [self.model.whole(own, values) for own in spots[i]]
        plan = plan_of_pieces(self.spec.kind, bin_of, spot, stock)
        if not self.spec.existing:
            return plan
        numbers = np.unique(bin_of[bin_of >= 0])
        return replace(plan, bin=np.where(numbers < self.spec.existing, numbers, -1))
