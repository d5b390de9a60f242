"""The values and the rules of some items, as the fields of a problem."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from bppkit.base import limits
from bppkit.base.arrays import Ints, exact_dot, rows_of
from bppkit.base.errors import InputError
from bppkit.model.amounts import Amounts, uses_of, values_of
from bppkit.model.instance import Instance
from bppkit.model.problem import Problem
from bppkit.rules.between_items import conflict_fields, only_on_fields

RuleFields = dict[str, Any]


def _in_common_steps(name: str, steps: np.ndarray, demand: Ints, *others: int) -> tuple[Ints, int]:
    """Return the amounts divided by the greatest divisor shared with `others`, and that divisor.

    Refuse amounts whose total is too large for exact arithmetic.
    """
    divisor = math.gcd(int(np.gcd.reduce(steps)), *others) or 1
    if exact_dot(np.abs(steps // divisor), demand) >= limits.TOTAL:
        raise InputError(f"the {name} of all items has too many digits; round it")
    return (steps // divisor).astype(np.int64), divisor


def with_values(problem: Problem, instance: Instance, items: Ints) -> tuple[Problem, Fraction]:
    """Return the problem with the values of these items, and the value of one step."""
    steps, scale = values_of(instance)
    values, divisor = _in_common_steps("value", rows_of(steps, items), problem.demand)
    return replace(problem, values=values), Fraction(divisor, scale)


def binding_limits(
    instance: Instance, items: Ints, demand: Ints, stock: list[int]
) -> dict[str, tuple[Amounts, list[int]]]:
    """Return the limits that all the items together would exceed in some kind of stock.

    Each name maps to what the items use, and to the amount that each kind of stock allows.
    """
    binding = {}
    for name in instance.limit_names:
        (uses, scale), given = uses_of(instance, name)
        total = exact_dot(np.maximum(uses := rows_of(uses, items), 0), demand)
        most = [total if (own := given[index]) is None else own for index in stock]
        if min(most) < total:
            binding[name] = Amounts(uses, scale), most
    return binding


def rule_fields(instance: Instance, items: Ints, demand: Ints, stock: list[int]) -> RuleFields:
    """Return the fields of the problem for every rule that can bind among these items.

    A rule that cannot bind gives no field, so that the job keeps the searches for plain problems.
    """
    return (
        _limit_fields(instance, items, demand, stock)
        | conflict_fields(instance, items, demand)
        | only_on_fields(instance, items, stock)
    )


def _limit_fields(instance: Instance, items: Ints, demand: Ints, stock: list[int]) -> RuleFields:
    """Return the fields for the limits that can bind, each in its largest whole step."""
    columns, rooms, steps = [], [], {}
    for name, (uses, most) in binding_limits(instance, items, demand, stock).items():
        column, divisor = _in_common_steps(name, uses.steps, demand, *most)
        if max(most) // divisor >= limits.TOTAL:
            raise InputError(f"the limit of {name} has too many digits; round it")
        columns.append(column)
        rooms.append([limit // divisor for limit in most])
        steps[name] = Fraction(divisor, uses.scale)
    if not steps:
        return {}
    if instance.dimension > 1 and instance.stock[stock[0]].open:
        raise InputError(f"the items together are over the open stock's limit of {min(steps)}")
    most_of_each = np.array(rooms).T.copy()
    return {"uses": np.column_stack(columns), "limits": most_of_each, "limit_steps": steps}
