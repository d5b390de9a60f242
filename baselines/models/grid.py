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

from bppkit.base.arrays import ints
from bppkit.baselines.models.balance_objective import set_objective
from bppkit.baselines.models.bins import Bins, loosened_areas
from bppkit.baselines.models.linear import LinearModel
from bppkit.baselines.models.model import Values
from bppkit.baselines.models.spec import Spec, pieces_of
from bppkit.model.plan import Plan, plan_of_pieces

Places = dict[tuple[int, ...], Any]  # variables by kind, bin, stock, x, y and turn


def build(spec: Spec) -> LinearModel:
    """Build the grid model for bins and imbalance."""
    model, pieces = LinearModel("balance"), pieces_of(spec)
    problem, stock_of_piece = spec.problem, pieces.stock_of_bin[pieces.bin]
    rows = np.column_stack([spec.kind, pieces.bin, stock_of_piece, pieces.spot])
    start = set(map(tuple, rows.tolist()))
    # The paper has one kind of stock, no rules, and no variable for a piece in a bin.
    as_printed = not (spec.editable or problem.has_rules or len(problem.cost) > 1)
    bins = None if as_printed else Bins(model, spec, loosened_areas(problem))
    stock = bins.stock if bins else [[used] for used in _used_bins(model, spec)]
    places: Places = {}
    imbalances = [
        model.total(_fill_sheet(model, spec, b, s, own, start, places) for s, own in enumerate(row))
        for b, row in enumerate(stock)
    ]
    copies = defaultdict(list)  # the placements by kind, and by bin too where `bins` counts them
    for (kind, b, *_), place in places.items():
        copies[kind, b if bins else 0].append(place)
    for (kind, b), own in copies.items():
        count = bins.load(b, 1 * (spec.kind == kind)) if bins else int(problem.demand[kind])
        model.require(model.total(own) == count, f"copies_{kind}_{b}")
    set_objective(model, spec, stock, imbalances)

    def decode(values: Values) -> Plan:
        """Return the plan of the placements that a solution chooses."""
        chosen = [key for key, place in places.items() if model.whole(place, values)]
        rows = np.array(chosen, np.int64).reshape(-1, 6)
        stock_of_bin = ints(spec.bins)
        stock_of_bin[rows[:, 1]] = rows[:, 2]
        return plan_of_pieces(rows[:, 0], rows[:, 1], rows[:, 3:], stock_of_bin)

    model.decode = decode
    return model


def _used_bins(model: LinearModel, spec: Spec) -> list[Any]:
    """Add the variables that say which bins are used."""
    used = [model.variable(f"used_{b}", b < spec.start.bins) for b in range(spec.bins)]
    if spec.symmetry:
        for b in range(1, spec.bins):
            model.require(used[b] <= used[b - 1], f"order_{b}")
    return used


def _fill_sheet(
    model: LinearModel, spec: Spec, b: int, s: int, used: Any, start: set[Any], places: Places
) -> Any:
    """Add the placements in bin b on stock s to `places`, and return their imbalance."""
    problem = spec.problem
    width, height = problem.capacity[s].tolist()
    covering = defaultdict(list)  # for each cell, the placements that cover it
    signed = []  # the terms of the bin's imbalance
    at_start = 0.0  # their sum in the first plan
    for kind, turn in np.argwhere(problem.fits(s)).tolist():
        w, h = problem.sizes[kind].tolist()
        if turn:
            w, h = h, w
        for x, y in product(range(width - w + 1), range(height - h + 1)):
            key = (kind, b, s, x, y, turn)
            place = places[key] = model.variable("at_" + "_".join(map(str, key)), key in start)
            dx, dy = x + (w - width) / 2, y + (h - height) / 2
            distance = float(problem.weights[kind]) * math.hypot(dx, dy) * (1 if dx >= 0 else -1)
            signed.append(distance * place)
            if key in start:
                at_start += distance
            for cell in product(range(x, x + w), range(y, y + h)):
                covering[cell].append(place)
    for (x, y), on_cell in covering.items():
        model.require(model.total(on_cell) <= used, f"cell_{b}_{s}_{x}_{y}")
    return model.magnitude(f"imbalance_{b}_{s}", model.total(signed), at_start)
