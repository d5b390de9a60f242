"""Running a solver on a model that was built in this process."""

import contextlib
import math
from typing import Any

from bppkit.baselines.models.model import Values, Written
from bppkit.baselines.record import SolverRecord
from bppkit.baselines.solver_process import request_for, worker_reports
from bppkit.engine.options import Options
from bppkit.formulation.building import Built
from bppkit.search.state import Search
from bppkit.search.stop import Stop

Found = list[tuple[Values, Any]]  # a solver's solutions in their order, each with its objective


def run_solver(
    built: Built, written: Written, options: Options, stop: Stop, record: SolverRecord
) -> tuple[Found, float]:
    """Run the solver. Return its solutions, and the seconds of loading it, which do not count."""
    settings: Any = options.settings
    search = Search(built.spec.problem, stop, options.seed, options.workers)
    found = []
    request = request_for(search, written, settings)
    with contextlib.closing(worker_reports(search, request)) as reports:
        for report in reports:
            record.note(report)
            if report.values is not None:
                found.append((report.values, record.figures["objective"]))
            if report.status:
                break
    record.close(bool(settings.parameters))
    return found, search.stop.deadline - stop.deadline if math.isfinite(stop.deadline) else 0
