"""The job to be solved, in 1D and 2D alike: immutable and validated once."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from bppkit.base import limits
from bppkit.base.arrays import Flags, Ints, exact_dot
from bppkit.base.errors import MOST_LISTED, InputError, refuse
from bppkit.base.exact import Exact, check_digits, common_scale, plain, plain_list, scale_all

# The axis that a first cut crosses: a cut along the length lies at some y.
FIRST_AXES = {"length": 1, "width": 0}
# The banding of a part as listed: at the bottom and the top, which run along its length, then at
# the left and the right.
Banding = tuple[str | None, ...]
UNNAMED_BAND = "edge banding"


@dataclass(frozen=True)
class Stock:
    """A kind of bin. A quantity of None is unlimited; a cost of None takes the default."""

    size: tuple[Exact, ...]
    quantity: int | None = None
    cost: Exact | None = None
    material: str | None = None
    # The axes whose sides are made as small as can be. An instance sets each to the most it may be.
    open: tuple[int, ...] = ()

    @property
    def given(self) -> tuple[Exact | None, ...]:
        return tuple(None if axis in self.open else side for axis, side in enumerate(self.size))

    @property
    def price(self) -> Exact:
        """The cost, once an instance has filled in the default."""
        assert self.cost is not None
        return self.cost

    def __str__(self) -> str:
        return " x ".join("open" if side is None else str(plain(side)) for side in self.given)


@dataclass(frozen=True, eq=False)
class Items:
    """What is ordered, a column for each property. Sizes count steps of 1 / scale."""

    sizes: Ints  # rows by dimensions
    scale: int
    quantities: Ints
    rotate: Flags
    labels: tuple[str | None, ...] | None = None
    weights: tuple[Exact, ...] | None = None
    materials: tuple[str | None, ...] | None = None
    keys: tuple[object, ...] | None = None  # a program's own labels, which no file holds
    banding: tuple[Banding | None, ...] | None = None
    finished: tuple[tuple[Exact, ...] | None, ...] | None = None  # before banding was deducted

    def __len__(self) -> int:
        return len(self.sizes)

    def name(self, item: int) -> str:
        """How a message refers to an item."""
        size = " x ".join(str(plain(side, self.scale)) for side in self.sizes[item].tolist())
        label = self.labels[item] if self.labels else None
        return f"item {item} ({label}, {size})" if label else f"item {item} ({size})"


def make_items(
    sizes: Sequence[Sequence[Exact]],
    dimension: int,
    quantities: Sequence[int] | None = None,
    rotate: Sequence[bool] | None = None,
    labels: Sequence[str | None] = (),
    weights: Sequence[Exact] = (),
    materials: Sequence[str | None] = (),
    banding: Sequence[Banding | None] = (),
) -> Items:
    """Items from exact values. A column that says nothing is dropped."""
    refuse(
        [
            f"item {item} has {len(size)} side(s), but the stock has {dimension}"
            for item, size in enumerate(sizes)
            if len(size) != dimension
        ]
    )
    scaled, scale = scale_all([side for size in sizes for side in size])
    count = len(sizes)
    if quantities and max(quantities, key=abs) not in range(-limits.QUANTITY, limits.QUANTITY + 1):
        raise InputError(f"a quantity is outside the range from 1 to {limits.QUANTITY:,}")
    return Items(
        scaled.reshape(count, dimension),
        scale,
        np.ones(count, np.int64) if quantities is None else np.array(quantities, np.int64),
        np.ones(count, bool) if rotate is None else np.array(rotate, bool),
        tuple(labels) if any(label is not None for label in labels) else None,
        tuple(weights) if any(weight != 1 for weight in weights) else None,
        tuple(materials) if any(name is not None for name in materials) else None,
        banding=tuple(edges if any(edges or ()) else None for edges in banding)
        if any(map(any, filter(None, banding)))
        else None,
    )


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """A job: the items, the stock and the rules of cutting. `bppkit.read` makes one."""

    items: Items
    stock: tuple[Stock, ...]
    kerf: Exact = 0
    trim: Exact = 0  # the least, if the edges differ
    guillotine: bool = False
    stages: int | None = None
    name: str = ""
    unit: str | None = None
    fractions: bool = False  # lengths print as 35 7/8, not as 35.875
    notes: tuple[str, ...] = field(default=())  # how the input was understood
    trims: tuple[Exact, ...] | None = None  # left, right, and for sheets bottom and top
    first_cut: str | None = None
    min_offcut: tuple[Exact, ...] | None = None
    longest_side: Exact | None = None  # of open stock
    powers_of_two: bool = False

    def __post_init__(self) -> None:
        if not 1 <= len(self.stock) <= limits.STOCK_KINDS:
            raise InputError(f"a job needs 1 to {limits.STOCK_KINDS:,} kinds of stock")
        refuse([*self._rule_problems(), *self._stock_problems(), *self._item_problems()])
        lengths = [self.kerf, self.trim, *(self.trims or ()), *(self.min_offcut or ())]
        lengths += [side or 0 for kind in self.stock for side in (*kind.given, self.longest_side)]
        scale = max(self.items.scale, common_scale(lengths))
        factor = scale // self.items.scale
        check_digits(int(max(lengths) * scale), scale)
        check_digits(int(self.items.sizes.max(initial=0)) * factor, scale)
        if factor > 1:
            sizes = self.items.sizes * factor if len(self.items) else self.items.sizes
            object.__setattr__(self, "items", replace(self.items, sizes=sizes, scale=scale))
        object.__setattr__(self, "stock", tuple(map(self._completed, self.stock)))
        common_scale([*(kind.price for kind in self.stock), *(self.items.weights or ())])
        for column in (self.items.sizes, self.items.quantities, self.items.rotate):
            column.flags.writeable = False

    def _completed(self, kind: Stock) -> Stock:
        if kind.open:
            most = self._most_open(kind.quantity or 1)
            kind = replace(kind, size=tuple(most if side is None else side for side in kind.given))
        if kind.cost is not None:
            return kind
        return replace(kind, cost=1 if len(self.stock) == 1 or kind.open else math.prod(kind.size))

    def _most_open(self, bins: int) -> Exact:
        """The longest side allowed, or else one that is sure to hold everything."""
        items, most = self.items, self.longest_side
        if most is None:
            lengths = items.sizes.max(axis=1, initial=0) + self.scaled(self.kerf)
            reach = exact_dot(lengths, items.quantities) // bins + int(lengths.max(initial=0)) + 1
            reach += 2 * self.scaled(max(self.trims or [self.trim]))
            if self.dimension == 1:
                check_digits(reach, items.scale)
            most = Fraction(min(reach, 10**limits.DIGITS // 4), items.scale)
            most = 2 * math.ceil(most) if self.powers_of_two else most
        return 1 << int(most).bit_length() >> 1 if self.powers_of_two else most

    def _rule_problems(self) -> list[str]:
        problems = [
            f"the {name} must not be negative, but is {plain(value)}"
            for name, value in (("kerf", self.kerf), ("trim", self.trim))
            if value < 0
        ]
        if self.stages is not None and not (self.guillotine and 1 <= self.stages <= 1000):
            problems.append("stages must be from 1 to 1000, and apply to guillotine cuts only")
        if self.first_cut is not None and not (self.guillotine and self.first_cut in FIRST_AXES):
            problems.append(
                "the first cut is length, width or any, and applies to guillotine cuts only"
            )
        if self.trims and len(self.trims) != 2 * self.dimension:
            edges = "START:END" if self.dimension == 1 else "LEFT:RIGHT:BOTTOM:TOP"
            problems.append(f"give one trim for all edges, or {edges}")
        elif self.trims and min(self.trims) != self.trim:
            problems.append("the trim must be the least of the trims")
        if self.min_offcut and (len(self.min_offcut) != self.dimension or min(self.min_offcut) < 0):
            problems.append("the least offcut needs as many sides as the stock, none negative")
        if self.longest_side is not None or self.powers_of_two:
            if not (self.is_open and self.dimension == 2):
                problems.append("a longest side and powers of two need 2D stock with an open side")
            elif self.longest_side is not None and self.longest_side <= 0:
                problems.append("the longest side must be above zero")
        return problems

    def _stock_problems(self) -> list[str]:
        problems = []
        for index, kind in enumerate(self.stock):
            where = f"stock {index} ({kind})"
            if len(kind.size) not in (1, 2) or len(kind.size) != self.dimension:
                problems.append(f"{where}: all stock and items must have one side, or all two")
            elif any(side is not None and side <= 0 for side in kind.given):
                problems.append(f"{where}: the size must be above zero")
            if kind.quantity is not None and not 0 <= kind.quantity <= limits.QUANTITY:
                problems.append(f"{where}: the quantity must be from 0 to {limits.QUANTITY:,}")
            if kind.cost is not None and kind.cost < 0:
                problems.append(f"{where}: the cost must not be negative")
            problems += [f"{where}: {cause}" for cause in self._open_problems(kind)]
        return problems

    def _open_problems(self, kind: Stock) -> Iterator[str]:
        if not kind.open:
            return
        if self.dimension == 1 and kind.quantity is not None:
            if not 1 <= kind.quantity <= limits.OPEN_BINS:
                yield f"an even share takes 1 to {limits.OPEN_BINS:,} bins"
        elif kind.quantity not in (None, 1):
            yield "there is one of a roll or an enclosure; give no quantity"
        if sum(kind.material in (None, o.material) or o.material is None for o in self.stock) > 1:
            yield "open stock must be the only stock of its material"

    def _item_problems(self) -> list[str]:
        items = self.items
        if len(items) > limits.ROWS:
            return [f"{len(items):,} items are more than the limit of {limits.ROWS:,}"]
        checks = (
            ((items.sizes < 0).any(axis=1), "the size must not be negative")
            if self.dimension == 1
            else ((items.sizes <= 0).any(axis=1), "each side must be above zero"),
            (items.quantities < 1, "the quantity must be at least 1"),
            (np.array([weight < 0 for weight in items.weights or ()]), "the weight is negative"),
        )
        return [
            f"{items.name(item)}: {cause}"
            for bad, cause in checks
            for item in np.flatnonzero(bad)[: MOST_LISTED + 1].tolist()
        ]

    @property
    def dimension(self) -> int:
        """1 for bars, 2 for sheets."""
        return self.items.sizes.shape[1]

    @cached_property
    def pieces(self) -> int:
        """The number of item copies."""
        return exact_dot(self.items.quantities, np.ones(len(self.items), np.int64))

    @property
    def is_open(self) -> bool:
        return any(kind.open for kind in self.stock)

    @property
    def may_turn(self) -> bool:
        return self.dimension > 1 and bool(self.items.rotate.any())

    @property
    def first_axis(self) -> int | None:
        return FIRST_AXES.get(self.first_cut or "")

    @property
    def corner(self) -> tuple[Exact, ...]:
        """Where the trimmed stock begins on each axis."""
        return self.trims[::2] if self.trims else (self.trim,) * self.dimension

    def trimmed(self, size: tuple[Exact, ...]) -> tuple[Exact, ...]:
        far = self.trims[1::2] if self.trims else self.corner
        return tuple(side - low - high for side, low, high in zip(size, self.corner, far))

    def stock_for(self, material: str | None) -> list[int]:
        """The kinds of stock that a material may use, and that the trim leaves something of."""
        return [
            index
            for index, kind in enumerate(self.stock)
            if kind.material in (None, material) and min(self.trimmed(kind.size)) > 0
        ]

    def scaled(self, length: Exact) -> int:
        """A length in the steps that `items.sizes` counts."""
        return int(Fraction(length) * self.items.scale)

    def to_dict(self) -> dict:
        """The `instance` object of the solution file."""
        result = {
            "name": self.name,
            "stock": [_stock_record(kind) for kind in self.stock],
            "items": _item_records(self.items),
            "kerf": plain(self.kerf),
            "trim": plain(self.trim),
            "guillotine": self.guillotine,
        }
        optional = {
            "trims": list(map(plain, self.trims or ())),
            "stages": self.stages,
            "first_cut": self.first_cut,
            "min_offcut": list(map(plain, self.min_offcut or ())),
            "longest_side": self.longest_side and plain(self.longest_side),
            "powers_of_two": self.powers_of_two,
            "unit": self.unit,
            "fractions": self.fractions,
        }
        return result | {key: value for key, value in optional.items() if value}

    def __repr__(self) -> str:
        stock = ", ".join(map(str, self.stock[:3])) + (", ..." if len(self.stock) > 3 else "")
        return f"<Instance {self.name!r}: {self.pieces:,} pieces, stock {stock}>"


def _stock_record(kind: Stock) -> dict:
    size = [side and plain(side) for side in kind.given]
    record = {"size": size, "quantity": kind.quantity, "cost": plain(kind.price)}
    return record if kind.material is None else record | {"material": kind.material}


def _item_records(items: Items) -> list[dict]:
    rows = zip(plain_list(items.sizes, items.scale), items.quantities.tolist())
    records = [{"size": size, "quantity": quantity} for size, quantity in rows]
    optional: dict[str, Sequence] = {
        "label": items.labels or (),
        "rotate": items.rotate.tolist() if items.sizes.shape[1] == 2 else (),
        "weight": [plain(weight) for weight in items.weights or ()],
        "material": items.materials or (),
        "banding": [edges and list(edges) for edges in items.banding or ()],
        "finished": [size and list(map(plain, size)) for size in items.finished or ()],
    }
    for key, column in optional.items():
        for record, value in zip(records, column):
            if value is not None:
                record[key] = value
    return records
