"""Measures that carry their names in free text: `L=900`, `width 20`, `600W x 720H`, `2 m long`."""

import re
from typing import NamedTuple

from bppkit.base.errors import InputError
from bppkit.instances.cells.size_patterns import SIDE, TIMES
from bppkit.instances.words.headers import SIDES, meaning
from bppkit.instances.words.vocabulary import PIECES, simplified

_ROLES = (*SIDES, "thickness")
# These words name a side only in running text, or name another side there than in a header.
_IN_TEXT = {
    word: role
    for role, words in {
        "length": "lang lungo д",
        "width": "breit breed large ш",
        "height": "high tall ht hoch hoog haut в",
        "depth": "deep tief diep г",
        "thickness": "dick stark dik т",
        "": "x y s en by",
    }.items()
    for word in words.split()
}
_NAME = r"(?P<name>[^\W\d_]+)"
_LAST_COUNT = r"\s[x×]\s?\d{1,2}\s*$"
# A number is no measure if it is a count, or one side of a section such as 20x20.
_NAME_FIRST = re.compile(
    rf"(?:(?<!\w)|(?<=\d[x×]))(?![x×][^\W\d]\d){_NAME}\.?\s*(?P<sign>[=:：]|\bof\b)?\s*"
    rf"(?P<side>(?>{SIDE}))(?!(?!{_LAST_COUNT}){TIMES}\d|\s*(?:@|(?:{PIECES}|at|of)\b)|[^\Wx×])",
    re.IGNORECASE,
)
_NAME_LAST = re.compile(
    rf"(?<![^\Wx×])(?<![.,/])(?<!\d[x×])(?<!\d [x×] )(?P<side>(?>{SIDE}))(?P<sign>)"
    r"\s?\(?(?P<name>[^\W\d_]+?)(?:\b|(?=[x×]\d))\)?",
    re.IGNORECASE,
)
_LONE_NUMBER = re.compile(r"(?<![\w.,/])\d{1,9}(?!\d|\s?[x×*]\s?\d)")


class Measures(NamedTuple):
    """The named measures of a line."""

    sides: list[str]  # in the order of a size; a sheet's thickness comes last
    section: list[str]  # a bar's other measures
    rest: str  # the line with " ; " in their place


def named_measures(line: str, dimension: int) -> Measures | None:
    """Return the measures that a line names, or None if it names too few for a part."""
    found = max(
        (
            [m for m in form.finditer(line) if side_named(m["name"])]
            for form in (_NAME_FIRST, _NAME_LAST)
        ),
        key=len,
    )
    # In "Rail B 2, length 900" and "L1 L=900" the letter is part of the name.
    marked = [m for m in found if m["sign"] or len(m["name"]) > 1]
    found = marked if len(marked) >= dimension and len(marked) < len(found) < 3 else found
    roles = [side_named(m["name"]) for m in found]
    # D is a depth if a side is missing or the thickness has another name.
    if roles.count("thickness") > 1 or 1 < len(roles) <= dimension:
        roles = ["depth" if m["name"] in ("d", "D") else role for m, role in zip(found, roles)]
    named = {role: m["side"] for m, role in zip(found, roles)}
    order = ("length", "width", "depth", "height") if dimension == 3 else SIDES
    sides = [named[role] for role in order if role in named]
    thickness = [named["thickness"]] if "thickness" in named else []
    if len(sides) + (len(thickness) if dimension == 3 else 0) < dimension:
        return None
    rest = line
    for match in reversed(found):
        rest = f"{rest[: match.start()]} ; {rest[match.end() :]}"
    rest = re.sub(r";(?:\s*(?:[x×*,/]|by|and)?\s*;)+", ";", rest)
    if len(found) == 1 and not _stands_for_length(found[0], rest):
        return None
    if len(named) < len(found):
        raise InputError("names a side twice; write one part on a line")
    if dimension > 1:
        return Measures(sides + thickness, [], rest)
    if "length" not in named and len(sides) > 1:
        raise InputError("names no length; write it as in L=900")
    return Measures(sides[:1], sides[1:] + thickness, rest)


def side_named(word: str) -> str:
    """Return the side that a word names, or ""."""
    role = _IN_TEXT.get(simplified(word), meaning(word).role)
    return role if role and role in _ROLES else ""


def _stands_for_length(match: re.Match[str], rest: str) -> bool:
    """Tell whether the only named measure is the length, unlike that of `2 long rails 900`."""
    if side_named(match["name"]) != "length":
        return False
    if match["sign"] == "=" or not match["side"].isdecimal():
        return True
    return all(int(other) < int(match["side"]) for other in _LONE_NUMBER.findall(rest))
