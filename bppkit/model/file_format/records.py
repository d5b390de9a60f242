"""The records of an instance and of a solution in a file, and the versions of the format."""

from decimal import Decimal
from typing import TYPE_CHECKING, Annotated, Any, Literal, TypeVar

import msgspec

from bppkit.base.errors import InputError
from bppkit.base.exact import plain
from bppkit.model.instance import PLAIN_RULES, Instance

FORMAT = "bppkit-solution"
VERSIONS = (1, 2, 3)

T = TypeVar("T")
Whole = Annotated[int, msgspec.Meta(ge=-(10**18), le=10**18)]
Pair = tuple[Decimal, Decimal]


def version_for(instance: Instance) -> int:
    """Return the oldest version that can hold the job, so that older programs can read it."""
    items = instance.items
    amounts = instance.limit_names or items.values or items.uses
    version = 2 if instance.is_open or amounts or instance.dimension == 3 else 1
    if instance.has_rules or items.tags or items.classes:
        version = 3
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
    tags: list[str] | str | None = None
    together: str | int | None = None
    only_on: list[Whole] | None = None
    class_name: str | int | None = msgspec.field(default=None, name="class")
    bin: Whole | None = None
    pinned: bool = False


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
    apart: list[tuple[Whole | str, Whole | str]] = []
    existing_bins: list[Whole] = []
    bin_names: list[str] = []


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
    bin: Annotated[int, msgspec.Meta(ge=0, le=10**18)] | None = None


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
    moves: Whole | None = None
    offcut: OffcutRecord | None = None
    offcuts: list[OffcutRecord] = []
    imbalance: Decimal | None = None
    gravity_offset: Decimal | None = None
    certificate: list[dict[str, Any]] = []
    run: dict[str, Any] = {}


def convert(document: Any, form: type[T]) -> T:
    """Check parsed JSON against a record type, and return it as that type."""
    try:
        return msgspec.convert(document, form, strict=False)
    except msgspec.ValidationError as error:
        raise InputError(str(error).replace("`$.", "`").replace("decimal", "number")) from None
