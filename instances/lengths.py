"""Numbers and lengths as people write them: marks, units, feet, inches and fractions.

The parsers' errors continue a sentence that begins with the text, as in "is not a number".
"""

import re
import unicodedata
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from bppkit.base.errors import InputError
from bppkit.base.exact import Exact, decimal_places, to_exact
from bppkit.base.option_names import option, spelling

MILLIMETRES = {
    "mm": Fraction(1),
    "cm": Fraction(10),
    "m": Fraction(1000),
    "in": Fraction(127, 5),
    "ft": Fraction(1524, 5),
}
_SPELLINGS = {
    "mm": "mm millimeter millimeters millimetre millimetres мм 毫米 ミリ",
    "cm": "cm centimeter centimeters centimetre centimetres см 厘米 公分 センチ",
    "m": "m meter meters metre metres м metro metros 米",
    "in": 'in inch inches ins " zoll pouce pouces',
    "ft": "ft foot feet '",
}
UNIT_OF_WORD = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}

_SIGNS = str.maketrans(
    {"″": '"', "”": '"', "“": '"', "′": "'", "’": "'", "‘": "'", "⁄": "/", "−": "-", "–": "-"}
)
_AMOUNT = (
    r"(?:(\d+)[ -]+)?(\d+) ?/ ?(\d+)|([-+]?[\d.,](?:[\d.,]|[ '](?=\d{3}(?!\d)))*(?:e[-+]?\d{1,3})?)"
)
_WITH_UNIT = re.compile(rf"(?:{_AMOUNT}) ?([^\W\d]+\.?|[\"'])?")
_FEET_AND_INCHES = re.compile(r"(\d+) ?(?:'(?!\d{3})|ft\.?|feet|foot) ?-? ?(\d.*)")
_TIMES = re.compile(r" ?(?:[x×*х]|by) ?")
# One mark with three digits after it: a decimal mark or a thousands mark.
_UNCLEAR = re.compile(r"(?<![\d.,])[1-9]\d{0,2}([.,])\d{3}(?![\d.,e])")
_MARKED = re.compile(r"\d*[.,][\d.,]*")
# Most cells are a short number with at most a plain unit, and are read the quick way.
_SHORT_LENGTH = re.compile(r'([0-9]{1,9})(?:([.,])([0-9]{1,9}))?(?: ?(mm|cm|m|in|ft|"))?')
# A size and the same in another unit: in brackets, or after a sign that is no fraction's bar.
_TWICE = re.compile(
    r"([^(\[]+?) ?[(\[] ?[=~≈]? ?([^()\[\]]+?) ?[)\]]"
    r"|(.+?(?:[^\d ] ?/|\d / (?=.*[^\d ])|[=≈|])) ?(.+)"
)
_IMPERIAL = ("in", "ft")
_NOMINAL_MM = Fraction(8, 5)  # 18 mm is sold as 3/4 in, so a sixteenth of an inch is no conflict
_NOMINAL_SHARE = Fraction(1, 50)  # the most by which rounding explains a larger difference
LONGEST = 80  # characters in a number or a length


class Length(NamedTuple):
    """A length as it was given, with its unit if it named one."""

    value: Exact
    unit: str | None = None
    fraction: bool = False  # whether it was written as one
    computed: bool = False  # whether a program gave it as a number, which may need rounding

    def to(self, unit: str | None, bare: str | None) -> Exact:
        """Return the value in `unit`. A length without a unit of its own is taken in `bare`.

        If either unit is unknown, the value stays as it is.
        """
        own = self.unit or bare
        if own == unit or not (own and unit):
            return self.value
        return self.value * MILLIMETRES[own] / MILLIMETRES[unit]


def unclear_mark(text: str) -> str | None:
    """Return the mark in a number such as 1,200, which may be 1.2 or 1200, or else None."""
    match = _UNCLEAR.search(text)
    return match[1] if match else None


def evident_decimal_mark(text: str) -> str | None:
    """Return the decimal mark if a number in the text can be read in one way only, or None."""
    for number in _MARKED.findall(text[:LONGEST]):
        number = number.rstrip(".,")
        marks = re.sub(r"\d", "", number)
        if marks and not _UNCLEAR.fullmatch(number):
            # A mark that repeats separates thousands, so the decimal mark is the other one.
            return marks[-1] if marks.count(marks[-1]) == 1 else ".,".replace(marks[-1], "")
    return None


def parse_number(text: str, mark: str | None) -> Exact:
    """Parse a number, which may have thousands marks and an exponent.

    `mark` is the decimal mark for a number such as 1,200. If it is None, such a number is refused.
    """
    if len(text) > LONGEST:
        raise InputError("is too long for a number")
    if text.isascii() and text.isdigit():
        return int(text)
    body = re.sub(r"\s", " ", text.strip().lower()).translate(_SIGNS)
    if unclear := unclear_mark(body):
        if mark is None:
            low, high = Decimal(body.replace(",", ".")).normalize(), body.replace(unclear, "")
            options = option("decimal", "comma")
            if spelling() != "page":
                options += f" or {option('decimal', 'point')}"
            raise InputError(f"may be {low:f} or {high}; settle it with {options}")
    else:
        mark = evident_decimal_mark(body) or "."
    match = re.fullmatch(
        rf"([-+]?)(\d*|\d{{1,3}}(?:[^\d{mark}e-]\d{{3}})+)(?:[{mark}](\d*))?(e[-+]?\d{{1,3}})?",
        body,
    )
    if not match or not (match[2] or match[3]) or re.search(r"[^\d., 'e+-]", body):
        raise InputError("is not a number")
    whole = re.sub(r"\D", "", match[2])
    return to_exact(
        Decimal(f"{match[1]}{whole or 0}.{match[3] or 0}{match[4] or ''}"), "the number"
    )


def _normalized(text: str) -> str:
    """Return the text in lower case, with plain signs and spaces, and `½` as `1/2`."""
    # A space keeps 11½ from becoming 111/2.
    text = re.sub(r"([¼-¾⅐-⅞])", r" \1", text.translate(_SIGNS))
    text = unicodedata.normalize("NFKC", text).translate(_SIGNS).replace("''", '"').lower()
    return " ".join(text.split()).lstrip("~≈ ")


def parse_length(text: str, mark: str | None) -> Length:
    """Parse one length, such as `720`, `72 cm`, `35 7/8"` or `4' 6"`."""
    if text.isascii() and text.isdigit():
        return Length(parse_number(text, mark))
    text = _normalized(text) if len(text) <= LONGEST else ""
    if both := _FEET_AND_INCHES.fullmatch(text):
        inches = _parse_single(both[2], mark)
        if inches.unit not in (None, "in"):
            raise InputError("is not a length")
        return Length(12 * int(both[1]) + inches.value, "in", inches.fraction)
    return _parse_single(text, mark)


def _parse_single(text: str, mark: str | None) -> Length:
    """Parse a number or a fraction with at most one unit."""
    match = _WITH_UNIT.fullmatch(text)
    word = match and match[5] and match[5].rstrip(".")
    if not match or (word and word not in UNIT_OF_WORD):
        raise InputError("is not a number")
    unit = UNIT_OF_WORD[word] if word else None
    if match[4]:
        return Length(parse_number(match[4], mark), unit)
    if not int(match[3]):
        raise InputError("divides by zero")
    return Length(int(match[1] or 0) + Fraction(int(match[2]), int(match[3])), unit, fraction=True)


def split_sides(text: str) -> list[str]:
    """Split a size such as `600 x 400` or `600 by 400` into the text of each side."""
    return _TIMES.split(text.strip().lower())


def parse_sides(text: str, mark: str | None) -> list[Length]:
    """Parse the sides of `600 x 400 mm`. A unit at the end serves the sides that have none.

    Of a size in two units, such as `720 mm (28.35 in)`, the first counts if the two agree.
    """
    if short := _SHORT_LENGTH.fullmatch(text):
        whole, own_mark, places, word = short.groups()
        if not own_mark:
            return [Length(int(whole), UNIT_OF_WORD.get(word))]
        if len(places) != 3 or own_mark == mark:
            value = Fraction(int(whole + places), 10 ** len(places))
            return [Length(value, UNIT_OF_WORD.get(word))]
    try:
        return _parse_once(text, mark)
    except InputError:
        if len(text) > LONGEST:
            raise
        if first := _parse_twice(text, mark):
            return first
        each = [_parse_twice(part, mark) for part in split_sides(text)]
        if not all(each):
            raise
        return [side for sides in each for side in sides]


def _parse_once(text: str, mark: str | None) -> list[Length]:
    """Parse a size that is given in one way."""
    sides = [parse_length(part, mark) for part in split_sides(text)]
    return [side if side.unit else side._replace(unit=sides[-1].unit) for side in sides]


def _parse_twice(text: str, mark: str | None) -> list[Length]:
    """Return the first of two ways to give one size, or no sides if the text is not of that form.

    A number such as 28.346 is read with whichever decimal mark makes the two agree.
    """
    match = _TWICE.fullmatch(text.strip())
    if not match:
        return []
    first, second = match[1] or match[3].rstrip("/=≈| "), match[2] or match[4]
    if re.fullmatch(r"\d\d?", second):
        return []  # in "50 mm (2)" it may be a count
    comparable = False
    for own_mark in (mark or ".", ".", ","):
        with suppress(InputError):
            sides, others = _parse_once(first, own_mark), _parse_once(second, own_mark)
            comparable = len(sides) == len(others)
            if comparable and all(map(_agree, sides, others)):
                return sides
    if comparable:
        raise InputError("gives two sizes that disagree; keep the right one")
    return []


def _agree(one: Length, other: Length) -> bool:
    """Tell whether two lengths are equal but for rounding. A missing unit may be any usual one."""
    usual = ("mm", "cm", "in")
    for units in product(*([side.unit] if side.unit else usual for side in (one, other))):
        if not (one.unit and other.unit) and (units[0] in _IMPERIAL) == (units[1] in _IMPERIAL):
            continue
        sizes = [Fraction(side.to("mm", unit)) for side, unit in zip((one, other), units)]
        rounding = (_step(one) * MILLIMETRES[units[0]] + _step(other) * MILLIMETRES[units[1]]) / 2
        if abs(sizes[0] - sizes[1]) <= max(_NOMINAL_MM, min(rounding, _NOMINAL_SHARE * sizes[0])):
            return True
    return False


def _step(length: Length) -> Fraction:
    """Return the step to which a length may have been rounded, such as 1/8 or 1/100."""
    places = decimal_places(length.value)
    return Fraction(1, length.value.denominator if length.fraction else 10 ** (places or 0))
