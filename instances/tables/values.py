"""Parsers for one cell of a parts list.

Most take the cell and the list's decimal mark. Their errors continue a sentence that begins with
the cell, as in "is not a number".
"""

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, time
from decimal import Decimal
from fractions import Fraction
from typing import Any

from bppkit.base import limits
from bppkit.base.errors import InputError
from bppkit.base.exact import Exact, to_exact
from bppkit.instances.cells.records import ProgramFloat
from bppkit.instances.cells.table import BadCell
from bppkit.instances.lengths import (
    LONGEST,
    Length,
    evident_decimal_mark,
    parse_number,
    parse_sides,
    unclear_mark,
)
from bppkit.instances.weights import parse_weight
from bppkit.instances.words import vocabulary as words
from bppkit.instances.words.headers import price_basis, tokens_of
from bppkit.instances.words.materials import material_in

ENDLESS = -1  # the quantity that `supply` returns for "unlimited"
_MOST_PLACES = 6  # a size with more decimal places is rounded
_TOO_LONG = 10**limits.DIGITS
_ONES = str.maketrans("23456789", "1" * 8)
_PIECES = re.compile(rf"^[x×] ?| ?(?:x|×|{words.PIECES})\.?$", re.IGNORECASE)


def is_numeric(cell: Any) -> bool:
    """Tell whether the cell holds a number or a size."""
    if not isinstance(cell, str):
        return True
    if len(cell) <= limits.DIGITS and cell.isascii() and cell.replace(".", "", 1).isdigit():
        return True  # most cells, told without parsing
    try:
        return cell[:1] != "" and bool(parse_sides(cell, "."))
    except InputError:
        return False


def is_number(text: str) -> bool:
    """Tell whether a text looks like a number with any unit, such as `1.2 m²` or `$4`."""
    return bool(re.fullmatch(r"\W{0,3}[\d., /-]+ ?\D{0,5}\d?", text))


def amount(cell: Any) -> float:
    """Return a cell's first length as a float for rough comparisons, or 0 if it has none."""
    try:
        return float(sides(cell, ".")[0].value)
    except InputError:
        return 0.0


def bad_cell(cell: str) -> str:
    """Return the message for a cell that is empty, or holds an error or an uncomputed formula."""
    if not cell:
        return "the cell is empty"
    name = f"cell {cell.name}" if isinstance(cell, BadCell) else "the cell"
    if cell.startswith("="):
        return f"{name} is a formula that was never computed; open it in a spreadsheet and save it"
    return f"{name} holds the error {cell}"


def named_material(text: Any, length: Any, bars: bool) -> str:
    """Return the material in a part's name. In "Rail 40x40x1200" the length is no part of it."""
    own = re.escape(str(length))
    own = rf" ?[x×*] ?{own}(?: ?mm)?\b(?! ?[x×*])|(?<![x×*])\b{own} ?(?:mm\b|$)"
    return material_in(re.sub(own, "", str(text)) if str(length) in str(text) else str(text), bars)


def decimal_mark(
    sizes: Iterable[Any], others: Iterable[Any], separator: str | None, longest: Exact | None
) -> str | None:
    """Guess the list's decimal mark, which settles 1,200 and 1.200, or return None.

    A number that reads in one way only decides first, then whether the sizes would be plausible,
    and last the separator. `sizes` and `others` are the cells of the sizes and of the other
    numbers, and `longest` is the stock's longest side.
    """
    texts = {cell[:LONGEST] for cell in sizes if isinstance(cell, str)}
    marked = [
        text
        for text in texts | {c for c in others if isinstance(c, str)}
        if "," in text or "." in text
    ]
    # Numbers that differ only in their digits from 1 to 9 tell the same.
    shapes = set("\0".join(marked).translate(_ONES).split("\0"))
    evident = set(map(evident_decimal_mark, shapes)) - {None}
    if evident:
        return evident.pop() if len(evident) == 1 else None
    unclear = {text: mark for text in marked if (mark := unclear_mark(text))}
    if len(set(unclear.values())) != 1:
        return "." if separator == "," else None
    mark = next(iter(unclear.values()))
    other = ".,".replace(mark, "")
    numbers = {
        text: [re.sub(r"\D", "", n) for n in re.findall(r"\d[\d.,]*", text)] for text in texts
    }
    unclear_sizes = texts & set(unclear)
    # Read as thousands, a part would be longer than the stock.
    if longest and any(int(n[:18]) > longest for text in unclear_sizes for n in numbers[text]):
        return mark
    # Beside 720, and with no 1200 written without a mark, 1,200 is no 1.2.
    most_digits = max((len(n) for text in texts - unclear_sizes for n in numbers[text]), default=0)
    if most_digits == 3 and unclear_sizes:
        return other
    return "." if separator in (",", " ", "  ") and (mark == "." or separator == ",") else None


def number(cell: Any, mark: str | None) -> Exact:
    """Return the exact number in a cell."""
    if isinstance(cell, str):
        return parse_number(cell, mark)
    if isinstance(cell, date | time):
        raise InputError("is a date; format the column as text, and type the value again")
    try:
        # Fifteen digits are all that a spreadsheet shows; the rest is binary noise.
        noisy = isinstance(cell, float) and not isinstance(cell, ProgramFloat)
        return to_exact(Decimal(f"{cell:.14g}") if noisy else cell, "")
    except InputError:
        raise InputError("is not a number") from None


def sizes(cell: Any, mark: str | None) -> list[Length]:
    """Return the lengths in a cell such as `600` or `600 x 400`. They may be zero."""
    if isinstance(cell, tuple):
        return [side for part in cell for side in sizes(part, mark)]
    found = parse_sides(cell, mark) if isinstance(cell, str) else [Length(number(cell, mark))]
    for side in found:
        numerator, denominator = side.value.as_integer_ratio()
        if not 0 <= numerator < _TOO_LONG * denominator:
            _not_negative(side.value)
            raise InputError(f"has more than {limits.DIGITS} digits")
    return found


def sides(cell: Any, mark: str | None) -> list[Length]:
    """Return the lengths in a cell, as `sizes` does, but refuse a length of zero."""
    found = sizes(cell, mark)
    for side in found:
        if not side.value:
            raise InputError("is not above zero")
    return found


def rounded_up(value: Exact, digits: int) -> Exact:
    """Round a value with a long tail, such as a division leaves, up to `digits` digits.

    At least one decimal place stays.
    """
    if 10**_MOST_PLACES % value.denominator == 0:
        return value
    step = Fraction(10) ** min(-1, math.floor(math.log10(value)) + 1 - digits)
    return math.ceil(Fraction(f"{float(value):.13g}") / step) * step


def quantity(cell: Any, mark: str | None) -> int:
    """Return the whole number in a cell such as `4`, `4x` or `4 pcs`."""
    if isinstance(cell, str):
        cell = _PIECES.sub("", cell)
        # No one orders 1.25 pieces, so 1,250 is plain.
        if (unclear := unclear_mark(cell)) and not cell.endswith("000"):
            mark = ".,".replace(unclear, "")
    value = number(cell, mark)
    if value.denominator != 1 or not 0 <= value <= limits.QUANTITY:
        raise InputError(f"is not a whole number from 0 to {limits.QUANTITY:,}")
    return int(value)


def price(
    cell: Any, mark: str | None, basis: tuple[str, int] | None
) -> tuple[Exact, tuple[str, int] | None]:
    """Return the price in a cell, without its currency, and the unit that it is for.

    `basis` is the header's unit, as `price_basis` gives it. One that the cell names goes first.
    """
    if isinstance(cell, str):
        if per := re.search(r" ?(?:/|\bper\b).*", cell):
            cell, basis = cell[: per.start()], price_basis(per[0])
        cell = re.sub(r"^[^\d.,-]{1,4}|[^\d]{1,5}$", "", cell)
    if basis and not basis[1]:
        raise InputError(f"is a price per {basis[0]}; give it per piece, per length or per area")
    return _not_negative(number(cell, mark)), basis


def weight(cell: Any, mark: str | None) -> Exact:
    """Return the weight in a cell. If the cell names a unit, it is a `Weight` in that unit."""
    return _not_negative(parse_weight(cell, mark) if isinstance(cell, str) else number(cell, mark))


def worth(cell: Any, mark: str | None) -> Exact:
    """Return a part's value, which may be written with a currency."""
    return price(cell, mark, None)[0]


def _not_negative(value: Exact) -> Exact:
    """Return the value, and refuse a negative one."""
    if value < 0:
        raise InputError("is negative")
    return value


def _truth(cell: Any, yes: frozenset[str] = frozenset(), no: frozenset[str] = frozenset()) -> bool:
    """Read a cell as yes or no, with `yes` and `no` as further words for each."""
    word = words.simplified(re.sub(r"^([01])[.,]0+$", r"\1", str(cell))).replace(" ", "")
    for answer, known, signs in ((True, words.YES | yes, "✓✔+"), (False, words.NO | no, "-–✗")):
        if word in {name.replace(" ", "") for name in known} or cell in tuple(signs):
            return answer
    raise InputError("is neither yes nor no")


def yes(cell: Any, _: str | None) -> bool:
    """Tell whether a cell says yes, and refuse one that says neither yes nor no."""
    return _truth(cell)


def turning(cell: Any, mark: str | None) -> str:
    """Read a cell of a rotation column as a grain: "none" if the part may turn.

    The cell holds yes or no, or else the way to lie, as a cell of grain does.
    """
    try:
        return "none" if _truth(cell, words.MAY_TURN, words.MAY_NOT_TURN) else "along"
    except InputError:
        with suppress(InputError):
            return grain(cell, mark)
        raise


def locked(cell: Any, _: str | None) -> bool:
    """Tell whether a cell of a column such as "Locked" forbids the part to turn."""
    return _truth(cell, words.MAY_NOT_TURN, words.MAY_TURN)


def grain(cell: Any, _: str | None) -> str:
    """Return how the grain runs on the part: "along" its length, "across" it, or "none"."""
    if len(each := set(str(cell).split(","))) == 1:
        cell = each.pop()  # some programs write a value for each copy
    if cell == "*":
        return "none"
    if words.simplified(str(cell)) in words.ACROSS or cell in ("↕", "↑", "↓"):
        return "across"
    try:
        return "along" if _truth(cell, words.ALONG | words.MAY_NOT_TURN, words.MAY_TURN) else "none"
    except InputError:
        pass
    said = {word for word in tokens_of(str(cell)) if len(word) > 1 or word > "z"}
    if said & (words.MAY_TURN | {"no", "none", "not", "ohne", "keine", "sans", "sin", "geen"}):
        return "none"
    if said & words.ACROSS:
        return "across"
    if said & words.ALONG or cell in ("↔", "→", "←"):
        return "along"
    raise InputError("is no grain; write length, width, yes or no")


def supply(cell: Any, mark: str | None) -> int:
    """Return a quantity that may be unlimited, and then is `ENDLESS`."""
    endless = cell in (-1, "-1", "∞", "-") or words.simplified(str(cell)) in words.ENDLESS
    return ENDLESS if endless else quantity(cell, mark)
