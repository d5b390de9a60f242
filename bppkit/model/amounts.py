"""The value of each item, and what it uses of each limit, in whole numbers."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from bppkit.base.arrays import exact_dot
from bppkit.base.exact import Exact
from bppkit.model.instance import Instance


class Amounts(NamedTuple):
    """An amount for each item in steps of 1 / scale, as Python integers if int64 is too small."""

    steps: np.ndarray
    scale: int

    def total(self, counts: np.ndarray) -> Fraction:
        """Return the exact sum over `counts[item]` copies of each item."""
        return Fraction(exact_dot(self.steps, counts), self.scale)


def _as_amounts(column: Sequence[Exact], scale: int) -> Amounts:
    """Convert exact numbers to whole steps, at the least multiple of `scale` that suits all."""
    scale = math.lcm(scale, *{value.denominator for value in column})
    steps = [value.numerator * (scale // value.denominator) for value in column]
    return Amounts(
        np.array(steps, np.int64 if max(map(abs, steps), default=0) < 1 << 62 else object), scale
    )


def values_of(instance: Instance) -> Amounts:
    """Return the value of each item, which defaults to its length, area or volume."""
    items = instance.items
    scale = items.scale**instance.dimension
    if items.values and None not in items.values:
        return _as_amounts([value or 0 for value in items.values], 1)
    safe = int(items.sizes.max(initial=0)) ** instance.dimension < 1 << 62
    measure = items.sizes.astype(np.int64 if safe else object).prod(axis=1)
    if not items.values:
        return Amounts(measure, scale)
    pairs = zip(items.values, measure.tolist())
    return _as_amounts(
        [Fraction(own, scale) if given is None else given for given, own in pairs], 1
    )


def uses_of(instance: Instance, name: str) -> tuple[Amounts, list[int | None]]:
    """Return what each item uses of a limit, and each stock's limit in the same steps, or None.

    By default an item uses 1 of `pieces` and of `weight`, and nothing of any other limit.
    """
    items = instance.items
    most = [dict(kind.limits).get(name) for kind in instance.stock]
    scale = math.lcm(*(limit.denominator for limit in most if limit is not None))
    column = (items.uses or {}).get(name) or (items.weights if name == "weight" else None)
    if column:
        uses = _as_amounts(column, scale)
    else:
        default = 1 if name in ("pieces", "weight") else 0
        uses = _as_amounts([default], scale)
        uses = uses._replace(steps=uses.steps.repeat(len(items)))
    return uses, [None if limit is None else int(limit * uses.scale) for limit in most]
