"""The settings of a grouping GA as its kernels take them, and their working space."""

from typing import NamedTuple

from bppkit.base.arrays import Ints, ints
from bppkit.base.errors import InputError
from bppkit.greedy.fullest_subset import Shelf, make_shelf
from bppkit.published.grouping_ga.settings import Gga


class Rules(NamedTuple):
    """The settings of a grouping GA as plain numbers and flags."""

    exon: bool  # exon shuffling, rather than Falkenauer's crossover
    from_left: bool  # Falkenauer's crossover copies the bins left of one point
    min_transfer: float  # the least share of a parent's bins that it copies
    max_transfer: float  # and the most
    minimum_slack: bool  # minimum bin slack comes before the decreasing heuristic
    counted: bool  # but only if the loose pieces have fewer than `threshold` subsets
    best_fit: bool  # the decreasing heuristic is best fit, rather than first fit
    threshold: int  # the most subsets that minimum bin slack searches for one bin
    by_sum: bool  # rank by the sum of the fills' fourth powers, rather than by bins first
    next_fit: bool  # random individuals are packed by next fit, rather than first fit
    tournament: int  # how many individuals take part in one
    mutation: float  # the chance for each bin
    any_bin: bool  # a mutation may break up full bins, and also breaks up the two emptiest
    inversion: float  # the chance for each bin
    goal: int  # the number of bins that ends the search


def rules_of(settings: Gga, goal: int) -> Rules:
    """Translate the settings for the kernels. The search ends at `goal` bins."""
    if settings.min_transfer > settings.max_transfer:
        raise InputError(
            f"setting min_transfer={settings.min_transfer:g} is above "
            f"max_transfer={settings.max_transfer:g}"
        )
    return Rules(
        exon=settings.crossover == "exon",
        from_left=settings.segment == "left",
        min_transfer=settings.min_transfer,
        max_transfer=settings.max_transfer,
        minimum_slack=settings.reinsert.startswith("mbs"),
        counted=settings.subsets == "counted",
        best_fit=settings.reinsert.endswith("bfd"),
        threshold=settings.threshold,
        by_sum=settings.fitness == "sum",
        next_fit=settings.initial == "next-fit",
        tournament=settings.tournament,
        mutation=settings.mutation,
        any_bin=settings.mutate == "any-and-emptiest",
        inversion=settings.inversion,
        goal=goal,
    )


class Workspace(NamedTuple):
    """The working arrays of the operators and of the selection."""

    shelf: Shelf  # the loose pieces by kind, for minimum bin slack
    kind: Ints  # of each piece
    cursor: Ints  # for each kind: its first piece that may be without a bin
    genes: Ints  # a list of bins, or of individuals in a tournament
    key: Ints  # a load or a mark for each bin


def make_workspace(sizes: Ints, kinds: Ints, individuals: int) -> Workspace:
    """Return the working arrays for kinds of these sizes. `kinds` has the kind of each piece."""
    genes = max(2 * len(kinds), individuals)
    return Workspace(
        shelf=make_shelf(sizes),
        kind=kinds.copy(),
        cursor=ints(len(sizes)),
        genes=ints(genes),
        key=ints(genes),
    )
