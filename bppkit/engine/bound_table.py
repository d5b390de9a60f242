"""Every lower bound of an instance, without a solve."""

from fractions import Fraction
from typing import Any, NamedTuple

from bppkit.base.exact import Number, plain
from bppkit.engine.material_groups import split_by_material
from bppkit.lowerbounds.selection import every_bound
from bppkit.model.bound import Bound
from bppkit.model.instance import Instance
from bppkit.search.stop import Stop


class Bounds(NamedTuple):
    lower_bound: Number  # the best of each material, summed
    complete: bool  # whether all bounds were done in time
    bounds: list[dict[str, Any]]


def bound_table(instance: Instance, stop: Stop) -> Bounds:
    rows, total = [], Fraction(0)
    for group in split_by_material(instance):
        best: dict[str, Bound] = {}
        for found in every_bound(group.merged):
            if found and (found.name not in best or found.value > best[found.name].value):
                best[found.name] = found
            if stop.due():
                break
        total += max(bound.value for bound in best.values()) * group.cost_step
        rows += [
            {
                "material": group.material,
                "name": name,
                "bound": plain(bound.value * group.cost_step),
                "certificate": bool(bound.evidence),
            }
            for name, bound in best.items()
        ]
    return Bounds(plain(total), not stop.due(), rows)
