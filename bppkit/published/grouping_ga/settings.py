"""The settings of the grouping genetic algorithms. docs/methods.md says what they mean."""

from typing import Any, ClassVar, Literal

from bppkit.search.settings import Count, Few, Population, Positive, Published, Share, Subsets

_PAPER: dict[str, Any] = {
    "subsets": "counted",
    "segment": "left",
    "fitness": "sum",
    "initial": "next-fit",
}


class Gga(Published, kw_only=True):
    """The settings of a grouping genetic algorithm with one population."""

    PRESETS: ClassVar = {"paper": _PAPER}
    population: Population = 40
    generations: Count = 100
    crossover: Literal["exon", "falkenauer"] = "exon"
    reinsert: Literal["mbs-bfd", "mbs-ffd", "bfd", "ffd"] = "mbs-bfd"
    tournament: Population = 10
    mutation: Share = 0.01
    inversion: Share = 0.1
    threshold: Subsets = 10**6
    subsets: Literal["searched", "counted"] = "searched"
    segment: Literal["anywhere", "left"] = "anywhere"
    fitness: Literal["bins-first", "sum"] = "bins-first"
    mutate: Literal["slack", "any-and-emptiest"] = "slack"
    initial: Literal["first-fit", "next-fit"] = "first-fit"
    min_transfer: Share = 0.1
    max_transfer: Share = 0.5


class IslandGga(Gga, kw_only=True):
    """The settings of a grouping genetic algorithm on several islands."""

    PRESETS: ClassVar = {"paper": _PAPER | {"islands": 100}}
    islands: Few = 40
    migrations: Count = 3
    epoch: Positive = 10
