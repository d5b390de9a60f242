"""Items from whatever a program holds them in."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from bppkit.base.errors import InputError
from bppkit.base.option_names import option, spelling
from bppkit.instances.cells.records import are_positions, columns_of, index_of, records_table
from bppkit.instances.cells.table import Table
from bppkit.instances.draft import WARNING, Draft
from bppkit.instances.formats.arrays import items_of_sizes
from bppkit.instances.read_options import ReadOptions, StockLine
from bppkit.instances.tables.job import draft_from_table
from bppkit.instances.words.headers import SIDES, meaning


def draft_from_data(data: Any, stock: list[StockLine], read_options: ReadOptions) -> Draft:
    """Return a draft of the items in a list, an array, a dict, records or a data frame.

    Data with columns is read as a table. A dict's keys or a frame's index become the labels, unless
    a column gives them.
    """
    if not stock:
        if spelling() == "page":
            raise InputError(f"fill in {option('stock')}")
        raise InputError(
            f"give the stock, as in {option('stock', 6000)} or {option('stock', '2440x1220')}"
        )
    if isinstance(data, Iterator):
        data = list(data)
    dimension = len(stock[0].size)
    keys = index_of(data)
    if (columns := columns_of(data, dimension) or _labelled_rows(data)) is not None:
        types = {getattr(column, "dtype", np.dtype(object)) for _, column in columns}
        unnamed = len(columns) == dimension and are_positions(name for name, _ in columns)
        if unnamed and len(types) == 1 and types.pop().kind in "iuf":
            draft = Draft(
                items_of_sizes(np.column_stack([c for _, c in columns]), stock, read_options)
            )
        else:
            draft = draft_from_table(records_table(columns), stock, read_options)
            draft.items = replace(draft.items, keys=_numbers_as_labels(draft, columns))
    elif isinstance(data, Mapping):
        keys = list(data)
        draft = draft_from_table(
            records_table([("size", list(data.values()))]), stock, read_options
        )
        if isinstance(data, Counter) and not any(isinstance(key, str) for key in keys):
            draft.notes.append(
                f"{WARNING}a Counter's keys are taken as labels and its counts as sizes; to pack "
                "so many of each key, give its elements()"
            )
    elif getattr(data, "dtype", None) is not None and data.dtype.kind in "OU" and keys is not None:
        draft = draft_from_table(records_table([("size", list(data))]), stock, read_options)
    else:
        draft = Draft(items_of_sizes(data, stock, read_options))
    if columns and draft.rows and len(draft.rows) != len(columns[0][1]):
        draft.items = replace(draft.items, positions=np.asarray(draft.rows, np.int64))
    if keys and not draft.items.labels:
        keys = keys if draft.rows is None else [keys[row] for row in draft.rows]
        draft.items = replace(draft.items, labels=tuple(map(str, keys)), keys=tuple(keys))
    return draft


def _numbers_as_labels(draft: Draft, columns: list[tuple[Any, Any]]) -> tuple[int, ...] | None:
    """Return the labels as whole numbers if a column gave them so, for a program to get back."""
    labels, rows = draft.items.labels or (), draft.rows or []
    if not (labels and rows):
        return None
    for _, column in columns:
        if isinstance(column[rows[0]], int | np.integer) and str(column[rows[0]]) == labels[0]:
            own = [column[row] for row in rows]
            whole = all(isinstance(value, int | np.integer) for value in own)
            if whole and tuple(map(str, own)) == labels:
                return tuple(map(int, own))
    return None


def _labelled_rows(data: Any) -> list[tuple[Any, Any]] | None:
    """Return the columns of rows such as ("side", 720, 560), or None for other data."""
    first = data[0] if isinstance(data, list | tuple) and data else None
    if not isinstance(first, list | tuple) or not any(isinstance(cell, str) for cell in first):
        return None
    for index, row in enumerate(data):
        if not isinstance(row, list | tuple) or len(row) != len(first):
            raise InputError(f"record {index} does not have {len(first)} values, as the first has")
    return list(enumerate(zip(*data)))


def holds_rectangles(data: Any) -> bool:
    """Tell whether the items have more than one side, by the columns or the first item."""
    if (columns := columns_of(data, 2) or _labelled_rows(data)) is not None:
        table: Table = records_table([(name, column[:1]) for name, column in columns])
        roles = {meaning(str(name)).role for name, _ in columns}
        cells = table.rows[-1][1] if table.rows else []
        if not roles & {*SIDES, "size"}:
            return sum(not isinstance(cell, str) for cell in cells) > 1 or any(
                map(_has_several_sides, cells)
            )
        return len(roles & set(SIDES)) > 1 or (
            "size" in roles and any(map(_has_several_sides, cells))
        )
    values = data.values() if isinstance(data, Mapping) else data
    return not isinstance(values, Iterable) or _has_several_sides(next(iter(values), (0, 0)))


def holds_triples(data: Any) -> bool:
    """Tell whether the first item is three bare numbers.

    Records do not count, since those with three sides may as well be bars with a section.
    """
    values = data.values() if isinstance(data, Mapping) else data
    first = next(iter(values), None) if isinstance(values, Iterable) else None
    if columns_of(data, 3) is not None or not isinstance(first, list | tuple | np.ndarray):
        return False
    return len(first) == 3 and not any(isinstance(side, str) for side in first)


def _has_several_sides(size: Any) -> bool:
    """Tell whether a size is a sequence of numbers, or a text such as "720x560"."""
    if isinstance(size, str):
        return size[:1].isdigit() and any(sign in size.lower() for sign in "x×*")
    return np.size(size) > 1
