"""Jobs that are valid, yet unlikely to be what was meant."""

import math

import numpy as np

from bppkit.base.exact import plain
from bppkit.base.option_names import option
from bppkit.instances.lengths import Length
from bppkit.instances.read_options import StockLine
from bppkit.model.instance import Instance
from bppkit.model.orientation import fitting_ways

# The most that is usual, in millimetres: the short side of a sheet, a bar, a kerf and a trim.
_USUAL_SHEET = 4_000
_USUAL_BAR = 25_000
_USUAL_KERF = 20
_USUAL_TRIM = 80
_FINEST_FRACTION = 1  # in millimetres; a smaller one, such as 1/8, was probably meant in inches
_FINEST_LOSS = 0.02  # in millimetres; a smaller kerf or trim was probably meant in metres
_LONGEST_IN_INCHES = 900  # longer stock without a unit is probably in millimetres


def doubts_about(
    instance: Instance, stock: list[StockLine], kerf: Length, trim: Length, bare: str | None
) -> list[str]:
    """Return warnings where the stock, kerf or trim seems to be in another unit than the list.

    `bare` is the unit in which numbers without one were taken.
    """
    if not len(instance.items):
        return []
    longest_part = int(instance.items.sizes.max()) / instance.items.scale
    doubts = [
        f"the {name} of {plain(length.value)} {cause}"
        for name, length, usual in (("kerf", kerf, _USUAL_KERF), ("trim", trim, _USUAL_TRIM))
        if (cause := _doubt_about_loss(length, usual, longest_part, bare))
    ]
    longest = max(max(kind.size) for kind in instance.stock)
    overlong = instance.items.sizes.max(axis=1) / instance.items.scale > 2 * float(longest)
    if overlong.mean() > 0.5 and not instance.is_open:
        unit = f" {bare}" if bare else ""
        doubts.append(
            f"most parts are far longer than the stock, {plain(longest)}{unit}; "
            f"write the stock's unit, as in 8ft or 6m, and give the list's with {option('unit')}"
        )
    for line in stock:
        if line.open:
            continue
        short = min(line.size, key=lambda side: side.value)
        ratio = short.to(instance.unit, bare) / longest_part if longest_part else 0
        size = " x ".join(str(plain(side.value)) for side in line.size)
        huge = bare and short.to("mm", bare) > (
            _USUAL_BAR if instance.dimension == 1 else _USUAL_SHEET
        )
        if huge and not short.unit and ratio > 8:
            doubts.append(
                f"the stock {size} is taken in {_spoken(bare)}, the unit of the list; if that is "
                f"not meant, write its unit, as in {size.replace(' ', '')}mm"
            )
            break
        # Parts such as 1.2 beside stock of 6000 are probably in metres.
        small_decimals = longest_part < 20 and instance.items.scale > 1
        if ratio > 200 and small_decimals and not (huge and short.unit):
            doubts.append(
                f"the stock {size} is {ratio:,.0f} times the longest part; if the list has another "
                f"unit, give it with {option('unit')}, and write the stock's own"
            )
            break
    return doubts


def _spoken(unit: str | None) -> str | None:
    """Return a unit as it is written after the word "in"."""
    return "inches" if unit == "in" else unit


def _doubt_about_loss(length: Length, usual: int, longest_part: float, bare: str | None) -> str:
    """Return why a kerf or trim without a unit seems wrong, as the end of a sentence, or ""."""
    if length.unit or not length.value:
        return ""
    if bare not in (None, "mm") and length.to("mm", bare) > usual:
        example = f"{length.value}in" if length.fraction else f"{plain(length.value)}mm"
        return f"is taken in {_spoken(bare)}, the unit of the list; write its unit, as in {example}"
    if bare == "mm" and length.fraction and length.value < _FINEST_FRACTION:
        return f"is taken in mm, the unit of the list; write its unit, as in {length.value}in"
    if bare == "mm" and length.value < _FINEST_LOSS:
        return f"is taken in mm, the unit of the list; write its unit, as in {plain(length.value)}m"
    if bare is None and length.value > longest_part / 2:
        return (
            f"is large beside the parts; write its unit, and give the list's with {option('unit')}"
        )
    return ""


def fraction_doubts(instance: Instance, bare: str | None) -> list[str]:
    """Return a warning if a list without a unit has fractions, and the stock seems to be metric."""
    remedy = f"if they are inches, give {option('unit', 'in')}"
    if bare in ("mm", "cm", "m"):
        return [f"the list has fractions but no unit, and is taken in {bare}; {remedy}"]
    sides = [side or 0 for kind in instance.stock for side in kind.given]
    longest_part = int(instance.items.sizes.max(initial=0)) / instance.items.scale
    if bare or max(sides) < max(_LONGEST_IN_INCHES, 8 * longest_part):
        return []
    kind = max(instance.stock, key=lambda kind: max(side or 0 for side in kind.given))
    return [
        f"the list has fractions, but the stock seems to be in mm; {remedy} and write the "
        f"stock as {str(kind).replace(' ', '')}mm"
    ]


def grain_doubts(instance: Instance) -> list[str]:
    """Return a warning if the sheet's sides seem to be given in the wrong order for the grain.

    A part that may not turn has its length along the stock's first side, which people often write
    second.
    """
    items = instance.items
    if instance.dimension != 2 or items.rotate.all() or instance.is_open:
        return []
    sizes = items.sizes[~items.rotate]
    usable_sizes = {tuple(map(instance.scaled, instance.trimmed(k.size))) for k in instance.stock}
    as_given, turned = np.zeros((2, len(sizes)), bool)
    for usable in usable_sizes:
        ways = fitting_ways(sizes, np.ones(len(sizes), bool), np.array(usable))
        as_given, turned = as_given | ways[:, 0], turned | ways[:, 1]
    # An offcut may well be wider than long.
    largest = max(math.prod(kind.size) for kind in instance.stock)
    whole = (kind for kind in instance.stock if 2 * math.prod(kind.size) > largest)
    narrow = next((kind for kind in whole if kind.size[0] < kind.size[1]), None)
    stuck = np.flatnonzero(~items.rotate)[turned & ~as_given]
    if not (narrow or len(stuck)):
        return []
    length, width = (plain(side) for side in (narrow or instance.stock[0]).size)
    fit = f"{items.name(int(stuck[0]))} fits only if the sheet is turned: " if len(stuck) else ""
    return [
        f"{fit}the grain is taken to run along the sheet's first side, {length}; if it runs along "
        f"the {width}, write the stock as {width}x{length}"
    ]
