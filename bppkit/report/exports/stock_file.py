"""What is left after a job, as a stock file for the next."""

import math
from collections import Counter
from fractions import Fraction

from bppkit.base.arrays import totals
from bppkit.base.exact import Exact
from bppkit.model.solution import Solution
from bppkit.report.spreadsheet import Cell, csv_bytes, with_unit
from bppkit.report.wording import bin_noun, item_material, printable
from bppkit.saw.offcuts import kept_offcuts

# An offcut costs this part of its share of the stock's cost, so that the next plan uses it first
# but not wastefully.
_OFFCUT_PRICE = Fraction(1, 2)
_PRICE_PLACES = 4


def stock_csv(solution: Solution) -> bytes:
    """Return a stock file with the unused stock and the offcuts that are worth keeping."""
    instance, plan = solution.instance, solution.plan
    used = totals(plan.stock, plan.repeat, len(instance.stock)).tolist()
    rows: list[list[Cell]] = [
        [
            *kind.size,
            "" if kind.quantity is None else kind.quantity - count,
            kind.price,
            printable(kind.material or ""),
        ]
        for kind, count in zip(instance.stock, used)
        if kind.quantity != count and not kind.open
    ]
    solution = solution.closed
    offcuts = [] if bin_noun(instance) in ("bin", "container") else kept_offcuts(solution)
    counts: Counter[tuple[tuple[Exact, ...], Exact, str]] = Counter()
    for layout, _, size in offcuts:
        kind = solution.instance.stock[solution.plan.stock[layout]]
        price = _OFFCUT_PRICE * kind.price * math.prod(size) / math.prod(kind.size)
        material = item_material(instance, int(plan.item[plan.start[layout]]))
        counts[size, round(price, _PRICE_PLACES), material] += int(plan.repeat[layout])
    rows += [[*size, count, price, material] for (size, price, material), count in counts.items()]
    # A reader takes an empty material below a named one for a merged cell.
    rows.sort(key=lambda row: bool(row[-1]))
    sides = [
        with_unit(instance, side) for side in ("Length", "Width", "Height")[: instance.dimension]
    ]
    return csv_bytes([[*sides, "Quantity", "Cost", "Material"], *rows])
