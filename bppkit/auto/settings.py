"""The settings of `auto`: a switch for each strategy, and the tuning of its searches."""

from typing import Annotated, Literal

import msgspec

from bppkit.model.problem import Problem
from bppkit.search.settings import Few, Positive, Settings, Share
from bppkit.search.state import Search
from bppkit.strategies import STRATEGIES

_Pieces = Annotated[int, msgspec.Meta(ge=20, le=100_000)]


class Auto(Settings):
    """The settings of `auto` for any job. `strategies.py` says where each strategy applies."""

    relax_and_repair: bool = True
    fewer_stocks: bool = True
    local_search: bool = True
    costly_bounds: bool = True
    exact_division: bool = True
    fullest_subsets: bool = True
    forced_bins: bool = True
    full_bins: bool = True
    lp_rounding: bool = True
    lp_dive: bool = True
    branching: bool = True
    fewer_patterns: bool = True
    strips: bool = True
    value_correction: bool = True
    skyline: bool = True
    block_assembly: bool = True
    layout_lp: bool = True
    guillotine_knapsack: bool = True
    beam_search: bool = True
    finish: bool = True

    # The most of the time that is left which each of these steps may take.
    relaxed_share: Share = 0.7
    fewer_stocks_share: Share = 0.15
    finish_share: Share = 0.15
    # The local search works on a part of a large plan at a time, of about so many pieces.
    region_pieces: _Pieces = 2000
    region_boxes: _Pieces = 400
    # The slices of work that the shortest attempt of the local search takes.
    patience_bars: Few = 4
    patience_rules: Few = 80
    patience_sheets: Few = 40
    patience_boxes: Few = 20
    patience_value: Few = 8
    rounding_passes: Positive = 20  # of the LP's rounding, before its trees share the time


class SheetAuto(Auto):
    """The settings of `auto` for sheets, with the measure of imbalance."""

    measure: Literal["thesis", "gravity"] = "thesis"


_DEFAULTS = Auto()


def settings_of(search: Search) -> Auto:
    """Return the settings that a search runs with."""
    return search.settings if isinstance(search.settings, Auto) else _DEFAULTS


def uses(search: Search, strategy: str, problem: Problem | None = None) -> bool:
    """Return whether a strategy is switched on, and applies to the search's or another problem."""
    switched_on = getattr(settings_of(search), strategy)
    return switched_on and STRATEGIES[strategy].applies(problem or search.problem)
