"""The relative-position model of Beyaz (2015), corrected, with linear moments for balance.

Each piece has a bin, a corner and a turn. Each pair has four binary variables, for left of, right
of, below and above, and one of them must hold if the two share a bin.
"""

from itertools import combinations
from typing import Any

import numpy as np

from bppkit.baselines.models.balance_objective import set_objective
from bppkit.baselines.models.bins import Bins, loosened_areas
from bppkit.baselines.models.linear import LinearModel
from bppkit.baselines.models.spec import Spec
from bppkit.model.plan import TURNED


class Positions:
    """The variables and constraints that place each piece on a sheet without overlap."""

    def __init__(self, model: LinearModel, spec: Spec) -> None:
        problem = spec.problem
        self.model = model
        self.sheet = problem.capacity.max(axis=0).tolist()  # holds every kind of stock
        model.span = max(self.sheet)
        self.bins = Bins(model, spec, loosened_areas(problem))
        self.pieces = pieces = self.bins.pieces
        sizes = problem.sizes[spec.kind]
        self.start_extent = np.where(pieces.spot[:, TURNED:] == 1, sizes[:, ::-1], sizes)
        self.corner: list[list[Any]] = []
        self.turned: list[Any] = []
        self.extent: list[list[Any]] = []
        for i, ((w, h), (x, y, turned)) in enumerate(zip(sizes.tolist(), pieces.spot.tolist())):
            turn = model.variable(f"turned_{i}", turned, int(problem.turnable[spec.kind[i]]))
            self.corner.append(
                [
                    model.variable(f"position_{i}_0", x, self.sheet[0]),
                    model.variable(f"position_{i}_1", y, self.sheet[1]),
                ]
            )
            self.turned.append(turn)
            self.extent.append([w + (h - w) * turn, h + (w - h) * turn])
            for axis in (0, 1):
                self._keep_inside(i, axis, problem.capacity[:, axis].tolist())
        for pair in combinations(range(len(sizes)), 2):
            self._keep_apart(*pair)
        model.variables |= {"position": self.corner, "turned": self.turned}

    def _keep_inside(self, i: int, axis: int, sides: list[int]) -> None:
        """Require a piece to end within its sheet. `sides` has that side of each kind of stock."""
        end, longest = self.corner[i][axis] + self.extent[i][axis], self.sheet[axis]
        self.model.require(end <= longest, f"inside_{i}_{axis}")
        if min(sides) < longest:
            for b, holds in enumerate(self.bins.x[i]):
                side = self.bins.of_stock(b, sides) + longest * (1 - holds)
                self.model.require(end <= side, f"inside_{i}_{axis}_{b}")

    def _keep_apart(self, i: int, j: int) -> None:
        """Require two pieces that share a bin to lie apart along x or along y."""
        relations, spot = [], self.pieces.spot
        for axis in (0, 1):
            for a, b in ((i, j), (j, i)):
                holds = spot[a, axis] + self.start_extent[a, axis] <= spot[b, axis]
                name = f"{('left', 'below')[axis]}_{a}_{b}"
                before = self.model.variable(name, holds)
                slack = self.sheet[axis] * (1 - before)
                end = self.corner[a][axis] + self.extent[a][axis]
                self.model.require(end <= self.corner[b][axis] + slack, f"is_{name}")
                relations.append(before)
        apart = self.model.total(relations)
        for b, (first, second) in enumerate(zip(self.bins.x[i], self.bins.x[j])):
            self.model.require(apart >= first + second - 1, f"no_overlap_{i}_{j}_{b}")

    def moments(self, weights: list[float]) -> list[Any]:
        """Return a variable for each axis and bin: the size of the load's moment about the centre.

        A piece has a lever arm for each bin, which is zero unless it lies there.
        """
        model, sizes = self.model, []
        for axis, side in enumerate(self.sheet):
            start = self.pieces.spot[:, axis] + (self.start_extent[:, axis] - side) / 2
            terms: list[list[Any]] = [[] for _ in self.bins.used]
            for i, choices in enumerate(self.bins.x):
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
                    model.total(arms) == self.corner[i][axis] + 0.5 * (self.extent[i][axis] - side)
                )
            placed = self.pieces.bin >= 0
            at_start = np.zeros(len(terms))
            np.add.at(at_start, self.pieces.bin[placed], (start * weights)[placed])
            for b, row in enumerate(terms):
                shift, shift_at_start = self._shift_of_centre(b, axis, weights)
                row += shift
                at_start[b] += shift_at_start
            sizes += [
                model.magnitude(f"moment_{axis}_{b}", model.total(row), at_start[b])
                for b, row in enumerate(terms)
            ]
        return sizes

    def _shift_of_centre(self, b: int, axis: int, weights: list[float]) -> tuple[list[Any], float]:
        """Return the terms that move a bin's moment to its own stock's centre, and their start.

        The arms are measured from the centre of the longest sheet.
        """
        model, bins = self.model, self.bins
        shifts = ((self.sheet[axis] - bins.spec.problem.capacity[:, axis]) / 2).tolist()
        if not any(shifts):
            return [], 0.0
        load = float(np.sum(weights, where=self.pieces.bin == b))
        starts = [load * (s == self.pieces.stock_of_bin[b]) for s in range(len(shifts))]
        # The bin's weight, under its own kind of stock alone.
        loads = [
            model.variable(f"weight_{axis}_{b}_{s}", start, sum(weights), whole=False)
            for s, start in enumerate(starts)
        ]
        model.require(model.total(loads) == bins.load(b, np.array(weights)))
        for own, chosen in zip(loads, bins.stock[b]):
            model.require(own <= sum(weights) * chosen)
        return [shift * own for shift, own in zip(shifts, loads)], float(np.dot(shifts, starts))


def build(spec: Spec) -> LinearModel:
    """Build the relative-position model for the least cost, or for balance."""
    model = LinearModel("positions")
    positions = Positions(model, spec)
    if spec.balance:
        moments = positions.moments(spec.problem.weights[spec.kind].tolist())
        set_objective(model, spec, positions.bins.stock, moments)
    else:
        positions.bins.aim_at_cost()
    spots = [[*corner, turn] for corner, turn in zip(positions.corner, positions.turned)]
    model.decode = lambda values: positions.bins.plan(values, spots)
    return model
