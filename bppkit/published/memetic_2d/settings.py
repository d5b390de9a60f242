"""The settings of the 2D methods of Beyaz (2015). docs/methods.md says what they mean."""

from typing import Annotated, ClassVar, Literal

import msgspec

from bppkit.search.settings import Count, Few, Population, Published

Ties = Literal["first", "last"]
Scan = Literal["levels", "bins"]
Match = Literal["along", "either"]


class Heuristic(Published, kw_only=True):
    """The settings that all constructive 2D heuristics share."""

    PRESETS: ClassVar = {"paper": {"ties": "last"}}
    ties: Ties = "first"


class FirstFit(Heuristic, kw_only=True):
    """The settings of finite first fit."""

    PRESETS: ClassVar = {"paper": {"ties": "last", "scan": "bins"}}
    scan: Scan = "levels"


class GapFill(Heuristic, kw_only=True):
    """The settings of the heuristics that fill the lowest gap."""

    PRESETS: ClassVar = {"paper": {"ties": "last", "match": "either"}}
    match: Match = "along"


class Uts(Published, kw_only=True):
    """The settings of the unified tabu search."""

    moves: Count = 100
    neighbourhood: Annotated[int, msgspec.Meta(ge=1, le=8)] = 3
    tenure: Few = 3
    diversifications: Few = 50


_MEMETIC_PAPER = {"sort": "always", "ties": "last", "scan": "bins", "match": "either"}
_MEMETIC_THESIS = _MEMETIC_PAPER | {"sort": "printed", "replace_equals": True}


class Memetic(Published, kw_only=True):
    """The settings of SOMA and MOGA."""

    PRESETS: ClassVar = {"paper": _MEMETIC_PAPER, "thesis": _MEMETIC_THESIS}
    preset: Literal["default", "paper", "thesis"] = "default"  # type: ignore[assignment]
    population: Population = 60
    generations: Count = 40
    mutation: Literal["sr", "r"] = "sr"
    sort: Literal["once", "always", "printed"] = "once"
    ties: Ties = "first"
    scan: Scan = "levels"
    match: Match = "along"
    replace_equals: bool = False
