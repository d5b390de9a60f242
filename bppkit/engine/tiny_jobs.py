"""A short way through the pipeline for a few plain lengths, which programs pack by the thousand.

It leaves out the problems, the searches and the tables that such a job does not need. The plan is
that of `auto.few_bars` and the bound is L1 or L2, as on the long way, so the solution is the same.
It passes the same verifier.
"""

from fractions import Fraction
from itertools import accumulate
from typing import Any

import numpy as np

from bppkit.auto.few_bars import best_bars
from bppkit.auto.settings import Auto
from bppkit.base.arrays import ints
from bppkit.base.exact import plain
from bppkit.engine.certificate import function_record
from bppkit.engine.options import Options
from bppkit.lowerbounds.bars import l2_of
from bppkit.model.instance import Instance
from bppkit.model.plan import Plan, plan_of_bars
from bppkit.model.solution import Offcut, Solution, Totals
from bppkit.strategies import FEW_BARS
from bppkit.verifier import verify

_DEFAULTS = Auto()


def tiny_solution(instance: Instance, options: Options) -> Solution | None:
    """Return the verified, optimal solution of a tiny job, or None if it must go the long way."""
    if not _is_tiny(instance) or options.settings != _DEFAULTS or options.prefer:
        return None
    sizes, scale = instance.items.sizes[:, 0].tolist(), instance.items.scale
    falling, room = sorted(sizes, reverse=True), instance.scaled(instance.stock[0].size[0])
    if falling[0] > room or not falling[-1]:
        return None
    bars = best_bars(falling, room)
    if not (proof := _proof(falling, room, scale, len(bars))):
        return None
    loads = list(map(sum, bars))
    end, offcut = min(loads), None
    if end < room:
        offcut = Offcut(loads.index(end), (Fraction(end, scale),), (Fraction(room - end, scale),))
    cost = len(bars) * instance.stock[0].price
    solution = Solution(
        instance=instance,
        plan=_plan_of(bars, sizes),
        scale=scale,
        unplaced=[],
        totals=Totals(len(bars), cost, cost, offcut),
        status="optimal",
        certificate=[
            {"material": None, "name": proof[0], "bound": plain(cost), "evidence": proof[1]}
        ],
    )
    return solution if verify(solution) else None


def _is_tiny(instance: Instance) -> bool:
    """Tell whether the job is a few single lengths for one endless stock, and has no rule."""
    items, kind = instance.items, instance.stock[0]
    if not (0 < len(items) <= FEW_BARS and instance.dimension == len(instance.stock) == 1):
        return False
    is_plain_stock = kind.quantity is None and not (kind.open or kind.limits or kind.material)
    is_cut = instance.kerf or instance.trim or instance.trims or instance.min_offcut
    if is_cut or instance.has_rules or instance.seeks_value or items.materials:
        return False
    return is_plain_stock and kind.price > 0 and max(items.quantities.tolist()) == 1


def _proof(falling: list[int], room: int, scale: int, bins: int) -> tuple[str, Any] | None:
    """Return the name and the evidence of L1 or L2, if one of them reaches so many bins."""
    if sum(falling) > (bins - 1) * room:
        return "L1", {"kind": "measure"}
    least, evidence, _ = l2_of(np.array(falling), ints(len(falling)) + 1, room)
    return ("L2", function_record(evidence, Fraction(1, scale))) if least == bins else None


def _plan_of(bars: list[list[int]], sizes: list[int]) -> Plan:
    """Return the bars as a plan, in which items of equal size come in their given order."""
    left, item = list(sizes), []
    for bar in bars:
        for size in bar:
            item.append(position := left.index(size))
            left[position] = 0
    start = np.array([0, *accumulate(map(len, bars))])
    stock = ints(len(bars))
    return plan_of_bars(stock, stock + 1, start, np.array(item), ints(len(item)) + 1)
