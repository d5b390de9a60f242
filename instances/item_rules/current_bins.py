"""Which existing bin each piece is in, and which pieces are pinned there."""

from collections.abc import Mapping
from itertools import groupby, pairwise
from typing import Any

import numpy as np

from bppkit.base.arrays import offsets
from bppkit.base.errors import InputError
from bppkit.instances.item_rules.names import (
    ItemNames,
    as_list,
    flat_tuple,
    is_list,
    is_missing,
    is_number,
    text_of,
)
from bppkit.model.items import Items
from bppkit.model.solution import Solution

Bin = int | str | None  # its number or its name; None for a new piece
Runs = list[tuple[Bin, int]]  # the bins of an item's copies in their order, each with a count


def bin_of(value: Any, place: str) -> Bin:
    """Return a program's value as a bin. -1 and a missing value stand for none."""
    if type(value) is int and value >= 0:
        return value
    if is_missing(value) or (is_number(value) and value == -1):
        return None
    if isinstance(value, str):
        return text_of(value)
    if not is_number(value) or value < 0 or value % 1:
        raise InputError(f"{place} has {value!r}, but a bin is a name, a number from 0, or -1")
    return int(value)


def current_runs(given: Any, names: ItemNames) -> list[Runs]:
    """Return the bins of each item's copies, from a list, a dict or a solution.

    A list has an entry for each item or for each piece. An item's entry may list its copies' bins.
    """
    items = names.items
    quantities = items.quantities.tolist()
    if isinstance(given, Solution):
        column = _bins_in_solution(given, items)
    else:
        column = names.column("current", given, per_piece=True)
    if len(column) != len(items):
        if len(column) != sum(quantities):
            pieces = f", or of the {sum(quantities):,} pieces" * (sum(quantities) > len(items))
            raise InputError(
                f"current needs a bin for each of the {len(items):,} items{pieces}, but has "
                f"{len(column):,}; -1 stands for a new one"
            )
        column = _by_item(column, items)
    runs = []
    for item, (own, quantity) in enumerate(zip(column, quantities)):
        if type(own) is int or not is_list(own):
            runs.append([(bin_of(own, "current"), quantity)])
            continue
        bins = [bin_of(value, "current") for value in as_list(own)]
        if len(bins) != quantity:
            raise InputError(
                f"{items.name(item)}: current has {len(bins):,} bins for its {quantity:,} pieces"
            )
        runs.append([(name, len(list(copies))) for name, copies in groupby(bins)])
    return runs


def _by_item(of_pieces: list[Any], items: Items) -> list[list[Any]]:
    """Split a list with an entry for each piece into a list for each item."""
    return [of_pieces[begin:end] for begin, end in pairwise(offsets(items.quantities).tolist())]


def _bins_in_solution(solution: Solution, items: Items) -> list[list[int]]:
    """Return the bins that an earlier solution has for each item's copies, with -1 for new ones.

    Pieces are matched by their labels if all have one, and otherwise by their order.
    """
    earlier, bins = solution.instance.items, solution.assignment.tolist()
    if not all(own.labels and None not in own.labels for own in (earlier, items)):
        return _by_item(_matched_in_order(bins, earlier, items), items)
    by_label: dict[str | None, list[int]] = {}
    for label, own in zip(earlier.labels or (), _by_item(bins, earlier)):
        by_label.setdefault(label, []).extend(own)
    left = {label: iter(own) for label, own in by_label.items()}
    if left and left.keys().isdisjoint(items.labels or ()):
        raise InputError("current is a solution that has none of these items' labels")
    return [
        [next(left.get(label, iter(())), -1) for _ in range(quantity)]
        for label, quantity in zip(items.labels or (), items.quantities.tolist())
    ]


def _matched_in_order(bins: list[int], earlier: Items, items: Items) -> list[int]:
    """Return the earlier bins with -1 for each piece that was added at the end."""
    added = int(items.quantities.sum()) - len(bins)
    if added:
        old, new = (np.repeat(o.sizes[:, 0] / o.scale, o.quantities) for o in (earlier, items))
        if not np.array_equal(old, new[: len(old)]):
            raise InputError(
                "current is a solution whose pieces are not the first of these; give the items "
                "labels, or give current as a list"
            )
    return bins + [-1] * added


def pins_given(given: Any, names: ItemNames, runs: list[Runs]) -> list[Any]:
    """Return the keyword `pinned` as a value for each item."""
    if given is True:
        given = [any(name is not None for name, _ in own) for own in runs]
    # A Series by name may also be a part of the column of labels.
    is_series = names.is_by_name(given) and (
        given.dtype == bool or not all(map(names.knows, given.tolist()))
    )
    if isinstance(given, Mapping) or is_series:
        column = names.column("pinned", given)
    else:
        entries = flat_tuple(given if is_list(given) else [given] * (given is not False), "pinned")
        if entries and all(isinstance(entry, bool | np.bool_) for entry in entries):
            column = names.column("pinned", entries)
        else:
            column = names.column("pinned", dict.fromkeys(entries, True))
    return column


def pin_column(column: list[Any], items: Items, runs: list[Runs], pinned: list[bool]) -> None:
    """Pin the items by a value for each: True to stay where it is, or the bin to be in."""
    for item, value in enumerate(column):
        if isinstance(value, bool | np.bool_):
            pinned[item] |= bool(value)
        elif (wanted := bin_of(value, "pinned")) is not None:
            if others := [name for name, _ in runs[item] if name not in (None, wanted)]:
                raise InputError(
                    f"{items.name(item)}: it is pinned to bin {wanted!r}, but is in bin "
                    f"{others[0]!r}, and a pinned item never moves"
                )
            runs[item], pinned[item] = [(wanted, int(items.quantities[item]))], True
