"""The JSON forms of an instance and a solution, and their checked decoding."""

import re
from dataclasses import replace
from decimal import Decimal
from typing import TYPE_CHECKING, Annotated, Any, Literal, TypeVar

import msgspec
import numpy as np

from bppkit.base import limits
from bppkit.base.errors import InputError
from bppkit.base.exact import Exact, plain, to_exact
from bppkit.model.instance import PLAIN_RULES, Instance
from bppkit.model.items import Items, make_items
from bppkit.model.stock import Stock

FORMAT = "bppkit-solution"
VERSIONS = (1, 2)

T = TypeVar("T")
Whole = Annotated[int, msgspec.Meta(ge=-(10**18), le=10**18)]
Pair = tuple[Decimal, Decimal]


def version_for(instance: Instance) -> int:
    """Return the oldest version that can hold the job, so that older programs can read it."""
    items = instance.items
    amounts = instance.limit_names or items.values or items.uses
    version = 2 if instance.is_open or amounts or instance.dimension == 3 else 1
    return max([version, *(PLAIN_RULES[name].version for name in instance.plain_rules())])


class StockRecord(msgspec.Struct):
    """A kind of stock in the file. A side of None is open."""

    size: list[Decimal | None] | Decimal
    quantity: Whole | None = None
    cost: Decimal | None = None
    material: str | None = None
    limits: dict[str, Decimal] = {}
    name: str | None = None


class ItemRecord(msgspec.Struct, gc=False):
    """An item in the file. A quantity of None asks for as many as fit."""

    size: list[Decimal] | Decimal
    quantity: Whole | None = 1
    label: str | int | None = None
    rotate: bool = True
    weight: Decimal = Decimal(1)
    material: str | None = None
    banding: tuple[str | None, str | None, str | None, str | None] | None = None
    finished: Pair | None = None
    value: Decimal | None = None
    uses: dict[str, Decimal] | None = None
    vertical: tuple[bool, bool, bool] | None = None
    stackable: bool = True


class _InstanceRecord(msgspec.Struct):
    """The `instance` object of the file. `InstanceRecord` adds the plain rules to it."""

    items: list[ItemRecord]
    stock: list[StockRecord] = []
    name: str = ""
    kerf: Decimal = Decimal(0)
    trim: Decimal = Decimal(0)
    guillotine: bool = False
    stages: Whole | None = None
    unit: Literal["mm", "cm", "m", "in", "ft"] | None = None
    fractions: bool = False
    trims: list[Decimal] = []
    first_cut: Literal["length", "width", "any"] = "any"
    min_offcut: list[Decimal] = []
    longest_side: Decimal | None = None


def _plain_rule_field(name: str) -> tuple[str, Any, Any]:
    """Return the name, the type and the default that a plain rule has in the file."""
    stored, default = PLAIN_RULES[name].stored, getattr(Instance, name)
    stored = Whole if stored is int else stored
    if default is None:
        return name, stored | None, None
    return name, stored, Decimal(str(plain(default))) if stored is Decimal else default


if TYPE_CHECKING:
    InstanceRecord = _InstanceRecord
else:
    InstanceRecord = msgspec.defstruct(
        "InstanceRecord",
        map(_plain_rule_field, PLAIN_RULES),
        bases=(_InstanceRecord,),
        module=__name__,
    )


class EntryRecord(msgspec.Struct, gc=False):
    """An item in a layout: with a count on a bar, and otherwise with its position."""

    item: Whole
    count: Whole | None = None
    at: list[Decimal] | None = None
    size: tuple[Decimal, Decimal, Decimal] | None = None
    rotated: bool = False


class CutRecord(msgspec.Struct, gc=False):
    """A guillotine cut, with the piece that it splits."""

    stage: Whole
    axis: Literal["x", "y"]
    at: Decimal
    piece: tuple[Decimal, Decimal, Decimal, Decimal]


class LayoutRecord(msgspec.Struct):
    """What one bin holds, and how many bins are alike."""

    stock: Whole
    items: list[EntryRecord]
    repeat: Whole = 1
    cuts: list[CutRecord] | None = None
    size: list[Decimal] | None = None


class UnplacedRecord(msgspec.Struct):
    """How many copies of an item are left out."""

    item: Whole
    count: Whole


class OffcutRecord(msgspec.Struct):
    """A leftover of a layout that is worth keeping."""

    layout: Whole
    at: list[Decimal]
    size: list[Decimal]


class SolutionRecord(msgspec.Struct):
    """The whole solution file."""

    instance: InstanceRecord
    layouts: list[LayoutRecord]
    unplaced: list[UnplacedRecord]
    bins: Whole
    cost: Decimal
    status: Literal["optimal", "feasible", "partial"]
    lower_bound: Decimal | None = None
    value: Decimal | None = None
    upper_bound: Decimal | None = None
    offcut: OffcutRecord | None = None
    offcuts: list[OffcutRecord] = []
    imbalance: Decimal | None = None
    gravity_offset: Decimal | None = None
    certificate: list[dict[str, Any]] = []
    run: dict[str, Any] = {}


def parse_json(text: str) -> Any:
    """Parse JSON text, with every fractional number as a Decimal."""
    data = text.encode("utf-8", "replace")
    if _depth(data) > limits.JSON_DEPTH:
        raise InputError(f"the JSON nests deeper than the limit of {limits.JSON_DEPTH}")
    try:
        return msgspec.json.Decoder(float_hook=_number).decode(data)
    except (msgspec.DecodeError, ArithmeticError, ValueError) as error:
        position = re.search(r"\(byte (\d+)\)", str(error))
        line = data.count(b"\n", 0, int(position[1]) if position else len(data) - 1) + 1
        raise InputError(f"line {line}: not valid JSON: {error}") from None


def encode_json(document: dict[str, Any]) -> bytes:
    """Write JSON with a line for each key and each record of a list: small, yet readable."""
    encode = msgspec.json.Encoder(decimal_format="number").encode

    def lines(value: Any, indent: bytes) -> bytes:
        """Encode a value. Only the two outer levels of objects are spread over lines."""
        inner = b",\n  " + indent
        if isinstance(value, dict) and value and len(indent) < 4:
            body = (encode(key) + b": " + lines(v, indent + b"  ") for key, v in value.items())
            return b"{" + inner[1:] + inner.join(body) + b"\n" + indent + b"}"
        if isinstance(value, list) and value and isinstance(value[0], dict):
            return b"[" + inner[1:] + inner.join(map(encode, value)) + b"\n" + indent + b"]"
        return encode(value)

    return lines(document, b"") + b"\n"


def _number(text: str) -> Decimal | int:
    """Return a JSON number with a point or an exponent: as an int if it is whole."""
    number = Decimal(text)
    return int(number) if number.adjusted() < 19 and number == number.to_integral() else number


def _depth(data: bytes) -> int:
    """Return how deeply the brackets of a JSON text nest, outside its strings."""
    bare = re.sub(rb'"[^"\\]*+(?:\\.[^"\\]*+)*+"?', b"", data)
    brackets = np.frombuffer(bare.translate(None, bytes(set(range(256)) - set(b"[]{}"))), np.uint8)
    steps = np.where(np.isin(brackets, list(b"[{")), np.int8(1), np.int8(-1))
    return int(steps.cumsum(dtype=np.int32).max(initial=0))


def convert(document: Any, form: type[T]) -> T:
    """Check parsed JSON against a record type, and return it as that type."""
    try:
        return msgspec.convert(document, form, strict=False)
    except msgspec.ValidationError as error:
        raise InputError(str(error).replace("`$.", "`").replace("decimal", "number")) from None


def exact_sides(size: list[Decimal] | Decimal, what: str) -> tuple[Exact, ...]:
    """Return one number, or a list of them, as a tuple of exact numbers."""
    return tuple(to_exact(side, what) for side in (size if isinstance(size, list) else [size]))


def stock_from_record(record: StockRecord, what: str) -> Stock:
    """Build a kind of stock from its record. `what` names it in errors."""
    cost = None if record.cost is None else to_exact(record.cost, what)
    given = record.size if isinstance(record.size, list) else [record.size]
    size = exact_sides([side or Decimal(0) for side in given], what)
    axes = tuple(axis for axis, side in enumerate(given) if side is None)
    most = tuple((name, to_exact(amount, what)) for name, amount in record.limits.items())
    return Stock(
        size=size,
        quantity=record.quantity,
        cost=cost,
        material=record.material,
        open=axes,
        limits=most,
        name=record.name,
    )


def _with_rare_columns(items: Items, rows: list[ItemRecord]) -> Items:
    """Add the columns that most jobs lack: values, rules for boxes, and uses."""
    if any(row.value is not None for row in rows):
        values = (None if row.value is None else to_exact(row.value, "a value") for row in rows)
        items = replace(items, values=tuple(values))
    if any(row.vertical or not row.stackable for row in rows) and items.sizes.shape[1] != 3:
        raise InputError("vertical and stackable are for boxes")
    if any(row.vertical for row in rows):
        items = replace(items, vertical=np.array([row.vertical or [True] * 3 for row in rows]))
    if not all(row.stackable for row in rows):
        items = replace(items, stackable=np.array([row.stackable for row in rows]))
    if any(row.quantity is None for row in rows):
        items = replace(items, endless=np.array([row.quantity is None for row in rows]))
    names = sorted({name for row in rows for name in row.uses or ()})
    if len(names) > limits.LIMIT_NAMES:
        raise InputError(f"the items use more than the limit of {limits.LIMIT_NAMES:,} things")
    uses = {
        name: tuple(
            to_exact((row.uses or {}).get(name, _default_use(row, name)), f"a use of {name}")
            for row in rows
        )
        for name in names
    }
    return replace(items, uses=uses) if uses else items


def _default_use(row: ItemRecord, name: str) -> Decimal | int:
    """Return how much of a limit an item uses if its record does not say."""
    return row.weight if name == "weight" else int(name == "pieces")


def instance_from_record(record: InstanceRecord) -> Instance:
    """Build a validated instance from its record."""
    stock = tuple(stock_from_record(kind, f"stock {i}") for i, kind in enumerate(record.stock))
    rows = record.items
    if stock:
        dimension = len(stock[0].size)
    else:
        dimension = len(exact_sides(rows[0].size, "item 0")) if rows else 1
    items = make_items(
        [exact_sides(row.size, f"item {i}") for i, row in enumerate(rows)],
        dimension,
        [1 if row.quantity is None else row.quantity for row in rows],
        [row.rotate for row in rows],
        [None if row.label is None else str(row.label) for row in rows],
        [1 if row.weight == 1 else to_exact(row.weight, "a weight") for row in rows],
        [row.material for row in rows],
        [row.banding for row in rows],
    )
    if any(row.finished for row in rows):
        sizes = (exact_sides(list(row.finished or ()), "a finished size") or None for row in rows)
        items = replace(items, finished=tuple(sizes))
    items = _with_rare_columns(items, rows)
    trims = exact_sides(record.trims, "trims")
    longest = record.longest_side
    plain_rules: dict[str, Any] = {}
    for name in PLAIN_RULES:
        value = getattr(record, name)
        plain_rules[name] = to_exact(value, name) if isinstance(value, Decimal) else value
    return Instance(
        items=items,
        stock=stock,
        kerf=to_exact(record.kerf, "kerf"),
        trim=to_exact(record.trim, "trim") or min(trims, default=0),
        guillotine=record.guillotine,
        stages=record.stages,
        name=record.name,
        unit=record.unit,
        fractions=record.fractions,
        trims=trims or None,
        first_cut=None if record.first_cut == "any" else record.first_cut,
        min_offcut=exact_sides(record.min_offcut, "min_offcut") or None,
        longest_side=None if longest is None else to_exact(longest, "longest_side"),
        **plain_rules,
    )
