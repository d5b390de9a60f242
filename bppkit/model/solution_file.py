"""Reading a solution file."""

from decimal import Decimal
from typing import Any

import numpy as np

from bppkit.base.arrays import ints, offsets
from bppkit.base.decoding import decode
from bppkit.base.errors import InputError, refuse
from bppkit.base.exact import common_scale, scale_all, to_exact
from bppkit.base.files import PathLike, collector_paused, read_bytes
from bppkit.model import file_format
from bppkit.model.instance import Instance
from bppkit.model.items import Items
from bppkit.model.orientation import ways
from bppkit.model.plan import Plan
from bppkit.model.solution import Offcut, Solution, Totals, plain_copy


def load(path: PathLike | dict[str, Any]) -> Solution:
    """Read a solution file, or the dict of `to_dict`. It is not checked: `verify` does that."""
    if isinstance(path, dict):
        return solution_from_document(path)
    data = read_bytes(path)
    try:
        with collector_paused():
            return solution_from_document(file_format.parse_json(decode(data)[0]))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def solution_from_document(document: Any) -> Solution:
    if not isinstance(document, dict) or document.get("format") != file_format.FORMAT:
        raise InputError(f'not a solution file: it lacks "format": "{file_format.FORMAT}"')
    if str(document.get("version")) not in map(str, file_format.VERSIONS):
        raise InputError(
            f"format version {document.get('version')} is unknown to this bppkit, which reads "
            f"up to version {max(file_format.VERSIONS)}"
        )
    record = file_format.convert(document, file_format.SolutionRecord)
    instance = file_format.instance_from_record(record.instance)
    cuts = [cut for layout in record.layouts for cut in layout.cuts or ()]
    lengths = [to_exact(value, "a cut") for cut in cuts for value in (cut.at, *cut.piece)]
    sizes = [file_format.exact_sides(one.size or [], "a size") or None for one in record.layouts]
    scale = common_scale([*lengths, *(side for size in filter(None, sizes) for side in size)])
    plan, scale = _plan_of(record, instance, max(instance.items.scale, scale))
    rows = iter(scale_all(lengths, scale)[0].reshape(-1, 5).tolist())
    keys = ("value", "upper_bound") if instance.seeks_value else ("lower_bound",)
    refuse([f"it lacks `{key}`" for key in keys if getattr(record, key) is None])
    stated = {key: to_exact(getattr(record, key), key) for key in keys}
    totals = Totals(
        record.bins,
        to_exact(record.cost, "cost"),
        stated.get("lower_bound", 0),
        _offcut(record.offcut) if record.offcut else None,
        _measure(record.imbalance),
        _measure(record.gravity_offset),
        tuple(map(_offcut, record.offcuts)),
        stated.get("value"),
        stated.get("upper_bound"),
    )
    return Solution(
        instance,
        plan,
        scale,
        [(entry.item, entry.count) for entry in record.unplaced],
        totals,
        record.status,
        [
            None
            if layout.cuts is None
            else [(c.stage, "xy".index(c.axis), *next(rows)) for c in layout.cuts]
            for layout in record.layouts
        ],
        plain_copy(record.certificate),
        plain_copy(record.run),
        sizes if instance.is_open else [],
    )


def _offcut(record: file_format.OffcutRecord) -> Offcut:
    at, size = (file_format.exact_sides(values, "offcut") for values in (record.at, record.size))
    return Offcut(record.layout, at, size)


def _measure(value: Decimal | None) -> float | None:
    return None if value is None else float(to_exact(value, "balance"))


def _way_of(entry: file_format.EntryRecord, items: Items) -> int:
    """Of the ways that give a box its size, an allowed one if there is any; -1 if none does."""
    if entry.size is None:
        return entry.rotated
    if not 0 <= entry.item < len(items):
        return 0
    sides = [to_exact(side, "a size") * items.scale for side in entry.size]
    found = [
        way for way, own in enumerate(items.sizes[entry.item, ways(3)].tolist()) if own == sides
    ]
    return max(found, key=items.turns[entry.item].__getitem__, default=-1)


def _plan_of(
    record: file_format.SolutionRecord, instance: Instance, scale: int
) -> tuple[Plan, int]:
    flat = instance.dimension == 1
    for index, layout in enumerate(record.layouts):
        for entry in layout.items:
            if (entry.count is None) == flat or (entry.at is None) != flat:
                needs = '"count" and no "at"' if flat else '"at" and no "count"'
                raise InputError(f"layout {index}: the entry of item {entry.item} needs {needs}")
            sides = len(entry.at or ()), entry.size is not None
            if not flat and sides != (instance.dimension, instance.dimension == 3):
                raise InputError(
                    f"layout {index}: the entry of item {entry.item} has the wrong sides"
                )
    entries = [entry for layout in record.layouts for entry in layout.items]
    spot = ints(len(entries), 0)
    if not flat:
        at, scale = scale_all(
            [to_exact(v, "a position") for e in entries for v in e.at or ()], scale
        )
        turns = np.array([_way_of(entry, instance.items) for entry in entries], np.int64)
        spot = np.column_stack([at.reshape(-1, instance.dimension), turns])
    plan = Plan(
        np.array([layout.stock for layout in record.layouts], np.int64),
        np.array([layout.repeat for layout in record.layouts], np.int64),
        offsets(np.array([len(layout.items) for layout in record.layouts], np.int64)),
        np.array([entry.item for entry in entries], np.int64),
        np.array([1 if entry.count is None else entry.count for entry in entries], np.int64),
        spot,
    )
    return plan, scale
