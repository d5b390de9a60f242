"""From the items in the existing bins to the kinds of a problem, and back."""

from dataclasses import replace

import numpy as np

from bppkit.base.arrays import Ints, ints, totals
from bppkit.model.existing_bins.present import ExistingBins
from bppkit.model.plan import Plan, plan_of_pieces
from bppkit.rules.merged_sets import Sets


def in_rows(present: ExistingBins, sets: Sets, items: int, stock: Ints) -> ExistingBins:
    """Return the bins of `present_items` for rows with these members, and for this stock."""
    row_of, weight = np.full(items, -1), ints(items)
    row_of[sets.member] = np.repeat(np.arange(len(sets.start) - 1), np.diff(sets.start))
    weight[sets.member] = sets.copies
    own = np.flatnonzero(row_of[present.kind] >= 0)
    item = present.kind[own]
    keys = row_of[item] * len(present.stock) + present.bin[own]
    _, first, row = np.unique(keys, return_index=True, return_inverse=True)
    position = np.searchsorted(stock, present.stock).clip(max=len(stock) - 1)
    return replace(
        present,
        stock=np.where(stock[position] == present.stock, position, -1),
        kind=row_of[item[first]],
        bin=present.bin[own[first]],
        copies=(present.copies[own] // weight[item])[first],
        weight=totals(row, weight[item], len(first)),
        pinned=np.bincount(row, present.pinned[own], len(first)) > 0,
    )


def identities(existing: ExistingBins, rows: int) -> Ints:
    """Return a number of its own for each row that is pinned or is a set in bins, and else 0."""
    own = ints(rows)
    special = existing.pinned | (existing.weight > 1)
    special |= np.bincount(existing.kind)[existing.kind] > 1
    own[existing.kind[special]] = existing.kind[special] + 1
    return own


def in_kinds(existing: ExistingBins, kind_of: Ints) -> ExistingBins:
    """Return the same bins with like rows merged into kinds."""
    keys = kind_of[existing.kind] * len(existing.stock) + existing.bin
    _, first, row = np.unique(keys, return_index=True, return_inverse=True)
    return replace(
        existing,
        kind=kind_of[existing.kind[first]],
        bin=existing.bin[first],
        copies=totals(row, existing.copies, len(first)),
        weight=existing.weight[first],
        pinned=existing.pinned[first],
    )


def _homes(existing: ExistingBins, kinds: int) -> Ints:
    """Return for each kind the first bin that holds it, or -1."""
    bins = np.full(kinds, -1)
    kind, first = np.unique(existing.kind, return_index=True)
    bins[kind] = existing.bin[first]
    return bins


def layouts_of_pieces(plan: Plan, kind: Ints, home: Ints) -> Ints:
    """Give each piece a place of its kind, in its own bin where it can. Return their layouts.

    The plan has a layout for each bin. A piece for which no place is left gets -1.
    """
    layout, place_kind = np.repeat([plan.layout_of_entries(), plan.item], plan.count, axis=1)
    place_bin = plan.numbers[layout]
    span = int(max(home.max(initial=0), place_bin.max(initial=0))) + 3
    # The two sides have different keys for no bin, so that those never match.
    place = _paired(kind * span + np.where(home < 0, -2, home), place_kind * span + place_bin)
    waiting = np.flatnonzero(place < 0)
    waiting = waiting[np.argsort(home[waiting] < 0, kind="stable")]
    free = np.flatnonzero(np.bincount(place[place >= 0], minlength=len(layout)) == 0)
    place[waiting] = np.append(free, -1)[_paired(kind[waiting], place_kind[free])]
    return np.append(layout, -1)[place]


def _paired(wanted: Ints, offered: Ints) -> Ints:
    """Return for each wanted key the position of an equal offered one, or -1. Each serves once."""
    asking, order = np.argsort(wanted, kind="stable"), np.argsort(offered, kind="stable")
    keys, offered = wanted[asking], offered[order]
    position = np.searchsorted(offered, keys) + np.arange(len(keys)) - np.searchsorted(keys, keys)
    position[position >= np.searchsorted(offered, keys, "right")] = len(order)
    found = ints(len(keys))
    found[asking] = np.append(order, -1)[position]
    return found


def name_rows(plan: Plan, existing: ExistingBins, kind_of: Ints, demand: Ints) -> Plan:
    """Return the plan with rows in place of kinds. Of like pieces, those at home stay there."""
    plan, row = plan.one_per_bin(), np.repeat(np.arange(len(demand)), demand)
    layout = layouts_of_pieces(plan, kind_of[row], _homes(existing, len(demand))[row])
    order = np.argsort(kind_of[row], kind="stable")
    named = replace(plan_of_pieces(row[order], layout[order], None, plan.stock), bin=plan.bin)
    return named.grouped_if_short() if len(row) > len(demand) else named
