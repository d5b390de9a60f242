"""The settings of a grouping GA as its kernels take them, and their working space."""

from typing import NamedTuple

from bppkit.base.arrays import Ints, ints
from bppkit.greedy.fullest_subset import Shelf, make_shelf
from bppkit.published.grouping_ga.settings import Gga


class Rules(NamedTuple):
    exon: bool
    from_left: bool
    slack: bool  # whether minimum bin slack comes before the decreasing heuristic
    counted: bool
    tightest: bool
    threshold: int
    plain_sum: bool
    next_fit: bool
    tournament: int
    mutation: float
    any_bin: bool
    inversion: float
    goal: int  # the number of bins that ends the search


def rules_of(settings: Gga, goal: int) -> Rules:
    return Rules(
        exon=settings.crossover == "exon",
        from_left=settings.segment == "left",
        slack=settings.reinsert.startswith("mbs"),
        counted=settings.subsets == "counted",
        tightest=settings.reinsert.endswith("bfd"),
        threshold=settings.threshold,
        plain_sum=settings.fitness == "sum",
        next_fit=settings.initial == "next-fit",
        tournament=settings.tournament,
        mutation=settings.mutation,
        any_bin=settings.mutate == "any-and-emptiest",
        inversion=settings.inversion,
        goal=goal,
    )


class Tools(NamedTuple):
    shelf: Shelf
    kind: Ints  # of each piece
    cursor: Ints  # for each kind: its first piece that may be without a bin
    genes: Ints
    key: Ints


def make_tools(sizes: Ints, kinds: Ints, individuals: int) -> Tools:
    genes = max(2 * len(kinds), individuals)
    return Tools(make_shelf(sizes), kinds.copy(), ints(len(sizes)), ints(genes), ints(genes))
