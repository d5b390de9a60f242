"""Cut sizes from finished ones: each banded edge loses the band's thickness."""

import re
from dataclasses import replace
from fractions import Fraction
from functools import cache

from bppkit.base.errors import InputError, refuse
from bppkit.base.exact import Exact, decimal_places, plain, scale_all
from bppkit.base.option_names import option
from bppkit.instances.lengths import Length, parse_length
from bppkit.instances.read_options import ReadOptions
from bppkit.model.items import Items

LISTED = "listed"  # the option's value that takes each thickness from the band's name
_THICKEST_MM = 5  # a larger number in a band's name is its width, or a code
_THICKEST_SHARE = Fraction(1, 250)  # of the stock's length, where no unit is known
_PLACES = 3  # of a thickness that does not come out even in the job's unit
_MEASURE = re.compile(
    r"(?<![\d.,])(?<![^\W\dxX])(?:\d/(?:8|16|32|64)\b|\d+(?:[.,]\d+)?)(?: ?(?:mm|cm|in\b|\"))?"
)


def without_banding(
    items: Items,
    read_options: ReadOptions,
    unit: str | None,
    bare: str | None,
    longest: Exact,
    notes: list[str],
) -> Items:
    """Return the items at their cut sizes, with the listed sizes kept as `finished`.

    `unit` is the job's unit, and `bare` that of numbers that name none. `longest` is the stock's
    longest side, against which a thickness without any unit is checked.
    """
    this_option = option("deduct_banding")
    if not items.banding or items.sizes.shape[1] != 2:
        raise InputError(f"{this_option}: no column of edge banding is understood, such as Edge L1")
    if items.finished:
        raise InputError(f"{this_option}: the banding has been deducted already")
    given = (
        None if read_options.deduct_banding == LISTED else read_options.lengths("deduct_banding")[0]
    )
    if given and given.value < 0:
        raise InputError(f"{this_option}: the thickness must not be negative")

    @cache
    def thickness(band: str | None) -> Exact:
        """Return a band's thickness in the job's unit, and refuse one that is implausible."""
        if not band:
            return 0
        length = given or _thickness_in_name(band, bare)
        value = length.to(unit, bare)
        if unit:
            too_thick = length.to("mm", bare) > _THICKEST_MM
        else:
            too_thick = value > _THICKEST_SHARE * longest
        if too_thick:
            named = f"{plain(length.value)} {length.unit or bare or 'units'}"
            raise InputError(
                f"{this_option}: {named} is too thick for a band; name its unit, and the list's "
                f"with {option('unit')}"
            )
        return round(Fraction(value), _PLACES) if decimal_places(value) is None else value

    sides: list[Exact] = []
    for (length, width), edges in zip(items.sizes.tolist(), items.banding):
        bottom, top, left, right = map(thickness, edges or [None] * 4)
        sides.append(Fraction(length, items.scale) - left - right)
        sides.append(Fraction(width, items.scale) - bottom - top)
    thin = (index // 2 for index, side in enumerate(sides) if side <= 0)
    refuse([f"{items.name(item)}: the banding leaves nothing of it" for item in thin])
    sizes, scale = scale_all(sides)
    notes.append("the sizes are taken as finished, and are cut less their banding")
    finished = tuple(
        tuple(Fraction(side, items.scale) for side in size) if edges else None
        for size, edges in zip(items.sizes.tolist(), items.banding)
    )
    return replace(items, sizes=sizes.reshape(-1, 2), scale=scale, finished=finished)


def _thickness_in_name(band: str, bare: str | None) -> Length:
    """Return the one measure in a name such as `ABS 22x2` that can be a thickness."""
    found = {parse_length(text.replace(",", "."), ".") for text in _MEASURE.findall(band)}
    thin = [length for length in found if 0 < length.to("mm", bare or "mm") <= _THICKEST_MM]
    if len(thin) != 1:
        raise InputError(
            f"the banding {band!r} states no one thickness; give it, as in "
            + option("deduct_banding", "2mm")
        )
    return thin[0]
