"""Lengths and headline facts in the words and the unit of the input."""

import math
import re
from collections.abc import Mapping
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
# For a sum of lengths: the larger unit, and how many of the small one make it.
_LONG_UNITS = {"mm": ("m", 1000), "cm": ("m", 100), "in": ("ft", 12)}


def printable(text: str) -> str:
    """Replace the control characters that would steer a terminal or break XML by spaces."""
    return _CONTROLS.sub(" ", text)


def number(value: Exact) -> str:
    """Format an exact number as a decimal without an exponent."""
    return f"{Decimal(str(plain(value))):f}"


def length(instance: Instance, value: Exact) -> str:
    """Format a length, as 35 7/8 if the input has fractions and it is a multiple of 1/128."""
    whole, rest = divmod(Fraction(value), 1)
    if instance.fractions and rest and 128 % rest.denominator == 0:
        return f"{whole} {rest}" if whole else str(rest)
    return number(value)


def size(instance: Instance, sides: tuple[Exact | None, ...], unit: bool = True) -> str:
    """Format the sides of a size, followed by the unit if `unit` is set. None is an open side."""
    text = " × ".join("open" if side is None else length(instance, side) for side in sides)
    return f"{text} {instance.unit}" if unit and instance.unit and set(sides) != {None} else text


def stock_name(instance: Instance, kind: Stock) -> str:
    """Return a stock's size, after its name if it has one. A bar of whole feet shows those too."""
    sides = size(instance, kind.size)
    if instance.unit == "in" and len(kind.size) == 1 and not kind.size[0] % 12:
        sides += f" = {kind.size[0] // 12} ft"
    return f"{printable(kind.name)} ({sides})" if kind.name else sides


def is_imperial(instance: Instance) -> bool:
    """Tell whether the job is in inches or feet, or has fractions and no unit."""
    return instance.unit in ("in", "ft") or (instance.unit is None and instance.fractions)


def long_length(instance: Instance, value: Exact) -> str:
    """Format a sum of lengths, rounded up to a tenth, in metres or feet if the unit is known."""
    unit, per_unit = _LONG_UNITS.get(instance.unit or "", (instance.unit, 1))
    return f"{math.ceil(Fraction(10 * value, per_unit)) / 10:,.1f} {unit or ''}".rstrip()


def band_text(banding: tuple[str, ...]) -> str:
    """Describe a part's banding, as in `2L 1W (ABS)`, which counts the edges along each side.

    With several kinds of band, the edges are named one by one: L1, L2, W1 and W2.
    """
    bands = dict.fromkeys(filter(None, banding))
    texts = []
    for band in bands:
        counts = (banding[:2].count(band), "L"), (banding[2:].count(band), "W")
        names = [f"{count}{side}" for count, side in counts if count]
        if len(bands) > 1:
            names = [edge for edge, own in zip(("L1", "L2", "W1", "W2"), banding) if own == band]
        if band != UNNAMED_BAND:
            names.append(f"({band})")
        texts.append(" ".join(names))
    return ", ".join(texts)


def counted(count: int, noun: str) -> str:
    """Return a count with its noun, as in `1 sheet` or `1,200 sheets`."""
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def bin_name(instance: Instance, number: int) -> str:
    """Return the name or the number of a bin, in a job with existing bins."""
    return printable(instance.naming.name(number))


def tally(counts: Mapping[str, int]) -> str:
    """List names with commas, each followed by its count if that is above one."""
    return ", ".join(f"{name} (×{count})" if count > 1 else name for name, count in counts.items())


def bin_noun(instance: Instance) -> str:
    """Return the word for a bin of this job. It is "bin" itself only for an even share."""
    if instance.dimension == 3:
        return "container"
    open_sides = {len(kind.open) for kind in instance.stock}
    if instance.dimension == 1:
        return "bar" if open_sides == {0} else "bin"
    if open_sides == {1}:
        return "roll"
    return "rectangle" if open_sides == {2} else "sheet"


def item_size(instance: Instance, item: int) -> tuple[Fraction, ...]:
    """Return the exact sides of an item, in the instance's unit."""
    return tuple(
        Fraction(side, instance.items.scale) for side in instance.items.sizes[item].tolist()
    )


def item_label(instance: Instance, item: int) -> str:
    """Return an item's printable label, which is empty if it has none."""
    return printable(instance.items.labels[item] or "") if instance.items.labels else ""


def item_material(instance: Instance, item: int) -> str:
    """Return an item's printable material, which is empty if it has none."""
    return printable(instance.items.materials[item] or "") if instance.items.materials else ""


def rules_of(instance: Instance, item: int) -> list[str]:
    """Return a phrase for each rule on how an item may be turned or stacked."""
    items = instance.items
    rules = []
    if instance.dimension > 1 and not items.rotate[item]:
        rules.append("locked")
    if items.vertical is not None and not items.vertical[item].all():
        rules.append("this side up" if not items.vertical[item, :2].any() else "only some sides up")
    if items.stackable is not None and not items.stackable[item]:
        rules.append("nothing on top")
    return rules


def fill(solution: Solution) -> float:
    """Return the share of the stock used that becomes parts."""
    instance, plan = solution.closed.instance, solution.closed.plan
    measures = (instance.items.sizes / instance.items.scale).prod(axis=1)
    rooms = [float(math.prod(kind.size)) for kind in instance.stock]
    return float(
        measures @ plan.placed(len(measures)) / (np.array(rooms)[plan.stock] @ plan.repeat or 1)
    )


def _open_facts(solution: Solution) -> dict[str, str]:
    """Return the open sides as they came out, and the cost if that is another figure."""
    instance, plan, cost = solution.instance, solution.plan, solution.totals.cost
    if not (solution.size and (sides := solution.sizes[0])):
        if all(len(k.open) == 1 and len(k.size) > 1 and k.price == 1 for k in instance.stock):
            return {"Total length": size(instance, (cost,))}
        return {"Cost": number(cost)}
    kind = instance.stock[plan.stock[0]]
    if instance.dimension == 1:
        lightest = Fraction(int(plan.loads(instance.items.sizes[:, 0]).min()), instance.items.scale)
        if solution.bins != (kind.quantity or 1):  # a bin is empty
            lightest = Fraction(0)
        found = {"Largest load": size(instance, sides), "Least load": size(instance, (lightest,))}
    elif len(kind.open) == 1:
        found = {"Length": size(instance, (sides[kind.open[0]],))}
    else:
        found = {"Size": size(instance, sides), "Area": number(math.prod(sides))}
    return found | ({} if kind.price == 1 else {"Cost": number(cost)})


def facts(solution: Solution, bins: str, layouts: int) -> dict[str, str]:
    """Return the headline figures of a plan, by their captions.

    `bins` is the caption for the number of bins, and `layouts` the number of distinct layouts.
    """
    instance, totals = solution.instance, solution.totals
    found = {bins: f"{solution.bins:,}"}
    if instance.is_open:
        found = found if solution.bins > 1 else {}
        found |= _open_facts(solution)
    elif totals.cost != totals.bins and not instance.seeks_value:
        found["Cost"] = number(totals.cost)
        if all(kind.cost == math.prod(kind.size) for kind in instance.stock):
            measure = {1: "length", 2: "area", 3: "volume"}[instance.dimension]
            found["Cost"] += f" (the stock's {measure})"
    if instance.existing_bins:
        found["Moves"] = f"{solution.moves:,}"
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
    if totals.offcut and (instance.min_offcut or not instance.existing_bins):
        found["Largest offcut"] = size(instance, totals.offcut.size)
    if instance.existing_bins:
        return found  # nothing is sawn, and each bin is listed by itself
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
