"""A problem without its rules, and the way back from its plans and bounds."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bppkit.base.arrays import Ints
from bppkit.model.bound import Bound, Clique, Evidence, LayoutValues, MostValue
from bppkit.model.plan import Plan
from bppkit.model.problem import Problem
from bppkit.rules.admission import obeying_layouts
from bppkit.rules.kinds_to_items import name_items
from bppkit.rules.merging import merge_kinds

_SHUFFLES = 8  # random orders of the items that are tried
_SHUFFLED_ITEMS = 20_000  # the most items for which they are


class Listing(NamedTuple):
    """The items of a problem in the order of the input: the kind and the quantity of each."""

    kind: Ints
    quantity: Ints


class RelaxedProblem:
    """The problem that the same job would be without its rules.

    Kinds that only the rules told apart are merged. Pieces of no length are left out, unless they
    have a value.
    """

    def __init__(self, ruled: Problem, listing: Listing | None = None) -> None:
        self.ruled = ruled
        counted = (ruled.measure > 0) | (ruled.values is not None)
        plain, self._kinds = ruled.without_rules().restricted(ruled.demand * counted)
        self.problem, merged = merge_kinds(plain)
        self._relaxed_kind = np.full(len(ruled.demand), -1)
        self._relaxed_kind[self._kinds] = merged
        kind, quantity = listing or Listing(np.arange(len(ruled.demand)), ruled.demand)
        listed = self._relaxed_kind[kind] >= 0
        self._listing = Listing(kind[listed], quantity[listed])

    def ruled_plan(self, plan: Plan, random: np.random.Generator | None = None) -> Plan:
        """Return a relaxed plan in the kinds of the problem with rules. It may break them.

        Items of one size take their places in the order of the input, as they would in the answer
        to the plain job. If that breaks a rule, `random` draws a few other orders to try.
        """
        plan, items = plan.grouped_if_short(), len(self._listing.kind)
        best = self._assigned(plan, np.arange(items))
        if (
            random is None
            or len(self._kinds) == len(self.problem.demand)
            or items > _SHUFFLED_ITEMS
        ):
            return best
        fewest = self.broken_bins(best)
        for _ in range(_SHUFFLES):
            if not fewest:
                break
            other = self._assigned(plan, random.permutation(items))
            if (broken := self.broken_bins(other)) < fewest:
                best, fewest = other, broken
        return best

    def broken_bins(self, plan: Plan) -> int:
        """Return how many bins break a rule, in a plan that `ruled_plan` gave."""
        return int(plan.repeat[~obeying_layouts(self.ruled, plan)].sum())

    def ruled_bound(self, bound: Bound) -> Bound:
        """Return a bound of the relaxed problem with its evidence in the ruled problem's kinds."""
        return replace(bound, evidence=bound.evidence and self._ruled_evidence(bound.evidence))

    def _assigned(self, plan: Plan, order: Ints) -> Plan:
        """Give the plan's places to the items, in this order."""
        kind, quantity = self._listing.kind[order], self._listing.quantity[order]
        named = name_items(plan, self._relaxed_kind[kind], quantity, len(self.problem.demand))
        return named.with_items(kind)

    def _ruled_evidence(self, evidence: Evidence) -> Evidence:
        """Translate evidence that names kinds. The rest speaks of sizes, and holds as it is."""
        if isinstance(evidence, MostValue):
            return replace(evidence, inner=self._ruled_evidence(evidence.inner))  # type: ignore[arg-type]
        if isinstance(evidence, LayoutValues):
            return LayoutValues(evidence.values[self._relaxed_kind])
        if isinstance(evidence, Clique):
            first = np.unique(self._relaxed_kind, return_index=True)[1]
            every = np.flatnonzero(np.isin(self._relaxed_kind, evidence.every))
            return Clique(every, first[evidence.once])
        return evidence
