"""The CP-SAT models.

All of them assign pieces to bins. In 2D the sheets lie in a row, under one no-overlap constraint,
and `stacking` adds the constraints of 3D. The objective is the cost of the stock, the value placed,
or the size of the open sides.
"""

from typing import Any

from ortools.sat.python import cp_model

from bppkit.base.errors import InputError
from bppkit.base.option_names import option
from bppkit.baselines.models.bins import Bins
from bppkit.baselines.models.constraint import ConstraintModel
from bppkit.baselines.models.spec import Spec, limits_cost
from bppkit.baselines.models.stacking import stack
from bppkit.model.open_sides import Opening

_LARGEST = 1 << 62  # of the numbers that CP-SAT takes


def build(spec: Spec) -> ConstraintModel:
    """Build the model that suits the problem."""
    problem, model = spec.problem, ConstraintModel()
    bins, extents = Bins(model, spec), None
    if problem.values is not None:
        worth = problem.worth[spec.kind]
        placed = model.total(bins.load(b, worth) for b in range(spec.bins))
        bins.aim_at(placed)
    elif problem.opening:
        extents = _minimise_open_sides(bins, problem.opening)
    else:
        fewest = -(-problem.total // int(problem.room.max()))
        model.require(model.total(bins.used) >= fewest, "fewest_bins")
        bins.aim_at_cost()
    spots = None
    if problem.dimension > 1:
        spots = _place_on_sheets(bins, extents) if problem.dimension == 2 else stack(bins)
        model.variables["position"] = [spot[:-1] for spot in spots]
        model.variables["turned"] = [spot[-1] for spot in spots]
    if problem.values is not None and not spec.editable:
        model.start.clear()
    if fault := model.problem.validate():
        raise InputError(
            f"CP-SAT cannot take numbers this large ({fault[:60]}); use {option('method', 'auto')}"
        )
    model.decode = lambda values: bins.plan(values, spots)
    return model


def _minimise_open_sides(bins: Bins, opening: Opening) -> list[Any]:
    """Model open sides as variables whose product is the cost. Return the extent of each side."""
    spec, model, problem = bins.spec, bins.model.problem, bins.spec.problem
    extents: list[Any] = problem.capacity[0].tolist()
    cost = problem.cost_of(spec.start)
    if spec.editable or not limits_cost(problem, spec.start):
        cost = min(opening.cost(extents), _LARGEST)
    sides = []
    for axis in opening.axes:
        most = min(extents[axis], (cost - opening.margins[axis]) // opening.step)
        extents[axis] = model.new_int_var(min(1, most), most, f"extent_{axis}")
        longest = opening.side(axis, most)
        powers = [opening.unit << power for power in range(longest.bit_length())]
        allowed = cp_model.Domain.from_values([side for side in powers if side <= longest])
        domain = allowed if opening.unit else cp_model.Domain(0, longest)
        sides.append(model.new_int_var_from_domain(domain, f"side_{axis}"))
        model.add(sides[-1] >= extents[axis] * opening.step + opening.margins[axis])
    product = model.new_int_var(0, cost, "cost")
    model.add_multiplication_equality(product, sides)
    bins.aim_at(product)
    if problem.dimension == 1:
        for b in range(spec.bins):
            model.add(bins.load(b, problem.measure[spec.kind]) <= extents[0])
    return extents


def _place_on_sheets(bins: Bins, extents: list[Any] | None) -> list[list[Any]]:
    """Place the pieces without overlap, and return each one's x, y and turn.

    The sheets lie side by side, so that one constraint keeps all pieces apart. `extents` are those
    of open stock.
    """
    variable, model, problem = bins.model.variable, bins.model.problem, bins.spec.problem
    largest = problem.capacity.max(axis=0).tolist()
    width = largest[0]
    across, up = [], []  # the intervals along x and along y
    spots = []
    room = extents or largest
    starts = zip(bins.spec.kind.tolist(), bins.pieces.bin.tolist(), bins.pieces.spot.tolist())
    for i, (kind, start_bin, start) in enumerate(starts):
        holds = bins.x[i]
        x, y = (variable(f"position_{i}_{axis}", start[axis], largest[axis]) for axis in (0, 1))
        turn = variable(f"turned_{i}", start[2])
        shifted = variable(f"shifted_{i}", start[0] + max(start_bin, 0) * width, width * len(holds))
        model.add(shifted == x + sum(b * width * choice for b, choice in enumerate(holds)))
        ways = ~turn, turn
        if problem.values is not None:
            ways = model.new_bool_var(""), turn
            model.add(sum(ways) == sum(holds))
        for turned, present in enumerate(ways):
            w, h = problem.sizes[kind].tolist()
            if turned:
                w, h = h, w
            if not bins.ways(i)[turned]:
                model.add_bool_or([~present])
                continue
            for axis, end in enumerate((x + w, y + h)):
                model.add(end <= room[axis]).only_enforce_if(present)
                if min(sides := problem.capacity[:, axis].tolist()) < largest[axis]:
                    for b, choice in enumerate(holds):
                        model.add(end <= bins.of_stock(b, sides)).only_enforce_if(present, choice)
            across.append(model.new_optional_fixed_size_interval_var(shifted, w, present, ""))
            up.append(model.new_optional_fixed_size_interval_var(y, h, present, ""))
        spots.append([x, y, turn])
    model.add_no_overlap_2d(across, up)
    return spots
