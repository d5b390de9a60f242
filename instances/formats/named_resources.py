"""Jobs whose capacity names resources, as `{"cpu": 64, "ram": 256}` does, and has no size.

The first resource that all stock has becomes the size, and each other one a limit. A kind of stock
has none of a resource that it does not name, and an item uses none.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from bppkit.base.errors import InputError, listed
from bppkit.base.exact import to_exact
from bppkit.instances.read_options import ReadOptions

_SIZE_KEYS = frozenset({"size", "length", "width", "height"})
_OTHER_KEYS = frozenset({"quantity", "cost", "material", "limits", "name"})


def with_named_resources(data: Any, read_options: ReadOptions) -> tuple[Any, ReadOptions]:
    """Return the items and the options, restated with a size and limits if stock names resources.

    `data` is None for a file, whose columns have the resources' names.
    """
    kinds = _kinds_with_resources(read_options.stock)
    names = list(dict.fromkeys(key for kind in kinds for key in kind if key not in _OTHER_KEYS))
    if not names:
        return data, read_options
    size = _choose_size(kinds, names)
    stock = [_with_size(kind, size, names) for kind in kinds]
    if data is None:
        columns = {"length": str(size), **read_options.columns}
        return None, replace(read_options, stock=stock, columns=columns)
    names = [name for name in names if name != "pieces"]
    records = _records(data, names)
    # The amounts leave the records, so that a resource such as "count" is never read as a role.
    given = read_options.uses or {}
    uses = {name: _taken_from(records, name) for name in names if name == size or name not in given}
    records = [record | {"size": own} for record, own in zip(records, uses.pop(size))]
    uses = uses | dict(given) if isinstance(given, Mapping) else given
    return records, replace(read_options, stock=stock, uses=uses)


def _kinds_with_resources(stock: Any) -> Sequence[Mapping[Any, Any]]:
    """Return the kinds of stock if each is a dict without a size, and otherwise none."""
    if hasattr(stock, "iloc") and hasattr(stock, "columns"):
        stock = stock.astype(object).where(stock.notna(), None).to_dict("records")
    kinds = stock if isinstance(stock, list | tuple) else [stock]
    are_named = all(isinstance(kind, Mapping) and _SIZE_KEYS.isdisjoint(kind) for kind in kinds)
    return kinds if are_named else []


def _choose_size(kinds: Sequence[Mapping[Any, Any]], names: list[Any]) -> Any:
    """Return the first resource of which every kind of stock has some."""
    for name in names:
        amounts = (to_exact(kind.get(name) or 0, f"the stock's {name}") for kind in kinds)
        if name != "pieces" and all(amount > 0 for amount in amounts):
            return name
    raise InputError(
        f"every kind of stock needs a size, or more than zero of the same one of {listed(names)}"
    )


def _with_size(kind: Mapping[Any, Any], size: Any, names: list[Any]) -> dict[str, Any]:
    """Return a kind of stock with one resource as its size, and the others among its limits."""
    if not isinstance(given := kind.get("limits") or {}, Mapping):
        raise InputError('limits is a dict of names to amounts, as in {"pieces": 8}')
    limits = {name: kind.get(name) or 0 for name in names if name != size}
    if kind.get("pieces") is None:
        limits.pop("pieces", None)  # a cap, and no resource that could be lacking
    others = {key: kind[key] for key in _OTHER_KEYS & kind.keys()}
    return others | {"size": kind[size], "limits": limits | dict(given)}


def _records(data: Any, names: list[Any]) -> list[dict[Any, Any]]:
    """Return the items as new records. A dict's keys or a frame's index become their labels."""
    from bppkit.instances.cells.records import columns_of, index_of
    from bppkit.instances.words.headers import meaning

    labels = index_of(data)
    if isinstance(data, Mapping) and data.keys().isdisjoint(names):
        labels, data = list(data), list(data.values())
    if (columns := columns_of(data, 0)) is not None:
        fields = [name for name, _ in columns]
        records = [dict(zip(fields, row)) for row in zip(*(own for _, own in columns))]
    elif isinstance(data, str | Mapping) or not hasattr(data, "__iter__"):
        raise InputError(f"each item must give its {listed(names)}, as a record or a row")
    else:
        records = [_record(row, names, f"item {item}") for item, row in enumerate(data)]
    if labels and not any(meaning(str(field)).role == "label" for field in records[0]):
        return [{"label": label, **record} for label, record in zip(labels, records)]
    return records


def _taken_from(records: list[dict[Any, Any]], name: Any) -> list[Any]:
    """Remove a resource's field from the records, and return its amounts. A blank one is 0."""
    if not records:
        return []
    found = [field for field in records[0] if str(field).casefold() == str(name).casefold()]
    if not found:
        raise InputError(
            f"the stock has no size, so {name!r} is taken as a resource, but the items "
            "have no such field"
        )
    field = name if name in found else found[0]
    amounts = (record.pop(field) for record in records)
    return [0 if _is_blank(amount) else amount for amount in amounts]


def _is_blank(amount: Any) -> bool:
    """Tell whether an amount is None, or a frame's mark for a missing one."""
    is_nan = isinstance(amount, float | np.floating) and np.isnan(amount)
    return amount is None or bool(is_nan) or type(amount).__name__ == "NAType"


def _record(row: Any, names: list[Any], where: str) -> dict[Any, Any]:
    """Return a bare row as a record. It has the resources in the order of the stock's."""
    if np.ndim(row) != 1 or len(row) != len(names):
        raise InputError(
            f"{where}: the stock has no size, so each item must give its {listed(names)}, "
            f"but this one is {row!r}"
        )
    return dict(zip(names, row))
