"""The job to be solved, in any dimension: immutable and validated once."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, fields, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Annotated, Any, Literal, NamedTuple, get_args, get_origin

import numpy as np

from bppkit.base import limits
from bppkit.base.arrays import Ints, exact_dot
from bppkit.base.errors import InputError, refuse
from bppkit.base.exact import Exact, check_digits, common_scale, decimal_places, plain
from bppkit.model.item_rules.apart import Apart
from bppkit.model.item_rules.bin_names import BinNames
from bppkit.model.item_rules.references import reference_problems
from bppkit.model.items import Items, item_records
from bppkit.model.stock import Stock, stock_record

# The axis that a first cut crosses: a cut along the length lies at some y.
FIRST_AXES = {"length": 1, "width": 0}
_DEFAULT_SUPPORT = Fraction(3, 4)


class PlainRule(NamedTuple):
    """Marks a field of `Instance` that holds one value, with no unit, from the option of its name.

    Such a rule needs no code on its way from the options to the instance, the file and `verify`.
    """

    stored: Any  # its type in the file: bool, int, Decimal, str or a Literal
    version: int = 1  # of the file format, for a job in which it differs from its default
    restricts_bins: bool = False  # whether it says which pieces a bin may hold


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
    powers_of_two: Annotated[bool, PlainRule(bool)] = False
    objective: Annotated[str, PlainRule(Literal["cost", "value"], version=2)] = "cost"
    # The share of a box's base that must rest on something.
    support: Annotated[Exact, PlainRule(Decimal)] = _DEFAULT_SUPPORT
    apart: Apart | None = None
    max_classes: Annotated[int | None, PlainRule(int, version=3, restricts_bins=True)] = None
    existing_bins: tuple[int, ...] = ()  # the position of each one's stock
    bin_names: tuple[str, ...] = ()  # of the existing bins, unless they go by their numbers
    max_moves: Annotated[int | None, PlainRule(int, version=3)] = None

    def __post_init__(self) -> None:
        """Validate the job, bring all lengths to one scale, and fill in the stock's defaults."""
        if not 1 <= len(self.stock) <= limits.STOCK_KINDS:
            raise InputError(f"a job needs 1 to {limits.STOCK_KINDS:,} kinds of stock")
        problems = [*self._rule_problems(), *self._stock_problems()]
        refuse(problems + self.items.problems(self.seeks_value))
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
        if self.items.endless is not None:
            object.__setattr__(self, "items", replace(self.items, quantities=self._all_that_fit()))
        refuse(reference_problems(self.items, self.stock, self.apart, self.existing_bins))
        for column in (self.items.sizes, self.items.quantities, self.items.rotate):
            column.flags.writeable = False

    def _completed(self, kind: Stock) -> Stock:
        """Return a kind of stock with its default quantity and cost, and its open sides bounded."""
        if self.seeks_value and kind.quantity is None:
            kind = replace(kind, quantity=1)
        if kind.open:
            most = self._most_open(1 if kind.limits or self.has_rules else kind.quantity or 1)
            kind = replace(kind, size=tuple(most if side is None else side for side in kind.given))
        if kind.cost is not None:
            return kind
        return replace(kind, cost=1 if len(self.stock) == 1 or kind.open else math.prod(kind.size))

    def _all_that_fit(self) -> Ints:
        """Return the quantities, with an upper bound for each item wanted as often as it fits."""
        items = self.items
        kerf = self.scaled(self.kerf)
        rooms = [math.prod(self.scaled(side) + kerf for side in kind.size) for kind in self.stock]
        quantities = items.quantities.copy()
        for item in np.flatnonzero(np.asarray(items.endless)).tolist():
            if not (measure := math.prod((items.sizes[item] + kerf).tolist())):
                raise InputError(f"{items.name(item)}: with no size, it needs a quantity")
            most = sum(room // measure * (k.quantity or 0) for room, k in zip(rooms, self.stock))
            if most > limits.QUANTITY:
                raise InputError(f"{items.name(item)}: more than {limits.QUANTITY:,} could fit")
            quantities[item] = max(1, most)
        return quantities

    def _most_open(self, bins: int) -> Exact:
        """Return the longest that an open side may be: as given, or enough to hold everything."""
        items = self.items
        most = self.longest_side
        if most is None:
            lengths = items.sizes.max(axis=1, initial=0) + self.scaled(self.kerf)
            reach = exact_dot(lengths, items.quantities) // bins + int(lengths.max(initial=0)) + 1
            reach += 2 * self.scaled(max(self.trims or [self.trim]))
            if self.dimension == 1:
                check_digits(reach, items.scale)
            most = Fraction(min(reach, 10**limits.DIGITS // 4), items.scale)
            most = 2 * math.ceil(most) if self.powers_of_two else most
        if self.powers_of_two:
            return (1 << int(most).bit_length()) // 2  # the largest power of two within it
        return most

    def _rule_problems(self) -> list[str]:
        """List what is wrong with the rules, alone or together."""
        problems = [
            f"the {name} must not be negative, but is {plain(value)}"
            for name, value in (("kerf", self.kerf), ("trim", self.trim))
            if value < 0
        ]
        if self.max_classes is not None and self.max_classes < 1:
            problems.append(f"the most classes in a bin must be 1 or more, not {self.max_classes}")
        problems += self.naming.problems(len(self.existing_bins))
        if self.max_moves is not None and self.max_moves < 0:
            problems.append(f"the most moves must be 0 or more, not {self.max_moves}")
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
        cutting = self.kerf or self.trim or self.trims or self.guillotine or self.min_offcut
        if self.dimension == 3 and (cutting or self.is_open):
            problems.append("boxes take no kerf, trim, cuts, offcuts or open sides")
        if not 0 <= self.support <= 1 or decimal_places(self.support) is None:
            problems.append("the support is a decimal share from 0 to 1, such as 0.75")
        if self.objective not in ("cost", "value"):
            problems.append(f"the objective is cost or value, not {self.objective!r}")
        elif self.seeks_value and self.is_open:
            problems.append("the most value needs stock of a given size")
        elif self.items.endless is not None and not self.seeks_value:
            problems.append("an item needs a quantity, unless the objective is value")
        if self.longest_side is not None or self.powers_of_two:
            if not (self.is_open and self.dimension == 2):
                problems.append("a longest side and powers of two need 2D stock with an open side")
            elif self.longest_side is not None and self.longest_side <= 0:
                problems.append("the longest side must be above zero")
        return problems

    def _stock_problems(self) -> list[str]:
        """List what is wrong with each kind of stock."""
        problems = []
        for index, kind in enumerate(self.stock):
            where = f"stock {index} ({kind})"
            if len(kind.size) not in (1, 2, 3) or len(kind.size) != self.dimension:
                problems.append(
                    f"{where}: all stock and items must have the same sides, one to three"
                )
            elif any(side is not None and side <= 0 for side in kind.given):
                problems.append(f"{where}: the size must be above zero")
            if kind.quantity is not None and not 0 <= kind.quantity <= limits.QUANTITY:
                problems.append(f"{where}: the quantity must be from 0 to {limits.QUANTITY:,}")
            if kind.cost is not None and kind.cost < 0:
                problems.append(f"{where}: the cost must not be negative")
            problems += [f"{where}: the limit of {n} is negative" for n, a in kind.limits if a < 0]
            problems += [f"{where}: {cause}" for cause in self._open_problems(kind)]
        return problems

    def _open_problems(self, kind: Stock) -> Iterator[str]:
        """Yield what is wrong with a kind of stock that has an open side."""
        if not kind.open:
            return
        if self.dimension == 1 and kind.quantity is not None:
            if not 1 <= kind.quantity <= limits.OPEN_BINS:
                yield f"an even share takes 1 to {limits.OPEN_BINS:,} bins"
        elif kind.quantity not in (None, 1):
            yield "there is one of a roll or an enclosure; give no quantity"
        if sum(kind.material in (None, o.material) or o.material is None for o in self.stock) > 1:
            yield "open stock must be the only stock of its material"

    @property
    def dimension(self) -> int:
        """Return 1 for bars, 2 for sheets and 3 for boxes."""
        return self.items.sizes.shape[1]

    @cached_property
    def pieces(self) -> int:
        """Return the number of item copies."""
        return exact_dot(self.items.quantities, np.ones(len(self.items), np.int64))

    @property
    def seeks_value(self) -> bool:
        """Return whether the objective is to pack the most value."""
        return self.objective == "value"

    @cached_property
    def limit_names(self) -> list[str]:
        """Return the names of the limits that any kind of stock has, sorted."""
        return sorted({name for kind in self.stock for name, _ in kind.limits})

    @property
    def bin_rules(self) -> list[str]:
        """Return the names of the rules in use on which pieces a bin may hold, limits aside."""
        items = self.items
        others = {"apart": self.apart, "together": items.together, "only_on": items.only_on}
        names = [name for name in self.plain_rules() if PLAIN_RULES[name].restricts_bins]
        return [name for name, rule in others.items() if rule] + names

    @property
    def has_rules(self) -> bool:
        """Tell whether anything but size and limits restricts where a piece may go."""
        return bool(self.bin_rules or self.existing_bins)

    @property
    def is_open(self) -> bool:
        """Tell whether any kind of stock has an open side."""
        return any(kind.open for kind in self.stock)

    @property
    def is_share(self) -> bool:
        """Tell whether sizes are to be shared evenly among a number of bins."""
        return self.dimension == 1 and self.is_open

    @property
    def may_turn(self) -> bool:
        """Tell whether any item may be rotated."""
        return self.dimension > 1 and bool(self.items.rotate.any())

    @property
    def first_axis(self) -> int | None:
        """Return the axis that the first cuts cross, or None if it is free."""
        return FIRST_AXES.get(self.first_cut or "")

    @property
    def corner(self) -> tuple[Exact, ...]:
        """Return where the trimmed stock begins on each axis."""
        return self.trims[::2] if self.trims else (self.trim,) * self.dimension

    def trimmed(self, size: tuple[Exact, ...]) -> tuple[Exact, ...]:
        """Return what the trim leaves of a size of stock."""
        far = self.trims[1::2] if self.trims else self.corner
        return tuple(side - low - high for side, low, high in zip(size, self.corner, far))

    def stock_for(self, material: str | None) -> list[int]:
        """Return the kinds of stock that a material may use and that outlast the trim."""
        return [
            index
            for index, kind in enumerate(self.stock)
            if kind.material in (None, material) and min(self.trimmed(kind.size)) > 0
        ]

    @cached_property
    def naming(self) -> BinNames:
        """Return what the existing bins and the new ones are called."""
        return BinNames(self.bin_names)

    def scaled(self, length: Exact) -> int:
        """Return a length in the steps that `items.sizes` counts."""
        return int(length * self.items.scale)

    def to_dict(self) -> dict:
        """Return the `instance` object of the solution file."""
        result: dict[str, Any] = {
            "name": self.name,
            "stock": [stock_record(kind) for kind in self.stock],
            "items": item_records(self.items),
            "kerf": plain(self.kerf),
            "trim": plain(self.trim),
            "guillotine": self.guillotine,
        }
        if self.dimension == 3:
            result["support"] = plain(self.support)
        plain_rules = self.plain_rules()
        plain_rules.pop("support", None)  # it is always written for boxes, and never otherwise
        optional = {
            "trims": list(map(plain, self.trims or ())),
            "stages": self.stages,
            "first_cut": self.first_cut,
            "min_offcut": list(map(plain, self.min_offcut or ())),
            "longest_side": self.longest_side and plain(self.longest_side),
            "apart": self.apart and self.apart.records(),
            "existing_bins": list(self.existing_bins),
            "bin_names": list(self.bin_names),
        }
        result |= {key: value for key, value in optional.items() if value}
        for name, value in plain_rules.items():
            result[name] = plain(value) if isinstance(value, Fraction) else value
        if self.unit:
            result["unit"] = self.unit
        if self.fractions:
            result["fractions"] = self.fractions
        return result

    def plain_rules(self) -> dict[str, Any]:
        """Return the value of each plain rule that differs from its default, by name."""
        values = {name: getattr(self, name) for name in PLAIN_RULES}
        return {name: value for name, value in values.items() if value != getattr(Instance, name)}

    def __repr__(self) -> str:
        stock = ", ".join(map(str, self.stock[:3])) + (", ..." if len(self.stock) > 3 else "")
        return f"<Instance {self.name!r}: {self.pieces:,} pieces, stock {stock}>"


PLAIN_RULES: dict[str, PlainRule] = {
    own.name: get_args(own.type)[1] for own in fields(Instance) if get_origin(own.type) is Annotated
}
# The keys of `to_dict` on which a plan's validity or cost depends, apart from items and stock.
RULES = ("kerf", "trim", "trims", "guillotine", "stages", "first_cut", "longest_side", *PLAIN_RULES)
