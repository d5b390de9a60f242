"""Cut sizes from finished ones: each banded edge loses the band's thickness."""

import re
from dataclasses import replace
from fractions import Fraction
from functools import cache

from bppkit.base.errors import InputError, refuse
from bppkit.base.exact import Exact, scale_all
from bppkit.instances.lengths import Length, parse_length
from bppkit.instances.wishes import Wishes
from bppkit.model.instance import Items

LISTED = "listed"
_THICKEST_MM = 5  # a larger number in a band's name is its width, or a code
_MEASURE = re.compile(r"(?<![\d.,/])(?<![^\W\dxX])\d+(?:[.,/]\d+)?(?: ?(?:mm|cm|in\b|\"))?")


def without_banding(
    items: Items, wishes: Wishes, unit: str | None, bare: str | None, notes: list[str]
) -> Items:
    if not items.banding or items.sizes.shape[1] != 2:
        raise InputError(
            "--deduct-banding: the list has no edge banding; bppkit check shows its columns"
        )
    given = None if wishes.deduct_banding == LISTED else wishes.lengths("deduct_banding")[0]
    if given and given.value < 0:
        raise InputError("--deduct-banding: the thickness must not be negative")

    @cache
    def thickness(band: str | None) -> Exact:
        return (given or _stated(band, bare)).to(unit, bare) if band else 0

    sides: list[Exact] = []
    for (length, width), edges in zip(items.sizes.tolist(), items.banding):
        bottom, top, left, right = map(thickness, edges or [None] * 4)
        sides.append(Fraction(length, items.scale) - left - right)
        sides.append(Fraction(width, items.scale) - bottom - top)
    thin = (index // 2 for index, side in enumerate(sides) if side <= 0)
    refuse([f"{items.name(item)}: the banding leaves nothing of it" for item in thin])
    sizes, scale = scale_all(sides)
    notes.append("the sizes are taken as finished, and are cut less their banding")
    return replace(items, sizes=sizes.reshape(-1, 2), scale=scale)


def _stated(band: str, bare: str | None) -> Length:
    """The one measure in a name such as `ABS 22x2` that can be a thickness."""
    found = {parse_length(text.replace(",", "."), ".") for text in _MEASURE.findall(band)}
    thin = [length for length in found if 0 < length.to("mm", bare or "mm") <= _THICKEST_MM]
    if len(thin) != 1:
        raise InputError(
            f"the banding {band!r} states no one thickness; give it, as in --deduct-banding 2"
        )
    return thin[0]
