"""The settings of Cruz's algorithm. docs/methods.md says what they mean."""

from typing import ClassVar, Literal

from bppkit.search.settings import Count, Population, Published, Share


class HungarianEa(Published, kw_only=True):
    """The settings of the evolutionary algorithm with label-aligned crossover."""

    PRESETS: ClassVar = {"paper": {"fitness": "printed", "recombination": 0.1}}
    population: Population = 100
    generations: Count = 500
    survival: Literal["alg2", "alg1"] = "alg2"
    crossover: Literal["aligned", "unaligned", "none"] = "aligned"
    matching: Literal["inverse", "overlap"] = "inverse"
    fitness: Literal["falkenauer", "printed"] = "falkenauer"
    mutation: Share = 1.0
    recombination: Share = 1.0
