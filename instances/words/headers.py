"""The meaning of a column's header: its role, how surely it names that role, and its unit."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

from bppkit.instances.lengths import UNIT_OF_WORD
from bppkit.instances.words import column_kinds as kinds
from bppkit.instances.words import vocabulary as words
from bppkit.instances.words.abbreviations import spelled_out
from bppkit.instances.words.counts import counts_contents, counts_things
from bppkit.instances.words.materials import MATERIALS, PARTS
from bppkit.instances.words.vocabulary import simplified

SIDES = ("length", "width", "height", "depth")
LENGTHS = (*SIDES, "thickness", "size")
# German and Dutch join words, as in "Zuschnittbreite".
_COMPOUND_ENDINGS = (
    "lange",
    "laenge",
    "breite",
    "hohe",
    "dicke",
    "starke",
    "lengte",
    "breedte",
    "dikte",
    "hoogte",
    "tiefe",
    "diepte",
    "langd",
    "laengde",
    "lengde",
    "pituus",
)
_INNER_OR_OUTER = words.word_set("inner internal inside outer external outside")
_OF_A_BOX = kinds.OVERALL | words.word_set("box dim")
_GROSS = words.word_set("gross g_w gw brutto brut bruto lordo brüt брутто")
# With "type", these name the material, as in "Glass type".
_STUFFS = words.word_set("glass board wood timber lumber steel metal fabric paper foam film vinyl")
_OR = words.word_set("or oder ou или або lub")
_NUMBER_OF = words.word_set("no nr nos number num bars pieces cartons ctns cases boxes rolls")
_GROUPS = (words.AS_CUT, words.AS_FINISHED, words.DERIVED, words.TOTALS, words.HARMLESS)
KNOWN = frozenset().union(
    *words.NAMES.values(), *words.SHORT_NAMES.values(), *_GROUPS, MATERIALS, PARTS
)
_UNITS = {simplified(word): unit for word, unit in UNIT_OF_WORD.items()}
# Chinese, Japanese and Korean put no spaces between words.
_UNSPACED = re.compile(
    "(" + "|".join(sorted((w for w in {*KNOWN, *_UNITS} if w > "\u1100"), key=len)[::-1]) + ")"
)
# "Grain along length" is about grain, and "material thickness" about thickness.
_PRECEDENCE = (
    "lock",
    "grain",
    "rotate",
    "cost",
    "thickness",
    *LENGTHS,
    "quantity",
    "weight",
    "material",
)


class Meaning(NamedTuple):
    """What a header says of its column. Of several columns with one role, the highest rank wins."""

    role: str | None
    rank: int = 0  # 1 for a short name, 4 for a full one, 5 for a cut size or gross weight
    unit: str | None = None


def tokens_of(text: str) -> list[str]:
    """Split a text into simplified words, also in scripts that are written without spaces."""
    plain = simplified(text)
    return (plain if plain.isascii() else _UNSPACED.sub(r" \1 ", plain)).split()


@lru_cache(maxsize=4096)
def meaning(header: str) -> Meaning:
    """Return the meaning of a header. Its role is None if the header is not understood."""
    # An explanation in brackets is no part of the name, and "Maß" is no mass.
    tokens = tokens_of(re.sub(r"\([^()]{16,}\)|(?<=aß)\b", _replacement, header[:200]))
    if tokens[:1] == ["#"] and tokens[1:]:
        if tokens[1] in ("of", "req", "reqd", "needed", "required"):
            return Meaning("quantity", 3)
        return meaning(header.lstrip("# ")) if header[0] == "#" else Meaning(None)
    # This comes before the units, since the "in" of "Sheets in stock" is no inch.
    if " ".join(tokens) in words.SHORT_NAMES["supply"] or tokens[-2:] == ["in", "stock"]:
        return Meaning("supply", 4)
    units = [_UNITS[token] for token in tokens[1:] if token in _UNITS]
    tokens = tokens[:1] + [token for token in tokens[1:] if token not in _UNITS]
    unit = units[-1] if units else None
    if counts_contents(header):
        return Meaning(None)
    tokens = spelled_out(tokens, header, of_length=bool(unit))
    if len(tokens) == 1 and (
        tail := next((t for t in _COMPOUND_ENDINGS if tokens[0].endswith(t)), None)
    ):
        tokens = [*filter(None, [tokens[0].removesuffix(tail)]), tail]
    phrase = " ".join(tokens)
    if re.search(r"[$€£¥₺₽]", header) and phrase not in words.NAMES["cost"]:
        return Meaning(None if set(tokens) & words.TOTALS else "cost", 3)
    for rank, names in ((4, words.NAMES), (1, words.SHORT_NAMES)):
        for role, spellings in names.items():
            if phrase in spellings:
                return Meaning(role, rank, unit)
    if len(tokens) == 2 and "type" in tokens and _STUFFS.intersection(tokens):
        return Meaning("material", 3)
    found = _meaning_of_words(tokens, unit)
    return Meaning("quantity", 2) if not found.role and counts_things(header) else found


def _replacement(found: re.Match[str]) -> str:
    """Return only the units of a remark in brackets, or the "e" that turns "Maß" into "Maße"."""
    if not found[0]:
        return "e"
    units = [word for word in tokens_of(found[0]) if word in _UNITS and word != "in"]
    return " ".join(["", *units])


def _meaning_of_words(tokens: list[str], unit: str | None) -> Meaning:
    """Return the meaning of a header that is no known name as a whole, from the words in it."""
    parts = {*tokens, *map(" ".join, pairwise(tokens))}
    roles = [role for role, spellings in words.NAMES.items() if parts & spellings]
    if _is_of_something_else(tokens, roles):
        return Meaning(None, 0, unit)
    if _OR.intersection(tokens[1:-1]) and roles and set(roles) <= set(SIDES):
        # "Length or height" is one side.
        return Meaning(meaning(tokens[0]).role or roles[0], 3, unit)
    letters = re.fullmatch(r"[lwbh](x[lwbhtd]){1,2}|[дшв]([xх]?[дшвгт]){1,2}", "".join(tokens))
    if letters or (len(set(roles) & set(SIDES)) > 1 and not parts & words.DERIVED):
        return Meaning("size", 3, unit)
    # "Cut size L" and "Finished W".
    rest = [
        t
        for t in tokens
        if t not in words.NAMES["size"] | words.AS_CUT | words.AS_FINISHED | _INNER_OR_OUTER
        and t not in _OF_A_BOX
    ]
    if len(rest) == 1 and len(tokens) > 1:
        roles += [role for role in LENGTHS if rest[0] in words.SHORT_NAMES.get(role, ())]
    if tokens[1:2] == ["of"] and tokens[0] in ("no", "nr", "number", "num"):
        return Meaning("quantity", 2)
    if tokens[:1] == ["total"] and tokens[1:2] and tokens[1] in _NUMBER_OF and not roles:
        return Meaning("quantity", 3)
    if parts & words.SHORT_NAMES["supply"] and roles in ([], ["quantity"]):
        return Meaning("supply", 3)
    role = next((role for role in (*_PRECEDENCE, *roles) if role in roles), "")
    if role == "cost" and not parts & words.TOTALS:
        return Meaning(role, 3)
    if not role or len(tokens) > 5 or (parts & words.DERIVED and role != "quantity"):
        return Meaning(None, 0, unit)
    if (role in LENGTHS and parts & words.AS_CUT) or (role == "weight" and parts & _GROSS):
        return Meaning(role, 5, unit)
    return Meaning(role, 2 if parts & (words.AS_FINISHED | {"stock", "overall"}) else 3, unit)


def _is_of_something_else(tokens: list[str], roles: list[str]) -> bool:
    """Tell whether a header measures or counts something else than the part.

    "Hole diameter", "Pack size" and "Pieces per carton" do.
    """
    if kinds.OTHER_MEASURES.intersection(tokens) and set(roles) <= {*LENGTHS, "quantity"}:
        return not {"with", "incl", "including", "inkl", "с"}.intersection(tokens)
    if roles == ["size"]:
        return len(tokens) == 2 and tokens[0] in ("pack", "bundle", "lot", "batch")
    return roles == ["quantity"] and tokens[0] in ("pack", "bundle")


def header_strength(cells: Sequence[Any]) -> int:
    """Return how many roles a row names, or 0 unless it names a size and holds no number."""
    texts = [cell for cell in cells if cell != ""]
    if not all(isinstance(cell, str) and not cell[0].isdigit() for cell in texts):
        return 0
    roles = {meaning(cell).role for cell in texts} - {None}
    return len(roles) if roles & {*SIDES, "size", "feet", "inches"} else 0


@lru_cache(maxsize=4096)
def price_basis(text: str) -> tuple[str, int] | None:
    """Return the unit and its power in a text such as `Price per m` or `€/sq ft`.

    The power is 0 for a basis that is no length or area, such as kg. None means a price per piece.
    """
    plain = simplified(text.replace("/", " per "))
    found = re.search(r"\b(?:per|pro|je|par|por|al|au|za|за) (.+)", plain)
    tokens = (found[1] if found else plain).split()
    square = bool(set(tokens) & {"sq", "square", "2", "carre", "cuadrado", "area"})
    for token in tokens:
        if token in ("kg", "lb", "t", "ton", "tonne", "bf", "bdft", "bd", "m3", "cbm", "cubic") or (
            token == "board" and len(tokens) > 1 and found
        ):
            return token, 0
        if area := re.fullmatch(r"(mm|cm|m|м|ft|in)2|sq(m|ft|in)|q(m)", token):
            return _UNITS["".join(filter(None, area.groups()))], 2
        token = {"lfm": "m", "lm": "m", "ml": "m", "mb": "m", "lf": "ft"}.get(token, token)
        if token in _UNITS and (found or token != "in"):
            return _UNITS[token], 2 if square else 1
    measures = {"area", *words.NAMES["length"], *words.NAMES["weight"]}
    return (found[1], 0) if found and set(tokens) & measures else None
