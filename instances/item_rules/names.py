"""Finding the items that a label, a position or a tag stands for."""

import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import count
from numbers import Real
from typing import Any

import numpy as np

from bppkit.base.errors import InputError, listed
from bppkit.base.option_names import option
from bppkit.instances.item_rules.cell_names import split_names
from bppkit.instances.item_rules.hazard_classes import hazard_classes, hazard_name
from bppkit.model.item_rules.apart import Side
from bppkit.model.item_rules.references import nearest
from bppkit.model.items import Items

_MOST_SHOWN = 8
_MOST_COMPARED = 20_000  # names that a misspelt one is compared with


class Position(int):
    """The position of an item, even where the labels are numbers."""


def folded(name: str) -> str:
    """Return a name as typed names are compared: whatever its case, spaces and last point."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")


def is_number(name: Any) -> bool:
    """Tell whether a value is a number, and no True or False."""
    return type(name) is int or (isinstance(name, Real) and not isinstance(name, bool))


def suggestion(name: str, known: Sequence[str], what: str) -> str:
    """Return the end of a message on an unknown name: the nearest one, or else the first few."""
    if like := nearest(name, known[:_MOST_COMPARED]):
        return f"; did you mean {like!r}?"
    return f"; the {what} are {listed(known, _MOST_SHOWN)}" if known else ""


class ItemNames:
    """The labels and the tags of a job's items. Rules may add tags to them.

    A number is a label if any label is a number, and otherwise a position from 0. Anything else
    stands for every item that has it as its label or as a tag.
    """

    def __init__(self, items: Items, skipped_record: int | None = None) -> None:
        self.items = items
        self.tags = list(items.tags or [()] * len(items))
        self.warnings: dict[str, None] = {}
        self.has_hazards = False  # whether tags come from a column of hazard classes
        self._skipped_record = skipped_record  # the first of a program's records that is no item
        self._counters: dict[str, Iterator[int]] = {}

    @cached_property
    def by_tag(self) -> dict[str, list[int]]:
        """The items that have each tag."""
        found: dict[str, list[int]] = {}
        for item, own in enumerate(self.tags):
            for tag in own:
                found.setdefault(tag, []).append(item)
        return found

    @cached_property
    def by_label(self) -> dict[Any, list[int]]:
        """The items that have each label, as a program gave it and as text."""
        found: dict[Any, list[int]] = {}
        for item, label in enumerate(self.items.labels or ()):
            if label is not None:
                found.setdefault(label, []).append(item)
        for item, key in enumerate(self.items.keys or ()):
            if not isinstance(key, str):
                found.setdefault(key, []).append(item)
        return found

    @cached_property
    def _by_folded(self) -> dict[str, list[str]]:
        """The spellings of each tag and label, by its folded form."""
        found: dict[str, list[str]] = {}
        for name in self.by_tag | self.by_label:
            if isinstance(name, str):
                found.setdefault(folded(name), []).append(name)
        return found

    @cached_property
    def _labels_are_numbers(self) -> bool:
        """Whether a program gave a number as any item's label."""
        return any(map(is_number, self.items.keys or ()))

    def knows(self, name: Any) -> bool:
        """Tell whether a name is a label or a tag, perhaps but for case and spaces."""
        if name in self.by_label or name in self.by_tag:
            return True
        return isinstance(name, str) and len(self._spellings(name)) == 1

    def _spellings(self, name: str) -> list[str]:
        """Return the labels and tags that a typed name may be. "Class 3" may be the tag "3"."""
        if found := self._by_folded.get(folded(name)):
            return found
        classes = hazard_classes(name) if self.has_hazards else []
        return [tag] if classes and (tag := hazard_name(classes)) in self.by_tag else []

    def rows(self, name: Any, place: str) -> list[int]:
        """Return the items that a name stands for. `place` begins the error if there are none."""
        name = self._known(name, place)
        if isinstance(name, Position):
            return [int(name)]
        labelled, tagged = self.by_label.get(name, []), self.by_tag.get(name, [])
        return sorted({*labelled, *tagged}) if labelled and tagged else labelled or tagged

    def side(self, name: Any, place: str) -> Side:
        """Return a name as a side of a pair. A label that several items have becomes their tag."""
        name = self._known(name, place)
        if isinstance(name, Position):
            return int(name)
        labelled = self.by_label.get(name, [])
        if len(labelled) == 1 and name not in self.by_tag:
            return labelled[0]
        if not isinstance(name, str):
            return self.new_tag("label", labelled)
        self.add_tag(name, labelled)
        return name

    def add_tag(self, tag: str, rows: Iterable[int]) -> None:
        """Give a tag to those of these items that lack it."""
        bearers, tags = self.by_tag.setdefault(tag, []), self.tags
        for item in rows:
            if tag not in tags[item]:
                tags[item] += (tag,)
                bearers.append(item)

    def new_tag(self, stem: str, rows: Iterable[int]) -> str:
        """Give these items a tag such as "apart 1" that names nothing yet, and return it."""
        numbers = self._counters.setdefault(stem, count(1))
        while (tag := f"{stem} {next(numbers)}") in self.by_tag or tag in self.by_label:
            continue
        self.add_tag(tag, rows)
        return tag

    def is_by_name(self, given: Any) -> bool:
        """Tell whether a value is a Series whose index has names of items, and is no 0, 1, 2."""
        if not (hasattr(given, "iloc") and given.ndim == 1):
            return False
        index = given.index.tolist()
        is_default = index == list(range(len(index)))
        return not is_default and given.index.is_unique and all(map(self.knows, index))

    def column(self, keyword: str, given: Any, per_piece: bool = False) -> list[Any]:
        """Return a keyword's value for each item, from a list in their order or a dict by name.

        An item that the dict leaves out has None. With `per_piece`, a list may be of any length.
        """
        if self.is_by_name(given):
            given = given.to_dict()
        if isinstance(given, Mapping):
            column = [None] * len(self.items)
            for name, value in given.items():
                for item in self.rows(name, keyword):
                    column[item] = value
            return column
        if not is_list(given) or isinstance(given, set | frozenset):
            raise InputError(f"{keyword} is a list in the order of the items, or a dict by label")
        column = as_list(given)
        if len(column) != len(self.items) and not per_piece:
            raise InputError(
                f"{keyword} needs an entry for each of the {len(self.items):,} items, "
                f"but has {len(column):,}"
            )
        return column

    def _known(self, name: Any, place: str) -> Any:
        """Return a name as a `Position` or in the items' own spelling, or refuse it."""
        if isinstance(name, Position):
            return name
        if is_number(name) and not self._labels_are_numbers:
            return self._position(name, place)
        if name is None or isinstance(name, bool | np.bool_):
            raise InputError(f"{place} has {name}, where it needs a label, a position or a tag")
        if name in self.by_label or name in self.by_tag:
            return name
        if is_number(name):
            raise InputError(
                f"{place} names {name}, which is no item's label; where labels are numbers, "
                "a number is never a position"
            )
        if isinstance(name, str) and self.knows(name):
            return self._spellings(name)[0]
        known = [own for own in self.by_tag | self.by_label if isinstance(own, str)]
        advice = suggestion(str(name), known, "names")
        if (parts := split_names(str(name)))[1:] and all(map(self.knows, parts)):
            advice = f"; did you mean {':'.join(parts)!r}?"
        if not (self.by_tag or advice.endswith("?")):
            advice += f"; name a column of tags with {option('columns', {'tags': 'NAME'})}"
        raise InputError(f"{place} names {name!r}, which is no item's tag or label{advice}")

    def _position(self, number: Any, place: str) -> Position:
        """Return a number as the position of an item, or refuse it."""
        if not (0 <= number < len(self.items) and number == int(number)):
            advice = f'; for the name, write "{number}"' if self.knows(str(number)) else ""
            raise InputError(
                f"{place} names item {number}, but there are {len(self.items):,} items, "
                f"counted from 0{advice}"
            )
        if self._skipped_record is not None and number >= self._skipped_record:
            raise InputError(
                f"{place} names item {number} by its position, which is in doubt since record "
                f"{self._skipped_record} is skipped; name it by its label"
            )
        if self.items.tags and str(number) in self.by_tag:
            doubt = f"in {place} a number is the position of an item; write a tag as text"
            self.warnings[doubt] = None
        return Position(number)


def is_list(value: Any) -> bool:
    """Tell whether a value holds several others, and is no text and no dict."""
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def as_list(values: Any) -> list[Any]:
    """Return a list, an array, a Series or a set as a list of Python's own values."""
    if isinstance(values, set | frozenset):
        return sorted(values, key=repr)  # so that a seeded run repeats
    for method in ("tolist", "to_list", "to_pylist"):
        if hasattr(values, method):
            return getattr(values, method)()
    return list(values)


def flat_tuple(values: Any, keyword: str) -> tuple[Any, ...]:
    """Return a list of names as a tuple, or refuse it if it holds lists or dicts."""
    names = tuple(as_list(values))
    try:
        hash(names)
    except TypeError:
        raise InputError(f"{keyword} has a list or a dict where it needs a name") from None
    return names


def is_missing(value: Any) -> bool:
    """Tell whether a program's value is None, NaN, pandas' NA or empty text."""
    if isinstance(value, str):
        return not value.strip()
    return (
        value is None or type(value).__name__ == "NAType" or (is_number(value) and value != value)
    )


def text_of(value: Any) -> str:
    """Return a program's value as a name. A whole float, as a frame with gaps has, loses its .0."""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value).strip()
