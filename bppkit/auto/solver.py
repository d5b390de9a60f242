"""`auto`: the search that suits the problem. Each is imported only when it is needed."""

from importlib import import_module
from types import ModuleType

from bppkit.model.problem import Problem
from bppkit.search.settings import Settings
from bppkit.search.state import Search


def _solver_for(problem: Problem) -> ModuleType:
    if problem.opening:
        name = ("open_sides.even_share", "open_sides.least_frame")[problem.dimension - 1]
    else:
        name = ("bars.solver", "sheets.solver")[problem.dimension - 1]
    return import_module(f"bppkit.auto.{name}")


def run(search: Search, settings: Settings) -> None:
    _solver_for(search.problem).run(search, settings)


def finish(search: Search) -> None:
    _solver_for(search.problem).finish(search)
