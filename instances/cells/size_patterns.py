"""Patterns for lengths and sizes within a text."""

import re

LONGEST_LINE = 300  # characters; no more of a line of a message is searched
_UNIT = (
    r"(?:\s?(?:(?:mm|cm|m|inch(?:es)?|in|ft|feet|foot|мм|см|м)\b|(?:mm|cm|in|ft)(?=x)"
    r"""|["”″]|''|['’′]))"""
)
_AMOUNT = r"(?:(?:\d+[ -])?\d+/\d+|\d+ ?[¼-¾⅛-⅞]|[¼-¾⅛-⅞]|\d+(?:[.,]\d+)*)"
_FEET = rf"\d+ ?(?:['’′]|ft)[ -]*(?={_AMOUNT}(?:\s?(?:[\"”″]|in\b)|\s*(?:$|[x×(])))"
SIDE = rf"(?:{_FEET})?{_AMOUNT}{_UNIT}?"
TIMES = r"\s?(?:[x×*х]|by)\s?"
SIZE = re.compile(rf"(?<![\w.#/]){SIDE}(?:{TIMES}{SIDE})*(?![\w/])", re.IGNORECASE)
_MEASURE = re.compile(rf"(?>{SIDE})(?:{TIMES}(?>{SIDE}))*(?: ?\([^()]*\))?", re.IGNORECASE)
_LONGEST_MEASURE = 80  # characters


def is_measure(cell: str) -> bool:
    """Tell whether a cell is only a number or a size, with any unit or remark in brackets."""
    if cell.isdecimal():
        return True
    return len(cell) <= _LONGEST_MEASURE and bool(_MEASURE.fullmatch(cell))
