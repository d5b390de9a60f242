"""The load-balance model of Beyaz (2015), on a grid.

A binary variable places a kind in a bin at one position and turn, so its signed distance from the
centre is a constant. At most one part covers each cell. A bin's imbalance is the absolute sum of
those distances, each times its part's weight.
"""

import math
from collections import defaultdict
from itertools import product
from typing import Any

import numpy as np
from pulp import lpSum

from bppkit.baselines.models.balance_objective import bins_on_offer, set_objective
from bppkit.baselines.models.milp import Model, Values
from bppkit.baselines.models.pieces import pieces_of
from bppkit.baselines.protocol import Request, Send
from bppkit.model.plan import Plan, plan_of_pieces


def solve(request: Request, send: Send, deadline: float) -> None:
    """Build and solve the grid model for bins and imbalance."""
    problem = request.problem
    pieces = pieces_of(request.start)
    model = Model("balance")
    width, height = problem.capacity[0].tolist()
    start = set(map(tuple, np.column_stack([pieces.kind, pieces.bin, pieces.spot]).tolist()))
    used = [
        model.variable(f"used_{b}", b < request.start.bins) for b in range(bins_on_offer(request))
    ]
    places: dict[tuple[int, ...], Any] = {}  # by kind, bin, x, y and turn
    of_kind = defaultdict(list)
    imbalances = []
    for b, in_use in enumerate(used):
        covering = defaultdict(list)  # for each cell, the placements that cover it
        signed = []  # the terms of the bin's imbalance
        at_start = 0.0  # their sum in the first plan
        for kind, turn in np.argwhere(problem.fits(0)).tolist():
            w, h = problem.sizes[kind].tolist()
            if turn:
                w, h = h, w
            for x, y in product(range(width - w + 1), range(height - h + 1)):
                key = (kind, b, x, y, turn)
                place = places[key] = model.variable("at_" + "_".join(map(str, key)), key in start)
                of_kind[kind].append(place)
                dx, dy = x + (w - width) / 2, y + (h - height) / 2
                distance = (
                    float(problem.weights[kind]) * math.hypot(dx, dy) * (1 if dx >= 0 else -1)
                )
                signed.append(distance * place)
                if key in start:
                    at_start += distance
                for cell in product(range(x, x + w), range(y, y + h)):
                    covering[cell].append(place)
        for on_cell in covering.values():
            model.require(lpSum(on_cell) <= in_use)
        if b and request.settings.symmetry:
            model.require(in_use <= used[b - 1])
        imbalances.append(model.magnitude(f"imbalance_{b}", lpSum(signed), at_start))
    for kind, demand in enumerate(problem.demand.tolist()):
        model.require(lpSum(of_kind[kind]) == demand)
    set_objective(model, request, used, imbalances)

    def decode(values: Values) -> Plan:
        """Return the plan of the placements that a solution chooses."""
        rows = np.array([key for key, place in places.items() if values[place.name] > 0.5])
        return plan_of_pieces(rows[:, 0], rows[:, 1], rows[:, 2:])

    model.solve(request, send, deadline, decode)
