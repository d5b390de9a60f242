"""The CP-SAT models.

All of them assign pieces to bins. In 2D the sheets lie in a row, under one no-overlap constraint,
and `stacking` adds the constraints of 3D. The objective is the number of bins, the value left out,
or the size of the open sides.
"""

import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from bppkit.base.arrays import Ints
from bppkit.base.errors import InputError
from bppkit.base.option_names import option
from bppkit.baselines.models.pieces import Pieces, pieces_of
from bppkit.baselines.models.stacking import stack
from bppkit.baselines.protocol import Report, Request, Send
from bppkit.model.open_sides import Opening
from bppkit.model.plan import Plan, plan_of_pieces
from bppkit.model.problem import Problem


def solve(request: Request, send: Send, deadline: float) -> None:
    """Build and solve the model that suits the problem, and send each better plan and bound."""
    problem = request.problem
    pieces = pieces_of(request.start)
    model = cp_model.CpModel()
    if problem.values is not None:
        kinds = problem.within_reach().kind_of_pieces()
        pieces = Pieces(kinds, np.full(len(kinds), -1), np.zeros((len(kinds), 3), np.int64))
        holds = _maximise_value(model, problem, pieces)
        spots = _add_geometry(model, problem, pieces, holds)
    elif problem.opening:
        holds, spots = _minimise_open_sides(model, problem, problem.opening, request.start, pieces)
    else:
        holds = _minimise_bins(model, problem, pieces)
        spots = _add_geometry(model, problem, pieces, holds)
    uses, limits = problem.resources
    for column, [most] in zip(uses.T, limits.T):
        for load in _loads(holds, column[pieces.kind]):
            model.add(load <= int(most))
    if not request.settings.warm_start or problem.values is not None:
        model.clear_hints()
    if fault := model.validate():
        raise InputError(
            f"CP-SAT cannot take numbers this large ({fault[:60]}); use {option('method', 'auto')}"
        )
    send(
        Report(
            built={
                "variables": len(model.proto.variables),
                "constraints": len(model.proto.constraints),
            }
        )
    )

    def decode(value: Callable[[Any], int]) -> Plan:
        """Return the plan of a solution, given the function that reads its variables."""
        # The leading 0 gives bin -1 to a piece that is left out.
        bins = np.array([np.argmax([0, *map(value, row)]) - 1 for row in holds])
        return plan_of_pieces(
            pieces.kind,
            bins,
            np.array([[value(v) for v in spot] for spot in spots]) if spots else None,
        )

    class Sender(cp_model.CpSolverSolutionCallback):
        """A callback that sends each solution as it is found."""

        def on_solution_callback(self) -> None:
            """Send the plan of the solution that the solver has just found."""
            send(Report(decode(self.value)))

    solver = _make_solver(request, deadline)
    solver.best_bound_callback = lambda bound: send(Report(bound=math.ceil(bound - 1e-6)))
    outcome = solver.solve(model, Sender())
    if outcome in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        status = "optimal" if outcome == cp_model.OPTIMAL else "stopped"
        send(Report(decode(solver.value), math.ceil(solver.best_objective_bound - 1e-6), status))
    else:
        send(Report(status="infeasible" if outcome == cp_model.INFEASIBLE else "stopped"))


def _make_solver(request: Request, deadline: float) -> Any:
    """Return a solver with the request's seed and limits."""
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.random_seed = request.seed % 2**31
    parameters.max_time_in_seconds = max(0.0, deadline - time.monotonic())
    # Only one worker repeats exactly.
    parameters.num_workers = request.workers if request.nodes is None else 1
    if request.nodes is not None:
        parameters.max_number_of_conflicts = request.nodes
    return solver


def _hinted_variable(model: Any, name: str, start: int, high: int = 1) -> Any:
    """Return a new variable from 0 to `high`, with `start` as its hint."""
    variable = model.new_int_var(0, high, name)
    model.add_hint(variable, int(start))
    return variable


def _assign_bins(model: Any, pieces: Pieces, bins: int, optional: bool = False) -> list[list[Any]]:
    """Return the variables holds[i][b], which say that piece i lies in bin b.

    To break symmetry, piece i may lie only in the bins 0 to i. An `optional` piece may lie in none.
    """
    holds = [
        [_hinted_variable(model, f"in_{i}_{b}", b == start_bin) for b in range(min(bins, i + 1))]
        for i, start_bin in enumerate(pieces.bin.tolist())
    ]
    for row in holds:
        if optional:
            model.add_at_most_one(row)
        else:
            model.add_exactly_one(row)
    return holds


def _loads(holds: list[list[Any]], sizes: Ints) -> list[Any]:
    """Return an expression for each bin: the total of `sizes` over the pieces in it."""
    return [
        cp_model.LinearExpr.weighted_sum([row[b] for row in holds[b:]], sizes[b:].tolist())
        for b in range(len(holds[-1]))
    ]


def _maximise_value(model: Any, problem: Problem, pieces: Pieces) -> list[list[Any]]:
    """Model a choice of pieces that leaves out the least value. Return the assignment."""
    holds = _assign_bins(model, pieces, int(problem.supply[0]), optional=True)
    for load in _loads(holds, problem.measure[pieces.kind]):
        model.add(load <= int(problem.room[0]))
    model.minimize(problem.total_worth - sum(_loads(holds, problem.worth[pieces.kind])))
    return holds


def _minimise_open_sides(
    model: Any, problem: Problem, opening: Opening, start: Plan, pieces: Pieces
) -> tuple[list[list[Any]], list[list[Any]] | None]:
    """Model open sides as variables whose product is the cost.

    Returns the assignment, and in 2D the variables of each piece's position.
    """
    holds = _assign_bins(model, pieces, int(problem.supply[0]))
    cost = problem.cost_of(start)
    extents: list[Any] = problem.capacity[0].tolist()
    sides = []
    for axis in opening.axes:
        most = extents[axis] = min(extents[axis], (cost - opening.margins[axis]) // opening.step)
        extents[axis] = model.new_int_var(1, most, f"extent_{axis}")
        longest = opening.side(axis, most)
        powers = [opening.unit << power for power in range(longest.bit_length())]
        allowed = cp_model.Domain.from_values([side for side in powers if side <= longest])
        domain = allowed if opening.unit else cp_model.Domain(0, longest)
        sides.append(model.new_int_var_from_domain(domain, f"side_{axis}"))
        model.add(sides[-1] >= extents[axis] * opening.step + opening.margins[axis])
    product = model.new_int_var(0, cost, "cost")
    model.add_multiplication_equality(product, sides)
    model.minimize(product)
    if problem.dimension == 2:
        return holds, _place_on_sheets(model, problem, pieces, holds, extents)
    for load in _loads(holds, problem.measure[pieces.kind]):
        model.add(load <= extents[0])
    return holds, None


def _minimise_bins(model: Any, problem: Problem, pieces: Pieces) -> list[list[Any]]:
    """Model a packing into the fewest bins. Return the assignment."""
    bins = int(pieces.bin.max()) + 1
    used = [_hinted_variable(model, f"used_{b}", 1) for b in range(bins)]
    holds = _assign_bins(model, pieces, bins)
    for b, load in enumerate(_loads(holds, problem.measure[pieces.kind])):
        model.add(load <= int(problem.room[0]) * used[b])
        if b:
            model.add_implication(used[b], used[b - 1])
    model.add(sum(used) >= -(-problem.total // int(problem.room[0])))
    model.minimize(sum(used))
    return holds


def _add_geometry(
    model: Any, problem: Problem, pieces: Pieces, holds: list[list[Any]]
) -> list[list[Any]] | None:
    """Add the geometry of sheets or boxes, and return each piece's position. Bars have none."""
    if problem.dimension == 1:
        return None
    if problem.dimension == 2:
        return _place_on_sheets(model, problem, pieces, holds)
    return stack(model, problem, pieces, holds)


def _place_on_sheets(
    model: Any, problem: Problem, pieces: Pieces, holds: list[list[Any]], room: Any = None
) -> list[list[Any]]:
    """Place the pieces within `room` without overlap, and return each one's x, y and turn.

    The sheets lie side by side, so that one constraint keeps all pieces apart.
    """
    width, height = problem.capacity[0].tolist()
    fits = problem.fits(0)
    across, up = [], []  # the intervals along x and along y
    spots = []
    room = room or (width, height)
    for i, (kind, start_bin, start) in enumerate(zip(*(column.tolist() for column in pieces))):
        x, y = (
            _hinted_variable(model, f"x_{i}", start[0], width),
            _hinted_variable(model, f"y_{i}", start[1], height),
        )
        turn = _hinted_variable(model, f"turn_{i}", start[2])
        shifted = _hinted_variable(
            model, f"shifted_{i}", start[0] + start_bin * width, width * len(holds[i])
        )
        model.add(shifted == x + sum(b * width * choice for b, choice in enumerate(holds[i])))
        ways = ~turn, turn
        if problem.values is not None:
            ways = model.new_bool_var(""), turn
            model.add(sum(ways) == sum(holds[i]))
        for turned, present in enumerate(ways):
            w, h = problem.sizes[kind].tolist()
            if turned:
                w, h = h, w
            if not fits[kind, turned]:
                model.add_bool_or([~present])
                continue
            model.add(x + w <= room[0]).only_enforce_if(present)
            model.add(y + h <= room[1]).only_enforce_if(present)
            across.append(model.new_optional_fixed_size_interval_var(shifted, w, present, ""))
            up.append(model.new_optional_fixed_size_interval_var(y, h, present, ""))
        spots.append([x, y, turn])
    model.add_no_overlap_2d(across, up)
    return spots
