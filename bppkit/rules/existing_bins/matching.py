"""Deciding which existing bin each layout of a plan is, so that the most pieces stay."""

from dataclasses import replace

import numpy as np

from bppkit.base.arrays import Ints, ranges, totals
from bppkit.model.existing_bins.present import ExistingBins
from bppkit.model.plan import Plan

_MOST_PAIRS = 300_000  # of an entry and a bin with its kind; beyond that, each meets only some
_MOST_MATCHED = 1500  # layouts; more are matched greedily


def matched(existing: ExistingBins, plan: Plan) -> Plan:
    """Return the plan with a layout for each bin, and the number of the existing bin that it is."""
    plan = plan.one_per_bin()
    layout, bins, gain = _overlaps(existing, plan)
    number = np.full(len(plan), -1)
    if len(plan) > _MOST_MATCHED:
        order, taken = np.argsort(-gain, kind="stable"), set()
        chosen: dict[int, int] = {}
        for own, other in zip(layout[order].tolist(), bins[order].tolist()):
            if own not in chosen and other not in taken:
                chosen[own] = other
                taken.add(other)
        number[list(chosen)] = list(chosen.values())
    elif len(gain):
        number = _best_matching(layout, bins, gain, len(plan))
    return replace(plan, bin=number)


def _overlaps(existing: ExistingBins, plan: Plan) -> tuple[Ints, Ints, Ints]:
    """Return layouts, bins of the same stock, and the pieces that stay if the two are one.

    A pinned piece counts for more than all others together.
    """
    first = np.searchsorted(existing.kind, plan.item)
    rows = np.searchsorted(existing.kind, plan.item, "right") - first
    met = np.minimum(rows, max(1, _MOST_PAIRS // max(1, len(rows))))
    met = np.where(np.isin(plan.item, existing.kind[existing.pinned]), rows, met)
    entry = np.repeat(np.arange(len(rows)), met)
    row = first[entry] + ranges(np.arange(len(rows)), met) % rows[entry]
    layout = plan.layout_of_entries()[entry]
    gain = np.minimum(plan.count[entry], existing.copies[row]) * existing.weight[row]
    gain += existing.pinned[row] * (existing.pieces + 1)
    same = existing.stock[existing.bin[row]] == plan.stock[layout]
    keys = (layout * len(existing.stock) + existing.bin[row])[same]
    keys, pair = np.unique(keys, return_inverse=True)
    return *np.divmod(keys, len(existing.stock)), totals(pair, gain[same], len(keys))


def _best_matching(layout: Ints, bins: Ints, gain: Ints, layouts: int) -> Ints:
    """Return the bin of each layout, or -1, in a matching of the greatest total gain."""
    # scipy is slow to import, and most jobs with existing bins do without it.
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import min_weight_full_bipartite_matching

    # Every layout must be matched, so each also has a column of its own, which gains nothing.
    own, width = np.arange(layouts), int(bins.max()) + 1
    edges = np.array([np.append(layout, own), np.append(bins, width + own)], np.int32)
    graph = csr_array((np.append(gain + 1.0, np.ones(layouts)), tuple(edges)))
    column = min_weight_full_bipartite_matching(graph, maximize=True)[1].astype(np.int64)
    return np.where(column < width, column, -1)
