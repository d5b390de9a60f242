"""`pack` and `fit`, which read and solve in one call."""

from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor
from numbers import Number
from typing import Any

import numpy as np

from bppkit.api.keywords import with_keywords_of
from bppkit.api.reading import instance_of_data, options_of_job, warned
from bppkit.api.solving import solve
from bppkit.base.files import PathLike
from bppkit.base.option_names import spelled_for
from bppkit.base.option_table import SOLVE_OPTIONS, among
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
        instance = instance_of_data(sizes, options_of_job(arguments), may_be_document=False)
    return solve(warned(instance), **among(SOLVE_OPTIONS, arguments))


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
