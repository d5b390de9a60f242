"""What the user says about an input besides its content: stock, rules, and how to read it."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from bppkit.base.errors import InputError
from bppkit.base.exact import Exact, to_exact
from bppkit.base.limits import LIMIT_NAMES
from bppkit.base.option_names import option, spelling
from bppkit.base.option_table import JobOptions
from bppkit.instances.lengths import (
    UNIT_OF_WORD,
    Length,
    parse_length,
    parse_number,
    parse_sides,
    split_sides,
)
from bppkit.instances.weights import Weight, parse_weight
from bppkit.model.instance import FIRST_AXES, Instance

FORMATS = ("table", "list", "bpplib", "orlib", "vbp", "2bp", "bppc", "json")
_SIDES = ("length", "width", "height")
_STOCK_KEYS = {"size", "quantity", "cost", "material", "limits", "name"}
_MARKS = {"comma": ",", ",": ",", "point": ".", "dot": ".", ".": "."}
_SEPARATORS = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "space": " "}


class StockLine(NamedTuple):
    """A kind of stock as it was given, before its lengths are brought to one unit."""

    size: tuple[Length, ...]
    quantity: int | None = None
    cost: Exact | None = None
    material: str | None = None
    section: tuple[Length, ...] = ()  # the thickness of a sheet; the width and thickness of a bar
    per: tuple[str, int] | None = None  # the unit that the cost is for, and its power
    open: tuple[int, ...] = ()  # the axes that are open, where the size has 0
    limits: tuple[tuple[str, Exact], ...] = ()
    name: str | None = None  # of a carton
    from_table: bool = False
    aliases: tuple[str, ...] = ()  # its row's other texts, by which a rule may name it


@dataclass(frozen=True, kw_only=True)
class ReadOptions(JobOptions):
    """The options of a job, checked, with parsers for the stock, the limits and the lengths.

    `JobOptions` declares those that a user gives. The fields here are set by the commands.
    """

    fallback: Instance | None = None  # gives the stock and rules that nothing else states
    by_order: bool = False  # whether a column tells jobs apart
    of_program: bool = False  # whether they are the keywords of a call
    on_table: Callable[[Any, Any], None] | None = None  # is shown the parts' table and its account

    def __post_init__(self) -> None:
        """Refuse values and combinations that no input could make sense of."""
        for name, allowed, shown in (
            ("unit", UNIT_OF_WORD, "mm, cm, m, in, ft"),
            ("decimal", _MARKS, "comma, point"),
            ("format", FORMATS, ", ".join(FORMATS)),
        ):
            if (value := getattr(self, name)) is not None and value not in allowed:
                raise InputError(f"{name} {value!r} is unknown; choose from {shown}")
        if not isinstance(self.stock_file, str | os.PathLike | None):
            raise InputError("stock_file is the path of a file; a table goes in stock")
        if self.separator is not None and len(self.delimiter or "") != 1:
            raise InputError(
                "the separator must be one character, or tab, comma, semicolon or space"
            )
        if self.stages is not None and (
            self.guillotine is False or not isinstance(self.stages, int | np.integer)
        ):
            raise InputError("stages is a whole number, and applies to guillotine cuts only")
        if self.first_cut not in (None, "any", *FIRST_AXES):
            raise InputError(
                f"first cut {self.first_cut!r} is unknown; choose from length, width, any"
            )
        if self.first_cut in FIRST_AXES and self.guillotine is False:
            raise InputError("the first cut applies to guillotine cuts only")

    @property
    def mark(self) -> str | None:
        """Return the decimal mark as a character, if one is given."""
        return _MARKS.get(self.decimal or "")

    @property
    def delimiter(self) -> str | None:
        """Return the separator of cells as a character, if one is given."""
        return _SEPARATORS.get(self.separator or "", self.separator)

    def limit_amounts(self) -> dict[str, Exact]:
        """Return the limits that are given for all stock, as exact numbers by name."""
        return dict(_amounts(self.limits, self.mark or "."))

    @property
    def seeks_value(self) -> bool:
        """Tell whether the objective is value, by the options or else by the fallback."""
        return (self.objective or (self.fallback and self.fallback.objective)) == "value"

    def lengths(self, name: str) -> list[Length]:
        """Parse an option that holds lengths, such as the trim. One not given holds none."""
        value = getattr(self, name)
        if isinstance(value, str) and name == "min_offcut":
            with _about(name, value):
                return list(parse_sides(value, self.mark or "."))
        if name not in ("trim", "min_offcut") or not isinstance(value, str | list | tuple):
            return [] if value is None else [self._length(name, value)]
        return [
            self._length(name, v) for v in (value.split(":") if isinstance(value, str) else value)
        ]

    def _length(self, name: str, value: Any) -> Length:
        """Parse one length of an option, from text or from a number."""
        if not isinstance(value, str):
            return Length(to_exact(value, name), computed=True)
        with _about(name, value):
            return parse_length(value, self.mark or ".")

    def stock_lines(self) -> list[StockLine]:
        """Parse the options stock, roll and bins into kinds of stock.

        A tuple of numbers is one size, and a list holds several kinds.
        """
        stock = self.stock
        if hasattr(stock, "iloc") and hasattr(stock, "columns"):
            stock = stock.astype(object).where(stock.notna(), None).to_dict("records")
        if isinstance(stock, np.ndarray):
            stock = list(stock) if stock.ndim else stock[()]
        if isinstance(stock, tuple) and any(side is None for side in stock):
            words = ("open" if side is None else side for side in stock)
            stock = "x".join(map(str, words)) if any(isinstance(v, str) for v in stock) else stock
        one_size = isinstance(stock, tuple) and not any(
            isinstance(v, str | Sequence | Mapping | np.ndarray) for v in stock
        )
        kinds = stock if isinstance(stock, list | tuple) and not one_size else [stock]
        lines = [] if stock is None else [self._stock_line(kind) for kind in kinds]
        if self.roll is not None:
            for width in self.roll if isinstance(self.roll, list) else [self.roll]:
                size = f"openx{width}" if isinstance(width, str) else (None, width)
                lines.append(self._stock_line(size))
        if self.bins is None:
            return lines
        if lines or self.stock_file:
            bins = option("bins")
            raise InputError(f"{bins} finds the least capacity, so give no stock beside it")
        if isinstance(self.bins, bool) or not isinstance(self.bins, int | np.integer):
            raise InputError(f"bins must be a whole number, not {self.bins!r}")
        return [StockLine((Length(0),), int(self.bins), open=(0,))]

    def _stock_line(self, kind: Any) -> StockLine:
        """Parse one kind of stock, from text, a dict, a number or a sequence of sides."""
        try:
            if isinstance(kind, str):
                return _parse_stock(kind, self.mark)
            fields = dict(kind) if isinstance(kind, Mapping) else {"size": kind}
            if "size" not in fields and "length" in fields:
                fields["size"] = [fields.pop(side) for side in _SIDES if side in fields]
            if "size" not in fields or set(fields) - _STOCK_KEYS:
                raise InputError(
                    "takes the keys size (or length, width and height), quantity, cost, material, "
                    "limits and name"
                )
            size = fields["size"]
            sides = size if isinstance(size, list | tuple | np.ndarray) else [size]
            if isinstance(size, str):
                lengths, axes = _open_sides(size, ".")
            else:
                exact = [0 if side is None else to_exact(side, "size") for side in sides]
                lengths = [Length(side, computed=True) for side in exact]
                axes = tuple(axis for axis, side in enumerate(sides) if side is None)
            quantity, cost = (
                None if fields.get(k) is None else to_exact(fields[k], k)
                for k in ("quantity", "cost")
            )
            return StockLine(
                size=tuple(lengths),
                quantity=_count(quantity),
                cost=cost,
                material=fields.get("material") and str(fields["material"]),
                open=axes,
                limits=_amounts(fields.get("limits"), "."),
                name=None if fields.get("name") is None else str(fields["name"]),
            )
        except InputError as error:
            raise InputError(f"stock {kind!r}: {error}") from None


@contextmanager
def _about(name: str, value: str) -> Iterator[None]:
    """Begin an input error with the option and the text that caused it."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{name.replace('_', ' ')}: {value!r} {error}") from None


def _amounts(limits: Any, mark: str) -> tuple[tuple[str, Exact], ...]:
    """Parse a dict of limits into pairs of a name and an exact amount."""
    if not isinstance(limits or {}, Mapping):
        raise InputError('limits is a dict of names to amounts, as in {"pieces": 8}')
    if len(limits or ()) > LIMIT_NAMES:
        raise InputError(f"there are more than {LIMIT_NAMES:,} names of limits")
    amounts = []
    for given, amount in (limits or {}).items():
        name = str(given).lower() if str(given).lower() in ("pieces", "weight") else str(given)
        if isinstance(amount, str):
            with _about(f"the limit of {name}", amount):
                amount = (parse_weight if name == "weight" else parse_number)(amount, mark)
        if not isinstance(amount, Weight):
            amount = to_exact(amount, f"the limit of {name}")
        amounts.append((name, amount))
    return tuple(amounts)


def _open_sides(text: str, mark: str) -> tuple[list[Length], tuple[int, ...]]:
    """Parse a size into its sides, with 0 for the word `open`, and the open axes."""
    text = text.lower()
    axes = tuple(axis for axis, word in enumerate(split_sides(text)) if word == "open")
    return parse_sides(text.replace("open", "0") if axes else text, mark), axes


def _parse_stock(text: str, mark: str | None) -> StockLine:
    """Parse a kind of stock that is written as SIZE[:QUANTITY[:COST[:MATERIAL]]]."""
    size, quantity, cost, material = (
        part.strip() for part in [*text.split(":", 3), "", "", ""][:4]
    )
    mark = mark or "."
    try:
        sides, axes = _open_sides(size, mark)
        count, price = (parse_number(part, mark) if part else None for part in (quantity, cost))
    except InputError:
        if spelling() == "page":
            raise InputError(
                "it needs a number for each side, and for any count or price"
            ) from None
        raise InputError(
            "write SIZE[:QUANTITY[:COST[:MATERIAL]]], as in 6000, 2440x1220:5 or 7000::35.5"
        ) from None
    return StockLine(tuple(sides), _count(count), price, material or None, open=axes)


def _count(quantity: Exact | None) -> int | None:
    """Return a quantity as an int, or refuse one that is not whole."""
    if quantity is not None and quantity.denominator != 1:
        raise InputError("the quantity must be a whole number")
    return None if quantity is None else int(quantity)
