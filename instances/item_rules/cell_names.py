"""The names in one cell of a list, such as "food; fresh" or "acid and lye"."""

import re
from collections.abc import Callable
from typing import Any

_BETWEEN = re.compile(r"[;|\n,，、；]")
_BETWEEN_NOT_DECIMAL = re.compile(r"[;|\n，、；]|(?<!\d),|,(?!\d)")
# These may also stand within a name, so they part a text only into names that exist.
_MAYBE_BETWEEN = (re.compile(r"[/+&]| (?:and|or|und|oder|et|ou|y|o|e|en|of|i|и) "), re.compile(" "))


def split_names(text: str, decimal_comma: bool = False) -> list[str]:
    """Split a text at commas, semicolons and bars. A `decimal_comma`, as in "5,1", stays."""
    parts = (_BETWEEN_NOT_DECIMAL if decimal_comma else _BETWEEN).split(text)
    return [name for part in parts if (name := part.strip())]


def names_in(cell: Any, exists: Callable[[str], object]) -> list[Any]:
    """Return the names in a cell, split no further than is needed to find names that exist."""
    if isinstance(cell, tuple):
        return list(cell)
    if not isinstance(cell, str) or exists(cell):
        return [cell]
    parts = split_names(cell, decimal_comma=True)
    if parts == [cell]:
        for pattern in _MAYBE_BETWEEN:
            parts = [name for part in pattern.split(cell) if (name := part.strip())]
            if parts and all(map(exists, parts)):
                return parts
        parts = split_names(cell)
    return parts if parts == [cell] else [name for part in parts for name in names_in(part, exists)]
