"""`pack`, `read` and `write_report`: the ways in and out for a program."""

import os
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from bppkit.errors import refuse
from bppkit.files import PathLike
from bppkit.instances.documents import draft_from_data, draft_from_document
from bppkit.instances.drafts import WARNING, finish
from bppkit.instances.reading import given_stock, read_one
from bppkit.instances.wishes import Wishes
from bppkit.model import Instance
from bppkit.solution import Solution


def pack(
    sizes: Any,
    capacity: Any,
    *,
    method: str = "auto",
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    kerf: Any = 0,
    trim: Any = 0,
    rotate: bool = True,
    guillotine: bool | None = None,
    stages: int | None = None,
    balance: bool = False,
    settings: Mapping[str, Any] | None = None,
) -> Solution:
    """Pack sizes into bins of a capacity: numbers in 1D, pairs in 2D.

    `sizes` is a list, an array, a dict of labels to sizes, a list of records or a data frame.
    `capacity` may also be a list of kinds of stock, such as `["6000", "4000:3:2.5"]`.
    """
    from bppkit.solving import solve

    if isinstance(capacity, list | np.ndarray) and all(
        isinstance(v, int | float | np.number) for v in capacity
    ):
        capacity = tuple(capacity)
    wishes = Wishes(capacity, None, kerf, trim, bool(rotate), guillotine, stages)
    stock = given_stock(wishes, [])
    instance = _warned(finish(draft_from_data(sizes, stock, wishes), stock, wishes))
    limits: dict[str, Any] = {
        "time_limit": time_limit,
        "iterations": iterations,
        "seed": seed,
        "workers": workers,
    }
    return solve(instance, method, balance=balance, settings=settings, **limits)


def read(
    source: Any,
    *,
    stock: Any = None,
    stock_file: PathLike | None = None,
    kerf: Any = None,
    trim: Any = None,
    rotate: bool | None = None,
    guillotine: bool | None = None,
    stages: int | None = None,
    instance: str | int | None = None,
    unit: str | None = None,
    decimal: str | None = None,
    columns: Mapping[str, str | int | None] | None = None,
    sheet: str | int | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    format: str | None = None,
) -> Instance:
    """Read an instance from a file, from an `instance` dict, or from anything that `pack` takes.

    The keywords are the command line's options. `Instance.notes` says how the input was understood.
    """
    rules = (stock, stock_file, kerf, trim, rotate, guillotine, stages)
    wishes = Wishes(
        *rules, instance, unit, decimal, columns or {}, sheet, separator, encoding, format
    )
    if isinstance(source, str | os.PathLike):
        return _warned(read_one(source, wishes))
    notes: list[str] = []
    lines = given_stock(wishes, notes)
    is_document = isinstance(source, dict) and (
        isinstance(source.get("items"), list) or "instance" in source
    )
    draft = (draft_from_document if is_document else draft_from_data)(source, lines, wishes)
    draft.notes += notes
    return _warned(finish(draft, lines, wishes))


def _warned(instance: Instance) -> Instance:
    for note in instance.notes:
        if note.startswith(WARNING):
            warnings.warn(note.removeprefix(WARNING), stacklevel=3)
    return instance


def write_report(solution: Solution, path: PathLike) -> None:
    """Write the plan as .html, .pdf, .svg, .png or .csv. A solution with a fault is refused."""
    from bppkit.report import writing
    from bppkit.verifier import verify

    refuse([f"the solution has a fault: {fault}" for fault in verify(solution).faults])
    writing.write_report(solution, path)
