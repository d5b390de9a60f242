"""`auto`: the search that suits the problem. Each is imported only when it is needed."""

from importlib import import_module
from types import ModuleType

from bppkit.model.problem import Problem
from bppkit.search.settings import Settings
from bppkit.search.state import Search


def _solver_for(problem: Problem) -> ModuleType:
    if problem.dimension == 3:
        name = "boxes.solver"
    elif problem.opening:
        name = ("open_sides.even_share", "open_sides.least_frame")[problem.dimension - 1]
    elif problem.values is not None:
        name = ("resources.valued_bars", "resources.valued_sheets")[problem.dimension - 1]
    elif problem.uses is not None and problem.dimension == 1:
        name = "resources.limited_bars"
    else:
        name = ("bars.solver", "sheets.solver")[problem.dimension - 1]
    return import_module(f"bppkit.auto.{name}")


def run(search: Search, settings: Settings) -> None:
    _solver_for(search.problem).run(search, settings)


def finish(search: Search) -> None:
    if last_step := getattr(_solver_for(search.problem), "finish", None):
        last_step(search)
