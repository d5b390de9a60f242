"""The exact methods: a start plan, a check of the model's size, and a solver process."""

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Generator
from pathlib import Path
from typing import IO

import numpy as np

import bppkit.version
from bppkit.baselines.flow_graph import arc_tails
from bppkit.baselines.protocol import Report, Request
from bppkit.errors import InputError
from bppkit.files import check_writable, write_atomically
from bppkit.gravity import placed_sizes
from bppkit.lowerbounds.bound import Bound
from bppkit.plan import TURNED, Plan, empty_plan, join
from bppkit.primitives import random_stream
from bppkit.problem import Problem
from bppkit.search import Search
from bppkit.settings import Assignment, Exact, Linear, SheetMilp

_MOST_TERMS = 400_000
_MOST_FLOAT_STEPS = 10**7  # past this a solver's tolerance exceeds one step of a length
_POLL_SECONDS = 0.02
_SOLVER_MARGIN = 0.1  # for the solver to stop by itself and report its last bound


def assignment(search: Search, settings: Assignment) -> None:
    _start(search)
    _check_size("the assignment model", search.problem.pieces * search.plan.bins, "arcflow or auto")
    _check_steps(search.problem, "arcflow, cpsat or auto")
    _run(search, "assignment:solve", settings)


def arcflow(search: Search, settings: Linear) -> None:
    if arc_tails(search.problem, _MOST_TERMS // 2) is None:
        raise InputError(
            f"the arc-flow graph would have more than {_MOST_TERMS // 2:,} arcs; use --method auto"
        )
    _start(search)
    _run(search, "arcflow:solve", settings)


def cpsat(search: Search, settings: Exact) -> None:
    _check_size("the CP-SAT model", search.problem.pieces * max(search.floor, 50), "auto")
    _start(search)
    _run(search, "constraints:solve", settings)


def positions(search: Search, settings: SheetMilp) -> None:
    problem = search.problem
    if not search.balance and (settings.measure, settings.objective) != ("thesis", "bins-first"):
        raise InputError("the settings measure and objective need --balance")
    _check_size(
        "the relative-position model", problem.pieces**2 * (6 + 3 * search.floor), "cpsat or auto"
    )
    _check_steps(problem, "cpsat or auto")
    _start(search)
    if not (search.balance and settings.measure == "thesis"):
        _run(search, "positions:solve", settings)
        return
    ways = np.stack([problem.sizes, problem.sizes[:, ::-1]], axis=1).astype(float)
    cells = ((problem.capacity[0] - ways + 1) * ways).prod(axis=2)[problem.fits(0)].sum()
    bins = problem.pieces if settings.objective == "half-and-half" else search.plan.bins
    _check_size("the grid model", int(cells) * bins, "auto, or milp with --set measure=gravity")
    _run(search, "grid:solve", settings)


def _check_size(model: str, terms: int, better: str) -> None:
    if terms > _MOST_TERMS:
        raise InputError(
            f"{model} would have about {terms:,} terms, above the limit of {_MOST_TERMS:,}; use "
            f"{better}"
        )


def _check_steps(problem: Problem, better: str) -> None:
    if problem.capacity.max() > _MOST_FLOAT_STEPS:
        raise InputError(
            f"the sizes have more than the 7 digits that a MILP solver keeps apart; use {better}"
        )


def _start(search: Search) -> None:
    problem = search.problem
    if problem.dimension == 2:
        from bppkit.twod.repeating import greedy_layouts

        search.offer(join([empty_plan(2), *greedy_layouts(problem, 1, random_stream(0))]))
    else:
        from bppkit.oned.starting import first_plan

        search.offer(first_plan(problem))


def _run(search: Search, builder: str, settings: Exact) -> None:
    export = settings.export if isinstance(settings, Linear) else ""
    if export:
        if Path(export).suffix.lower() not in (".lp", ".mps"):
            raise InputError(f"export={export}: the name must end in .lp or .mps")
        check_writable(export)
    early = settings.early_stop and not search.balance
    solver = search.details["solver"] = {"status": "stopped", "bound": 0}
    if early and search.solved and not export:
        solver["status"] = "not needed"
        return
    limits = (
        search.stop.remaining() - _SOLVER_MARGIN,
        search.stop.iterations,
        search.seed,
        search.workers,
    )
    request = Request(builder, search.problem, search.plan, settings, search.balance, *limits)
    with contextlib.closing(_reports(search, request)) as reports:
        for report in reports:
            if report.error:
                raise InputError(report.error)
            if report.export:
                write_atomically(export, report.export)
                export = ""
            solver |= report.built or {}
            _take(search, report, solver)
            if report.status or (early and search.solved and not export):
                break
    if export and not search.stop.interrupt.is_set():
        raise InputError(
            f"the time limit came before the model was built, so {export} is not written"
        )


def _take(search: Search, report: Report, solver: dict) -> None:
    usable = report.plan is not None and _is_exact(search.problem, report.plan)
    if report.plan is not None and usable:
        (search.impose if search.balance else search.offer)(report.plan)
    if report.bound is not None and (report.bound <= search.cost or not search.complete):
        solver["bound"] = max(solver["bound"], report.bound)
        search.prove(Bound("solver", report.bound))
    if report.status:
        solver["status"] = "stopped" if report.status == "optimal" and not usable else report.status


def _is_exact(problem: Problem, plan: Plan) -> bool:
    """A solver works within tolerances, so its plan may be a hair off."""
    if (plan.placed(len(problem.demand)) != problem.demand).any():
        return False
    if problem.dimension == 1:
        return bool((problem.spare(plan) >= 0).all())
    low, layout = plan.spot[:, :TURNED], plan.layout_of_entries()
    high = low + placed_sizes(problem.sizes, plan)
    before = (low[:, None] < high[None, :]).all(axis=2)
    meeting = before & before.T & (layout[:, None] == layout)
    return bool(
        meeting.sum() == len(low) and (low >= 0).all() and (high <= problem.capacity[0]).all()
    )


def _reports(search: Search, request: Request) -> Generator[Report, None, None]:
    """The worker's reports until the search must stop. The worker ends with this generator."""
    home = str(Path(bppkit.version.__file__).parent.parent)
    code = (
        f"import sys; sys.path.append({home!r}); from bppkit.baselines.worker import main; main()"
    )
    inbox: queue.SimpleQueue[Report | None] = queue.SimpleQueue()
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
        tempfile.TemporaryFile() as log,
        subprocess.Popen(
            [sys.executable, "-c", code], stderr=log, cwd=folder, start_new_session=True, **pipes
        ) as worker,  # type: ignore[call-overload]
    ):
        courier = threading.Thread(
            target=_exchange, args=(request, worker.stdin, worker.stdout, inbox)
        )
        courier.start()
        try:
            while not search.stop.due():
                with contextlib.suppress(queue.Empty):
                    if (report := inbox.get(timeout=_POLL_SECONDS)) is None:
                        log.seek(0)
                        raise RuntimeError(
                            f"the solver failed:\n{log.read()[-2000:].decode(errors='replace')}"
                        )
                    yield report
        finally:
            _end(worker)
            courier.join()


def _end(worker: subprocess.Popen) -> None:
    """End the worker, and any solver program that it started."""
    if hasattr(os, "killpg"):
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(worker.pid, signal.SIGKILL)
    worker.kill()


def _exchange(
    request: Request, to_worker: IO[bytes], from_worker: IO[bytes], inbox: queue.SimpleQueue
) -> None:
    try:
        with open(to_worker.fileno(), "wb", closefd=False) as pipe:
            pickle.dump(request, pipe)
        while True:
            inbox.put(pickle.load(from_worker))
    except (EOFError, OSError, pickle.UnpicklingError):
        inbox.put(None)
