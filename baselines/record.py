"""What a solution's `run["solver"]` says of a solver's work, gathered from its reports."""

import math
from fractions import Fraction
from typing import Any

from bppkit.baselines.protocol import Report

_HISTORY_ROWS = 1000
_DIGITS = 6  # decimal places, past which a solver's tolerance decides


class SolverRecord:
    """Keeps the figures of one solve up to date. `unit` is that of the model's objective."""

    def __init__(self, name: str, unit: Fraction = Fraction(1)) -> None:
        self.unit = unit
        unknown = dict.fromkeys(("objective", "bound", "root_lp", "nodes"))
        self.figures: dict[str, Any] = {"name": name, "status": "stopped", **unknown}
        self.figures |= {"seconds": 0.0, "history": []}

    def stated(self, number: float | Fraction | None) -> Any:
        """Return a value of the objective as a plain number in the job's terms."""
        if number is None:
            return None
        rounded = round(number, _DIGITS) if isinstance(number, float) else number
        exact = Fraction(str(rounded)) * self.unit
        return int(exact) if exact.denominator == 1 else float(exact)

    def note(self, report: Report) -> None:
        """Take in one report."""
        figures, facts = self.figures, dict(report.facts or {})
        if "root_lp" in facts:
            facts["root_lp"] = self.stated(facts["root_lp"])
        news = {
            "objective": self.stated(report.objective),
            "bound": self.stated(report.bound),
            "nodes": report.nodes,
            "seconds": report.seconds and round(report.seconds, 4),
            "status": report.status,
        }
        figures |= facts | {key: value for key, value in news.items() if value is not None}
        history, state = figures["history"], [figures["objective"], figures["bound"]]
        if state != (history[-1][1:] if history else [None, None]):
            if len(history) >= _HISTORY_ROWS:
                del history[1:-1:2]
            history.append([figures["seconds"], *state])

    def close(self, has_parameters: bool) -> None:
        """Correct a status of "optimal" that rests on a gap which the user's parameters allow."""
        figures = self.figures
        objective, bound = figures["objective"], figures["bound"]
        if figures["status"] == "optimal" and has_parameters and None not in (objective, bound):
            closed = math.isclose(objective, bound, rel_tol=1e-9, abs_tol=1e-5 * self.unit)
            figures["status"] = "optimal" if closed else "within gap"
