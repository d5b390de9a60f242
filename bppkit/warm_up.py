"""Jobs that lead through the kernels, since numba compiles each for the types of a real call."""

from collections.abc import Callable
from functools import partial
from itertools import chain

import numpy as np

from bppkit.api import fit, pack, solve
from bppkit.auto.bars.branch_and_bound import branch
from bppkit.auto.bars.forced_bins import forced_bins
from bppkit.auto.few_pieces import solve_exactly
from bppkit.engine.bound_table import bound_table
from bppkit.engine.material_groups import split_by_material
from bppkit.engine.method_table import METHODS
from bppkit.greedy.first_plan import first_plan
from bppkit.instances import shop_jobs
from bppkit.instances.generators import generate
from bppkit.kernels import clock, interpreter
from bppkit.lowerbounds.lp.column_generation import Relaxation, settle
from bppkit.model.instance import Instance
from bppkit.search.state import Search
from bppkit.search.stop import Stop

_solve = partial(solve, time_limit=1, workers=2)
_pack = partial(pack, time_limit=1, workers=2)


def _sizes(low: int, high: int, *shape: int) -> np.ndarray:
    return np.random.default_rng(0).integers(low, high, shape)


def _search(job: Instance) -> Search:
    """For steps that only a hard job reaches."""
    problem = split_by_material(job, balance=False)[0].merged
    search = Search(problem, Stop(deadline=clock.now() + 1))
    search.offer(first_plan(problem))
    return search


def _bars() -> None:
    search = _search(generate("triplets", 60))
    relaxation = Relaxation(search.problem)
    search.rotate([chain(settle(relaxation, 0, np.inf), branch(search, relaxation))])
    search = _search(_pack([60, 25, 15], 100).instance)
    search.rotate([forced_bins(search.problem, [])])
    for job in (generate("triplets", 501), generate("uniform", 120), shop_jobs.bar_order(0)):
        _solve(job)
        bound_table(job, Stop(deadline=clock.now() + 1))
    _pack(_sizes(2500, 5000, 300), 10_000)
    _pack(_sizes(200_000, 500_000, 30_000), 1_000_000)
    _pack(_sizes(200, 3000, 40).repeat(20), ["6000::10", "4000:5:7"], prefer="layouts")
    _pack(_sizes(1, 10**6, 40), bins=7)


def _sheets() -> None:
    for guillotine in (False, True):
        for count in (7, 60, 600):
            _pack(_sizes(20, 70, count, 2), (100, 100), guillotine=guillotine)
        _pack(_sizes(20, 70, 12, 2).repeat(40, axis=0), (150, 110), guillotine=guillotine)
        _pack(_sizes(10, 50, 40, 2), (None, 100), guillotine=guillotine)
    for count in (1, 4):
        _solve(generate("full-sheets", count))
    _pack(_sizes(3, 20, 300, 2), (100, 100))
    _pack(_sizes(10, 60, 30, 2), (None, None))
    _pack(_sizes(20, 70, 20, 2), (100, 100), balance=True)
    pinwheel = _search(_pack([(3, 2)] * 4, (5, 5)).instance)
    pinwheel.rotate([solve_exactly(pinwheel)])
    _solve(shop_jobs.kitchen(0))
    _solve(shop_jobs.rack(0)[0])


def _value_and_limits() -> None:
    for count, stock in ((200, "5000:1"), (40, "1000:4")):
        _pack(_sizes(100, 400, count), stock, objective="value", values=_sizes(1, 99, count))
    for guillotine in (False, True):
        for parts in (_sizes(15, 60, 30, 2), _sizes(15, 40, 4, 2).repeat(50, axis=0)):
            _pack(parts, "101x97:1", objective="value", guillotine=guillotine)
    fit((7, 4), (43, 26), time_limit=1)
    _pack(_sizes(1, 250, 3000), 1000, limits={"pieces": 8})
    for count in (8, 120):
        sizes, weights = _sizes(250, 500, 2, count)
        _pack(sizes, 1000, limits={"weight": 1000}, uses={"weight": weights})


def _boxes() -> None:
    _pack(*shop_jobs.parcel_order(0))
    _pack(_sizes(20, 70, 50, 3), (100, 100, 100))
    _pack(_sizes(15, 40, 8, 3).repeat(30, axis=0), "150x100x100:1", objective="value")


def _published() -> None:
    jobs = {1: generate("triplets", 60), 2: generate("panels", 20)}
    for method in METHODS:
        if method.kind in ("direct", "iterative"):
            _solve(jobs[method.dimension], method=method.name, time_limit=0.5)
    _solve(generate("full-sheets", 3), method="uts", settings={"diversifications": 1})


JOBS: dict[str, Callable[[], None]] = {
    "sheets": _sheets,
    "published methods": _published,
    "bars": _bars,
    "boxes": _boxes,
    "value and limits": _value_and_limits,
}


def warm_up(kind: str) -> str:
    interpreter.retire()
    JOBS[kind]()
    return kind
