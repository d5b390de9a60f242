"""JSON inputs: an instance, the instance of a solution file, OR-Datasets, or a list."""

from decimal import Decimal
from typing import Any

import msgspec

from bppkit.base import limits
from bppkit.base.errors import InputError
from bppkit.base.option_names import option
from bppkit.instances.draft import WARNING, Draft, stock_lines_of
from bppkit.instances.formats.containers import draft_from_data
from bppkit.instances.read_options import ReadOptions, StockLine
from bppkit.model import file_format
from bppkit.model.file_format import InstanceRecord, ItemRecord, StockRecord, Whole

_REMARK_KEYS = ("comment", "note", "description", "$schema")  # allowed anywhere, and ignored


class _Shape(msgspec.Struct, rename="pascal"):
    """An item or a kind of stock in the OR-Datasets format."""

    length: Decimal
    height: Decimal | None = None
    stock: Whole | None = None
    cost: Decimal | None = None
    demand: Whole = 1
    demand_max: Whole | None = None

    @property
    def size(self) -> list[Decimal]:
        return [self.length] if self.height is None else [self.length, self.height]


class _Dataset(msgspec.Struct, rename="pascal"):
    """An instance in the OR-Datasets format, which calls its stock "Objects"."""

    objects: list[_Shape]
    items: list[_Shape]
    name: str = ""


def draft_from_document(document: Any, stock: list[StockLine], read_options: ReadOptions) -> Draft:
    """Return a draft from parsed JSON, whose keys tell which of the formats it is in."""
    if isinstance(document, dict) and "Objects" in document:
        return _from_dataset(file_format.convert(document, _Dataset))
    if isinstance(document, dict) and document.get("format") == file_format.FORMAT:
        document = document.get("instance")
    elif (
        isinstance(document, dict)
        and "items" not in document
        and isinstance(document.get("instance"), dict)
    ):
        document = document["instance"]
    if isinstance(document, dict) and isinstance(document.get("items"), list):
        _refuse_unknown_keys(document)
        return _from_record(file_format.convert(document, InstanceRecord))
    if not isinstance(document, list | dict) or not stock:
        raise InputError(
            f'an instance needs "items" and "stock"; a list of sizes needs {option("stock")}'
        )
    return draft_from_data(document, stock, read_options)


def _refuse_unknown_keys(document: dict) -> None:
    """Refuse unknown keys, since a misspelt "quantity" or "kerf" would change the answer."""
    stock = document.get("stock")
    records: list[tuple[str, Any, Any]] = [("the instance", document, InstanceRecord)]
    records += [(f"item {i}", record, ItemRecord) for i, record in enumerate(document["items"])]
    if isinstance(stock, list):
        records += [(f"stock {i}", record, StockRecord) for i, record in enumerate(stock)]
    for where, record, form in records:
        if not isinstance(record, dict):
            continue
        for key in record:
            if key not in form.__struct_encode_fields__ and key not in _REMARK_KEYS:
                raise InputError(
                    f"{where} has the unknown key {key!r}; the keys are "
                    f"{', '.join(form.__struct_encode_fields__)}"
                )


def _from_record(record: InstanceRecord) -> Draft:
    """Return a draft of an instance in bppkit's own format, which may leave out the stock."""
    listed = bool(record.stock)
    if not listed:
        # The options give the stock; this one only lets the rest be checked.
        sides = len(file_format.exact_sides(record.items[0].size, "item 0")) if record.items else 1
        named = [*record.existing_bins, *(k for row in record.items for k in row.only_on or ())]
        kinds = min(max([0, *named]) + 1, limits.STOCK_KINDS)
        record.stock = [StockRecord([Decimal(1)] * sides)] * kinds
    stated = file_format.instance_from_record(record)
    stock = stock_lines_of(stated) if listed else []
    return Draft(
        stated.items,
        stock,
        name=stated.name,
        unit=stated.unit,
        fractions=stated.fractions,
        stated=stated,
        apart=stated.apart,
    )


def _from_dataset(dataset: _Dataset) -> Draft:
    """Return a draft of an OR-Datasets instance. Costs count only among several kinds of stock."""
    items = [ItemRecord(shape.size, shape.demand) for shape in dataset.items if shape.demand]
    priced = len(dataset.objects) > 1 and all(shape.cost for shape in dataset.objects)
    stock = [
        StockRecord([*shape.size], shape.stock, shape.cost if priced else None)
        for shape in dataset.objects
    ]
    draft = _from_record(InstanceRecord(items, stock, dataset.name))
    draft.stated = None  # the format has no rules, such as a kerf
    if any(shape.demand_max not in (None, shape.demand) for shape in dataset.items):
        draft.notes.append(f"{WARNING}DemandMax is not supported; exactly the Demand is cut")
    return draft
