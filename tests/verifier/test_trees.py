import copy
import json
from functools import cache
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from jobs import command, ordered, problem_of

import bppkit
from bppkit.lowerbounds.lp.column_generation import Relaxation
from bppkit.verifier.branching import tree
from bppkit.verifier.branching.completions import Valued
from bppkit.verifier.knapsack import Work

# Kartak et al. (2015): the LP needs three bars of 81, and any plan four.
ABOVE_THE_LP = [(size, 1) for size in (4, 6, 6, 9, 16, 29, 32, 37, 40, 62)]


def several_stocks(seed):
    random = np.random.default_rng(seed)
    items = [(int(size), int(random.integers(1, 4))) for size in random.integers(120, 600, 7)]
    stock = [
        {"size": size, "cost": round(size * random.uniform(0.09, 0.11)), "quantity": quantity}
        for size, quantity in ((1000, None), (770, 2), (640, 3))
    ]
    return bppkit.solve(ordered(items, stock, kerf=seed % 3), iterations=2000)


@cache
def with_a_deep_tree():
    documents = (several_stocks(seed).to_dict() for seed in range(100))
    return next(own for own in documents if len(nodes_of(own)) > 8)


def nodes_of(document):
    return document["certificate"][0].get("solver", {}).get("tree", {}).get("nodes", [])


def test_an_optimum_above_the_lp_has_a_certificate():
    job = ordered(ABOVE_THE_LP, 81)
    solution = bppkit.solve(job, iterations=500)
    assert bppkit.bound(job, only="LP").lower_bound == 3
    assert (solution.bins, bppkit.verify(bppkit.load(solution.to_dict())).proof) == (
        4,
        "certificate",
    )


def test_a_share_above_the_lp_has_a_certificate():
    solution = bppkit.solve(ordered(ABOVE_THE_LP, None, bins=3), iterations=500)
    assert nodes_of(solution.to_dict())
    assert (solution.cost, bppkit.verify(solution).proof) == (82, "certificate")


@pytest.mark.parametrize("seed", range(12))
def test_optima_on_several_limited_stocks_have_certificates(seed):
    assert bppkit.verify(several_stocks(seed)).proof == "certificate"


def without_a_leaf(document):
    nodes = nodes_of(document)
    for number, node in enumerate(nodes):
        if node.get("children") and "branch" not in nodes[number + 1]:
            changed = copy.deepcopy(document)
            del nodes_of(changed)[number + 1]
            yield copy.deepcopy(changed)
            nodes_of(changed)[number]["children"] -= 1
            yield changed


def changed_nodes(document, key, change):
    for number, node in enumerate(nodes_of(document)):
        if key in node:
            changed = copy.deepcopy(document)
            nodes_of(changed)[number][key] = change(node[key])
            yield changed


def rejected(documents):
    return [not bppkit.verify(bppkit.load(own)) for own in documents]


def test_a_doctored_tree_is_rejected():
    document = bppkit.solve(ordered(ABOVE_THE_LP, 81), iterations=500).to_dict()
    for documents in (
        without_a_leaf(document),
        list(changed_nodes(document, "values", lambda own: [own[0], 3 * own[1], *own[2:]]))[1:],
        changed_nodes(document, "branch", lambda own: 8 - own),
        changed_nodes(document, "branch", lambda own: own + 99),
        changed_nodes(document, "pieces", lambda own: own + own[:1] * 4),
        changed_nodes(document, "children", lambda own: own + 10**12),
    ):
        assert set(rejected(documents)) == {True}


def test_a_deep_tree_needs_its_leaves():
    # The search may have had a higher budget at first, which leaves some branches to spare.
    assert np.mean(rejected(without_a_leaf(with_a_deep_tree()))) > 0.5


def test_no_tree_proves_a_bound_above_the_optimum():
    document = with_a_deep_tree()
    higher = copy.deepcopy(document)
    higher["certificate"][0]["solver"]["bound"] += 1
    easier = copy.deepcopy(document)
    easier["instance"]["stock"][0]["size"][0] *= 2
    for own in (higher, easier):
        own["certificate"][0] |= {"bound": 0, "evidence": {"kind": "measure"}}
        assert "tree" in bppkit.verify(bppkit.load(own)).faults[0]


@pytest.mark.parametrize("seed", range(30))
def test_the_completions_match_a_naive_list(seed):
    random = np.random.default_rng(seed)
    scale = 10**6 if seed % 2 else 1
    lengths = np.sort(random.choice(np.arange(2, 16), 5, replace=False))[::-1] * scale
    copies, values, room = random.integers(1, 4, 5), random.integers(0, 20, 5), 30 * scale
    lead, least, waste = int(random.integers(5)), int(random.integers(40)), 6 * scale
    left, naive = copies - (np.arange(5) == lead), set()
    for counts in product(*(range(n + 1) for n in left)):
        pieces = np.repeat(lengths, counts).tolist()
        spare = room - lengths[lead] - sum(pieces)
        sums = (
            [1, *(a + 1 for a in pieces)],
            [a + b for i, a in enumerate(pieces) for b in pieces[:i]],
        )
        ranges = [(a, a - 1 + spare) for a in sums[0]] + [(a, a + spare) for a in sums[1]]
        dominated = any(
            low <= own <= high for own in lengths[left > counts] for low, high in ranges
        )
        if 0 <= spare <= waste and values @ counts + values[lead] >= least and not dominated:
            naive.add(tuple(np.repeat(range(5), counts)))
    valued = Valued(lengths, copies, values, room, Work(10**12))
    assert sorted(map(tuple, valued.completions(lead, room, least, waste))) == sorted(naive)


def test_the_lp_bound_stays_valid_when_pieces_come_back():
    problem = problem_of([5] * 6, 10)
    relaxation = Relaxation(problem)
    relaxation.set_remainder(np.array([1]), problem.supply)
    list(relaxation.solve())
    relaxation.set_remainder(problem.demand, problem.supply)
    assert relaxation.floor <= 3 + 1e-9


def test_strict_fails_a_claim_that_was_not_rechecked(monkeypatch):
    document = bppkit.solve(ordered(ABOVE_THE_LP, 81), iterations=500).to_dict()
    Path("proved.json").write_text(json.dumps(document))
    assert command("verify", "proved.json", "--strict").exit_code == 0
    del document["certificate"][0]["solver"]["tree"]
    Path("claimed.json").write_text(json.dumps(document))
    plain, strict = command("verify", "claimed.json"), command("verify", "claimed.json", "--strict")
    assert (plain.exit_code, strict.exit_code) == (0, 1)
    assert "solver's word" in plain.stdout
    assert "gap" not in plain.stdout
    assert "claims a lower bound of 4, but only 3 could be rechecked" in strict.stdout
    monkeypatch.setattr(tree, "_MOST_WORK", 10)
    assert bppkit.verify(bppkit.load("proved.json")).proof == "solver"
