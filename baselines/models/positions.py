"""The relative-position model of Beyaz (2015), corrected, with linear moments for balance.

Each piece has a bin, a corner and a turn. Each pair has four binary variables, for left of, right
of, below and above, and one of them must hold if the two share a bin.
"""

from itertools import combinations
from typing import Any

import numpy as np
from pulp import lpSum

from bppkit.baselines.models.assignment import Assignment
from bppkit.baselines.models.balance_objective import bins_on_offer, set_objective
from bppkit.baselines.models.milp import Model, Values
from bppkit.baselines.models.pieces import Pieces, pieces_of
from bppkit.baselines.protocol import Request, Send
from bppkit.model.plan import TURNED, Plan, plan_of_pieces


class Positions:
    """The variables and constraints that place each piece on a sheet without overlap."""

    def __init__(self, model: Model, request: Request, pieces: Pieces) -> None:
        problem = request.problem
        self.model, self.pieces = model, pieces
        self.sheet = problem.capacity[0].tolist()
        model.span = max(self.sheet)
        areas, room = problem.measure[pieces.kind], int(problem.room[0])
        # The row of areas only helps, so it is loosened past any solver's tolerance.
        room += room // 10**4
        bins, symmetry = bins_on_offer(request), request.settings.symmetry
        self.assignment = Assignment(model, pieces.bin, bins, areas, room, symmetry)
        sizes = problem.sizes[pieces.kind]
        self.start_extent = np.where(pieces.spot[:, TURNED:] == 1, sizes[:, ::-1], sizes)
        self.corner: list[list[Any]] = []
        self.extent: list[list[Any]] = []
        for i, ((w, h), (x, y, turned)) in enumerate(zip(sizes.tolist(), pieces.spot.tolist())):
            turn = model.variable(f"turn_{i}", turned, int(problem.turnable[pieces.kind[i]]))
            self.corner.append(
                [
                    model.variable(f"x_{i}", x, self.sheet[0]),
                    model.variable(f"y_{i}", y, self.sheet[1]),
                ]
            )
            self.extent.append([w + (h - w) * turn, h + (w - h) * turn])
            for axis in (0, 1):
                model.require(self.corner[i][axis] + self.extent[i][axis] <= self.sheet[axis])
        for pair in combinations(range(len(sizes)), 2):
            self._keep_apart(*pair)

    def _keep_apart(self, i: int, j: int) -> None:
        """Require two pieces that share a bin to lie apart along x or along y."""
        relations, spot = [], self.pieces.spot
        for axis in (0, 1):
            for a, b in ((i, j), (j, i)):
                holds = spot[a, axis] + self.start_extent[a, axis] <= spot[b, axis]
                before = self.model.variable(f"{('left', 'below')[axis]}_{a}_{b}", holds)
                slack = self.sheet[axis] * (1 - before)
                self.model.require(
                    self.corner[a][axis] + self.extent[a][axis] <= self.corner[b][axis] + slack
                )
                relations.append(before)
        for first, second in zip(self.assignment.holds[i], self.assignment.holds[j]):
            self.model.require(lpSum(relations) >= first + second - 1)

    def moments(self, weights: list[float]) -> list[Any]:
        """Return a variable for each axis and bin: the size of the load's moment about the centre.

        A piece has a lever arm for each bin, which is zero unless it lies there.
        """
        model, sizes = self.model, []
        for axis, side in enumerate(self.sheet):
            start = self.pieces.spot[:, axis] + (self.start_extent[:, axis] - side) / 2
            terms: list[list[Any]] = [[] for _ in self.assignment.used]
            for i, choices in enumerate(self.assignment.holds):
                arms = []
                for b, holds in enumerate(choices):
                    arm = model.variable(
                        f"arm_{axis}_{i}_{b}",
                        start=start[i] if b == self.pieces.bin[i] else 0.0,
                        high=side,
                        low=-side,
                        whole=False,
                    )
                    model.require(arm <= side / 2 * holds)
                    model.require(arm >= -side / 2 * holds)
                    arms.append(arm)
                    terms[b].append(weights[i] * arm)
                model.require(
                    lpSum(arms) == self.corner[i][axis] + 0.5 * (self.extent[i][axis] - side)
                )
            at_start = np.bincount(self.pieces.bin, start * weights, len(terms))
            sizes += [
                model.magnitude(f"moment_{axis}_{b}", lpSum(row), at_start[b])
                for b, row in enumerate(terms)
            ]
        return sizes

    def plan(self, values: Values) -> Plan:
        """Return a solution as a plan."""
        spot = [
            [round(values.get(f"{name}_{i}", 0)) for name in ("x", "y", "turn")]
            for i in range(len(self.corner))
        ]
        return plan_of_pieces(self.pieces.kind, self.assignment.bins(values), np.array(spot))


def solve(request: Request, send: Send, deadline: float) -> None:
    """Build and solve the relative-position model for the fewest sheets, or for balance."""
    model, pieces = Model("positions"), pieces_of(request.start)
    positions = Positions(model, request, pieces)
    if request.balance:
        moments = positions.moments(request.problem.weights[pieces.kind].tolist())
        set_objective(model, request, positions.assignment.used, moments)
    else:
        model.lp += lpSum(positions.assignment.used)
    model.solve(request, send, deadline, positions.plan)
