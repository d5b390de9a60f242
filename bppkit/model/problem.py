"""The integer problem that methods and bounds see: one material, no kerf, no trim, no names."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from bppkit.base.arrays import Flags, Floats, Ints, exact_dot, ints, totals
from bppkit.base.errors import InputError
from bppkit.base.limits import EXPANDED_PIECES
from bppkit.base.option_names import option
from bppkit.model.existing_bins.present import ExistingBins
from bppkit.model.item_rules.conflicts import Conflicts
from bppkit.model.open_sides import Opening
from bppkit.model.orientation import fitting_ways, ways
from bppkit.model.plan import Plan

UNLIMITED = 1 << 60  # the supply of stock that has no quantity
ANY_STAGES = 1 << 30  # stands for no limit on the stages
SUPPORT_STEPS = 10**6  # a box's whole base, in the units of `Problem.support`
# A field is declared with what it has a row for. Merging and restricting follow these marks.
_OF_KIND, _OF_STOCK = {"of": "kind"}, {"of": "stock"}
_RULE = {"rule": True}  # only `rules.admission` needs such a field, and it is None without the rule


@dataclass(frozen=True, eq=False)
class Problem:
    """Kinds of item with demands, and kinds of stock. Merged 1D kinds come largest first."""

    sizes: Ints = field(metadata=_OF_KIND)  # kinds by dimensions, each side with one kerf added
    demand: Ints
    turnable: Flags = field(metadata=_OF_KIND)  # for boxes, kinds by ways
    weights: Floats = field(metadata=_OF_KIND)
    capacity: Ints = field(metadata=_OF_STOCK)  # stock by dimensions, trimmed, with a kerf added
    supply: Ints = field(metadata=_OF_STOCK)
    cost: Ints = field(metadata=_OF_STOCK)
    guillotine: bool = False
    stages: int | None = None
    first_axis: int | None = None  # that the cuts of the first stage cross
    kerf: float = 0  # for judging offcuts alone
    min_offcut: tuple[float, ...] | None = None
    opening: Opening | None = None  # the one stock's capacity is then the most that it may be
    # With values, the aim is to leave out the least of them, and a bound is one on that loss.
    values: Ints | None = field(default=None, metadata=_OF_KIND)
    uses: Ints | None = field(default=None, metadata=_OF_KIND | _RULE)  # kinds by limits
    limits: Ints | None = field(default=None, metadata=_OF_STOCK | _RULE)  # stock by limits
    profile: Ints | None = field(default=None, metadata=_OF_KIND | _RULE)  # in `conflicts`
    conflicts: Conflicts | None = field(default=None, metadata=_RULE)
    # A stock takes a kind if `accepts[stock, only_on[kind]]`. All stock accepts column 0.
    only_on: Ints | None = field(default=None, metadata=_OF_KIND | _RULE)
    accepts: Flags | None = field(default=None, metadata=_OF_STOCK | _RULE)
    # The number of the set whose pieces share one bin, or -1. For bars, each set is one piece.
    together: Ints | None = field(default=None, metadata=_OF_KIND | _RULE)
    # It names kinds and stock by their positions, so a part of the problem goes without it.
    existing: ExistingBins | None = None
    # It keeps a kind that is pinned, or is a set in existing bins, from merging with like ones.
    identity: Ints | None = field(default=None, metadata=_OF_KIND | _RULE)
    bears: Flags | None = field(default=None, metadata=_OF_KIND)  # whether boxes may rest on it
    support: int = 0  # of a box's base, in parts of SUPPORT_STEPS

    @property
    def dimension(self) -> int:
        """The number of axes: 1 for bars, 2 for sheets and 3 for boxes."""
        return self.sizes.shape[1]

    @property
    def first_axes(self) -> tuple[int, ...]:
        """The axes that the cuts of the first stage may cross."""
        return (0, 1) if self.first_axis is None else (self.first_axis,)

    @cached_property
    def measure(self) -> Ints:
        """The length, area or volume of each kind."""
        return self.sizes.prod(axis=1)

    @property
    def worth(self) -> Ints:
        """What is lost by leaving out a piece of each kind."""
        if self.values is not None:
            return self.values
        return np.maximum(self.measure, 1) if self.has_rules else self.measure

    @cached_property
    def total_worth(self) -> int:
        """The worth of all pieces."""
        return int(self.worth @ self.demand)

    @property
    def resources(self) -> tuple[Ints, Ints]:
        """What each kind uses of each limit, and what each stock has; no columns without limits."""
        if self.uses is None or self.limits is None:
            return ints(len(self.demand), 0), ints(len(self.cost), 0)
        return self.uses, self.limits

    @cached_property
    def vectors(self) -> tuple[Ints, Ints]:
        """The tables of `resources`, with the length, area or volume as a first column."""
        uses, most = self.resources
        return np.column_stack([self.measure, uses]), np.column_stack([self.room, most])

    @cached_property
    def bulk(self) -> Floats:
        """One size for each kind: its shares of a bin's resources, weighted by their scarcity."""
        uses, most = self.vectors
        shares = np.maximum(uses, 0) / np.maximum(most.max(axis=0), 1)
        need = self.demand @ shares
        return shares @ (need / max(need.max(), 1e-300)) ** 4 + 1e-12

    @cached_property
    def has_rules(self) -> bool:
        """Whether a bin may refuse a piece for which it has room."""
        return any(getattr(self, name) is not None for name in _RULE_FIELDS)

    def labels(self) -> tuple[Conflicts, Ints, Ints]:
        """Return the conflicts, which must exist, and a kind and a label for each that one has."""
        assert self.conflicts is not None
        assert self.profile is not None
        return self.conflicts, *self.conflicts.labels_of(self.profile)

    def without_rules(self) -> "Problem":
        """Return the problem in which a bin admits whatever fits."""
        return replace(self, existing=None, **dict.fromkeys(_RULE_FIELDS))  # type: ignore[arg-type]

    def plain(self) -> "Problem":
        """Return the problem without its rules and its values."""
        return replace(self.without_rules(), values=None)

    def within_reach(self) -> "Problem":
        """Return the problem with no more copies of a kind than the stock could hold."""
        uses, most = self.vectors
        copies = np.zeros(len(self.demand))
        for room, supply in zip(most, self.supply.tolist()):
            each = np.where(uses > 0, room // np.maximum(uses, 1), UNLIMITED).min(axis=1)
            copies += each * float(supply)
        if self.together is not None:
            copies[self.together >= 0] = np.inf  # a part of a set must not pass for all of it
        return replace(self, demand=np.minimum(self.demand, copies).astype(np.int64))

    @cached_property
    def room(self) -> Ints:
        """The length, area or volume of each kind of stock."""
        return self.capacity.prod(axis=1)

    @cached_property
    def pieces(self) -> int:
        """The number of pieces of all kinds."""
        return int(self.demand.sum())

    @cached_property
    def total(self) -> int:
        """The length, area or volume of all pieces."""
        return int(self.measure @ self.demand)

    @cached_property
    def cost_of_all_stock(self) -> int:
        """The cost of using every bin in the supply."""
        return exact_dot(self.cost, self.supply)

    def kind_of_pieces(self) -> Ints:
        """Return the kind of every single piece. Refuse a job with too many to list."""
        if self.pieces > EXPANDED_PIECES:
            raise InputError(
                f"{self.pieces:,} pieces are too many for a method that places them one by one; "
                f"use {option('method', 'auto')}"
            )
        return np.repeat(np.arange(len(self.demand)), self.demand)

    def fits(self, stock: int) -> Flags:
        """Return whether each kind fits this stock, with a column for each way that it may lie."""
        fits = fitting_ways(self.sizes, self.turnable, self.capacity[stock])
        uses, most = self.resources
        if self.accepts is not None:
            fits = fits & self.accepts[stock, self.only_on][:, None]
        return fits & (uses <= most[stock]).all(axis=1)[:, None] if uses.size else fits

    def stock_for(self, kinds: Any) -> Flags:
        """Return which stock takes a piece of a kind; for an array of kinds, a row for each."""
        (uses, most), turns = self.resources, self.turnable[kinds]
        extents = self.sizes[kinds][..., ways(self.dimension)]
        allowed = (
            turns if self.dimension == 3 else turns[..., None] | (ways(self.dimension)[:, 0] == 0)
        )
        fits = (extents[..., None, :] <= self.capacity).all(axis=-1) & allowed[..., None]
        takes = fits.any(axis=-2) & (uses[kinds][..., None, :] <= most).all(axis=-1)
        if self.accepts is not None and self.only_on is not None:
            takes &= self.accepts.T[self.only_on[kinds]]
        return takes

    def columns(self, of: str) -> dict[str, Any]:
        """Return the fields that have a row for each "kind", or for each "stock", by name."""
        names = [own.name for own in fields(self) if own.metadata.get("of") == of]
        return {name: column for name in names if (column := getattr(self, name)) is not None}

    def of_stock(self, stocks: Ints) -> "Problem":
        """Return the problem with these kinds of stock alone. One may be named twice."""
        columns = {name: column[stocks] for name, column in self.columns("stock").items()}
        return replace(self, existing=None, **columns)

    @property
    def rules_ignore_stock(self) -> bool:
        """Whether all kinds of stock admit the same pieces."""
        own = [column for name, column in self.columns("stock").items() if name in _RULE_FIELDS]
        return all((column == column[0]).all() for column in own)

    def of_kinds(self, kinds: Ints, demand: Ints) -> "Problem":
        """Return the problem of these kinds alone, with these demands."""
        columns = {name: column[kinds] for name, column in self.columns("kind").items()}
        return replace(self, demand=demand, existing=None, **columns)

    def stock_used(self, plan: Plan) -> Ints:
        """Return how many bins of each kind of stock the plan uses."""
        return totals(plan.stock, plan.repeat, len(self.cost))

    def spare(self, plan: Plan) -> Ints:
        """Return the length, area or volume that each layout leaves free."""
        return self.room[plan.stock] - plan.loads(self.measure)

    def reach(self, plan: Plan) -> list[int]:
        """Return how far the plan extends along each axis, in any bin."""
        if self.dimension == 1:
            return [int(plan.loads(self.measure).max(initial=0))]
        return (plan.at + plan.extents(self.sizes)).max(axis=0, initial=0).tolist()

    def closed(self, extents: Sequence[int]) -> "Problem":
        """Return the problem with its open sides fixed at these extents."""
        assert self.opening
        axes, capacity = list(self.opening.axes), self.capacity.copy()
        capacity[0, axes] = np.minimum(capacity[0], extents)[axes]
        return replace(self, capacity=capacity, opening=None)

    def cost_of(self, plan: Plan) -> int:
        """Return the cost of the plan's stock, or with open sides the cost of its reach."""
        if self.opening:
            return self.opening.cost(self.reach(plan)) if len(plan) else 0
        return exact_dot(self.stock_used(plan), self.cost)

    def score(self, plan: Plan) -> tuple[int, int]:
        """Return the worth that the plan leaves unplaced, then its cost. Less is better."""
        placed = int(plan.loads(self.worth) @ plan.repeat)
        return self.total_worth - placed, self.cost_of(plan)

    def rank(self, score: tuple[int, int], moves: int) -> tuple[int, ...]:
        """Return the order of plans with existing bins, by their score and moves. Less is better.

        Moves beyond those allowed come first. With values, no move is made to save stock.
        """
        excess = self.existing.excess(moves) if self.existing else 0
        return excess, score[0], score[1] if self.values is None else 0, moves

    def wastes_nothing_at(self, cost: int) -> bool:
        """Return whether there is one kind of stock, and a plan of this cost fills every bin."""
        single = len(self.cost) == 1 and 0 < cost <= self.cost_of_all_stock
        return single and cost * int(self.room[0]) == self.total * int(self.cost[0])

    @property
    def breadth(self) -> int:
        """The kinds of item times the kinds of stock, with which a greedy rule's work grows."""
        return len(self.demand) * len(self.cost)

    def unlimited(self) -> "Problem":
        """Return the problem with no end to its stock, and with free stock at a cost of one."""
        supply = np.full(len(self.cost), UNLIMITED)
        return replace(self, supply=supply, cost=np.maximum(self.cost, 1))

    def restricted(self, demand: Ints, supply: Ints | None = None) -> tuple["Problem", Ints]:
        """Return the problem for other demands, without kinds at zero, and the kinds it keeps."""
        kept = np.flatnonzero(demand)
        smaller = self.of_kinds(kept, demand[kept])
        return smaller if supply is None else replace(smaller, supply=supply), kept

    def after(self, plan: Plan) -> tuple["Problem", Ints]:
        """Return the problem that remains once the plan is cut, and the kinds that it keeps."""
        left = self.demand - plan.placed(len(self.demand))
        return self.restricted(left, self.supply - self.stock_used(plan))


_RULE_FIELDS = tuple(own.name for own in fields(Problem) if own.metadata.get("rule"))


def bar_problem(sizes: Ints, demand: Ints, capacity: int) -> Problem:
    """Return a 1D problem with one unlimited stock. The sizes must come largest first."""
    count = len(sizes)
    return Problem(
        sizes=sizes.reshape(count, 1),
        demand=demand,
        turnable=np.zeros(count, bool),
        weights=np.ones(count),
        capacity=np.array([[capacity]]),
        supply=np.array([UNLIMITED]),
        cost=np.array([1]),
    )
