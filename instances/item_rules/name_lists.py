"""The lists of names that `apart` and `together` are given as, from any container."""

from collections.abc import Iterable, Mapping, Set
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from bppkit.base import limits
from bppkit.base.arrays import Ints, Numbering
from bppkit.base.errors import InputError
from bppkit.instances.item_rules.names import (
    ItemNames,
    Position,
    as_list,
    is_list,
    is_missing,
    text_of,
)
from bppkit.instances.read_options import ReadOptions


class NameLists(NamedTuple):
    """Lists of labels, positions and tags, one list after the other."""

    names: list[Any]  # each distinct one
    codes: Ints  # the index in `names` of every entry
    lengths: Ints  # of each list


def _coded(keyword: str, lists: Iterable[Iterable[Any]], lengths: Iterable[int]) -> NameLists:
    """Return these lists, which have these lengths, with each distinct name once."""
    number = Numbering()
    try:
        codes = np.fromiter(map(number.__getitem__, chain.from_iterable(lists)), np.int64)
    except TypeError:
        raise InputError(f"each list of {keyword} holds labels, positions or tags") from None
    return NameLists(list(number), codes, np.fromiter(lengths, np.int64))


def name_lists(keyword: str, options: ReadOptions, names: ItemNames) -> NameLists:
    """Return what a keyword was given as lists of names.

    It takes lists, texts such as "food:acid", an array with a list in each row, an adjacency
    matrix, a dict of each name's neighbours, or a networkx graph.
    """
    given = getattr(options, keyword)
    if hasattr(given, "adjacency"):
        return _of_neighbours(keyword, dict(given.adjacency()), not given.is_directed())
    if isinstance(given, Set):
        given = as_list(given)  # a graph's edges are also a mapping
    if isinstance(given, Mapping) and keyword == "together":
        given = _sets_in(given, names)
    if isinstance(given, Mapping):
        neighbours = {name: as_list(own) if is_list(own) else [own] for name, own in given.items()}
        return _of_neighbours(keyword, neighbours, is_symmetric=False)
    if hasattr(given, "tocoo"):
        return _of_matrix(keyword, given, len(names.items))
    if hasattr(given, "columns") and hasattr(given, "to_numpy"):
        given = given.to_numpy()
    if isinstance(given, np.ndarray) and given.ndim == 2 and given.dtype.kind in "biuf":
        return _of_array(keyword, np.asarray(given), len(names.items))
    if not (is_list(given) or isinstance(given, str)):
        raise InputError(_needs_lists(keyword))
    lists = [given] if isinstance(given, str) else as_list(given)
    if not set(map(type, lists)) <= {list, tuple}:
        are_texts = all(isinstance(own, str) for own in lists)
        lists = [_one_list(keyword, own, names) for own in lists]
        # On the command line, each text is evidently a rule of its own.
        if options.of_program and are_texts and lists[1:] and max(map(len, lists)) == 1:
            first, second = lists[0][0], lists[1][0]
            raise InputError(
                f"{keyword} is a list of lists: [[{first!r}, {second!r}]] keeps the two {keyword}, "
                f"and [[{first!r}], [{second!r}]] the pieces of each"
            )
    found = _coded(keyword, lists, map(len, lists))
    square = len(lists) > 2 and (found.lengths == len(lists)).all()
    if square and set(found.names) <= {0, 1}:
        return _of_matrix(keyword, np.array(lists), len(names.items))
    return found


def _sets_in(given: Mapping[Any, Any], names: ItemNames) -> list[list[Any]]:
    """Return the sets of a dict, which gives each key a list of items or the name of its set."""
    lists = []
    by_name: dict[str, list[Any]] = {}
    for key, value in given.items():
        if is_list(value):
            lists.append([key] * names.knows(key) + as_list(value))
        elif not is_missing(value):
            by_name.setdefault(text_of(value), [value] * _is_known_text(value, names)).append(key)
    return [*lists, *by_name.values()]


def _is_known_text(value: Any, names: ItemNames) -> bool:
    """Tell whether a value is text, and is a label or a tag."""
    return isinstance(value, str) and names.knows(value)


def _needs_lists(keyword: str) -> str:
    """Return the message for a value that is no list of lists."""
    return f'{keyword} is a list of lists of labels, positions or tags, as in [["a", "b"]]'


def _one_list(keyword: str, entry: Any, names: ItemNames) -> list[Any]:
    """Return one entry of a keyword as a list of names. Text is split at its colons."""
    if is_list(entry):
        return as_list(entry)
    if not isinstance(entry, str):
        raise InputError(_needs_lists(keyword))
    if names.knows(entry):
        return [entry]
    parts = entry.split(":")
    # A name may itself have colons, as "app:db" has.
    for at in range(1, len(parts)):
        halves = [":".join(parts[:at]), ":".join(parts[at:])]
        if all(map(names.knows, halves)):
            return halves
    parts = [part.strip() for part in parts]
    nameless = not (names.items.labels or names.items.tags)
    if nameless and len(parts) > 1 and all(part.isdecimal() for part in parts):
        return [int(part[:18]) for part in parts]
    return list(parts)


def _of_neighbours(keyword: str, neighbours: Mapping[Any, Any], is_symmetric: bool) -> NameLists:
    """Return a pair for each name and each of its neighbours. A symmetric graph has each once."""
    degrees = np.fromiter(map(len, neighbours.values()), np.int64)
    found = _coded(keyword, [neighbours, *neighbours.values()], ())
    first, second = np.repeat(found.codes[: len(degrees)], degrees), found.codes[len(degrees) :]
    pairs = np.column_stack([first, second])
    pairs = pairs[first <= second] if is_symmetric else pairs
    return NameLists(found.names, pairs.ravel(), np.full(len(pairs), 2))


def _of_array(keyword: str, array: np.ndarray, count: int) -> NameLists:
    """Return the rows of an array of numbers, or its pairs if it is an adjacency matrix."""
    rows, width = array.shape
    if array.dtype.kind == "b" or (rows == width > 2 and ((array == 0) | (array == 1)).all()):
        return _of_matrix(keyword, array, count)
    if rows == 2 and width > count:
        raise InputError(f"{keyword} needs a pair in each row; transpose the array")
    distinct, codes = np.unique(array.ravel(), return_inverse=True)
    return NameLists(distinct.tolist(), codes, np.full(rows, width))


def _of_matrix(keyword: str, matrix: Any, count: int) -> NameLists:
    """Return the pairs of positions at which a dense or sparse matrix is not zero."""
    if matrix.shape != (count, count):
        raise InputError(f"as a matrix, {keyword} needs a row and a column for each item")
    if (matrix != 0).sum() > 2 * limits.APART_PAIRS:
        raise InputError(f"{keyword} has more than the limit of {limits.APART_PAIRS:,} pairs")
    pairs = np.column_stack(matrix.nonzero()).astype(np.int64)
    return NameLists(list(map(Position, range(count))), pairs.ravel(), np.full(len(pairs), 2))
