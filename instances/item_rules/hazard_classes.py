"""Classes of dangerous goods as the trade writes them, such as "Class 3" or "3 (8)"."""

import re
from collections.abc import Sequence
from itertools import product

from bppkit.model.item_rules.apart import Apart, Side, apart_of

_WORD = (
    r"(?:hazard|hazmat|haz|adr|imdg|imo|iata|dg|un|class|classe|clase|klasse|klass|klasa|cl|kl"
    r"|division|div|gefahrgutklasse|třída|luokka|sınıf|класс|клас)[\s.:-]*"
)
_CLASS = r"[1-9](?:[.,][0-6])?(?:[A-HJ-LNS](?![^\W_]))?"  # the letter is that of an explosive
_WRITTEN = re.compile(
    rf"(?:{_WORD})*(?P<main>{_CLASS})"
    rf"(?P<risks>(?: ?[(\[+/] ?(?:sub\D{{0,14}})?{_CLASS}(?: ?[,;] ?{_CLASS})*(?: ?[)\]])?)*)"
    # A packing group, or the name of the class, adds nothing.
    r"(?:(?!.* and )[ :(-][^\d,;|/+&]*)?",
    re.IGNORECASE,
)
_LONGEST = 80  # characters of a cell that may be one class


def hazard_classes(text: str, decimal_comma: bool = True) -> list[str]:
    """Return the class that a text gives, and then its subsidiary risks. Other text gives none."""
    text = " ".join(text.split())
    found = _WRITTEN.fullmatch(text) if len(text) <= _LONGEST else None
    if not found or ("," in found["main"] and not decimal_comma):
        return []
    risks = found["risks"] if decimal_comma else found["risks"].replace(",", ";")
    classes = [found["main"], *re.findall(_CLASS, risks, re.IGNORECASE)]
    return list(dict.fromkeys(re.sub(r"[.,]0$", "", own).upper() for own in classes))


def hazard_name(classes: Sequence[str]) -> str:
    """Return a class with its subsidiary risks in one spelling."""
    return f"{classes[0]} ({' + '.join(classes[1:])})" if classes[1:] else classes[0]


def with_risks_joined(
    apart: Apart | None, tags: list[tuple[str, ...]]
) -> tuple[Apart | None, list[tuple[str, ...]]]:
    """Return the pairs and the tags, in which goods such as "3 (8)" have only that one tag.

    It takes over the pairs of 3 and of 8. With both tags, a rule on 3 and 8 would part the pieces
    of one and the same substance.
    """
    distinct = dict.fromkeys(tags)
    parts = {
        tag: classes
        for own in distinct
        for tag in own
        if tag.endswith(")") and (classes := hazard_classes(tag))[1:] and set(classes) <= set(own)
    }
    if not parts:
        return apart, tags
    joined = {
        own: tuple(tag for tag in own if not any(tag in parts.get(other, ()) for other in own))
        for own in distinct
    }
    borne = {tag for own in joined.values() for tag in own}

    def heirs(side: Side) -> list[Side]:
        """Return the sides that stand for one."""
        kept = [side] if isinstance(side, int) or side in borne else []
        return [*kept, *(tag for tag, classes in parts.items() if side in classes)]

    pairs: dict[frozenset[Side], tuple[Side, Side]] = {}
    for first, second in apart.records() if apart else ():
        for one, other in product(heirs(first), heirs(second)):
            if one != other or first == second:
                pairs.setdefault(frozenset((one, other)), (one, other))
    return apart_of(list(pairs.values())), [joined[own] for own in tags]
