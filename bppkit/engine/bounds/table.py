"""Every lower bound of an instance, or a single one, without a solve."""

import math
from fractions import Fraction
from importlib import import_module
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from bppkit.base.errors import InputError
from bppkit.base.exact import Number, plain, to_exact
from bppkit.engine.material_groups import Group, split_by_material
from bppkit.lowerbounds.listing import Source, asks_for, sources
from bppkit.model.bound import Bound
from bppkit.model.instance import Instance
from bppkit.search.stop import Stop

# The significant digits of an LP's value and of its duals. Further ones are noise.
_VALUE_DIGITS, _DUAL_DIGITS = 7, 10


class Bounds(NamedTuple):
    """The table of an instance's bounds, with a row for each material and kind of bound."""

    lower_bound: Number  # the best of each material, summed
    complete: bool  # whether all bounds were done in time
    bounds: list[dict[str, Any]]

    @property
    def upper_bound(self) -> Number | None:
        """The bound on value, or None where the objective is cost."""
        return None

    @property
    def fractional(self) -> float:
        """The best fractional value of each material, summed."""
        return float(sum(row["fractional"] for row in self._best_rows("fractional")))

    @property
    def seconds(self) -> float:
        """The time that all bounds took."""
        return round(sum(row["seconds"] for row in self.bounds), 6)

    @property
    def duals(self) -> list[float] | None:
        """The dual of each item in the best LP of its material, or None if there is no LP."""
        best = self._best_rows("fractional", having="duals")
        return np.sum([row["duals"] for row in best], axis=0).tolist() if best else None

    def _best_rows(self, figure: str, having: str = "bound") -> list[dict[str, Any]]:
        """Return the row of each material with the tightest figure, among those with a key."""
        rows = [row for row in self.bounds if row[having] is not None]
        rows.sort(key=lambda row: row[figure], reverse=isinstance(self, UpperBounds))
        return list({row["material"]: row for row in rows}.values())


class UpperBounds(Bounds):
    """The table of bounds where the objective is value."""

    @property
    def upper_bound(self) -> Number:
        """The least bound of each material, summed."""
        return plain(sum(to_exact(row["bound"], "a bound") for row in self._best_rows("bound")))


class _Timed(NamedTuple):
    """A bound, the seconds that it took, and whether its work was done."""

    bound: Bound
    seconds: float
    complete: bool = True


def bound_table(instance: Instance, stop: Stop, only: str | None = None) -> Bounds:
    """Compute every bound of each material, or only the named one, as far as the time allows."""
    if not isinstance(only, str | None):
        raise InputError(f"only takes the name of one bound, such as 'LP', not {only!r}")
    import_module("bppkit.kernels.loader")  # so that the first bound's time does not include LLVM
    rows, total, complete = [], Fraction(0), True
    for group in split_by_material(instance):
        best, is_done = _best_by_name(group, stop, only)
        complete &= is_done
        total += group.stated(max(timed.bound.value for timed in best))
        rows += [_row(group, timed) for timed in best]
    if instance.seeks_value:
        return UpperBounds(0, complete, rows)
    return Bounds(plain(total), complete, rows)


def _best_by_name(group: Group, stop: Stop, only: str | None) -> tuple[list[_Timed], bool]:
    """Return the best bound of each name for one material, and whether all work was done."""
    best: dict[str, _Timed] = {}
    complete = True
    for source in sources(group.merged, only):
        if best and stop.due():
            return list(best.values()), False
        found, complete = _run(source, stop)
        for bound, seconds, _ in found:
            if only is None or asks_for(only, bound.name):
                earlier = best.get(bound.name, _Timed(bound, 0))
                better = max(earlier.bound, bound, key=lambda own: (own.value, own.unrounded))
                best[bound.name] = _Timed(better, earlier.seconds + seconds, complete)
        if not complete:
            break
    if not best and complete:
        raise InputError(_no_such_bound(group, str(only)))
    return list(best.values()) or [_Timed(Bound(str(only), 0), 0.0, complete=False)], complete


def _run(source: Source, stop: Stop) -> tuple[list[_Timed], bool]:
    """Return a row's bounds with their times, and whether it ended before the stop did."""
    found: list[_Timed] = []
    began = perf_counter()
    for bound in source.bounds():
        if bound:
            found.append(_Timed(bound, perf_counter() - began))
            began = perf_counter()
        # A costly row pauses with None, so one that has just yielded its last bound is done.
        elif stop.due():
            return found, False
    if found:
        found[-1] = found[-1]._replace(seconds=found[-1].seconds + perf_counter() - began)
    return found, True


def _no_such_bound(group: Group, name: str) -> str:
    """Say that the named bound does not apply, and which others may."""
    names = dict.fromkeys(own for source in sources(group.merged) for own in source.names)
    wrong_measure = "area" if group.merged.dimension == 1 else "L1"
    others = [own for own in names if own != wrong_measure and not asks_for(name, own)]
    job = "this job" if group.material is None else f"the material {group.material!r}"
    return f"no bound called {name!r} applies to {job}; choose from {', '.join(others)}"


def _row(group: Group, timed: _Timed) -> dict[str, Any]:
    """Return a bound as a row of the table, in the instance's costs and items."""
    bound = timed.bound
    duals = None
    if bound.duals is not None:
        of_kind = np.array([_rounded(dual) for dual in bound.duals * float(group.cost_step)])
        duals = np.zeros(len(group.instance.items))
        if sets := group.sets:
            # The pieces of a set share its dual equally.
            each = of_kind[group.kind_of] / np.add.reduceat(sets.copies, sets.start[:-1])
            duals[sets.member] = np.repeat(each, np.diff(sets.start))
        else:
            duals[group.items] = of_kind[group.kind_of]
        duals[group.zero_length_items] = 0
    return {
        "material": group.material,
        "name": bound.name,
        "bound": plain(group.stated(bound.value)),
        "certificate": bool(bound.evidence),
        "fractional": float(group.stated(_fractional(bound))),
        "seconds": round(timed.seconds, 6),
        "complete": timed.complete,
        "duals": None if duals is None else duals.tolist(),
    }


def _fractional(bound: Bound) -> Fraction:
    """Return a bound's fractional value, for an LP without the digits below its tolerance."""
    if "LP" not in bound.name:
        return bound.unrounded
    rounded = round(bound.unrounded, max(2, _VALUE_DIGITS - len(str(int(bound.unrounded)))))
    return rounded if math.ceil(rounded) == math.ceil(bound.unrounded) else bound.unrounded


def _rounded(value: float) -> float:
    """Return a dual without the digits that are noise."""
    return float(f"{value:.{_DUAL_DIGITS}g}")
