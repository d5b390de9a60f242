"""`pack` and `fit`, which read and solve in one call."""

from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor
from numbers import Number
from operator import is_, itemgetter
from threading import Event
from typing import Any

import numpy as np

from bppkit.api.keywords import with_keywords_of
from bppkit.api.reading import instance_of_data, options_of_job, warned
from bppkit.api.solving import solve
from bppkit.base.files import PathLike
from bppkit.base.option_names import spelled_for
from bppkit.base.option_table import (
    JOB_OPTIONS,
    SOLVE_OPTIONS,
    FirstCut,
    Objective,
    Preference,
    among,
)
from bppkit.instances.formats.arrays import instance_of_lengths
from bppkit.model.solution import Solution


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
    first_cut: FirstCut | None = None,
    min_offcut: Any = None,
    prefer: Preference | None = None,
    bins: int | None = None,
    longest_side: Any = None,
    powers_of_two: bool = False,
    spill: bool = False,
    objective: Objective = "cost",
    values: Any = None,
    limits: Mapping[str, Any] | None = None,
    uses: Mapping[str, Any] | None = None,
    support: Any = None,
    apart: Any = None,
    together: Any = None,
    tags: Any = None,
    only_on: Any = None,
    classes: Any = None,
    max_classes: int | None = None,
    current: Any = None,
    existing_bins: Any = None,
    pinned: Any = None,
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
    stop: Event | None = None,
) -> Solution:
    """Pack sizes into bins of a capacity: numbers in 1D, pairs in 2D, triples in 3D.

    The solution has passed `verify`. Bad input raises `InputError`. A length may be a number, or
    text such as "1/8in". Items are named by their labels, or else by their positions.

    Args:
        sizes: A list, an array, a Series, a dict of labels or of columns, records, or a frame.
        capacity: A number, a pair, a triple, or a dict of resources such as
            `{"cpu": 64, "ram": 256}`. A list holds several kinds of stock, as in `[10, 20]` or
            `["6000", "4000:3:2.5"]`. A side of None is made as small as can be.
        method: A name from `bppkit methods`, or a function of your own.
        time_limit: Wall seconds. By default `auto` has 10, and a share has a work limit instead.
        iterations: A work limit. With it and no time limit, a seed repeats exactly.
        seed: Any whole number of 64 bits. None draws one.
        workers: The threads, by default one for each usable core.
        kerf: The length that is lost between neighbouring items.
        trim: The length that is lost at each edge of the stock, or a tuple with one for each edge.
        rotate: Whether rectangles and boxes may turn.
        guillotine: Whether every cut of a sheet runs from edge to edge.
        stages: The most stages of guillotine cuts.
        balance: Whether to balance the load of each sheet, once the sheets are fewest.
        settings: The method's settings, by name.
        first_cut: Whether the first cuts run along the "length" or the "width", or "any" way.
        min_offcut: The least offcut that is worth keeping.
        prefer: What decides among plans of equal cost: "cuts", "offcuts" or "layouts".
        bins: In place of a capacity, the number of bins among which to share the sizes evenly.
        longest_side: The most that an open side may be.
        powers_of_two: Whether each open side is rounded up to a power of two.
        spill: Whether what an enclosure of the longest side cannot hold goes onto further pages.
        objective: "cost" packs everything at the least cost, and "value" the most value that fits.
        values: The value of each item, as a list or a dict by label.
        limits: The most of other things in a bin, as in `{"pieces": 8, "weight": 30}`.
        uses: For each limit, how much of it each item uses, as in `{"weight": [3, 9, 4]}`.
        support: The share of a box's base that must rest on something, by default 0.75.
        apart: Lists of items or tags whose entries may not share a bin, or a graph.
        together: Lists of items that must share a bin.
        tags: The tags of each item, which `apart` and `together` may name.
        only_on: The stock that each item may use.
        classes: The class of each item.
        max_classes: The most different classes in a bin.
        current: The bin that each item is in, with -1 for a new item, or an earlier solution.
        existing_bins: The stock of each of those bins.
        pinned: The items that stay in their bins, or a dict of items to bins.
        max_moves: The most pieces that may leave their bins.
        columns: The column that has each role, as in `{"length": "Cut"}`.
        stock_file: The path of a table of stock.
        stock_columns: The column that has each role in that table.
        roll: The width of a roll, of which the least length is used.
        deduct_banding: The thickness by which each banded edge is cut smaller.
        unit: The unit of numbers that name none: "mm", "cm", "m", "in" or "ft".
        decimal: The decimal mark in text such as "1,200": "comma" or "point".
        executor: Where a method with islands runs its tasks.
        start: A solution to start from. The answer is no worse.
        on_improve: A function that is shown each better solution, and may return True to stop.
        stop: An event. Once another thread sets it, the best solution so far is returned.
    """
    arguments = dict(locals())
    with spelled_for("pack"):
        sizes = list(sizes) if isinstance(sizes, Iterator) else sizes
        has_no_options = all(map(is_, _job_options(arguments), _JOB_DEFAULTS))
        instance = instance_of_lengths(sizes, capacity) if has_no_options else None
        if instance is None:
            arguments |= {"stock": _as_stock(capacity, sizes), "rotate": bool(rotate)}
            instance = instance_of_data(sizes, options_of_job(arguments), may_be_document=False)
    return solve(warned(instance), **among(SOLVE_OPTIONS, arguments))


_job_options = itemgetter(*among(JOB_OPTIONS, pack.__kwdefaults__ or {}))
_JOB_DEFAULTS = _job_options(pack.__kwdefaults__ or {})


@with_keywords_of(pack, without="objective")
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
