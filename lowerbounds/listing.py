"""Each bound that applies to a problem, worked out by itself and to its own optimum."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bppkit import strategies
from bppkit.lowerbounds.limits import sizes_alone
from bppkit.lowerbounds.lp.column_generation import TO_THE_OPTIMUM
from bppkit.lowerbounds.selection import Aim, Bounds, bounds_of
from bppkit.model.bound import Bound
from bppkit.model.problem import Problem

# The names of the bounds that a row's function may yield. They only spare work when one bound is
# asked for: a row that is not here is tried whenever the name may be one of its own.
_NAMES = {
    "measure": ("L1", "area"),
    "open_measure": ("L1", "area"),
    "split_value": ("split",),
    "each_limit": ("limit", "crowding", "L2 on a limit", "DFF on a limit"),
    "totals": ("totals",),
    "best_product": ("DFF",),
    "lone_item": ("clique",),
    "reduction": ("L3",),
    "dual_functions": ("L2", "DFF"),
    "martello_vigo": ("Martello-Vigo",),
    "open_side": ("L1", "area", "L2", "DFF", "LP across", "frames"),
    "priced_value": ("count", "split on a limit", "LP on limits", "whole sides", "guillotine"),
    "lp_on_classes": ("LP on classes",),
    "lp": ("LP",),
    "optimised": ("LP scales", "large items"),
    "scale_programs": ("mixed scales", "LP on sets"),
    "box_products": ("DFF",),
    "clique": ("clique",),
    "tag_clique": ("clique",),
    "graph_clique": ("clique",),
    "classes": ("classes",),
    "ruled_lp": ("LP with rules",),
    "guillotine_lp": ("guillotine LP",),
}
_RELAXING = "without the rules"  # the name of the rows that run the others on a simpler problem


class Source(NamedTuple):
    """A row of bounds that applies to a problem, or to that problem without its rules."""

    row: strategies.Row
    problem: Problem
    relaxed: Problem | None = None

    @property
    def names(self) -> tuple[str, ...]:
        """The names of its bounds, as far as they are known beforehand."""
        return _NAMES.get(self.row.entry, (self.row.name,))

    def bounds(self) -> Bounds:
        """Yield its bounds, with duals for the problem's own kinds, and None between slices."""
        for bound in bounds_of(self.row, self.relaxed or self.problem, Aim(TO_THE_OPTIMUM)):
            yield bound and self._with_own_duals(bound)

    def _with_own_duals(self, bound: Bound) -> Bound:
        """Give each kind the dual of its length, where the relaxed bars have merged kinds."""
        if bound.duals is None or self.relaxed is None or self.problem.dimension > 1:
            return bound
        kind = np.searchsorted(-self.relaxed.measure, -self.problem.measure)
        return replace(bound, duals=np.append(bound.duals, 0.0)[kind])


def sources(problem: Problem, only: str | None = None) -> list[Source]:
    """Return the rows that apply, the cheap ones first, or those that may yield the named bound."""
    relaxed = sizes_alone(problem) if problem.has_rules and strategies.COST(problem) else None
    tiers = (strategies.TABLE_BOUNDS, strategies.QUICK_BOUNDS, strategies.COSTLY_BOUNDS)
    found = [Source(row, problem) for row in strategies.PLAIN_BOUNDS if row.applies(problem)]
    for row in (row for tier in tiers for row in tier if row.name != _RELAXING):
        if row.applies(problem):
            found.append(Source(row, problem))
        elif relaxed and row.applies(relaxed):
            found.append(Source(row, problem, relaxed))
    if only is None:
        return found
    named = [source for source in found if any(asks_for(only, name) for name in source.names)]
    return named or [source for source in found if source.row.entry not in _NAMES]


def asks_for(wanted: str, name: str) -> bool:
    """Return whether a user's name, whatever its case, spaces and dashes, stands for a bound.

    A name also stands for the same bound with the job's rules.
    """
    wanted, name = ("".join(filter(str.isalnum, text.lower())) for text in (wanted, name))
    return wanted in (name, name.removesuffix("withrules"))


def every_bound(problem: Problem) -> Iterator[Bound | None]:
    """Yield each bound that applies, whether or not another is better."""
    for source in sources(problem):
        yield from source.bounds()
