"""The pieces that leave their existing bins, as a table and as lines for the terminal."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from bppkit.model.solution import Solution
from bppkit.report.wording import bin_name, counted, item_label, item_size, printable, size


def _journeys(solution: Solution, most: int) -> tuple[list[tuple[int, int, int, int]], int]:
    """Return the first few rows of bin left, bin reached, item and copies, and the other moves."""
    if not solution.moves:
        return [], 0
    piece, before, after = np.array(solution.moved).T
    quantities = solution.instance.items.quantities
    item = np.repeat(np.arange(len(quantities)), quantities)[piece]
    copies = Counter(zip(before.tolist(), after.tolist(), item.tolist()))
    rows = [(*key, copies[key]) for key in sorted(copies)[:most]]
    return rows, solution.moves - sum(row[-1] for row in rows)


def move_table(solution: Solution, most: int) -> tuple[list[str], list[list[str]]]:
    """Return the headings and the first rows of the table of moves, by the bin that is left."""
    instance, (journeys, others) = solution.instance, _journeys(solution, most)
    labelled = bool(instance.items.labels)
    head = ["Part", *["Label"] * labelled, "Size", "Quantity", "From bin", "To bin"]
    rows = [
        [
            f"#{item + 1}",
            *[item_label(instance, item)] * labelled,
            size(instance, item_size(instance, item)),
            f"{copies:,}",
            bin_name(instance, before),
            bin_name(instance, after) if after >= 0 else "none",
        ]
        for before, after, item, copies in journeys
    ]
    if others:
        rows.append([f"and {others:,} more", *[""] * (len(head) - 1)])
    return head, rows


def move_lines(solution: Solution, most: int) -> Iterator[str]:
    """Yield a line for each of the first moves, and one that counts the others."""
    instance, (journeys, others) = solution.instance, _journeys(solution, most)
    for before, after, item, copies in journeys:
        name = item_label(instance, item) or f"item {item}"
        length = size(instance, item_size(instance, item), unit=False)
        what = f"{copies:,} of " * (copies > 1) + f"{name} [{length}]"
        left = instance.naming.phrase(before)
        way = f"from {left} to {instance.naming.phrase(after)}" if after >= 0 else f"out of {left}"
        yield f"{'Move:':16}{what} {printable(way)}"
    if others:
        yield f"{'':16}and {counted(others, 'more move')}; the CSV report lists them all"
