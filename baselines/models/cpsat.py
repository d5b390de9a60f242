"""The CP-SAT models: an assignment in 1D, and no overlap on a row of sheets in 2D."""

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
    problem, pieces, model = request.problem, pieces_of(request.start), cp_model.CpModel()
    if problem.values is not None:
        kinds = problem.within_reach().kind_of_pieces()
        pieces = Pieces(kinds, np.full(len(kinds), -1), np.zeros((len(kinds), 3), np.int64))
        holds = _select(model, problem, pieces)
        spots = _spots(model, problem, pieces, holds)
    elif problem.opening:
        holds, spots = _shrink(model, problem, problem.opening, request.start, pieces)
    else:
        holds = _assign(model, problem, pieces)
        spots = _spots(model, problem, pieces, holds)
    for column, [most] in zip(*(table.T for table in problem.resources)):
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
        bins = np.array([np.argmax([0, *map(value, row)]) - 1 for row in holds])
        return plan_of_pieces(
            pieces.kind,
            bins,
            np.array([[value(v) for v in spot] for spot in spots]) if spots else None,
        )

    class Sender(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            send(Report(decode(self.value)))

    solver = _solver(request, deadline)
    solver.best_bound_callback = lambda bound: send(Report(bound=math.ceil(bound - 1e-6)))
    outcome = solver.solve(model, Sender())
    if outcome in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        status = "optimal" if outcome == cp_model.OPTIMAL else "stopped"
        send(Report(decode(solver.value), math.ceil(solver.best_objective_bound - 1e-6), status))
    else:
        send(Report(status="infeasible" if outcome == cp_model.INFEASIBLE else "stopped"))


def _solver(request: Request, deadline: float) -> Any:
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.random_seed = request.seed % 2**31
    parameters.max_time_in_seconds = max(0.0, deadline - time.monotonic())
    # Only one worker repeats exactly.
    parameters.num_workers = request.workers if request.nodes is None else 1
    if request.nodes is not None:
        parameters.max_number_of_conflicts = request.nodes
    return solver


def _hinted(model: Any, name: str, start: int, high: int = 1) -> Any:
    variable = model.new_int_var(0, high, name)
    model.add_hint(variable, int(start))
    return variable


def _homes(model: Any, pieces: Pieces, bins: int, optional: bool = False) -> list[list[Any]]:
    """For each piece and bin, whether it lies there."""
    holds = [
        [_hinted(model, f"in_{i}_{b}", b == home) for b in range(min(bins, i + 1))]
        for i, home in enumerate(pieces.bin.tolist())
    ]
    for row in holds:
        (model.add_at_most_one if optional else model.add_exactly_one)(row)
    return holds


def _loads(holds: list[list[Any]], sizes: Ints) -> list[Any]:
    return [
        cp_model.LinearExpr.weighted_sum([row[b] for row in holds[b:]], sizes[b:].tolist())
        for b in range(len(holds[-1]))
    ]


def _select(model: Any, problem: Problem, pieces: Pieces) -> list[list[Any]]:
    """The least value is left out."""
    holds = _homes(model, pieces, int(problem.supply[0]), optional=True)
    for load in _loads(holds, problem.measure[pieces.kind]):
        model.add(load <= int(problem.room[0]))
    model.minimize(problem.total_worth - sum(_loads(holds, problem.worth[pieces.kind])))
    return holds


def _shrink(
    model: Any, problem: Problem, opening: Opening, start: Plan, pieces: Pieces
) -> tuple[list[list[Any]], list[list[Any]] | None]:
    """The open sides are variables, and their product is the cost."""
    holds, cost = _homes(model, pieces, int(problem.supply[0])), problem.cost_of(start)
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
        return holds, _arrange(model, problem, pieces, holds, extents)
    for load in _loads(holds, problem.measure[pieces.kind]):
        model.add(load <= extents[0])
    return holds, None


def _assign(model: Any, problem: Problem, pieces: Pieces) -> list[list[Any]]:
    bins = int(pieces.bin.max()) + 1
    used = [_hinted(model, f"used_{b}", 1) for b in range(bins)]
    holds = _homes(model, pieces, bins)
    for b, load in enumerate(_loads(holds, problem.measure[pieces.kind])):
        model.add(load <= int(problem.room[0]) * used[b])
        if b:
            model.add_implication(used[b], used[b - 1])
    model.add(sum(used) >= -(-problem.total // int(problem.room[0])))
    model.minimize(sum(used))
    return holds


def _spots(
    model: Any, problem: Problem, pieces: Pieces, holds: list[list[Any]]
) -> list[list[Any]] | None:
    if problem.dimension == 1:
        return None
    return (_arrange if problem.dimension == 2 else stack)(model, problem, pieces, holds)


def _arrange(
    model: Any, problem: Problem, pieces: Pieces, holds: list[list[Any]], room: Any = None
) -> list[list[Any]]:
    """The sheets lie side by side, so that one constraint keeps all pieces apart."""
    width, height = problem.capacity[0].tolist()
    across, up, spots, fits = [], [], [], problem.fits(0)
    room = room or (width, height)
    for i, (kind, home, start) in enumerate(zip(*(column.tolist() for column in pieces))):
        x, y = _hinted(model, f"x_{i}", start[0], width), _hinted(model, f"y_{i}", start[1], height)
        turn = _hinted(model, f"turn_{i}", start[2])
        shifted = _hinted(model, f"shifted_{i}", start[0] + home * width, width * len(holds[i]))
        model.add(shifted == x + sum(b * width * choice for b, choice in enumerate(holds[i])))
        ways = ~turn, turn
        if problem.values is not None:
            ways = model.new_bool_var(""), turn
            model.add(sum(ways) == sum(holds[i]))
        for turned, present in enumerate(ways):
            w, h = problem.sizes[kind, :: 1 - 2 * turned].tolist()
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
