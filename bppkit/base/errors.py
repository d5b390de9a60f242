"""The exceptions that users see."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

MOST_LISTED = 50  # problems in one error
FEWEST_MERGED = 3  # like problems that become one message
_MOST_VALUES = 3  # shown in such a message
_QUOTED = r"""(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
# A problem in a row, such as: line 3, column 'Length': '76O' is not a number
_IN_ROW = re.compile(
    rf"(?P<word>line|row|record) (?P<row>\d+)(?P<place>, column {_QUOTED}|, [^:]+|): "
    rf"(?:(?P<value>{_QUOTED}|cell [A-Z]+\d+) )?(?P<cause>.*)"
)


class InputError(ValueError):
    """Bad input or usage. The message names the place and the cause."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a solve. `solution` is the best `Solution` so far, verified."""

    def __init__(self, solution: Any) -> None:
        super().__init__(solution)
        self.solution = solution


def refuse(problems: Sequence[str]) -> None:
    """Raise one error for all the problems, if there are any. Like ones in rows share a line."""
    if problems:
        lines = _merged(problems)
        more = len(lines) - MOST_LISTED
        tail = [f"... and {more:,} more"] if more > 0 else []
        raise InputError("\n".join([*lines[:MOST_LISTED], *tail]))


def _merged(problems: Sequence[str]) -> list[str]:
    """Return the problems, with one line for all that differ only in their row and its value."""
    alike: dict[object, list[tuple[int, str]]] = {}
    for index, problem in enumerate(problems):
        found = _IN_ROW.fullmatch(problem)
        key = (*found.group("word", "place", "cause"), not found["value"]) if found else index
        alike.setdefault(key, []).append((index, problem))
    lines: list[tuple[int, str]] = []
    for group in alike.values():
        if len(group) < FEWEST_MERGED:
            lines += group
        else:
            lines.append((group[0][0], _as_one(problem for _, problem in group)))
    return [line for _, line in sorted(lines)]


def _as_one(problems: Iterable[str]) -> str:
    """Write like problems as one, with their rows and a few of their values."""
    rows = []
    values: dict[str, None] = {}
    for found in filter(None, map(_IN_ROW.fullmatch, problems)):
        rows.append(int(found["row"]))
        values[found["value"] or ""] = None
    subject = f"{'each of ' if len(values) > 1 else ''}{listed(list(values), _MOST_VALUES)} "
    place = f"{found['word']} {row_list(rows)}{found['place']}"
    return f"{place}: {subject.lstrip()}{found['cause']}"


def listed(things: Sequence[object], most: int = 12) -> str:
    """Join the first `most` things with commas, and say how many more there are."""
    more = f" and {len(things) - most:,} more" if len(things) > most else ""
    return ", ".join(map(str, things[:most])) + more


def row_list(rows: Iterable[int], most: int = MOST_LISTED) -> str:
    """List row numbers as in "2, 3, 7 to 26", and count those beyond the first `most` runs."""
    runs: list[list[int]] = []
    for row in sorted(set(rows)):
        if runs and runs[-1][-1] == row - 1:
            runs[-1].append(row)
        else:
            runs.append([row])
    shown = [f"{run[0]} to {run[-1]}" if run[3:] else listed(run) for run in runs[:most]]
    more = sum(map(len, runs[most:]))
    return ", ".join(shown) + (f" and {more:,} more" if more else "")


def rows_named(text: str, row_word: str, rows: Iterable[int]) -> list[int]:
    """Return those of the rows that a message lists after `row_word`, as `row_list` writes them."""
    run = r"(\d{1,9})(?: to (\d{1,9}))?\b"
    found = re.search(rf"\b{row_word} {run}(?:, {run})*", text)
    if not found:
        return []
    runs = [range(int(first), int(last or first) + 1) for first, last in re.findall(run, found[0])]
    return [row for row in rows if any(row in own for own in runs)]


def failure(error: BaseException) -> str:
    """Describe in one line what a cluster raised, such as the loss of a worker."""
    return f"{type(error).__name__}: {error}".partition("\n")[0].rstrip(": ")[:200]
