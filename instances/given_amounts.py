"""The limits and values of a job: which apply, and the rounding of long ones."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from bppkit.base.errors import InputError
from bppkit.base.exact import Exact, to_exact
from bppkit.model.items import Items

_DIGITS = 10  # kept of a column, counted from its largest amount


def with_given_amounts(items: Items, values: Any, uses: Any) -> Items:
    """From a program: a list in the order of the items, or a dict by their labels."""

    def column(name: str, given: Any) -> tuple[Exact, ...]:
        if isinstance(given, Mapping):
            labels = items.keys or items.labels or range(len(items))
            if missing := [label for label in labels if label not in given]:
                raise InputError(f"{name} has no entry for {missing[0]!r}")
            given = [given[label] for label in labels]
        given = given.tolist() if hasattr(given, "tolist") else given
        if isinstance(given, str) or not isinstance(given, Sequence) or len(given) != len(items):
            raise InputError(f"{name} needs a number for each of the {len(items):,} items")
        return tuple(
            amount if type(amount) is int else to_exact(amount, f"{name}[{index}]")
            for index, amount in enumerate(given)
        )

    if not isinstance(uses or {}, Mapping):
        raise InputError('uses is a dict of names to lists, as in {"weight": [3, 9, 4]}')
    if values is not None:
        items = replace(items, values=column("values", values))
    columns = {str(name): column(f"uses[{name!r}]", own) for name, own in (uses or {}).items()}
    weights = columns.pop("weight", items.weights)
    return replace(items, weights=weights, uses={**(items.uses or {}), **columns} or None)


def _shortened(column: Any, rounding: Any) -> Any:
    fractions = [amount for amount in column or () if amount and amount.denominator > 1]
    if not fractions:
        return column
    largest = max(abs(amount) for amount in column if amount)
    scale = 10 ** max(0, _DIGITS - 1 - math.floor(math.log10(largest)))
    if all(scale % amount.denominator == 0 for amount in fractions):
        return column
    return tuple(amount and Fraction(rounding(amount * scale), scale) for amount in column)


def with_short_amounts(items: Items, weighed: bool) -> Items:
    """Uses are rounded up, so that a plan holds for the amounts as given."""
    uses = {name: _shortened(column, math.ceil) for name, column in (items.uses or {}).items()}
    weights = _shortened(items.weights, math.ceil) if weighed else items.weights
    return replace(
        items, values=_shortened(items.values, round), uses=uses or None, weights=weights
    )
