"""Every lower bound of an instance, without a solve."""

from fractions import Fraction
from typing import Any, NamedTuple

from bppkit.base.exact import Number, plain, to_exact
from bppkit.engine.material_groups import split_by_material
from bppkit.lowerbounds.selection import every_bound
from bppkit.model.bound import Bound
from bppkit.model.instance import Instance
from bppkit.search.stop import Stop


class Bounds(NamedTuple):
    """The table of an instance's bounds, with a row for each material and kind of bound."""

    lower_bound: Number  # the best of each material, summed
    complete: bool  # whether all bounds were done in time
    bounds: list[dict[str, Any]]

    @property
    def upper_bound(self) -> Number | None:
        """The bound on value, or None where the objective is cost."""
        return None


class UpperBounds(Bounds):
    """The table of bounds where the objective is value."""

    @property
    def upper_bound(self) -> Number:
        """The least bound of each material, summed."""
        best: dict[str | None, Number] = {}
        for row in self.bounds:
            best[row["material"]] = min(best.get(row["material"], row["bound"]), row["bound"])
        return plain(sum(to_exact(bound, "a bound") for bound in best.values()))


def bound_table(instance: Instance, stop: Stop) -> Bounds:
    """Compute every bound of each material, as far as the time allows."""
    rows, total = [], Fraction(0)
    for group in split_by_material(instance):
        best: dict[str, Bound] = {}
        for found in every_bound(group.merged):
            if found and (found.name not in best or found.value > best[found.name].value):
                best[found.name] = found
            if stop.due():
                break
        total += group.stated(max(bound.value for bound in best.values()))
        rows += [
            {
                "material": group.material,
                "name": name,
                "bound": plain(group.stated(bound.value)),
                "certificate": bool(bound.evidence),
            }
            for name, bound in best.items()
        ]
    if instance.seeks_value:
        return UpperBounds(0, not stop.due(), rows)
    return Bounds(plain(total), not stop.due(), rows)
