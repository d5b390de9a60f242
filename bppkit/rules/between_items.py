"""The rules `apart`, `max_classes` and `only_on` of some items, as the fields of a problem."""

from typing import Any

import numpy as np

from bppkit.base.arrays import Ints, Ints2D, ints
from bppkit.model.instance import Instance
from bppkit.model.item_rules.conflicts import conflict_graph


def conflict_fields(instance: Instance, items: Ints, demand: Ints) -> dict[str, Any]:
    """Return the profile of each item and the graph of the labels, unless neither rule can bind."""
    row, label, pairs = _apart_labels(instance, items, demand)
    names = [instance.items.classes[i] for i in items.tolist()] if instance.items.classes else []
    classes = [name for name in dict.fromkeys(names) if name is not None]
    if len(classes) <= (instance.max_classes or len(classes)):
        classes = []
    if not (len(pairs) or classes):
        return {}
    first_class = int(pairs.max(initial=-1)) + 1
    number = {name: index for index, name in enumerate(classes, first_class)}
    labels: list[list[int]] = [[] for _ in range(len(items))]
    for own, name in zip(labels, names):
        if name in number:
            own.append(number[name])
    for index, own_label in zip(row.tolist(), label.tolist()):
        labels[index].append(own_label)
    most = min(instance.max_classes or 0, len(classes))
    conflicts, profile = conflict_graph(pairs, first_class, len(classes), most).with_profiles(
        labels
    )
    return {"profile": profile, "conflicts": conflicts}


def _apart_labels(instance: Instance, items: Ints, demand: Ints) -> tuple[Ints, Ints, Ints2D]:
    """Number the sides of the pairs that can bind among these items.

    Return a row and a label for each time that an item has a label, and the pairs of labels.
    """
    apart = instance.apart
    if apart is None:
        return ints(0), ints(0), ints(0, 2)
    row_of = np.full(len(instance.items), -1)
    row_of[items] = np.arange(len(items))
    item, side = apart.bearers(instance.items)
    own = row_of[item] >= 0
    row, side, pairs = row_of[item[own]], side[own] + len(apart.tags), apart.pairs + len(apart.tags)
    sides = len(apart.tags) + len(row_of)
    pieces = np.bincount(side, np.minimum(demand[row], 2), sides)
    first, second = pairs.T
    pairs = pairs[(pieces[first] > (first == second)) & (pieces[second] > 0)]
    used = np.bincount(pairs.ravel(), minlength=sides) > 0
    label = np.cumsum(used) - 1
    return row[used[side]], label[side[used[side]]], label[pairs]


def only_on_fields(instance: Instance, items: Ints, stock: list[int]) -> dict[str, Any]:
    """Return which stock takes each item, unless all of it takes them all."""
    only_on = instance.items.only_on
    if only_on is None:
        return {}
    lists: dict[tuple[int, ...] | None, int] = {}
    own = [lists.setdefault(only_on[item], len(lists)) for item in items.tolist()]
    takes = np.array([np.isin(stock, stock if allowed is None else allowed) for allowed in lists])
    column, accepts = stock_choices(takes)
    return {} if accepts.all() else {"only_on": column[own], "accepts": accepts}


def stock_choices(takes: np.ndarray) -> tuple[Ints, np.ndarray]:
    """Return `Problem.only_on` and `Problem.accepts` for a table of flags, kinds by stock."""
    refuses = np.vstack([np.zeros(takes.shape[1], bool), ~takes])
    distinct, column = np.unique(refuses, axis=0, return_inverse=True)
    return column.ravel()[1:], np.ascontiguousarray(~distinct.T)
