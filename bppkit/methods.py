"""The method table. A new method is a module with `run(search, settings)`, and a row here."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Any, Literal

from bppkit import settings as forms
from bppkit.errors import InputError

STOCKS = "several kinds of stock"
TURNS = "rotation"
SAW = "guillotine cuts"
ONE_STAGE = "a single stage"
BALANCE = "balance"
ENGINES = "engines"

_DEFAULT_SECONDS = {"auto": 10.0, "exact": 60.0}


@dataclass(frozen=True)
class Method:
    name: str
    dimension: int
    entry: str  # module:function, imported on first use
    kind: Literal["auto", "direct", "iterative", "exact"]
    summary: str
    settings: type[forms.Settings] = forms.Settings
    supports: tuple[str, ...] = ()
    keeps_order: bool = False  # it sees the items as listed, not merged and sorted

    @property
    def default_seconds(self) -> float | None:
        return _DEFAULT_SECONDS.get(self.kind)

    def load(self) -> Callable[[Any, Any], None]:
        module, function = self.entry.split(":")
        return getattr(import_module(f"bppkit.{module}"), function)

    def require(self, feature: str) -> None:
        if feature not in self.supports:
            raise InputError(self.lacks(feature))

    def lacks(self, feature: str) -> str:
        able = [m.name for m in METHODS if m.dimension == self.dimension and feature in m.supports]
        advice = f"use {' or '.join(able)}" if able else f"no {self.dimension}D method does"
        return f"{self.name} does not support {feature}; {advice}"


# fmt: off
METHODS = (
    Method("auto", 1, "oned.auto:run", "auto",
           "greedy fills, local search, diving and branching", supports=(STOCKS,)),
    Method("nf", 1, "oned.fits:run_next_fit", "direct", "next fit", keeps_order=True),
    Method("ff", 1, "oned.fits:run_first_fit", "direct", "first fit", keeps_order=True),
    Method("bf", 1, "oned.fits:run_best_fit", "direct", "best fit", keeps_order=True),
    Method("ffd", 1, "oned.fits:run_first_fit", "direct", "first fit decreasing"),
    Method("bfd", 1, "oned.decreasing:run", "direct", "best fit decreasing"),
    Method("mbs", 1, "oned.slack:run", "direct",
           "minimum bin slack (Gupta and Ho 1999)", forms.Mbs),
    Method("pbea", 1, "oned.pbea:run", "iterative",
           "pool-based evolutionary algorithm (Yildiz 2019)", forms.Pbea),
    Method("gga", 1, "oned.islands:run_one", "iterative",
           "grouping genetic algorithm (Dokeroglu and Cosar 2014)", forms.Gga),
    Method("island-gga", 1, "oned.islands:run", "iterative",
           "the same on islands, with migration", forms.IslandGga, (ENGINES,)),
    Method("hungarian-ea", 1, "oned.hungarian_ea:run", "iterative",
           "evolution with label-aligned crossover (Cruz)", forms.HungarianEa),
    Method("milp", 1, "baselines.running:assignment", "exact",
           "the assignment model", forms.Assignment),
    Method("arcflow", 1, "baselines.running:arcflow", "exact",
           "the arc-flow model (Valerio de Carvalho 1999)", forms.Linear, (STOCKS,)),
    Method("cpsat", 1, "baselines.running:cpsat", "exact",
           "a constraint model on CP-SAT", forms.Exact),
    Method("auto", 2, "twod.auto:run", "auto", "blocks, ruin and recreate, set covering",
           forms.SheetAuto, (STOCKS, TURNS, SAW, ONE_STAGE, BALANCE)),
    Method("fnf", 2, "twod.heuristics:run_fnf", "direct",
           "finite next fit (Berkey and Wang 1987)", supports=(SAW,), keeps_order=True),
    Method("fff", 2, "twod.heuristics:run_fff", "direct",
           "finite first fit (Berkey and Wang 1987)", supports=(SAW,), keeps_order=True),
    Method("bfdh", 2, "twod.heuristics:run_bfdh", "direct",
           "best fit decreasing height", supports=(SAW,), keeps_order=True),
    Method("lgfof", 2, "twod.heuristics:run_lgfof", "direct",
           "lowest gap fill, oriented (Beyaz 2015)", keeps_order=True),
    Method("lgfi", 2, "twod.heuristics:run_lgfi", "direct",
           "improved lowest gap fill (Wong and Lee 2009)", supports=(TURNS,), keeps_order=True),
    Method("uts", 2, "twod.tabu:run", "iterative",
           "unified tabu search (Lodi, Martello and Vigo 1999)", forms.Uts, (SAW,), True),
    Method("soma", 2, "twod.memetic:run_soma", "iterative",
           "memetic algorithm for bins (Beyaz 2015)", forms.Memetic, (TURNS,), True),
    Method("moga", 2, "twod.memetic:run_moga", "iterative",
           "genetic algorithm for bins and imbalance (Beyaz 2015)",
           forms.Memetic, (TURNS, BALANCE), True),
    Method("milp", 2, "baselines.running:positions", "exact",
           "the relative-position and load-balance models", forms.SheetMilp, (TURNS, BALANCE)),
    Method("cpsat", 2, "baselines.running:cpsat", "exact",
           "a no-overlap model on CP-SAT", forms.Exact, (TURNS,)),
)
# fmt: on


def find_method(name: str, dimension: int) -> Method:
    for method in METHODS:
        if (method.name, method.dimension) == (name, dimension):
            return method
    known = ", ".join(method.name for method in METHODS if method.dimension == dimension)
    raise InputError(f"{name!r} is not a {dimension}D method; choose from {known}")
