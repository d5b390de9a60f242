"""The limits and values of a job: which apply, and the rounding of long ones."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from bppkit.base.errors import InputError
from bppkit.base.exact import Exact, to_exact
from bppkit.instances.read_options import StockLine
from bppkit.instances.weights import Weight, in_unit
from bppkit.model.items import Items

_DIGITS = 10  # kept of a column, counted from its largest amount


def with_given_amounts(items: Items, values: Any, uses: Any) -> Items:
    """Return the items with the values and uses that a program gives.

    Each is a list in the order of the items, or a dict by their labels.
    """

    def column(name: str, given: Any) -> tuple[Exact, ...]:
        """Return one exact amount for each item. `name` stands for them in errors."""
        if hasattr(given, "to_dict") and items.keys:
            given = given.to_dict()
        if isinstance(given, Mapping):
            labels = items.keys or items.labels or range(len(items))
            if missing := [label for label in labels if label not in given]:
                raise InputError(f"{name} has no entry for {missing[0]!r}")
            given = [given[label] for label in labels]
        given = given.tolist() if hasattr(given, "tolist") else given
        positions = [] if items.positions is None else items.positions.tolist()
        if positions and isinstance(given, list) and len(given) > max(len(items), positions[-1]):
            given = [given[position] for position in positions]  # some rows were left out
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


def limits_of(
    stock: list[StockLine], given: dict[str, Exact], known: set[str], unit: str | None
) -> tuple[list[tuple[tuple[str, Exact], ...]], list[str], list[str]]:
    """Merge each line's own limits with those given for all; return them, notes and warnings.

    `known` names the amounts that the items have. Weights are in the unit of the items, or else in
    the first that a limit names.
    """
    if unknown := [name for name in given if name not in known]:
        name, columns = unknown[0], sorted(known - {"pieces"})
        others = f"; the items have {', '.join(columns)}" if columns else ""
        raise InputError(
            f"there is a limit of {name}, but no column gives each item's {name}{others}"
        )
    lines = [dict(line.limits) | given for line in stock]
    ignored = sorted({name for line in lines for name in line} - known)
    weights = [line["weight"] for line in lines if "weight" in line and "weight" in known]
    unit = unit or next((weight.unit for weight in weights if isinstance(weight, Weight)), None)
    limits = [
        tuple((n, in_unit(line[n], unit or "kg", up=False)) for n in sorted(known & set(line)))
        for line in lines
    ]
    warnings = [
        f"the stock's limit of {n} is ignored: no column gives the items' {n}" for n in ignored
    ]
    notes = [f"weights are in {unit}"] if unit and weights else []
    return limits, notes, warnings


def _shortened(column: Any, rounding: Any) -> Any:
    """Round a column of amounts to `_DIGITS` digits of its largest, if it has more."""
    fractions = [amount for amount in column or () if amount and amount.denominator > 1]
    if not fractions:
        return column
    largest = max(abs(amount) for amount in column if amount)
    scale = 10 ** max(0, _DIGITS - 1 - math.floor(math.log10(largest)))
    if all(scale % amount.denominator == 0 for amount in fractions):
        return column

    def short(amount: Exact) -> Exact:
        """Round one amount to the scale."""
        # Thirds and the like go down, so that three of them still make one.
        simple = Fraction(amount).limit_denominator(16)
        is_simple = abs(1 - simple / amount) <= 2.0**-50 if amount else True
        return Fraction(
            math.floor(simple * scale) if is_simple else rounding(amount * scale), scale
        )

    return tuple(amount and short(amount) for amount in column)


def with_short_amounts(items: Items, weighed: bool) -> Items:
    """Round long values and uses. Uses go up, so that a plan holds for them as given."""
    uses = {name: _shortened(column, math.ceil) for name, column in (items.uses or {}).items()}
    weights = _shortened(items.weights, math.ceil) if weighed else items.weights
    return replace(
        items, values=_shortened(items.values, round), uses=uses or None, weights=weights
    )
