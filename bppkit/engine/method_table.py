"""The method table. A new method is a module with `run(search, settings)`, and a row here."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib import import_module
from typing import Any, Literal

from bppkit.auto.settings import Auto, SheetAuto
from bppkit.baselines.settings import Assignment, Exact, Linear, SheetMilp
from bppkit.published.classic.settings import Mbs
from bppkit.published.grouping_ga.settings import Gga, IslandGga
from bppkit.published.hungarian_ea.settings import HungarianEa
from bppkit.published.memetic_2d.settings import FirstFit, GapFill, Heuristic, Memetic, Uts
from bppkit.published.pbea.settings import Pbea
from bppkit.search.settings import Published, Settings, parse_settings

# What a method may support. `refusals.py` says when a job needs each.
STOCKS = "several kinds of stock"
TURNS = "rotation"
SAW = "guillotine cuts"
ONE_STAGE = "a single stage"
FIRST_CUT = "a first cut"
PREFER = "a preference"
BALANCE = "balance"
ENGINES = "engines"
OPEN = "open sides"
VALUE = "the most value"
LIMITS = "limits"
BIN_RULES = "rules on what a bin holds"
EXISTING = "existing bins"
_ANY_AIM = (OPEN, VALUE, LIMITS)
EVERY_JOB = (STOCKS, TURNS, SAW, ONE_STAGE, FIRST_CUT, BIN_RULES, EXISTING, *_ANY_AIM)
_FOR_MODELS = (STOCKS, LIMITS, BIN_RULES)  # for each model that assigns pieces to bins

_DEFAULT_SECONDS = {"auto": 10.0, "exact": 60.0, "outside": 10.0}


@dataclass(frozen=True)
class Method:
    """A row of the method table: one method in one dimension."""

    name: str
    dimension: int
    entry: str  # module:function below `bppkit`, imported on first use
    # direct: one pass. iterative: runs until `search.exhausted()`. exact: a solver's model.
    # auto: also works out its own bounds, and respects limited stock by itself.
    kind: Literal["auto", "direct", "iterative", "exact", "outside"]
    summary: str
    settings: type[Settings] = Settings
    supports: tuple[str, ...] = ()
    keeps_order: bool = False  # it sees the items as listed, not merged and sorted

    @property
    def default_seconds(self) -> float | None:
        """Return the time limit that holds if none is given. A published method has none."""
        return _DEFAULT_SECONDS.get(self.kind)

    @property
    def setting_names(self) -> tuple[str, ...]:
        """Return the names of the method's settings."""
        return self.settings.__struct_fields__

    def parse(self, given: Mapping[str, Any]) -> Settings:
        """Return the method's settings, from values or from their text."""
        return parse_settings(self.name, self.settings, given)

    def load(self) -> Callable[[Any, Any], None]:
        """Import the method, and return its `run(search, settings)`."""
        module, function = self.entry.split(":")
        return getattr(import_module(f"bppkit.{module}"), function)

    def finish(self, search: Any) -> None:
        """Run the last step of `auto`, which it leaves out of a provisional search."""
        import_module(f"bppkit.{self.entry.partition(':')[0]}").finish(search)


# fmt: off
METHODS = (
    Method("auto", 1, "auto.solver:run", "auto",
           "greedy fills, local search, diving and branching",
           Auto, (STOCKS, PREFER, BIN_RULES, EXISTING, *_ANY_AIM)),
    Method("nf", 1, "published.classic.fits:run_next_fit", "direct",
           "next fit", Published, keeps_order=True),
    Method("ff", 1, "published.classic.fits:run_first_fit", "direct",
           "first fit", Published, keeps_order=True),
    Method("bf", 1, "published.classic.fits:run_best_fit", "direct",
           "best fit", Published, keeps_order=True),
    Method("ffd", 1, "published.classic.fits:run_first_fit", "direct",
           "first fit decreasing", Published),
    Method("bfd", 1, "published.classic.fits:run_best_fit_decreasing", "direct",
           "best fit decreasing", Published),
    Method("mbs", 1, "published.classic.minimum_slack:run", "direct",
           "minimum bin slack (Gupta and Ho 1999)", Mbs),
    Method("pbea", 1, "published.pbea.algorithm:run", "iterative",
           "pool-based evolutionary algorithm (Yildiz 2019)", Pbea),
    Method("gga", 1, "published.grouping_ga.islands:run_one", "iterative",
           "grouping genetic algorithm (Dokeroglu and Cosar 2014)", Gga),
    Method("island-gga", 1, "published.grouping_ga.islands:run", "iterative",
           "the same on islands, with migration", IslandGga, (ENGINES,)),
    Method("hungarian-ea", 1, "published.hungarian_ea.algorithm:run", "iterative",
           "evolution with label-aligned crossover (Cruz)", HungarianEa),
    Method("milp", 1, "baselines.methods:milp", "exact",
           "the assignment model", Assignment, (EXISTING, *_FOR_MODELS)),
    Method("arcflow", 1, "baselines.methods:arcflow", "exact",
           "the arc-flow model (Valerio de Carvalho 1999)", Linear, (STOCKS,)),
    Method("cpsat", 1, "baselines.methods:cpsat", "exact",
           "a constraint model on CP-SAT", Exact, (OPEN, VALUE, EXISTING, *_FOR_MODELS)),
    Method("auto", 2, "auto.solver:run", "auto",
           "ruin and recreate, blocks, column generation",
           SheetAuto,
           (STOCKS, TURNS, SAW, ONE_STAGE, FIRST_CUT, PREFER, BALANCE, BIN_RULES, *_ANY_AIM)),
    Method("fnf", 2, "published.memetic_2d.heuristics:run_fnf", "direct",
           "finite next fit (Berkey and Wang 1987)", Heuristic, (SAW,), keeps_order=True),
    Method("fff", 2, "published.memetic_2d.heuristics:run_fff", "direct",
           "finite first fit (Berkey and Wang 1987)", FirstFit, (SAW,), keeps_order=True),
    Method("bfdh", 2, "published.memetic_2d.heuristics:run_bfdh", "direct",
           "best fit decreasing height", Heuristic, (SAW,), keeps_order=True),
    Method("lgfof", 2, "published.memetic_2d.heuristics:run_lgfof", "direct",
           "lowest gap fill, oriented (Beyaz 2015)", GapFill, keeps_order=True),
    Method("lgfi", 2, "published.memetic_2d.heuristics:run_lgfi", "direct",
           "improved lowest gap fill (Wong and Lee 2009)", GapFill, (TURNS,), keeps_order=True),
    Method("uts", 2, "published.memetic_2d.tabu_search:run", "iterative",
           "unified tabu search (Lodi, Martello and Vigo 1999)", Uts, (SAW,), keeps_order=True),
    Method("soma", 2, "published.memetic_2d.evolution:run_soma", "iterative",
           "memetic algorithm for bins (Beyaz 2015)", Memetic, (TURNS,), keeps_order=True),
    Method("moga", 2, "published.memetic_2d.evolution:run_moga", "iterative",
           "genetic algorithm for bins and imbalance (Beyaz 2015)",
           Memetic, (TURNS, BALANCE), keeps_order=True),
    Method("milp", 2, "baselines.methods:milp", "exact",
           "the relative-position and load-balance models", SheetMilp,
           (TURNS, BALANCE, *_FOR_MODELS)),
    Method("cpsat", 2, "baselines.methods:cpsat", "exact",
           "a no-overlap model on CP-SAT", Exact, (TURNS, OPEN, VALUE, *_FOR_MODELS)),
    Method("auto", 3, "auto.solver:run", "auto",
           "blocks in free spaces, under beam search and local search",
           Auto, (STOCKS, TURNS, VALUE, LIMITS, BIN_RULES)),
    Method("cpsat", 3, "baselines.methods:cpsat", "exact",
           "relative positions and support on CP-SAT", Exact, (TURNS, VALUE, *_FOR_MODELS)),
)
# fmt: on
