"""The table of what applies to a problem: its first plan, its bounds, and the searches of `auto`.

A row names a function as `module:function` below `bppkit`, which is imported when it is first
needed. `greedy.first_plan`, `lowerbounds.selection` and `auto.solver` work through the rows.
"""

from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import Any, NamedTuple

from bppkit.model.problem import Problem

FEW_PIECES = 10  # so few are searched exactly, and have shown all they can long before a time limit
FEW_BARS = 12  # the same for bars, whose sets need no layout
_SMALL_JOB = 100  # pieces
_STRIP_PIECES = 300  # from so many on, strips give a good first plan
_MOST_LP_ROWS = 1200  # the inverse of the basis is dense, so a pivot takes the square of this
# Pairs of kinds, times the kinds of stock, that a clique compares: before a search, and beside it.
_FEW_PAIRS, _MOST_PAIRS = 300**2, 5000**2

Condition = Callable[[Problem], Any]


@cache
def load(entry: str) -> Any:
    """Import the module that an entry names, and return it, or the function after the colon."""
    module, _, function = entry.partition(":")
    found = import_module(f"bppkit.{module}")
    return getattr(found, function) if function else found


class Row(NamedTuple):
    """A way to a plan or a bound, and the conditions that a problem must all meet for it."""

    name: str
    entry: str
    conditions: tuple[Condition, ...] = ()

    def applies(self, problem: Problem) -> bool:
        """Return whether the problem meets every condition."""
        return all(condition(problem) for condition in self.conditions)


def _not(condition: Condition) -> Condition:
    """Return the opposite of a condition."""
    return lambda problem: not condition(problem)


def _by(entry: str) -> Condition:
    """Return a condition that the module of a method works out itself, from its own limits."""
    return lambda problem: load(entry)(problem)


def _lp_is_affordable(problem: Problem) -> bool:
    """Return whether the LP over patterns has few enough rows."""
    return len(problem.demand) + len(problem.cost) <= _MOST_LP_ROWS


def _has_few_pieces(problem: Problem) -> bool:
    """Return whether every subset of the pieces can be looked at."""
    return problem.pieces <= (FEW_BARS if problem.dimension == 1 else FEW_PIECES)


BARS: Condition = lambda problem: problem.dimension == 1
SHEETS: Condition = lambda problem: problem.dimension == 2
BOXES: Condition = lambda problem: problem.dimension == 3
OPEN: Condition = lambda problem: problem.opening is not None
VALUE: Condition = lambda problem: problem.values is not None
COST: Condition = lambda problem: problem.opening is None and problem.values is None
RULES: Condition = lambda problem: problem.has_rules
NO_RULES = _not(RULES)
SETS: Condition = lambda problem: problem.together is not None
NO_SETS = _not(SETS)
LIMITS: Condition = lambda problem: problem.uses is not None
CONFLICTS: Condition = lambda problem: problem.conflicts is not None
CLASSES: Condition = lambda problem: problem.conflicts and problem.conflicts.max_classes
EXISTING: Condition = lambda problem: problem.existing is not None
ONE_STOCK: Condition = lambda problem: len(problem.cost) == 1
SEVERAL_STOCKS = _not(ONE_STOCK)
GUILLOTINE: Condition = lambda problem: problem.guillotine
STAGES: Condition = lambda problem: problem.stages is not None
SOLID: Condition = lambda problem: problem.sizes.all()  # no piece has a length of zero
SMALL: Condition = lambda problem: problem.pieces <= _SMALL_JOB
MANY_PARTS: Condition = lambda problem: problem.pieces >= _STRIP_PIECES
REPEATS: Condition = lambda problem: problem.pieces >= 3 * len(problem.demand)
FEW_PAIRS: Condition = lambda problem: problem.breadth * len(problem.demand) <= _FEW_PAIRS
AFFORDABLE_PAIRS: Condition = lambda problem: problem.breadth * len(problem.demand) <= _MOST_PAIRS
AFFORDABLE_LP: Condition = _lp_is_affordable
_COUNTS_PIECES = _by("greedy.counted_pieces:only_counts_pieces")
_ONLY_PAIRS = _by("rules.pairs:pairs_decide")
_LAYOUT_LP = _by("lowerbounds.sheets.layout_program:has_layout_program")
_PRODUCTS = _by("lowerbounds.selection:has_products")

# fmt: off
# The first row that applies, and whose function returns a plan, gives the first plan.
FIRST_PLANS = (
    Row("even deal", "greedy.open_stock:even_deal", (OPEN, BARS)),
    Row("rows", "greedy.open_stock:first_rows", (OPEN, SHEETS)),
    Row("largest frame", "greedy.first_plan:in_largest_frame", (OPEN,)),
    Row("whole sets", "greedy.whole_sets:by_falling_fill", (SETS,)),
    Row("containers", "greedy.boxes.containers:greedy_loads", (BOXES,)),
    Row("repeated layouts", "greedy.repeated_layouts:greedy_plan", (SHEETS,)),
    Row("counted pieces", "greedy.counted_pieces:at_pace", (COST, RULES, _COUNTS_PIECES)),
    Row("dot product", "greedy.under_limits:by_dot_product", (RULES,)),
    Row("dot product", "greedy.under_limits:by_dot_product", (VALUE,)),
    Row("best fit", "greedy.first_plan:best_fit_within_supply", (ONE_STOCK,)),
    Row("fullest bars", "greedy.first_plan:fullest_bars"),
)

# The functions of bounds are in `lowerbounds.selection`. Exactly one plain bound applies: it needs
# no evidence beyond the job. The quick ones come before any search, and the costly ones run beside
# it in slices. Those for the table are never the best, and only `bppkit bound` shows them.
PLAIN_BOUNDS = (
    Row("open measure", "open_measure", (OPEN,)),
    Row("split", "split_value", (VALUE,)),
    Row("measure", "measure", (COST,)),
)
QUICK_BOUNDS = (
    Row("each limit", "each_limit", (COST, LIMITS)),
    Row("totals", "totals", (COST, LIMITS, SEVERAL_STOCKS)),
    Row("clique of a tag", "tag_clique", (COST, CONFLICTS)),
    Row("clique with rules", "graph_clique", (COST, CONFLICTS, FEW_PAIRS)),
    Row("classes", "classes", (COST, CLASSES)),
    Row("without the rules", "quick_without_rules", (COST, RULES)),
    Row("L2 and dual functions", "dual_functions", (COST, NO_RULES, BARS, ONE_STOCK)),
    Row("products", "best_product", (COST, NO_RULES, _PRODUCTS)),
    Row("lone item", "lone_item", (COST, NO_RULES, BOXES, SEVERAL_STOCKS)),
    Row("few moves", "few_moves", (EXISTING, _not(VALUE))),
)
TABLE_BOUNDS = (
    Row("L3", "reduction", (COST, NO_RULES, BARS, ONE_STOCK)),
    Row("Martello and Vigo", "martello_vigo", (COST, NO_RULES, _PRODUCTS)),
)
COSTLY_BOUNDS = (
    Row("open sides", "open_side", (OPEN,)),
    Row("prices", "priced_value", (VALUE,)),
    Row("clique with rules", "graph_clique", (COST, CONFLICTS, _not(FEW_PAIRS), AFFORDABLE_PAIRS)),
    Row("without the rules", "costly_without_rules", (COST, RULES)),
    Row("LP with rules", "ruled_lp", (COST, RULES, BARS, AFFORDABLE_LP)),
    Row("LP on classes", "lp_on_classes", (COST, NO_RULES, BARS)),
    Row("LP", "lp", (COST, NO_RULES, BARS, AFFORDABLE_LP)),
    Row("optimised scales", "optimised", (COST, NO_RULES, _PRODUCTS)),
    Row("products of boxes", "box_products", (COST, NO_RULES, BOXES, ONE_STOCK)),
    Row("clique", "clique", (COST, NO_RULES, _not(BARS))),
    Row("guillotine LP", "guillotine_lp", (COST, NO_RULES, SHEETS, GUILLOTINE, _LAYOUT_LP)),
    Row("mixed scales and sets", "scale_programs", (COST, _not(BARS))),
)

# The first row that applies names the module that leads the search of `auto`.
SOLVERS = (
    Row("existing bins", "auto.existing_bins.solver", (EXISTING,)),
    Row("sets", "auto.sets.solver", (SETS,)),
    Row("boxes", "auto.boxes.solver", (BOXES,)),
    Row("even share", "auto.open_sides.even_share", (OPEN, BARS)),
    Row("least frame", "auto.open_sides.least_frame", (OPEN,)),
    Row("valued bars", "auto.resources.valued_bars", (VALUE, BARS)),
    Row("valued sheets", "auto.resources.valued_sheets", (VALUE,)),
    Row("bars under rules", "auto.resources.limited_bars", (BARS, RULES)),
    Row("bars", "auto.bars.solver", (BARS,)),
    Row("sheets", "auto.sheets.solver"),
)

# What those modules may use. Each name is also a setting of `auto` that switches it off.
STRATEGIES = {
    row.name: row
    for row in (
        Row("relax_and_repair", "auto.relax_and_repair", (RULES, _not(EXISTING))),
        Row("fewer_stocks", "auto.fewer_stocks", (COST, SEVERAL_STOCKS, SMALL, _not(EXISTING))),
        Row("local_search", "auto.pool_search"),
        Row("costly_bounds", "auto.proving"),
        Row("exact_division", "auto.few_pieces", (_has_few_pieces,)),
        Row("fullest_subsets", "auto.bars.greedy_start", (BARS, NO_RULES)),
        Row("forced_bins", "auto.bars.forced_bins", (BARS, NO_RULES, ONE_STOCK)),
        Row("full_bins", "auto.bars.full_bins", (BARS, ONE_STOCK, SOLID)),
        Row("lp_rounding", "auto.bars.lp_rounding", (BARS, NO_RULES)),
        Row("lp_dive", "auto.bars.lp_dive", (BARS, AFFORDABLE_LP)),
        Row("branching", "auto.bars.branch_and_bound", (BARS, NO_RULES, AFFORDABLE_LP)),
        Row("fewer_patterns", "auto.bars.fewer_patterns", (BARS, NO_RULES)),
        Row("strips", "auto.sheets.strips", (SHEETS, NO_RULES, MANY_PARTS)),
        Row("value_correction", "auto.sheets.value_correction.passes",
            (SHEETS, COST, NO_RULES, SOLID, _not(STAGES))),
        Row("skyline", "auto.sheets.skyline_search", (SHEETS, NO_RULES, _not(GUILLOTINE))),
        Row("block_assembly", "auto.sheets.block_search", (SHEETS, _ONLY_PAIRS)),
        Row("layout_lp", "auto.layout_dive", (_not(BARS), COST, NO_SETS, REPEATS, AFFORDABLE_LP)),
        Row("guillotine_knapsack", "auto.resources.valued_sheets",
            (GUILLOTINE, NO_SETS, _LAYOUT_LP)),
        Row("beam_search", "auto.boxes.beam_search", (BOXES, NO_SETS)),
        Row("finish", "auto.solver"),
    )
}
# fmt: on
