"""Whether the layouts keep to the existing bins, the pins and the moves that are allowed."""

import numpy as np

from bppkit.base.errors import MOST_LISTED
from bppkit.model.solution import Solution


def move_faults(solution: Solution) -> list[str]:
    """Return a message for each layout that is no such bin as it says, and for wrong moves."""
    plan, instance, items = solution.plan, solution.instance, solution.instance.items
    if plan.bin is None and items.bins is None and not solution.moves:
        return []
    if faults := _number_faults(solution):
        return faults
    bins = np.full(len(items), -1) if items.bins is None else items.bins
    left = np.where(bins >= 0, items.quantities, 0)
    number = plan.numbers[plan.layout_of_entries()]
    stays = (number >= 0) & (bins[plan.item] == number)
    np.subtract.at(left, plan.item[stays], plan.count[stays])
    if items.pinned is not None:
        faults += [
            f"{items.name(item)}: it is pinned, but leaves {instance.naming.phrase(bins[item])}"
            for item in np.flatnonzero(items.pinned & (left > 0))[: MOST_LISTED + 1].tolist()
        ]
    moves = int(left.sum())
    if moves != solution.moves:
        faults.append(f"the moves are given as {solution.moves}, but the layouts make {moves}")
    if instance.max_moves is not None and moves > instance.max_moves:
        faults.append(f"it takes {moves} moves, but at most {instance.max_moves} are allowed")
    return faults


def _number_faults(solution: Solution) -> list[str]:
    """Return the faults of the layouts that claim to be existing bins."""
    plan, existing = solution.plan, solution.instance.existing_bins
    faults, seen = [], set()
    rows = zip(plan.numbers.tolist(), plan.stock.tolist(), plan.repeat.tolist())
    for layout, (number, stock, repeat) in enumerate(rows):
        if number < 0:
            continue
        if number >= len(existing):
            faults.append(f"layout {layout}: bin {number} is not among the existing bins")
        elif number in seen or repeat != 1:
            faults.append(f"layout {layout}: the existing bin {number} is used more than once")
        elif stock != existing[number]:
            faults.append(
                f"layout {layout}: bin {number} is of stock {existing[number]}, not of {stock}"
            )
        seen.add(number)
    return faults
