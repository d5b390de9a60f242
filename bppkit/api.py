"""The public functions and classes. docs/python.md describes them."""

import inspect
import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Executor
from functools import wraps
from numbers import Number
from typing import Any, Concatenate, ParamSpec, TypeVar

import numpy as np

from bppkit.base.errors import InputError, Interrupted, refuse
from bppkit.base.files import PathLike
from bppkit.base.option_names import spelled_for
from bppkit.base.option_table import JOB_OPTIONS, SOLVE_OPTIONS, among
from bppkit.instances.draft import WARNING, Draft, finish, require_one_dimension
from bppkit.instances.formats.arrays import are_bare, items_of_sizes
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


_Keywords = ParamSpec("_Keywords")
_Result = TypeVar("_Result")


def _with_keywords_of(
    model: Callable[Concatenate[Any, _Keywords], Any], without: str = ""
) -> Callable[[Callable[..., _Result]], Callable[Concatenate[Any, _Keywords], _Result]]:
    """Return a decorator that gives a function of `**keywords` the keywords of `model`.

    Editors and mypy see them, and each call is checked. `without` names one that calls may not use.
    """

    def decorate(function: Callable[..., _Result]) -> Callable[..., _Result]:
        """Replace `**keywords` in the function's signature, and check each call against that."""
        own = inspect.signature(function)
        positional = [p for p in own.parameters.values() if p.kind != p.VAR_KEYWORD]
        offered = inspect.signature(model).parameters.values()
        keywords = [p for p in offered if p.kind == p.KEYWORD_ONLY and p.name != without]
        signature = own.replace(parameters=positional + keywords)

        @wraps(function)
        def checked(*arguments: Any, **given: Any) -> _Result:
            """Call the function, or raise TypeError if the arguments do not suit the signature."""
            signature.bind(*arguments, **given)
            return function(*arguments, **given)

        checked.__signature__ = signature  # type: ignore[attr-defined]
        return checked

    return decorate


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
    max_classes: int | None = None,
    max_moves: int | None = None,
    columns: Mapping[str, str | int | None] | None = None,
    stock_file: PathLike | None = None,
    stock_columns: Mapping[str, str | int | None] | None = None,
    roll: Any = None,
    deduct_banding: Any = None,
    unit: str | None = None,
    decimal: str | None = None,
    executor: Executor | None = None,
    start: Solution | None = None,
    on_improve: Callable[[Solution], Any] | None = None,
) -> Solution:
    """Pack sizes into bins of a capacity: numbers in 1D, pairs in 2D, triples in 3D.

    `sizes` is a list, an array, a dict of labels or of columns, records, a Series or a frame.
    `capacity` may also be a list of kinds of stock, such as `[10, 20]` or `["6000", "4000:3:2.5"]`.
    A side of None is made as small as can be. `bins` in place of a capacity asks for an even share.
    """
    arguments = dict(locals())
    with spelled_for("pack"):
        sizes = list(sizes) if isinstance(sizes, Iterator) else sizes
        arguments |= {"stock": _as_stock(capacity, sizes), "rotate": bool(rotate)}
        instance = _instance_of_data(sizes, _read_options(arguments), may_be_document=False)
    return solve(_warned(instance), **among(SOLVE_OPTIONS, arguments))


@_with_keywords_of(pack, without="objective")
def fit(size: Any, capacity: Any = None, **keywords: Any) -> Solution:
    """Pack as many copies of one part as fit. It takes the keywords of `pack`.

    Each copy has a value of 1, so the solution's `value` is the number of copies.
    """
    record = dict(size) if isinstance(size, Mapping) else {"size": size}
    if isinstance(uses := keywords.get("uses"), Mapping):
        keywords["uses"] = {name: np.ravel(amount) for name, amount in uses.items()}
    return pack([record | {"quantity": "∞", "value": 1}], capacity, objective="value", **keywords)


def _as_stock(capacity: Any, sizes: Any) -> Any:
    """Turn a list of two or three numbers into one size, unless they are kinds of bar."""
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
    options = among(SOLVE_OPTIONS, locals())
    # Reading and verifying do without the solvers, which are slow to import.
    from bppkit.engine.options import make_options
    from bppkit.engine.pipeline import solve_with

    with spelled_for("python"):
        checked = make_options(instance, **options)
        return solve_with(instance, checked, start=start, on_improve=on_improve)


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
    stock_columns: Mapping[str, str | int | None] | None = None,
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
    max_classes: int | None = None,
    max_moves: int | None = None,
    values: Any = None,
    uses: Mapping[str, Any] | None = None,
) -> Instance:
    """Read an instance from a file, from an `instance` dict, or from anything that `pack` takes.

    The keywords are the command line's options. `Instance.notes` says how the input was understood.
    """
    arguments = dict(locals())
    with spelled_for("python"):
        return _warned(_read(source, _read_options(arguments)))


def _read_options(arguments: Mapping[str, Any], by_order: bool = False) -> ReadOptions:
    """Collect the options of the job from a function's arguments. None stands for the default."""
    options = among(JOB_OPTIONS, arguments)
    given = {name: value for name, value in options.items() if value is not None}
    return ReadOptions(**given, by_order=by_order)


def _read(source: Any, read_options: ReadOptions) -> Instance:
    """Read one instance from a file, or from data in memory."""
    if not isinstance(source, str | os.PathLike):
        return _instance_of_data(source, read_options, may_be_document=True)
    from bppkit.instances.reader import read_one

    return read_one(source, read_options)


def _instance_of_data(data: Any, read_options: ReadOptions, may_be_document: bool) -> Instance:
    """Build an instance from data in memory: sizes, a table, or perhaps an `instance` dict."""
    # The readers of files and tables are slow to import, and most calls of `pack` do without them.
    notes: list[str] = []
    if read_options.stock_file is None:
        stock = require_one_dimension(read_options.stock_lines())
    else:
        from bppkit.instances.reader import given_stock

        stock = given_stock(read_options, notes)
    looks_like_document = isinstance(data, dict) and (
        isinstance(data.get("items"), list) or "instance" in data
    )
    if may_be_document and looks_like_document:
        from bppkit.instances.formats.json_files import draft_from_document

        draft = draft_from_document(data, stock, read_options)
    elif stock and are_bare(data):
        draft = Draft(items_of_sizes(data, stock, read_options))
    else:
        from bppkit.instances.formats.containers import draft_from_data

        draft = draft_from_data(data, stock, read_options)
    draft.notes += notes
    return finish(draft, stock, read_options)


@_with_keywords_of(read)
def read_orders(source: Any, **keywords: Any) -> list[Instance]:
    """Read an instance for each order of a list, named after it, with the keywords of `read`."""
    from bppkit.instances.orders import split_orders

    with spelled_for("python"):
        whole = _read(source, _read_options(keywords, by_order=True))
        return split_orders(_warned(whole, stacklevel=4))


@_with_keywords_of(read)
def read_all(path: PathLike, **keywords: Any) -> list[Instance]:
    """Read every instance of a file, with the keywords of `read`."""
    from bppkit.instances import reader

    if not isinstance(path, str | os.PathLike):
        raise InputError("read_all takes the path of a file")
    with spelled_for("python"):
        instances = reader.read_all(path, _read_options(keywords))
    for instance in instances:
        _warned(instance, stacklevel=4)
    return instances


def _warned(instance: Instance, stacklevel: int = 3) -> Instance:
    """Issue the warnings among an instance's notes, at the user's call, and return the instance."""
    for note in instance.notes:
        if note.startswith(WARNING):
            warnings.warn(note.removeprefix(WARNING), stacklevel=stacklevel)
    return instance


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
    balance: bool = False,
    prefer: str | None = None,
) -> list[Solution]:
    """Solve independent jobs side by side.

    `time_limit` and `iterations` apply to each job. `auto` has 2 s for each by default.
    """
    options = among(SOLVE_OPTIONS, locals())
    from bppkit.comparison.batch import solve_each

    jobs = list(instances)
    with spelled_for("python"):
        found = dict(solve_each(jobs, **options))
    refuse([f"{jobs[i].name or i}: {own}" for i, own in found.items() if isinstance(own, str)])
    if len(found) < len(jobs):
        raise KeyboardInterrupt
    return [own for _, own in sorted(found.items()) if not isinstance(own, str)]


def write_report(solution: Solution, path: PathLike, *, kind: str = "plan") -> None:
    """Write the plan as .html, .pdf, .svg, .png, .csv, .xlsx or .dxf.

    `kind` may also be "labels" (.pdf) or "stock" (.csv). A solution with a fault is refused.
    """
    from bppkit.report import formats

    refuse([f"the solution has a fault: {fault}" for fault in verify(solution).faults])
    formats.write_report(solution, path, kind)


def _notebook_html(solution: Solution) -> str:
    """Draw a solution for a notebook. It is attached here, since the model knows no report."""
    from bppkit.report.page import notebook_html

    return notebook_html(solution)


Solution.draw = _notebook_html
