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
from bppkit.base.option_names import option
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
    columns = {"length": str(size), **read_options.columns}
    data = None if data is None else _as_table(data, names, size, read_options)
    return data, replace(read_options, stock=stock, columns=columns)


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


def _as_table(data: Any, names: list[Any], size: Any, read_options: ReadOptions) -> Any:
    """Return the items as records or a frame, and refuse them if they lack the size."""
    from bppkit.instances.cells.records import columns_of

    names = [name for name in names if name != "pieces"]
    if isinstance(data, Mapping) and size not in data:
        rows = (_record(row, names, f"item {label!r}") for label, row in data.items())
        data = [{"label": label, **row} for label, row in zip(data, rows)]
    elif (columns := columns_of(data, 0)) is None:
        if isinstance(data, str) or not hasattr(data, "__iter__"):
            raise InputError(f"the items must be records or a frame, not {type(data).__name__}")
        data = [_record(row, names, f"item {item}") for item, row in enumerate(data)]
    elif isinstance(data, Mapping):
        data = [dict(zip(data, row)) for row in zip(*(column for _, column in columns))]
    if not len(data):
        return []
    fields = [str(name) for name, _ in columns_of(data, 0) or ()]
    known = {field.casefold() for field in fields}
    if str(size).casefold() not in known and "length" not in read_options.columns:
        raise InputError(
            f"{option('stock')} has no size, so {size!r} is taken as a resource, but the "
            f"items have only {listed(fields)}"
        )
    if isinstance(data, list) and isinstance(data[0], Mapping) and str(size) in fields:
        return [{size: 0, **record} for record in data]
    return data


def _record(row: Any, names: list[Any], where: str) -> Mapping[Any, Any]:
    """Return an item as a record. A bare row has the resources in the order of the stock's."""
    if isinstance(row, Mapping):
        return row
    if np.ndim(row) != 1 or len(row) != len(names):
        raise InputError(
            f"{where}: {option('stock')} has no size, so each item must give its {listed(names)}, "
            f"but this one is {row!r}"
        )
    return dict(zip(names, row))
