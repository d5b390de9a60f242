"""Tables from a program: records, data frames, and dicts of columns or of labels."""

import dataclasses
from collections.abc import Iterable, Mapping, Sequence, Sized
from typing import Any

import numpy as np

from bppkit.base.errors import InputError
from bppkit.instances.cells.table import Table, plain_cell
from bppkit.instances.words.headers import SIDES, meaning


class ProgramFloat(float):
    """A float whose every digit counts, unlike the last ones of a spreadsheet's."""


def columns_of(data: Any, dimension: int) -> list[tuple[Any, Sequence[Any]]] | None:
    """Return the name and the values of each column of a data frame, dict or list of records.

    Return None for data without columns: bare sizes, or a dict of labels to sizes.
    """
    if hasattr(data, "column_names"):
        return [(name, data[name].to_pylist()) for name in data.column_names]
    if hasattr(data, "iloc") and has_sizes_as_index(data):
        unnamed = data.index.names == [None]
        data = (data.rename_axis("length") if unnamed else data).reset_index()
    if hasattr(data, "iloc") and hasattr(data, "columns"):
        return [(name, column.to_numpy()) for name, column in data.items()]
    if hasattr(data, "columns"):
        return [(name, data[name].to_numpy()) for name in data.columns]
    if isinstance(data, np.ndarray) and data.dtype.names:
        return [(name, data[name]) for name in data.dtype.names]
    if isinstance(data, Mapping):
        return _dict_columns(data, dimension)
    if not isinstance(data, list | tuple) or not data or _fields(data[0]) is None:
        return None
    records = [fields for record in data if (fields := _fields(record)) is not None]
    if len(records) < len(data):
        raise InputError("in a list of records every entry must be a dict")
    names = dict.fromkeys(key for record in records for key in record)
    return [(name, [record.get(name) for record in records]) for name in names]


def _fields(record: Any) -> Mapping[Any, Any] | None:
    """Return the fields of a dataclass, a dict, or a named tuple with a quantity or a label.

    Return None for anything else, which is then no record.
    """
    if dataclasses.is_dataclass(record):
        return {field.name: getattr(record, field.name) for field in dataclasses.fields(record)}
    if any(meaning(name).role in ("quantity", "label") for name in getattr(record, "_fields", ())):
        return record._asdict()
    return record if isinstance(record, Mapping) else None


def _dict_columns(data: Mapping[Any, Any], dimension: int) -> list[tuple[Any, Any]] | None:
    """Return the columns of a dict of columns or of records, or None if it is neither."""
    if not data or not all(isinstance(v, Sized) and not isinstance(v, str) for v in data.values()):
        return None
    if all(isinstance(inner, Mapping) for inner in data.values()):
        if not _names_a_size(next(iter(data.values()))):
            return [(name, list(column.values())) for name, column in data.items()]
        return columns_of([{"label": key, **record} for key, record in data.items()], dimension)
    lengths = {len(column) for column in data.values()}
    sides = [found for key in data if (found := meaning(str(key))).role in (*SIDES, "size")]
    # {"a": (3, 4), "b": (5, 6)} holds two rectangles, although b may stand for a width.
    if lengths == {dimension} and not (
        any(found.rank == 4 for found in sides)
        or (len(sides) == len(data) == dimension and not isinstance(data[next(iter(data))], tuple))
    ):
        return None
    if len(lengths) > 1 and sides:
        shown = ", ".join(f"{key!r} has {len(column)}" for key, column in data.items())
        raise InputError(f"the columns differ in length: {shown}")
    return list(data.items()) if len(lengths) == 1 else None


def has_sizes_as_index(data: Any) -> bool:
    """Tell whether a pandas object has the sizes in its index, as `value_counts` leaves them."""
    counts = data.ndim == 1 and meaning(str(data.name)).role == "quantity"
    if data.index.names == [None]:
        return (
            counts and data.index.dtype.kind in "iuf" and type(data.index).__name__ != "RangeIndex"
        )
    values_are_sizes = _names_a_size(data.columns) if data.ndim > 1 else not counts
    return _names_a_size(data.index.names) and not values_are_sizes


def _names_a_size(names: Iterable[Any]) -> bool:
    """Tell whether any of the names is that of a side or a size."""
    return any(meaning(str(name)).role in (*SIDES, "size") for name in names)


def index_of(data: Any) -> list[Any] | None:
    """Return the index of a Series or a data frame, unless it holds row numbers or the sizes."""
    index = data.index if hasattr(data, "iloc") and not has_sizes_as_index(data) else None
    if index is None or (index.dtype.kind in "iu" and (index == np.arange(len(index))).all()):
        return None
    return index.tolist()


def records_table(columns: list[tuple[Any, Sequence[Any]]]) -> Table:
    """Return the columns as a table whose rows count from 0, under a header in row -1.

    Empty records stay, since a program counts on getting each one back.
    """
    names = [str(name) for name, _ in columns]
    rows = zip(*([_cell(value) for value in column] for _, column in columns))
    header = [] if are_positions(names) else [(-1, names)]
    return Table([*header, *enumerate(map(list, rows))], row_word="record")


def are_positions(names: Iterable[Any]) -> bool:
    """Tell whether the names are those that pandas, polars and numpy give by default."""
    return all(str(name).removeprefix("column_").removeprefix("f").isdecimal() for name in names)


def _cell(value: Any) -> Any:
    """Return a program's value as a cell. A missing value becomes "", and a sequence a tuple."""
    if value is np.ma.masked or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    if isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim):
        return tuple(map(_cell, value))
    if isinstance(value, set | frozenset):
        return tuple(map(_cell, sorted(value, key=repr)))
    if isinstance(value, np.floating):
        value = float(str(value))  # a float32 stands for the decimal that it prints as
    value = plain_cell(value.item() if isinstance(value, np.generic) else value)
    if isinstance(value, float):
        return ProgramFloat(value)
    return str(value) if isinstance(value, dict) else value
