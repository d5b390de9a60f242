"""The settings of PBEA. docs/methods.md says what they mean."""

from typing import ClassVar, Literal

from bppkit.search.settings import Count, Population, Published, Share

_PAPER = {"generation": "offspring", "emptied": "drawn"}
_THESIS = _PAPER | {"initial": "best-fit", "back_search": "best-fit"}


class Pbea(Published, kw_only=True):
    """The settings of the pool-based evolutionary algorithm."""

    PRESETS: ClassVar = {"paper": _PAPER, "thesis": _THESIS}
    preset: Literal["default", "paper", "thesis"] = "default"  # type: ignore[assignment]
    population: Population = 100
    generations: Count = 500
    generation: Literal["population", "offspring"] = "population"
    initial: Literal["first-fit", "best-fit"] = "first-fit"
    back_search: Literal["first-fit", "best-fit"] = "first-fit"
    crossover: Literal["shuffle", "keep", "sorted", "max-first", "average", "discharge"] = "shuffle"
    local_search: bool = True
    threshold: Share = 0.9
    emptied: Literal["skipped", "drawn"] = "skipped"
