"""Children of two solutions keep every rule, in every dimension."""

import random
from copy import deepcopy

import pytest
from rules.brute_force import draw_job

import bppkit
from bppkit.engine.outcome import with_bound_of
from bppkit.engine.recombination.children import evolve
from bppkit.engine.recombination.parents import Parents
from bppkit.hungarian import recombine
from bppkit.model.assignment import bare_solution
from bppkit.search.stop import Stop


def parents_of(job, draws):
    """Return plans for the job, and for one with shorter stock at other costs, which also hold."""
    harder = deepcopy(job)
    for kind in harder["stock"]:
        kind["size"][0] -= draws.randint(1, 2)
        kind["cost"] = draws.randint(1, 5)
    first, other = (bppkit.solve(bppkit.read(own), iterations=2) for own in (job, harder))
    return first, with_bound_of(first, bare_solution(first.instance, other.plan), is_bare=True)


def shortfall(solution):
    if solution.instance.seeks_value:
        return (-solution.value,)
    return (bool(solution.unplaced), 0 if solution.unplaced else solution.cost)


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_children_are_valid_and_the_evolution_is_never_worse(dimension):
    draws, new = random.Random(dimension), 0
    for seed in range(25):
        job = draw_job(draws, dimension, pieces=12, aims=("cost", "cost", "value"))
        if seed % 3 == 0 and not any("together" in item for item in job["items"]):
            for item in job["items"]:
                item["material"] = draws.choice(["oak", "ash"])
        try:
            parents = parents_of(job, draws)
        except bppkit.InputError:  # the drawn rules clash
            continue
        child = recombine(*parents, seed)
        assert bppkit.verify(child, parents[0].instance).ok
        assert child.status != "partial" or all(parent.unplaced for parent in parents)
        new += all(child.layouts != parent.layouts for parent in parents)
        best = evolve(Parents(parents, "ab"), seed, Stop(iterations=2))
        assert bppkit.verify(best).ok
        assert shortfall(best) <= min(map(shortfall, parents))
    assert new >= 3
