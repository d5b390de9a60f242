"""The check of a whole solution, `verify`, and the verdict that it returns."""

from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from bppkit.base.errors import InputError
from bppkit.base.exact import Number, plain
from bppkit.model.instance import RULES, Instance
from bppkit.model.solution import Solution
from bppkit.verifier import certificates, feasibility


@dataclass(frozen=True)
class Verdict:
    """What `verify` found. It is true if there is no fault."""

    faults: tuple[str, ...]
    lower_bound: Number  # rechecked here; a solver's claim does not count
    gap: float | None  # (cost - lower_bound) / cost; None with a fault or unplaced items
    proof: Literal["certificate", "solver", "gap", "partial", "none"]
    upper_bound: Number | None = None  # rechecked, where the objective is value

    @property
    def ok(self) -> bool:
        """Whether there is no fault."""
        return not self.faults

    def __bool__(self) -> bool:
        return self.ok


def verify(solution: Solution, against: Instance | None = None) -> Verdict:
    """Check a solution and its lower bound, and optionally that it answers the given instance."""
    if not isinstance(solution, Solution):
        raise InputError("verify takes a Solution; bppkit.load(path) reads one from a file")
    if not isinstance(against, Instance | None):
        raise InputError("against takes an Instance; bppkit.read(sizes, stock=...) makes one")
    faults = feasibility.find_faults(solution)
    if against is not None:
        faults += _differences(solution.instance, against)
    proven, claimed, bound_faults = certificates.recheck(solution)
    faults += bound_faults
    if solution.instance.seeks_value:
        return _verdict_on_value(solution, faults, -proven, -claimed)
    cost, bound = solution.totals.cost, solution.totals.lower_bound
    if bound > claimed:
        faults.append(f"the lower bound is {plain(bound)}, but the evidence gives {plain(claimed)}")
    partial = bool(solution.unplaced)
    if not partial and max(bound, claimed) > cost:
        faults.append(
            f"the lower bound {plain(max(bound, claimed))} exceeds the cost {plain(cost)}"
        )
    status = "partial" if partial else "optimal" if bound == cost else "feasible"
    if solution.status != status:
        faults.append(f"the status is {solution.status!r}, but should be {status!r}")
    if faults or partial:
        return Verdict(tuple(faults), plain(proven), None, "none" if faults else "partial")
    gap = float(Fraction(cost - proven, cost)) if cost else 0.0
    if proven == cost:
        return Verdict((), plain(proven), gap, "certificate")
    return Verdict((), plain(proven), gap, "solver" if bound == cost else "gap")


def _verdict_on_value(
    solution: Solution, faults: list[str], proven: Fraction, claimed: Fraction
) -> Verdict:
    """Check the upper bound and the status where the objective is value, and return the verdict."""
    value, bound = solution.totals.value or 0, solution.totals.upper_bound or 0
    if bound < claimed:
        faults.append(f"the upper bound is {plain(bound)}, but the evidence gives {plain(claimed)}")
    if (least := min(bound, claimed)) < value:
        faults.append(f"the value {plain(value)} exceeds the upper bound {plain(least)}")
    if solution.status != (status := "optimal" if bound == value else "feasible"):
        faults.append(f"the status is {solution.status!r}, but should be {status!r}")
    if faults:
        return Verdict(tuple(faults), 0, None, "none", plain(proven))
    gap = float((proven - value) / (proven or 1))
    upper_bound = plain(proven)
    if proven == value:
        return Verdict((), 0, gap, "certificate", upper_bound)
    return Verdict((), 0, gap, "solver" if bound == value else "gap", upper_bound)


def _differences(saved: Instance, wanted: Instance) -> list[str]:
    """Return a fault for each way in which a solution's instance differs from the wanted one."""
    ours, theirs = saved.to_dict(), wanted.to_dict()
    faults = [
        f"the input has {key} {theirs.get(key)}, but the solution has {ours.get(key)}"
        for key in RULES
        if ours.get(key) != theirs.get(key)
    ]
    faults += _rule_differences(saved, wanted)
    if saved.unit and wanted.unit and saved.unit != wanted.unit:
        faults.append(f"the input is in {wanted.unit}, but the solution is in {saved.unit}")
    # An input that is read without the deduction of banding has the finished sizes.
    if not wanted.items.finished:
        for record in ours["items"]:
            record["size"] = record.pop("finished", record["size"])
    for key in ("stock", "items"):
        have, need = _count_records(ours[key]), _count_records(theirs[key])
        faults += [
            f"{key} differ at {what}: the input has {need[what]}, the solution {have[what]}"
            for what in have | need
            if have[what] != need[what]
        ]
    return faults


def _rule_differences(saved: Instance, wanted: Instance) -> list[str]:
    """Return the faults in the rules that name items or stock by their positions."""
    ours, theirs = (
        {tuple(sorted(map(repr, pair))) for pair in (own.apart.records() if own.apart else ())}
        for own in (saved, wanted)
    )
    faults = [
        f"{who} keeps {' and '.join(min(pairs))} apart, but {other} does not"
        for who, other, pairs in (
            ("the input", "the solution", theirs - ours),
            ("the solution", "the input", ours - theirs),
        )
        if pairs
    ]
    are_renamed = saved.bin_names and wanted.bin_names and saved.bin_names != wanted.bin_names
    if saved.existing_bins != wanted.existing_bins or are_renamed:
        faults.append("the input has other existing bins than the solution")
    # A position means the same in both only if their lists have the same order.
    by_position = {
        "items": saved.apart and (saved.apart.pairs >= 0).any(),
        "stock": saved.items.only_on or saved.existing_bins,
    }
    return faults + [
        f"a rule names {key} by position, but the input does not list the same at each"
        for key, is_named in by_position.items()
        if is_named and _listing(saved, key) != _listing(wanted, key)
    ]


def _listing(instance: Instance, key: str) -> list[dict]:
    """Return the records of the items or the stock, without what changes no plan."""
    records = instance.to_dict()[key]
    for record in records:
        record["size"] = record.pop("finished", record["size"])
        record.pop("banding", None)
    return records


def _count_records(records: list[dict]) -> dict[str, float]:
    """Return the quantity of each distinct record, whatever the order and the split into rows."""
    tally: dict[str, float] = defaultdict(int)
    for record in records:
        quantity = record.pop("quantity")
        record.pop("banding", None)  # it changes no plan, and release 1.0.0 did not save it
        what = ", ".join(f"{key} {value}" for key, value in record.items())
        tally[what] += float("inf") if quantity is None else quantity
    return tally
