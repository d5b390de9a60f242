"""Building an instance from its record."""

from dataclasses import replace
from decimal import Decimal
from operator import attrgetter
from typing import Any

import numpy as np

from bppkit.base import limits
from bppkit.base.errors import InputError
from bppkit.base.exact import Exact, to_exact
from bppkit.model.file_format.records import InstanceRecord, ItemRecord, StockRecord
from bppkit.model.instance import PLAIN_RULES, Instance
from bppkit.model.item_rules.apart import apart_of
from bppkit.model.items import Items, make_items
from bppkit.model.stock import Stock


def exact_sides(size: list[Decimal] | Decimal, what: str) -> tuple[Exact, ...]:
    """Return one number, or a list of them, as a tuple of exact numbers."""
    return tuple(to_exact(side, what) for side in (size if isinstance(size, list) else [size]))


def stock_from_record(record: StockRecord, what: str) -> Stock:
    """Build a kind of stock from its record. `what` names it in errors."""
    cost = None if record.cost is None else to_exact(record.cost, what)
    given = record.size if isinstance(record.size, list) else [record.size]
    size = exact_sides([side or Decimal(0) for side in given], what)
    axes = tuple(axis for axis, side in enumerate(given) if side is None)
    most = tuple((name, to_exact(amount, what)) for name, amount in record.limits.items())
    return Stock(
        size=size,
        quantity=record.quantity,
        cost=cost,
        material=record.material,
        open=axes,
        limits=most,
        name=record.name,
    )


def _with_rare_columns(items: Items, rows: list[ItemRecord]) -> Items:
    """Add the columns that most jobs lack: values, rules for boxes, and uses."""
    if any(row.value is not None for row in rows):
        values = (None if row.value is None else to_exact(row.value, "a value") for row in rows)
        items = replace(items, values=tuple(values))
    if any(row.vertical or not row.stackable for row in rows) and items.sizes.shape[1] != 3:
        raise InputError("vertical and stackable are for boxes")
    if any(row.vertical for row in rows):
        items = replace(items, vertical=np.array([row.vertical or [True] * 3 for row in rows]))
    if not all(row.stackable for row in rows):
        items = replace(items, stackable=np.array([row.stackable for row in rows]))
    if any(row.quantity is None for row in rows):
        items = replace(items, endless=np.array([row.quantity is None for row in rows]))
    names = sorted({name for row in rows for name in row.uses or ()})
    if len(names) > limits.LIMIT_NAMES:
        raise InputError(f"the items use more than the limit of {limits.LIMIT_NAMES:,} things")
    uses = {
        name: tuple(
            to_exact((row.uses or {}).get(name, _default_use(row, name)), f"a use of {name}")
            for row in rows
        )
        for name in names
    }
    return replace(items, uses=uses) if uses else items


def _with_rule_columns(items: Items, rows: list[ItemRecord]) -> Items:
    """Add the columns of the rules between items, and of the bins that exist."""
    columns: dict[str, Any] = {}
    if any(row.tags for row in rows):
        tags = ([row.tags] if isinstance(row.tags, str) else row.tags or () for row in rows)
        columns["tags"] = tuple(tuple(dict.fromkeys(filter(None, own))) for own in tags)
    for column, key in (("together", "together"), ("classes", "class_name")):
        names = list(map(attrgetter(key), rows))
        if set(names) - {None, ""}:
            columns[column] = tuple(None if name in (None, "") else str(name) for name in names)
    if any(row.only_on is not None for row in rows):
        allowed = (row.only_on for row in rows)
        columns["only_on"] = tuple(own if own is None else tuple(own) for own in allowed)
    if any(row.bin not in (None, -1) for row in rows):
        columns["bins"] = np.array([-1 if row.bin is None else row.bin for row in rows], np.int64)
    if any(row.pinned for row in rows):
        columns["pinned"] = np.array([row.pinned for row in rows])
    return replace(items, **columns) if columns else items


def _default_use(row: ItemRecord, name: str) -> Decimal | int:
    """Return how much of a limit an item uses if its record does not say."""
    return row.weight if name == "weight" else int(name == "pieces")


def instance_from_record(record: InstanceRecord) -> Instance:
    """Build a validated instance from its record."""
    stock = tuple(stock_from_record(kind, f"stock {i}") for i, kind in enumerate(record.stock))
    rows = record.items
    if stock:
        dimension = len(stock[0].size)
    else:
        dimension = len(exact_sides(rows[0].size, "item 0")) if rows else 1
    items = make_items(
        [exact_sides(row.size, f"item {i}") for i, row in enumerate(rows)],
        dimension,
        [1 if row.quantity is None else row.quantity for row in rows],
        [row.rotate for row in rows],
        [None if row.label is None else str(row.label) for row in rows],
        [1 if row.weight == 1 else to_exact(row.weight, "a weight") for row in rows],
        [row.material for row in rows],
        [row.banding for row in rows],
    )
    if any(row.finished for row in rows):
        sizes = (exact_sides(list(row.finished or ()), "a finished size") or None for row in rows)
        items = replace(items, finished=tuple(sizes))
    items = _with_rule_columns(_with_rare_columns(items, rows), rows)
    trims = exact_sides(record.trims, "trims")
    longest = record.longest_side
    plain_rules: dict[str, Any] = {}
    for name in PLAIN_RULES:
        value = getattr(record, name)
        plain_rules[name] = to_exact(value, name) if isinstance(value, Decimal) else value
    return Instance(
        items=items,
        stock=stock,
        kerf=to_exact(record.kerf, "kerf"),
        trim=to_exact(record.trim, "trim") or min(trims, default=0),
        guillotine=record.guillotine,
        stages=record.stages,
        name=record.name,
        unit=record.unit,
        fractions=record.fractions,
        trims=trims or None,
        first_cut=None if record.first_cut == "any" else record.first_cut,
        min_offcut=exact_sides(record.min_offcut, "min_offcut") or None,
        longest_side=None if longest is None else to_exact(longest, "longest_side"),
        apart=apart_of(record.apart),
        existing_bins=tuple(record.existing_bins),
        bin_names=tuple(record.bin_names),
        **plain_rules,
    )
