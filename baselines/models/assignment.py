"""The assignment model of the PBEA papers, with each bin's capacity tied to its being used."""

from typing import Any

import numpy as np
from pulp import lpSum

from bppkit.base.arrays import Ints
from bppkit.baselines.models.milp import Model, Values
from bppkit.baselines.models.pieces import pieces_of
from bppkit.baselines.protocol import Request, Send
from bppkit.model.plan import plan_of_pieces


class Assignment:
    """The part of a model that says which bins are used, and which bin holds each piece.

    `start` has each piece's bin in the first plan. With `symmetry`, bins are used in order, and
    piece i is in one of the bins 0 to i. The 2D models build on this.
    """

    def __init__(
        self, model: Model, start: Ints, bins: int, measure: Ints, room: int, symmetry: bool
    ) -> None:
        self.used = [model.variable(f"used_{b}", b <= int(start.max())) for b in range(bins)]
        self.holds: list[list[Any]] = [
            [
                model.variable(f"in_{i}_{b}", b == start_bin)
                for b in range(min(bins, i + 1) if symmetry else bins)
            ]
            for i, start_bin in enumerate(start.tolist())
        ]
        for choices in self.holds:
            model.require(lpSum(choices) == 1)
        for b, used in enumerate(self.used):
            inside = [
                (size, row[b]) for size, row in zip(measure.tolist(), self.holds) if b < len(row)
            ]
            model.require(lpSum(size * holds for size, holds in inside) <= room * used)
            if room > 10**5:
                # Within the solver's tolerance an unused bin would have room for a small piece.
                model.require(lpSum(holds for _, holds in inside) <= len(inside) * used)
            if symmetry and b:
                model.require(used <= self.used[b - 1])

    def bins(self, values: Values) -> Ints:
        """Return the bin of each piece in a solution."""
        return np.array([np.argmax([values[v.name] for v in choices]) for choices in self.holds])


def solve(request: Request, send: Send, deadline: float) -> None:
    """Build and solve the assignment model for the fewest bins."""
    problem = request.problem
    pieces = pieces_of(request.start)
    model = Model("assignment")
    sizes, room = problem.measure[pieces.kind], int(problem.room[0])
    assignment = Assignment(
        model, pieces.bin, request.start.bins, sizes, room, request.settings.symmetry
    )
    model.span = room
    model.lp += lpSum(assignment.used)
    model.solve(
        request, send, deadline, lambda values: plan_of_pieces(pieces.kind, assignment.bins(values))
    )
