"""The integer problem that methods and bounds see: one material, no kerf, no trim, no names."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bppkit import limits
from bppkit.arrays import Flags, Floats, Ints, exact_dot, totals
from bppkit.errors import InputError
from bppkit.plan import Plan

UNLIMITED = 1 << 60


@dataclass(frozen=True, eq=False)
class Problem:
    """Kinds of item with demands, and kinds of stock. Merged 1D kinds come largest first."""

    sizes: Ints  # kinds by dimensions, each side with one kerf added
    demand: Ints
    turnable: Flags
    weights: Floats
    capacity: Ints  # stock by dimensions, trimmed, each side with one kerf added
    supply: Ints
    cost: Ints
    guillotine: bool = False
    stages: int | None = None

    @property
    def dimension(self) -> int:
        return self.sizes.shape[1]

    @cached_property
    def measure(self) -> Ints:
        """The length or area of each kind."""
        return self.sizes.prod(axis=1)

    @cached_property
    def room(self) -> Ints:
        """The length or area of each kind of stock."""
        return self.capacity.prod(axis=1)

    @cached_property
    def pieces(self) -> int:
        return int(self.demand.sum())

    @cached_property
    def total(self) -> int:
        return int(self.measure @ self.demand)

    @cached_property
    def cost_of_all_stock(self) -> int:
        return exact_dot(self.cost, self.supply)

    def kind_of_pieces(self) -> Ints:
        if self.pieces > limits.EXPANDED_PIECES:
            raise InputError(
                f"{self.pieces:,} pieces are too many for a method that places them one by one; "
                "use --method auto"
            )
        return np.repeat(np.arange(len(self.demand)), self.demand)

    def fits(self, stock: int) -> Flags:
        """Kinds by orientations: which fit into the stock as they are, and which turned."""
        capacity = self.capacity[stock]
        upright = (self.sizes <= capacity).all(axis=1)
        turned = (self.sizes[:, ::-1] <= capacity).all(axis=1) & self.turnable
        return np.column_stack([upright, turned])

    def stock_used(self, plan: Plan) -> Ints:
        return totals(plan.stock, plan.repeat, len(self.cost))

    def spare(self, plan: Plan) -> Ints:
        """The length or area that each layout leaves free."""
        return self.room[plan.stock] - plan.loads(self.measure)

    def cost_of(self, plan: Plan) -> int:
        return exact_dot(self.stock_used(plan), self.cost)

    def score(self, plan: Plan) -> tuple[int, int]:
        """What is left unplaced, then the cost: less is better."""
        return self.total - int(plan.loads(self.measure) @ plan.repeat), self.cost_of(plan)

    def unlimited(self) -> "Problem":
        """The problem with no end to its stock, and with free stock at a cost of one."""
        supply = np.full(len(self.cost), UNLIMITED)
        return replace(self, supply=supply, cost=np.maximum(self.cost, 1))

    def restricted(self, demand: Ints, supply: Ints | None = None) -> tuple["Problem", Ints]:
        """The problem of other demands without the kinds at zero, and the kinds that it keeps."""
        kept = np.flatnonzero(demand)
        smaller = replace(
            self,
            sizes=self.sizes[kept],
            demand=demand[kept],
            turnable=self.turnable[kept],
            weights=self.weights[kept],
            supply=self.supply if supply is None else supply,
        )
        return smaller, kept

    def after(self, plan: Plan) -> tuple["Problem", Ints]:
        """What remains to be done once the plan is cut."""
        left = self.demand - plan.placed(len(self.demand))
        return self.restricted(left, self.supply - self.stock_used(plan))


def bar_problem(sizes: Ints, demand: Ints, capacity: int) -> Problem:
    """A 1D problem with one unlimited stock. The sizes must come largest first."""
    count = len(sizes)
    return Problem(
        sizes.reshape(count, 1),
        demand,
        np.zeros(count, bool),
        np.ones(count),
        np.array([[capacity]]),
        np.array([UNLIMITED]),
        np.array([1]),
    )
