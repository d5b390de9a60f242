"""`read`, `read_all` and `read_orders`, and the steps that `pack` shares with them."""

import os
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

from bppkit.api.keywords import with_keywords_of
from bppkit.base.errors import InputError
from bppkit.base.files import PathLike
from bppkit.base.option_names import spelled_for
from bppkit.base.option_table import JOB_OPTIONS, FirstCut, Objective, among
from bppkit.instances.draft import WARNING, Draft, finish, require_one_dimension
from bppkit.instances.formats.arrays import are_bare, items_of_sizes
from bppkit.instances.formats.named_resources import with_named_resources
from bppkit.instances.read_options import ReadOptions
from bppkit.model.instance import Instance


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
    first_cut: FirstCut | None = None,
    min_offcut: Any = None,
    deduct_banding: Any = None,
    roll: Any = None,
    bins: int | None = None,
    longest_side: Any = None,
    powers_of_two: bool | None = None,
    objective: Objective | None = None,
    limits: Mapping[str, Any] | None = None,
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
    values: Any = None,
    uses: Mapping[str, Any] | None = None,
    spill: bool | None = None,
) -> Instance:
    """Read an instance from a file, from an `instance` dict, or from anything that `pack` takes.

    The keywords are the command line's options. `Instance.notes` says how the input was understood.
    """
    arguments = dict(locals())
    with spelled_for("python"):
        return warned(_read(source, options_of_job(arguments)))


def options_of_job(arguments: Mapping[str, Any], by_order: bool = False) -> ReadOptions:
    """Collect the options of the job from a function's arguments. None stands for the default."""
    options = among(JOB_OPTIONS, arguments)
    given: dict[str, Any] = {
        name: list(value) if isinstance(value, Iterator) else value
        for name, value in options.items()
        if value is not None
    }
    return ReadOptions(**given, by_order=by_order, of_program=True)


def _read(source: Any, read_options: ReadOptions) -> Instance:
    """Read one instance from a file, or from data in memory."""
    if not isinstance(source, str | os.PathLike):
        return instance_of_data(source, read_options, may_be_document=True)
    from bppkit.instances.reader import read_one

    return read_one(source, with_named_resources(None, read_options)[1])


def instance_of_data(data: Any, read_options: ReadOptions, may_be_document: bool) -> Instance:
    """Build an instance from data in memory: sizes, a table, or perhaps an `instance` dict."""
    # The readers of files and tables are slow to import, and most calls of `pack` do without them.
    notes: list[str] = []
    looks_like_document = isinstance(data, dict) and (
        isinstance(data.get("items"), list) or "instance" in data
    )
    if not (may_be_document and looks_like_document):
        data, read_options = with_named_resources(data, read_options)
    if read_options.stock_file is None:
        stock = require_one_dimension(read_options.stock_lines())
    else:
        from bppkit.instances.reader import given_stock

        stock = given_stock(read_options, notes)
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


@with_keywords_of(read)
def read_orders(source: Any, **keywords: Any) -> list[Instance]:
    """Read an instance for each order of a list, named after it, with the keywords of `read`."""
    from bppkit.instances.orders import split_orders

    with spelled_for("python"):
        whole = _read(source, options_of_job(keywords, by_order=True))
        return split_orders(warned(whole, stacklevel=4))


@with_keywords_of(read)
def read_all(path: PathLike, **keywords: Any) -> list[Instance]:
    """Read every instance of a file, with the keywords of `read`."""
    from bppkit.instances import reader

    if not isinstance(path, str | os.PathLike):
        raise InputError("read_all takes the path of a file")
    with spelled_for("python"):
        instances = reader.read_all(path, options_of_job(keywords))
    for instance in instances:
        warned(instance, stacklevel=4)
    return instances


def warned(instance: Instance, stacklevel: int = 3) -> Instance:
    """Issue the warnings among an instance's notes, at the user's call, and return the instance."""
    for note in instance.notes:
        if note.startswith(WARNING):
            warnings.warn(note.removeprefix(WARNING), stacklevel=stacklevel)
    return instance
