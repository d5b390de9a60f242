"""A child of two solutions, and an evolution of such children that improves on its parents.

A child is the aligned crossover of its parents, with a greedy plan for the pieces that this leaves
out. The evolution also hands each child's weak bins to a short run of `auto`.
"""

import math
from dataclasses import replace
from itertools import count, islice
from time import perf_counter
from typing import Any

import numpy as np

from bppkit.auto import solver
from bppkit.auto.settings import Auto
from bppkit.base.arrays import ints
from bppkit.engine.recombination.parents import Individual, Parents
from bppkit.greedy.first_plan import first_plan
from bppkit.lowerbounds.selection import quick_bound
from bppkit.model.plan import Plan, join
from bppkit.model.problem import Problem
from bppkit.model.solution import Solution
from bppkit.published.hungarian_ea.feasible_crossover import cross
from bppkit.rules.admission import obeying_layouts
from bppkit.rules.kinds_to_items import name_items
from bppkit.rules.merging import merge_kinds
from bppkit.search.state import Search
from bppkit.search.stop import Stop
from bppkit.version import VERSION

_POPULATION = 8  # or as many as there are parents
_SLICES = 10  # of `auto`, for the weak bins of a child
_RANDOM_BINS = 3  # that are repacked with the weak ones, on average


def one_child(parents: Parents, seed: int) -> Solution:
    """Return a verified child of the first two parents."""
    began = perf_counter()
    child = _child(parents, parents.individuals[:2], np.random.default_rng(seed), None)
    return _described(parents.solution_of(child), began, seed=seed)


def evolve(parents: Parents, seed: int, stop: Stop) -> Solution:
    """Breed children until the stop or the parents' bound, and return the best solution met.

    The stop's iterations count children. That solution is a parent unless a child is better.
    """
    began, random = perf_counter(), np.random.default_rng(seed)
    population = list(parents.individuals)
    scores = list(map(parents.score, population))
    size, record = max(_POPULATION, len(population)), min(scores)
    best = parents.with_strongest_bound(scores.index(record))
    children = 0
    for _ in islice(count(), stop.iterations):
        if best.status == "optimal" or stop.due():
            break
        mates = [population[i] for i in random.choice(len(population), 2, replace=False)]
        child = _child(parents, mates, random, stop)
        children += 1
        population.append(child)
        scores.append(parents.score(child))
        if scores[-1] < record:
            record, best = scores[-1], parents.solution_of(child)
        if len(population) > size:
            # Of equals the oldest goes, so that the population keeps moving.
            worst = scores.index(max(scores))
            del population[worst], scores[worst]
    if stop.interrupt.is_set():
        best.run["interrupted"] = True
    return _described(best, began, seed=seed, evaluations=children)


def _described(solution: Solution, began: float, **details: Any) -> Solution:
    """Record in the solution how it was found and how long that took, and return it."""
    seconds = round(perf_counter() - began, 4)
    solution.run.update(method="recombine", version=VERSION, seconds=seconds, **details)
    return solution


def _child(
    parents: Parents, mates: list[Individual], random: np.random.Generator, stop: Stop | None
) -> Individual:
    """Return a child of two individuals. With a stop, its weak bins are searched too.

    The child starts as the better mate, and one material after another is replaced. Each may use
    the stock that the others leave, and keeps the mate's plan if that stock runs out.
    """
    child = list(min(mates, key=parents.score))
    used = ints(len(parents.instance.stock))
    for group, plan in zip(parents.groups, child):
        used[group.stock] += group.rows.stock_used(plan)
    for index, (group, first, second) in enumerate(zip(parents.groups, *mates)):
        rows = group.rows
        used[group.stock] -= rows.stock_used(child[index])
        problem = replace(rows, supply=rows.supply - used[group.stock])
        plan = _completed(problem, cross(problem, first, second, random))
        if stop and len(plan):
            plan = _improved(problem, plan, child[index], random, stop)
        if rows.values is not None or rows.score(plan)[0] <= rows.score(child[index])[0]:
            child[index] = plan
        used[group.stock] += rows.stock_used(child[index])
    return child


def _completed(problem: Problem, plan: Plan, search: Search | None = None) -> Plan:
    """Return the plan with the pieces that it lacks in further bins, as far as the stock lasts.

    A greedy rule packs them, or with a search `auto` does, under that search's seed and stop.
    """
    rest, kinds = problem.after(plan)
    stock = np.flatnonzero(rest.supply)
    if not (len(kinds) and len(stock)):
        return plan
    rest = rest.of_stock(stock)
    rest, fitting = rest.restricted(rest.demand * rest.stock_for(slice(None)).any(axis=1))
    if not len(fitting):
        return plan
    merged, kind_of = merge_kinds(rest)
    if search is None:
        more = first_plan(merged)
    else:
        search = search.like(merged, search.stop)
        search.prove(quick_bound(merged))
        solver.run(search, Auto())
        more = search.plan
    more = more.take(np.flatnonzero(obeying_layouts(merged, more)))
    more = name_items(more, kind_of, rest.demand, len(merged.demand)).with_items(kinds[fitting])
    return join([plan, replace(more, stock=stock[more.stock])])


def _improved(
    problem: Problem, plan: Plan, mate: Plan, random: np.random.Generator, stop: Stop
) -> Plan:
    """Repack the bins below the mate's mean fill and a few more, unless that is worse."""
    plan = plan.one_per_bin()
    fill = plan.loads(problem.measure) / np.maximum(problem.room[plan.stock], 1)
    room = float(problem.room[mate.stock].astype(float) @ mate.repeat)
    mean = float(mate.loads(problem.measure) @ mate.repeat) / room if room else math.inf
    weak = (fill < mean) | (random.random(len(plan)) < _RANDOM_BINS / len(plan))
    seed = int(random.integers(1 << 30))
    search = Search(problem, replace(stop, iterations=_SLICES), seed, provisional=True)
    other = _completed(problem, plan.take(np.flatnonzero(~weak)), search)
    return min(other, plan, key=problem.score)
