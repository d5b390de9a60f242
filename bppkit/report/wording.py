"""Lengths and headline facts in the words and the unit of the input."""

import math
import re
from decimal import Decimal
from fractions import Fraction

import numpy as np

from bppkit.base.exact import Exact, plain
from bppkit.model.instance import Instance
from bppkit.model.items import UNNAMED_BAND
from bppkit.model.solution import Solution
from bppkit.model.stock import Stock
from bppkit.saw.effort import cuts_of_bars, effort_of

_CONTROLS = re.compile(
    "[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)
_LONG_UNITS = {"mm": ("m", 1000), "cm": ("m", 100), "in": ("ft", 12)}


def printable(text: str) -> str:
    """Users' text without the control characters that would steer a terminal or break XML."""
    return _CONTROLS.sub(" ", text)


def number(value: Exact) -> str:
    return f"{Decimal(str(plain(value))):f}"


def length(instance: Instance, value: Exact) -> str:
    whole, rest = divmod(Fraction(value), 1)
    if instance.fractions and rest and 128 % rest.denominator == 0:
        return f"{whole} {rest}" if whole else str(rest)
    return number(value)


def size(instance: Instance, sides: tuple[Exact | None, ...], unit: bool = True) -> str:
    text = " × ".join("open" if side is None else length(instance, side) for side in sides)
    return f"{text} {instance.unit}" if unit and instance.unit and set(sides) != {None} else text


def stock_name(instance: Instance, kind: Stock) -> str:
    sides = size(instance, kind.size)
    if instance.unit == "in" and len(kind.size) == 1 and not kind.size[0] % 12:
        sides += f" = {kind.size[0] // 12} ft"
    return f"{printable(kind.name)} ({sides})" if kind.name else sides


def is_imperial(instance: Instance) -> bool:
    return instance.unit in ("in", "ft") or (instance.unit is None and instance.fractions)


def long_length(instance: Instance, value: Exact) -> str:
    """A sum of lengths, rounded up, in metres or feet where the unit is known."""
    unit, size = _LONG_UNITS.get(instance.unit or "", (instance.unit, 1))
    return f"{math.ceil(Fraction(10 * value, size)) / 10:,.1f} {unit or ''}".rstrip()


def band_text(banding: tuple[str, ...]) -> str:
    """`2L 1W (ABS)` counts the edges along each side. Unlike bands are named edge by edge."""
    bands, texts = dict.fromkeys(filter(None, banding)), []
    for band in bands:
        counts = (banding[:2].count(band), "L"), (banding[2:].count(band), "W")
        names = [f"{count}{side}" for count, side in counts if count]
        if len(bands) > 1:
            names = [edge for edge, own in zip(("L1", "L2", "W1", "W2"), banding) if own == band]
        texts.append(" ".join(names + [f"({band})"] * (band != UNNAMED_BAND)))
    return ", ".join(texts)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + "s" * (count != 1)


def bin_noun(instance: Instance) -> str:
    if instance.dimension == 3:
        return "container"
    sides = {len(kind.open) for kind in instance.stock}
    if instance.dimension == 1:
        return "bar" if sides == {0} else "bin"
    return ("sheet", "roll", "rectangle")[sides.pop()] if len(sides) == 1 else "sheet"


def item_size(instance: Instance, item: int) -> tuple[Fraction, ...]:
    return tuple(
        Fraction(side, instance.items.scale) for side in instance.items.sizes[item].tolist()
    )


def item_label(instance: Instance, item: int) -> str:
    return printable(instance.items.labels[item] or "") if instance.items.labels else ""


def item_material(instance: Instance, item: int) -> str:
    return printable(instance.items.materials[item] or "") if instance.items.materials else ""


def rules_of(instance: Instance, item: int) -> list[str]:
    items = instance.items
    rules = ["locked"] * (instance.dimension > 1 and not items.rotate[item])
    if items.vertical is not None and not items.vertical[item].all():
        rules.append("this side up" if not items.vertical[item, :2].any() else "only some sides up")
    return rules + ["nothing on top"] * (items.stackable is not None and not items.stackable[item])


def fill(solution: Solution) -> float:
    """The share of the stock used that becomes parts."""
    instance, plan = solution.closed.instance, solution.closed.plan
    measures = (instance.items.sizes / instance.items.scale).prod(axis=1)
    rooms = [float(math.prod(kind.size)) for kind in instance.stock]
    return float(
        measures @ plan.placed(len(measures)) / (np.array(rooms)[plan.stock] @ plan.repeat or 1)
    )


def _open_facts(solution: Solution) -> dict[str, str]:
    """The open sides as they came out, and the cost if that is another figure."""
    instance, plan, cost = solution.instance, solution.plan, solution.totals.cost
    if not (solution.size and (sides := solution.sizes[0])):
        if all(len(k.open) == 1 < len(k.size) and k.price == 1 for k in instance.stock):
            return {"Total length": size(instance, (cost,))}
        return {"Cost": number(cost)}
    kind = instance.stock[plan.stock[0]]
    if instance.dimension == 1:
        lightest = Fraction(int(plan.loads(instance.items.sizes[:, 0]).min()), instance.items.scale)
        lightest *= solution.bins == (kind.quantity or 1)
        found = {"Largest load": size(instance, sides), "Least load": size(instance, (lightest,))}
    elif len(kind.open) == 1:
        found = {"Length": size(instance, (sides[kind.open[0]],))}
    else:
        found = {"Size": size(instance, sides), "Area": number(math.prod(sides))}
    return found | ({} if kind.price == 1 else {"Cost": number(cost)})


def facts(solution: Solution, bins: str, layouts: int) -> dict[str, str]:
    """What to know about a plan at a glance."""
    instance, totals = solution.instance, solution.totals
    found = {bins: f"{solution.bins:,}"}
    if instance.is_open:
        found = found if solution.bins > 1 else {}
        found |= _open_facts(solution)
    elif totals.cost != totals.bins and not instance.seeks_value:
        by_size = all(kind.cost == math.prod(kind.size) for kind in instance.stock)
        found["Cost"] = number(totals.cost) + (
            f" (the stock's {('length', 'area', 'volume')[instance.dimension - 1]})"
            if by_size
            else ""
        )
    if solution.unplaced:
        missing = counted(sum(count for _, count in solution.unplaced), "piece")
        found["Left out" if instance.seeks_value else "Unplaced"] = missing
    if solution.status != "partial":
        if instance.seeks_value:
            found["Value"] = number(totals.value or 0)
            found["Upper bound"] = number(totals.upper_bound or 0)
        else:
            as_length = (
                found.keys() & {"Length", "Total length", "Largest load"} and "Cost" not in found
            )
            bound = totals.lower_bound
            found["Lower bound"] = size(instance, (bound,)) if as_length else number(bound)
        found["Gap"] = (
            "0, optimal" if solution.status == "optimal" else f"{100 * (solution.gap or 0):.3g}%"
        )
    found["Fill"] = f"{fill(solution):.1%}"
    if totals.offcut:
        found["Largest offcut"] = size(instance, totals.offcut.size)
    if not instance.is_open:
        found["Layouts"] = f"{layouts:,}"
    if effort := effort_of(solution):
        found["Cuts"] = f"{effort.cuts:,}"
        found["Cut length"] = long_length(instance, effort.length)
        found["Stages"] = str(effort.stages)
    elif bin_noun(instance) == "bar" and len(solution.plan):
        found["Cuts"] = f"{cuts_of_bars(solution):,}"
    if solution.run.get("balance") is True or solution.run.get("method") == "moga":
        found["Imbalance"] = f"{solution.imbalance or 0:,.2f}"
        found["Gravity offset"] = f"{solution.gravity_offset or 0:,.2f}"
    return found
