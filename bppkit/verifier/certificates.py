"""Rechecking the lower bound of a solution, one material at a time."""

import math
from decimal import Decimal
from fractions import Fraction

import msgspec
import numpy as np

from bppkit.base.errors import InputError
from bppkit.base.exact import common_divisor, plain, to_exact
from bppkit.model.existing_bins.restating import materials_as_rules, pins_as_rules
from bppkit.model.file_format import convert
from bppkit.model.instance import Instance
from bppkit.model.solution import Solution
from bppkit.verifier.branching.tree import Tree
from bppkit.verifier.evidence import (
    Crowding,
    Function,
    Guillotine,
    Limit,
    Measure,
    Steps,
    Valuation,
    Values,
)
from bppkit.verifier.few_moves import FewMoves
from bppkit.verifier.item_rules.evidence import Classes, Clique, Patterns
from bppkit.verifier.job import Job, job_of, jobs_by_material
from bppkit.verifier.knapsack import TooHard, cheaper_cover_exists, split_cost
from bppkit.verifier.most_value import Prices, ValueJob
from bppkit.verifier.open_sides import OpenJob
from bppkit.verifier.scales.frames import Frames
from bppkit.verifier.scales.mixtures import Mixtures
from bppkit.verifier.scales.sets import Sets
from bppkit.verifier.scales.several import Several
from bppkit.verifier.totals import Totals

TOO_HARD = "it is too hard to recheck"
_MOST_MATERIALS = 500  # in a joint bound with existing bins, where each pair becomes a rule
_ENDLESS = 1 << 200  # the supply of stock that has no quantity


Evidence = (
    Measure
    | Function
    | Values
    | Steps
    | Clique
    | Guillotine
    | Limit
    | Crowding
    | Totals
    | FewMoves
    | Classes
    | Patterns
    | Mixtures
    | Sets
    | Several
    | Frames
)


class SolverBound(msgspec.Struct):
    """A bound that a solver claims. Unless it has a tree, it cannot be rechecked."""

    name: str
    bound: Decimal
    tree: Tree | None = None


class Part(msgspec.Struct):
    """One entry of a solution's certificate: a material's bound and its evidence."""

    bound: Decimal
    evidence: Evidence
    prices: Prices | None = None
    material: str | None = None
    solver: SolverBound | None = None
    joint: bool = False  # for all items on all stock, as if of one material


def recheck(solution: Solution) -> tuple[Fraction, Fraction, list[str]]:
    """Return the bound that the evidence proves, the bound with solvers' claims, and the faults.

    An upper bound on value is negated, so that the larger is always the stronger.
    """
    jobs = jobs_by_material(pins_as_rules(solution.instance))
    sign = -1 if solution.instance.seeks_value else 1
    proven: dict[str | None, Fraction] = {}
    claims: dict[str | None, Fraction] = {}
    faults = []
    seen: set[str | bool | None] = set()
    joint: list[Fraction] = []  # the rechecked bound, and the solver's
    for index, document in enumerate(solution.certificate):
        try:
            part = convert(document, Part)
            # Each is checked once, since every check has a limit on work of its own.
            subject = True if part.joint else part.material
            is_first = subject not in seen
            seen.add(subject)
            if part.joint and jobs and is_first and not solution.instance.is_open:
                whole = job_of(_as_one(solution.instance), None, slice(None), any_stock=True)
                joint = [sign * _confirmed_bound(whole, part), sign * _claimed_bound(part)]
                continue
            if part.joint or part.material not in jobs or not is_first:
                raise InputError(
                    f"it is a second one for {part.material!r}, or there is no such material"
                )
            proven[part.material] = sign * _confirmed_bound(jobs[part.material], part)
            claims[part.material] = sign * _claimed_bound(part)
            if sign > 0 and _tree_holds(jobs[part.material], part):
                proven[part.material] = max(proven[part.material], claims[part.material])
        except InputError as error:
            faults.append(f"certificate {index}: {error}")
        except TooHard:
            faults.append(f"certificate {index}: {TOO_HARD}")
    for material, job in jobs.items():
        if sign < 0:
            if material not in proven:
                proven[material] = -ValueJob(job).own_bound()
            continue
        known = proven.get(material, Fraction(0))
        # A file without evidence, or with weak evidence, still gets the bound that anyone can see.
        if len(jobs) > 1 or known < solution.totals.cost:
            proven[material] = max(known, _own_bound(job, thorough=material not in proven))
    claimed = sum(
        (max(bound, claims.get(name, bound)) for name, bound in proven.items()), Fraction(0)
    )
    return max([sum(proven.values(), Fraction(0)), *joint[:1]]), max([claimed, *joint]), faults


def _as_one(instance: Instance) -> Instance:
    """Return the instance that a bound on all materials together speaks of."""
    if instance.existing_bins and len(set(instance.items.materials or ())) > _MOST_MATERIALS:
        raise TooHard
    return pins_as_rules(materials_as_rules(instance)) if instance.existing_bins else instance


def _claimed_bound(part: Part) -> Fraction:
    """Return the solver's bound of an entry, or its own if it has none."""
    return Fraction(to_exact((part.solver or part).bound, "its solver's bound"))


def _tree_holds(job: Job, part: Part) -> bool:
    """Return whether a tree proves the solver's bound, and raise an `InputError` if it is wrong.

    One that is past the limit on work leaves the bound a solver's claim.
    """
    if part.solver is None or part.solver.tree is None:
        return False
    claim = _claimed_bound(part)
    _, costs, supply = map(list, zip(*_bins(job, (0, [0] * len(job.stock)))))
    if _is_open(job):
        share = OpenJob(job)
        job, costs, money = share.cheaper_than(claim), [Fraction(1)], Fraction(share.bins)
    else:
        step = common_divisor(costs)
        money = (math.ceil(claim / step) - 1) * step
    try:
        part.solver.tree.check(job, costs, supply, money)
    except TooHard:
        return False
    return True


def _bins(job: Job, valuation: Valuation) -> list[tuple[int, Fraction, int]]:
    """Return the most that each kind of stock holds under a valuation, its price and its supply."""
    kinds = [job.instance.stock[index] for index in job.stock]
    return [
        (held, Fraction(kind.price), _ENDLESS if kind.quantity is None else kind.quantity)
        for held, kind in zip(valuation[1], kinds)
    ]


def _is_open(job: Job) -> bool:
    """Return whether any of the job's stock has an open side."""
    return any(job.instance.stock[index].open for index in job.stock)


def _confirmed_bound(job: Job, part: Part) -> Fraction:
    """Return an entry's bound if its evidence proves it, and raise an `InputError` otherwise."""
    claim = Fraction(to_exact(part.bound, "its bound"))
    has_tree = part.solver and part.solver.tree
    if not job.stock and (has_tree or isinstance(part.evidence, Classes | Clique | Patterns)):
        raise InputError("its material has no stock")
    if job.instance.seeks_value:
        if not isinstance(part.evidence, Measure | Values | Guillotine):
            raise InputError("this kind of evidence does not bound a value")
        holds = ValueJob(job).proves(claim, part.evidence, part.prices)
    elif isinstance(part.evidence, FewMoves | Frames):
        holds = part.evidence.proves(job, claim)
    elif isinstance(part.evidence, Totals | Several):
        if _is_open(job):
            raise InputError("totals do not bound an open side")
        holds = part.evidence.proves(job, claim)
    elif _is_open(job):
        holds = OpenJob(job).proves(claim, part.evidence.evaluate)
    else:
        valuation = part.evidence.evaluate(job)
        holds = _costs_at_least(job, valuation, claim)
    if not holds:
        raise InputError(f"its evidence does not prove a bound of {plain(claim)}")
    return claim


def _costs_at_least(job: Job, valuation: Valuation, claim: Fraction) -> bool:
    """Return whether all stock that holds the total of a valuation costs at least the claim."""
    total, held = valuation
    if len(held) == 1 and held[0] > 0 and total > 0:
        bins, kind = -(-total // held[0]), job.instance.stock[job.stock[0]]
        if kind.quantity is None:
            return claim <= bins * kind.price
    stock = _bins(job, valuation)
    step = common_divisor(cost for _, cost, _ in stock)
    return not cheaper_cover_exists(stock, total, (math.ceil(claim / step) - 1) * step)


def _own_bound(job: Job, thorough: bool) -> Fraction:
    """Return the length, area or volume bound; with `thorough`, Martello and Toth's L2 as well."""
    if _is_open(job):
        return OpenJob(job).own_bound()
    valuations = [Measure().evaluate(job)]
    if thorough and len(job.rooms) == 1 and len(job.rooms[0]) == 1:
        small = np.unique(job.sizes[(job.sizes > 0) & (2 * job.sizes <= job.rooms[0][0])])
        small = small[:: 1 + len(small) * len(job.sizes) // 20_000_000]
        scale = job.instance.items.scale
        functions = [Function("threshold", Decimal(size) / scale) for size in small.tolist()]
        valuations += [f.evaluate(job) for f in [*functions, Function("staircase", Decimal(1))]]
    best = Fraction(0)
    for valuation in valuations:
        bins = sorted((b for b in _bins(job, valuation) if b[0]), key=lambda b: b[1] / b[0])
        step = common_divisor(cost for _, cost, _ in bins)
        whole = [(held, int(cost / step), number) for held, cost, number in bins]
        best = max(best, (split_cost(whole, valuation[0]) or 0) * step)
    return best
