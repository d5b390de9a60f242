"""The unit that a cell's number format shows, as `0.0 "cm"` does."""

import re
from decimal import Decimal

from bppkit.instances.lengths import UNIT_OF_WORD

_WEIGHT_UNITS = ("kg", "g", "lb", "lbs", "oz")
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[[^\]]*\]|[_*].')
# A comma after the digits would divide by a thousand, so that the unit is not that of the value.
_NUMBER_THEN_TEXT = re.compile(r"\s*(?:general|[#0?][#0?,. /\d]*(?<!,)(?<!, ))([^#0?,]+)")


def unit_of_text(text: str) -> str:
    """Return the unit of length or weight that the text after a number names, or ""."""
    word = text.strip().lower().rstrip(".").replace("''", '"').replace("″", '"').replace("”", '"')
    return word if word in _WEIGHT_UNITS else UNIT_OF_WORD.get(word, "")


def unit_of_format(code: str) -> str:
    """Return the unit that a number format puts after a positive number, or ""."""
    shown = _LITERAL.sub(lambda part: part[1] or part[2] or "", code[:255]).partition(";")[0]
    found = _NUMBER_THEN_TEXT.fullmatch(shown.lower())
    return unit_of_text(found[1]) if found else ""


def with_unit(value: float, unit: str) -> str:
    """Return a number as text with its unit, written so that its decimal mark is beyond doubt."""
    text = f"{Decimal(f'{value:.14g}'):f}"
    could_be_thousands = len(text.partition(".")[2]) == 3
    return f"{text}{'0' if could_be_thousands else ''} {unit}"
