"""The public functions and classes. docs/python.md describes them."""

import inspect
import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from numbers import Number
from typing import Any

import numpy as np

from bppkit.base.errors import InputError, Interrupted, refuse
from bppkit.base.files import PathLike
from bppkit.base.keywords import in_keywords, speaking_python
from bppkit.instances.draft import WARNING, Draft, finish, require_one_dimension
from bppkit.instances.formats.arrays import are_bare, items_of_sizes
from bppkit.instances.given_amounts import with_given_amounts
from bppkit.instances.read_options import ReadOptions
from bppkit.model.instance import Instance
from bppkit.model.solution import Solution
from bppkit.model.solution_file import load
from bppkit.verifier import Verdict, verify

__all__ = [
    "InputError",
    "Instance",
    "Interrupted",
    "Solution",
    "Verdict",
    "fit",
    "load",
    "pack",
    "read",
    "read_all",
    "read_orders",
    "solve",
    "solve_all",
    "verify",
    "write_report",
]


def pack(
    sizes: Any,
    capacity: Any = None,
    *,
    method: str | Callable[..., Any] = "auto",
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int | None = 0,
    workers: int | None = None,
    kerf: Any = 0,
    trim: Any = 0,
    rotate: bool = True,
    guillotine: bool | None = None,
    stages: int | None = None,
    balance: bool = False,
    settings: Mapping[str, Any] | None = None,
    first_cut: str | None = None,
    min_offcut: Any = None,
    prefer: str | None = None,
    bins: int | None = None,
    longest_side: Any = None,
    powers_of_two: bool = False,
    objective: str = "cost",
    values: Any = None,
    limits: Mapping[str, Any] | None = None,
    uses: Mapping[str, Any] | None = None,
    support: Any = None,
    columns: Mapping[str, str | int | None] | None = None,
) -> Solution:
    """Pack sizes into bins of a capacity: numbers in 1D, pairs in 2D, triples in 3D.

    `sizes` is a list, an array, a dict of labels or of columns, records, a Series or a frame.
    `capacity` may also be a list of kinds of stock, such as `[10, 20]` or `["6000", "4000:3:2.5"]`.
    A side of None is made as small as can be. `bins` in place of a capacity asks for an even share.
    """
    with speaking_python("capacity"):
        sizes = list(sizes) if isinstance(sizes, Iterator) else sizes
        read_options = ReadOptions(
            _as_stock(capacity, sizes),
            None,
            kerf,
            trim,
            bool(rotate),
            guillotine,
            stages,
            first_cut=first_cut,
            min_offcut=min_offcut,
            bins=bins,
            longest_side=longest_side,
            powers_of_two=powers_of_two,
            objective=objective,
            limits=limits,
            support=support,
            columns=columns or {},
        )
        stock = require_one_dimension(read_options.stock_lines())
        if stock and are_bare(sizes):
            draft = Draft(items_of_sizes(sizes, stock, read_options))
        else:
            # The reader of tables is slow to import, and most calls do without it.
            from bppkit.instances.formats.containers import draft_from_data

            draft = draft_from_data(sizes, stock, read_options)
        if values is not None and objective != "value":
            raise InputError('values need objective="value"')
        draft.items = with_given_amounts(draft.items, values, uses)
        draft.weighed |= "weight" in (uses or ())
        instance = _warned(finish(draft, stock, read_options))
        for name in sorted(set(uses or ()) - {"weight", *instance.limit_names}):
            raise InputError(f"uses has {name!r}, but there is no limit of that name")
    effort: dict[str, Any] = {
        "time_limit": time_limit,
        "iterations": iterations,
        "seed": seed,
        "workers": workers,
    }
    return solve(instance, method, balance=balance, settings=settings, prefer=prefer, **effort)


def fit(size: Any, capacity: Any, **keywords: Any) -> Solution:
    """As many of one part as fit; `value` is their number. The keywords are those of `pack`."""
    record = dict(size) if isinstance(size, Mapping) else {"size": size}
    if isinstance(uses := keywords.get("uses"), Mapping):
        keywords["uses"] = {name: np.ravel(amount) for name, amount in uses.items()}
    return pack([record | {"quantity": "∞", "value": 1}], capacity, objective="value", **keywords)


def _as_stock(capacity: Any, sizes: Any) -> Any:
    """Two or three numbers in a list are one size, but for lengths they are kinds of bar."""
    flat = (
        isinstance(capacity, list)
        or np.ndim(capacity if isinstance(capacity, np.ndarray) else 0) == 1
    )
    pair = (
        flat
        and len(capacity) in (2, 3)
        and all(isinstance(side, Number | None) for side in capacity)
    )
    if not pair:
        return capacity
    from bppkit.instances.formats.containers import holds_rectangles, holds_triples

    one_size = holds_rectangles(sizes) if len(capacity) == 2 else holds_triples(sizes)
    return tuple(capacity) if one_size else capacity


def solve(
    instance: Instance,
    method: str | Callable[..., Any] = "auto",
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int | None = 0,
    workers: int | None = None,
    balance: bool = False,
    settings: Mapping[str, Any] | None = None,
    executor: Executor | None = None,
    start: Solution | None = None,
    on_improve: Callable[[Solution], Any] | None = None,
    prefer: str | None = None,
) -> Solution:
    """Solve an instance. The solution has passed `verify`, and is no worse than `start`.

    `on_improve` is shown each better solution, and may return True to stop.
    Ctrl-C raises `Interrupted`, which carries the best solution so far.
    """
    # Reading and verifying do without the solvers, which are slow to import.
    from bppkit.engine.options import make_options
    from bppkit.engine.pipeline import solve_with

    limits = (time_limit, iterations, seed, workers, balance, settings, executor)
    if on_improve is not None and not callable(on_improve):
        raise InputError("on_improve takes a function of one solution")
    with speaking_python():
        options = make_options(instance, method, *limits, prefer=prefer)
        return solve_with(instance, options, start=start, on_improve=on_improve)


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
    first_cut: str | None = None,
    min_offcut: Any = None,
    deduct_banding: Any = None,
    roll: Any = None,
    bins: int | None = None,
    longest_side: Any = None,
    powers_of_two: bool | None = None,
    objective: str | None = None,
    limits: Mapping[str, Any] | None = None,
    support: Any = None,
) -> Instance:
    """Read an instance from a file, from an `instance` dict, or from anything that `pack` takes.

    The keywords are the command line's options. `Instance.notes` says how the input was understood.
    """
    given = {key: value for key, value in locals().items() if key != "source"}
    with speaking_python():
        return _warned(_read(source, given))


def _read(source: Any, keywords: dict[str, Any]) -> Instance:
    from bppkit.instances.formats.containers import draft_from_data
    from bppkit.instances.formats.json_files import draft_from_document
    from bppkit.instances.reader import given_stock, read_one

    read_options = ReadOptions(
        **{key: value for key, value in keywords.items() if value is not None}
    )
    if isinstance(source, str | os.PathLike):
        return read_one(source, read_options)
    notes: list[str] = []
    lines = given_stock(read_options, notes)
    is_document = isinstance(source, dict) and (
        isinstance(source.get("items"), list) or "instance" in source
    )
    draft = (draft_from_document if is_document else draft_from_data)(source, lines, read_options)
    draft.notes += notes
    return finish(draft, lines, read_options)


def read_orders(source: Any, **keywords: Any) -> list[Instance]:
    """An instance for each order of a list, named after it. The keywords are those of `read`."""
    from bppkit.instances.orders import split_orders

    inspect.signature(read).bind(source, **keywords)
    with speaking_python():
        return split_orders(_warned(_read(source, keywords | {"by_order": True})))


def solve_all(
    instances: Iterable[Instance],
    method: str | Callable[..., Any] = "auto",
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    settings: Mapping[str, Any] | None = None,
    executor: Executor | None = None,
) -> list[Solution]:
    """Solve independent jobs side by side. The limits are for each; `auto` has 2 s by default."""
    from bppkit.comparison.batch import solve_each

    jobs, limits = list(instances), (time_limit, iterations, seed, settings)
    with speaking_python():
        found = dict(solve_each(jobs, method, *limits, workers, executor))
        refuse([f"{jobs[i].name or i}: {own}" for i, own in found.items() if isinstance(own, str)])
    if len(found) < len(jobs):
        raise KeyboardInterrupt
    return [own for _, own in sorted(found.items()) if not isinstance(own, str)]


def read_all(path: PathLike, **keywords: Any) -> list[Instance]:
    """Every instance of a file. The keywords are those of `read`."""
    from bppkit.instances import reader

    if not isinstance(path, str | os.PathLike):
        raise InputError("read_all takes the path of a file")
    inspect.signature(read).bind(path, **keywords)
    given = {key: value for key, value in keywords.items() if value is not None}
    with speaking_python():
        return list(map(_warned, reader.read_all(path, ReadOptions(**given))))


def _warned(instance: Instance) -> Instance:
    notes = tuple(map(in_keywords, instance.notes))
    for note in notes:
        if note.startswith(WARNING):
            warnings.warn(note.removeprefix(WARNING), stacklevel=3)
    return instance if notes == instance.notes else replace(instance, notes=notes)


def write_report(solution: Solution, path: PathLike, *, kind: str = "plan") -> None:
    """Write the plan as .html, .pdf, .svg, .png, .csv, .xlsx or .dxf.

    `kind` may also be "labels" (.pdf) or "stock" (.csv). A solution with a fault is refused.
    """
    from bppkit.report import formats

    refuse([f"the solution has a fault: {fault}" for fault in verify(solution).faults])
    formats.write_report(solution, path, kind)


def _notebook_html(solution: Solution) -> str:
    from bppkit.report.page import notebook_html

    return notebook_html(solution)


Solution.draw = _notebook_html
