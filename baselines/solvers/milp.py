"""Solving a MILP: first its relaxation, and then the model with the chosen solver."""

import math
import time
from pathlib import Path

from bppkit.baselines.models.model import Written
from bppkit.baselines.protocol import Report, Request, Send
from bppkit.baselines.solvers import highs, through_pulp

_RELAXATION_SHARE = 0.2  # of the time, that the LP relaxation may take
_SAFETY = 100  # one step of a length must be this many times what the tolerance can hide
_FILE = "model.mps"


def solve(written: Written, request: Request, send: Send, deadline: float) -> Report:
    """Solve the model, send what is found on the way, and return the last report."""
    uses_highs = request.settings.solver.lower() == "highs"
    if not uses_highs:
        through_pulp.find(request)
    # Otherwise the solver may cut off a bin that is exactly full, and its bound proves nothing.
    tolerance = highs.TOLERANCE if uses_highs else through_pulp.TOLERANCE
    tells_steps_apart = written.span * tolerance * _SAFETY <= 1.001

    def restored(number: float | None) -> float | None:
        """Turn a value of the file's objective into one of the model's."""
        if number is None or not math.isfinite(number):
            return None
        return written.sign * number + written.offset

    def in_own_terms(report: Report) -> Report:
        """Return the report with the model's objective, and no bound that proves nothing."""
        bound = restored(report.bound) if tells_steps_apart else None
        return report._replace(objective=restored(report.objective), bound=bound)

    Path(_FILE).write_text(written.text, "utf-8")
    now = time.monotonic()
    value = highs.relaxation(_FILE, request, now + _RELAXATION_SHARE * (deadline - now))
    send(Report(facts={"root_lp": restored(value)}))
    if uses_highs:
        last = highs.solve(_FILE, written, request, lambda own: send(in_own_terms(own)), deadline)
    else:
        last = through_pulp.solve(_FILE, written, request, deadline)
    doubtful = last.status in ("optimal", "infeasible") and not tells_steps_apart
    return in_own_terms(last._replace(status="within tolerance") if doubtful else last)
