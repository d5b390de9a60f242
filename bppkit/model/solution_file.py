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

# Keys that change no plan, and so may be passed over.
_REMARKS = ("notes", "currency", "owned", "tare", "angles", "comment", "note", "description")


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
    """Build a solution from the parsed JSON of its file, and refuse what is malformed."""
    if not isinstance(document, dict) or document.get("format") != file_format.FORMAT:
        raise InputError(f'not a solution file: it lacks "format": "{file_format.FORMAT}"')
    if str(document.get("version")) not in map(str, file_format.VERSIONS):
        raise InputError(
            f"format version {document.get('version')} is unknown to this bppkit, which reads "
            f"up to version {max(file_format.VERSIONS)}"
        )
    record = file_format.convert(document, file_format.SolutionRecord)
    if str(document["version"]) == "3":
        _refuse_unknown_rules(document["instance"])
    instance = file_format.instance_from_record(record.instance)
    cuts = [cut for layout in record.layouts for cut in layout.cuts or ()]
    lengths = [to_exact(value, "a cut") for cut in cuts for value in (cut.at, *cut.piece)]
    sizes = [file_format.exact_sides(one.size or [], "a size") or None for one in record.layouts]
    scale = common_scale([*lengths, *(side for size in filter(None, sizes) for side in size)])
    plan, scale = _plan_of(record, instance, max(instance.items.scale, scale))
    # Each cut has five lengths: its position, and the corner and size of its piece.
    cut_lengths = iter(scale_all(lengths, scale)[0].reshape(-1, 5).tolist())
    keys = ("value", "upper_bound") if instance.seeks_value else ("lower_bound",)
    refuse([f"it lacks `{key}`" for key in keys if getattr(record, key) is None])
    stated = {key: to_exact(getattr(record, key), key) for key in keys}
    totals = Totals(
        bins=record.bins,
        cost=to_exact(record.cost, "cost"),
        lower_bound=stated.get("lower_bound", 0),
        offcut=_offcut(record.offcut) if record.offcut else None,
        imbalance=_balance_figure(record.imbalance),
        gravity_offset=_balance_figure(record.gravity_offset),
        offcuts=tuple(map(_offcut, record.offcuts)),
        value=stated.get("value"),
        upper_bound=stated.get("upper_bound"),
        moves=record.moves or 0,
    )
    return Solution(
        instance=instance,
        plan=plan,
        scale=scale,
        unplaced=[(entry.item, entry.count) for entry in record.unplaced],
        totals=totals,
        status=record.status,
        cuts=[
            None
            if layout.cuts is None
            else [(c.stage, "xy".index(c.axis), *next(cut_lengths)) for c in layout.cuts]
            for layout in record.layouts
        ],
        certificate=plain_copy(record.certificate),
        run=plain_copy(record.run),
        sizes=sizes if instance.is_open else [],
    )


def _refuse_unknown_rules(instance: dict[str, Any]) -> None:
    """Refuse a key that may be a rule which this release cannot check."""
    for what, records, form in (
        ("the instance", [instance], file_format.InstanceRecord),
        ("an item", instance["items"], file_format.ItemRecord),
        ("a kind of stock", instance.get("stock", []), file_format.StockRecord),
    ):
        keys = {key for record in records for key in record}
        if unknown := keys - {*form.__struct_encode_fields__, *_REMARKS}:
            raise InputError(f"{what} has the key {min(unknown)!r}, which this bppkit cannot check")


def _offcut(record: file_format.OffcutRecord) -> Offcut:
    """Convert the record of an offcut to exact lengths."""
    at, size = (file_format.exact_sides(values, "offcut") for values in (record.at, record.size))
    return Offcut(record.layout, at, size)


def _balance_figure(value: Decimal | None) -> float | None:
    """Convert a saved imbalance or gravity offset to a float, if the file has one."""
    return None if value is None else float(to_exact(value, "balance"))


def _orientation_of(entry: file_format.EntryRecord, items: Items) -> int:
    """Return the way that an entry lies, as `orientation.ways` numbers them.

    Of the ways that give a box its size, an allowed one is preferred. It is -1 if none gives that
    size. That and an unknown item are left for the verifier to report.
    """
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
    """Return the plan of a file's layouts, and a multiple of `scale` that fits its positions."""
    is_1d = instance.dimension == 1
    for index, layout in enumerate(record.layouts):
        for entry in layout.items:
            if (entry.count is None) == is_1d or (entry.at is None) != is_1d:
                needs = '"count" and no "at"' if is_1d else '"at" and no "count"'
                raise InputError(f"layout {index}: the entry of item {entry.item} needs {needs}")
            sides = len(entry.at or ()), entry.size is not None
            if not is_1d and sides != (instance.dimension, instance.dimension == 3):
                raise InputError(
                    f"layout {index}: the entry of item {entry.item} has the wrong sides"
                )
    entries = [entry for layout in record.layouts for entry in layout.items]
    spot = ints(len(entries), 0)
    if not is_1d:
        at, scale = scale_all(
            [to_exact(v, "a position") for e in entries for v in e.at or ()], scale
        )
        turns = np.array([_orientation_of(entry, instance.items) for entry in entries], np.int64)
        spot = np.column_stack([at.reshape(-1, instance.dimension), turns])
    numbers = np.array([-1 if own.bin is None else own.bin for own in record.layouts], np.int64)
    plan = Plan(
        stock=np.array([layout.stock for layout in record.layouts], np.int64),
        repeat=np.array([layout.repeat for layout in record.layouts], np.int64),
        start=offsets(np.array([len(layout.items) for layout in record.layouts], np.int64)),
        item=np.array([entry.item for entry in entries], np.int64),
        count=np.array([1 if entry.count is None else entry.count for entry in entries], np.int64),
        spot=spot,
        bin=numbers if (numbers >= 0).any() else None,
    )
    return plan, scale
