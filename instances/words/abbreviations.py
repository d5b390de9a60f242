"""Words of a header that are cut short, as "Haut." and "Szer." are."""

import re
from functools import lru_cache

from bppkit.instances.words import column_kinds as kinds
from bppkit.instances.words import vocabulary as words

_MEASURES = ("length", "width", "height", "depth", "thickness")
_WITH_A_DOT = (*_MEASURES, "size", "quantity", "weight", "label")
_OTHERS = kinds.IDENTIFIERS | kinds.SUMS | kinds.RECORDS | kinds.RULES | words.HARMLESS
# Whole words, which only happen to begin the name of a role.
_WHOLE = _OTHERS.union(
    *words.NAMES.values(),
    *words.SHORT_NAMES.values(),
    words.AS_CUT,
    words.word_set("plot plat pan form tail star short shorter longer lev dep"),
)
_SHORTEST = 3


@lru_cache(maxsize=4096)
def completions(token: str) -> dict[str, str]:
    """Return a known word that begins with the token for each role, and for "" if it has none."""
    if len(token) < _SHORTEST or token in _WHOLE:
        return {}
    found = {
        role: [name for name in names if name.startswith(token) and " " not in name]
        for role, names in {**words.NAMES, "": _OTHERS}.items()
    }
    return {role: min(names) for role, names in found.items() if names}


def spelled_out(tokens: list[str], header: str, of_length: bool) -> list[str]:
    """Replace each word that can begin the name of only one role by that name.

    Without a dot, only a measure that stands alone counts. If the header has a unit `of_length`,
    roles that are no measures are out of the question.
    """
    dotted = {words.simplified(word) for word in re.findall(r"([^\W\d_]+)\.", header[:200])}
    whole = []
    for token in tokens:
        allowed = _WITH_A_DOT if token in dotted else _MEASURES if len(tokens) == 1 else ()
        found = completions(token) if allowed else {}
        roles = [role for role in found if role in _MEASURES or not of_length]
        whole.append(found[roles[0]] if len(roles) == 1 and roles[0] in allowed else token)
    return whole
