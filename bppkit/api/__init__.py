"""The public functions and classes. docs/python.md describes them."""

from bppkit.api.packing import fit, pack
from bppkit.api.reading import read, read_all, read_orders
from bppkit.api.solving import solve, solve_all
from bppkit.api.streaming import stream
from bppkit.base.errors import InputError, Interrupted, refuse
from bppkit.base.files import PathLike
from bppkit.model.instance import Instance
from bppkit.model.solution import Move, Placement, Solution
from bppkit.model.solution_file import load
from bppkit.verifier import Verdict, verify

__all__ = [
    "InputError",
    "Instance",
    "Interrupted",
    "Move",
    "Placement",
    "Solution",
    "Verdict",
    "fit",
    "load",
    "pack",
    "read",
    "read_all",
    "read_orders",
    "solve",
    "solve_all",
    "stream",
    "verify",
    "write_report",
]


def write_report(solution: Solution, path: PathLike, *, kind: str = "plan") -> None:
    """Write the plan as .html, .pdf, .svg, .png, .csv, .xlsx or .dxf, or an atlas as .json.

    `kind` may also be "labels" (.pdf) or "stock" (.csv). A solution with a fault is refused.
    """
    from bppkit.report import formats

    refuse([f"the solution has a fault: {fault}" for fault in verify(solution).faults])
    formats.write_report(solution, path, kind)


def _notebook_html(solution: Solution) -> str:
    """Draw a solution for a notebook. It is attached here, since the model knows no report."""
    from bppkit.report.page import notebook_html

    return notebook_html(solution)


Solution.draw = _notebook_html
