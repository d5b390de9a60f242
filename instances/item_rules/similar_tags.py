"""The tags that no rule names, but that look like another spelling of one that a rule does."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice

from bppkit.instances.item_rules.hazard_classes import hazard_classes
from bppkit.instances.item_rules.names import folded

_MOST_WARNINGS = 8
_MOST_COMPARED = 5_000  # tags on each side whose letters are compared
_SHORTEST_WORD = 4  # in which a letter may be missing or two swapped
_SHORTEST_MISTYPED = 6  # in which a letter may be wrong; "food" and "wood" are two words
_LONGEST = 40  # characters of a tag whose letters are compared

Key = tuple[str, str]  # a way of being alike, and what two such tags have in common


def similar_tag_warnings(ruled: Sequence[str], by_tag: Mapping[str, list[int]]) -> list[str]:
    """Return a warning for each of the first tags that escape a rule by their spelling."""
    free = sorted(by_tag.keys() - set(ruled))
    known: dict[Key, str] = {}
    for index, tag in enumerate(ruled if free else ()):
        for key, _ in _keys(tag, index < _MOST_COMPARED):
            known.setdefault(key, tag)

    def warnings() -> Iterator[str]:
        """Yield the warnings for all such tags."""
        for index, tag in enumerate(free if known else ()):
            twins = [known[key] for _, key in _keys(tag, index < _MOST_COMPARED) if key in known]
            for twin in dict.fromkeys(twins):
                if not set(by_tag[tag]) <= set(by_tag.get(twin, ())):
                    yield f"{tag!r} and {twin!r} are two tags, and only {twin!r} is kept apart"
                    break

    return list(islice(warnings(), _MOST_WARNINGS))


def _keys(tag: str, closely: bool) -> Iterator[tuple[Key, Key]]:
    """Yield the keys under which a tag is found, each with the key under which it finds others.

    Tags that differ in a digit, or in a last letter as "zoneA" and "zoneB" do, share no key.
    """
    if not closely or len(tag) > _LONGEST:
        yield ("whole", folded(tag)), ("whole", folded(tag))
        return
    words = re.findall(r"[^\W\d_]+|\d+", folded(tag)) or [tag]
    words = [f"<{word}>" if word.isdigit() else word for word in words]
    whole = "".join(words)
    yield ("whole", whole), ("whole", whole)
    yield ("as it is", whole), ("shortened", whole)
    start = 0
    for word in words:
        if word.isalpha() and len(word) >= _SHORTEST_WORD:
            last = start + len(word) - 1
            for at in range(start + 1, last + word.endswith("s")):
                rest = whole[:at] + whole[at + 1 :]
                yield ("shortened", rest), ("as it is", rest)
                if at < last:
                    swapped = rest[: at + 1] + whole[at] + rest[at + 1 :]
                    yield ("swapped", swapped), ("whole", swapped)
                if at < last and len(word) >= _SHORTEST_MISTYPED:
                    yield (f"wrong at {at}", rest), (f"wrong at {at}", rest)
        start += len(word)
    classes = [own.replace(",", ".") for own in hazard_classes(tag)]
    for own in classes:
        # A rule on "3 (8)" is none on 3, but one on 3 should hold for "3 (8)".
        yield ("risk" if classes[1:] else "class", own), ("class", own)
        for broader in sorted({own[:1], own[:3]} - {own}):
            yield ("within", broader), ("class", broader)
        yield ("hazard", own), ("within", own)
