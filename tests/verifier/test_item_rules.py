import copy
import random
from itertools import combinations

import numpy as np
import pytest
from jobs import problem_of
from rules.brute_force import draw_job, holds

import bppkit
from bppkit.engine.material_groups import split_by_material
from bppkit.lowerbounds.lp.ruled_pricer import RuledPricer
from bppkit.rules import admission
from bppkit.verifier.item_rules.patterns import PatternSearch, kinds_of
from bppkit.verifier.job import jobs_by_material

STOCK = [{"size": [10], "cost": 1}, {"size": [10], "cost": 1}]


def faults_of(items, layouts, unplaced=(), **rules):
    """The faults of a plan that is given as the stock, the repeat and the items of each layout."""
    bins = sum(repeat for _, repeat, _ in layouts)
    document = {
        "format": "bppkit-solution",
        "version": 3,
        "instance": {"items": [{"size": [1]} | own for own in items], "stock": STOCK} | rules,
        "layouts": [
            {"stock": stock, "repeat": repeat, "items": [{"item": i, "count": 1} for i in inside]}
            for stock, repeat, inside in layouts
        ],
        "unplaced": [{"item": item, "count": 1} for item in unplaced],
        "bins": bins,
        "cost": bins,
        "lower_bound": 0,
        "status": "partial" if unplaced else "feasible",
    }
    return " ".join(bppkit.verify(bppkit.load(document)).faults)


def test_each_broken_rule_is_a_fault():
    one, two = [(0, 1, [0, 1])], [(0, 1, [0]), (1, 1, [1])]
    tagged = [{"tags": ["a"]}, {"tags": ["b", "a"]}]
    for pair in ([0, 1], ["a", "a"], ["b", "a"], [0, "b"]):
        assert "item 0 (1) and item 1 (1), which must be" in faults_of(tagged, one, apart=[pair])
        assert not faults_of(tagged, two, apart=[pair])
    twice = faults_of([{"quantity": 2}], [(0, 1, [0, 0])], apart=[[0, 0]])
    assert "two copies of item 0" in twice
    joined = [{"together": "x"}] * 2
    assert not faults_of(joined, one)
    assert "in several bins" in faults_of(joined, two)
    assert "in several bins" in faults_of([{"together": "x", "quantity": 2}], [(0, 2, [0])])
    assert "partly left out" in faults_of(joined, two[:1], unplaced=[1])
    assert "may not go on stock 1" in faults_of([{}, {"only_on": [0]}], two)
    assert "holds 2 classes" in faults_of([{"class": "p"}, {"class": "q"}], one, max_classes=1)


def test_against_notices_other_rules():
    job = {"items": [{"size": [1]}, {"size": [2]}, {"size": [3]}], "stock": STOCK[:1]}
    solution = bppkit.solve(bppkit.read(job | {"apart": [[0, 1]]}))
    assert bppkit.verify(solution, bppkit.read(job | {"apart": [[1, 0]]}))
    assert not bppkit.verify(solution, bppkit.read(job | {"apart": [[0, 1], [0, 2]]}))
    turned = job | {"items": job["items"][::-1], "apart": [[0, 1]]}
    assert not bppkit.verify(solution, bppkit.read(turned))


def drawn(seed):
    """A job of bars without sets, and each list of its pieces."""
    job = draw_job(random.Random(seed), pieces=8, aims=["cost"])
    for item in job["items"]:
        item.pop("together", None)
        item["size"] = [max(1, item["size"][0] // 2)]
    pieces = [i for i, item in enumerate(job["items"]) for _ in range(item["quantity"])]
    return job, sorted({own for count in range(1, 9) for own in combinations(pieces, count)})


@pytest.mark.parametrize("seed", range(40))
def test_the_admission_and_both_searches_of_patterns_match_a_brute_force(seed):
    job, subsets = drawn(seed)
    instance = bppkit.read(job)
    rows = split_by_material(instance)[0].rows
    values = np.random.default_rng(seed).integers(0, 30, len(job["items"]))
    kinds = kinds_of(jobs_by_material(instance)[None], values)
    search = PatternSearch(kinds, instance.max_classes or 0)
    pricer, rules = RuledPricer(rows), admission.make_admission(rows, with_size=True)
    pricer.set_values(values.astype(float))
    for stock, room in enumerate(rows.room.tolist()):
        legal = {inside for inside in subsets if holds(job, stock, inside)}
        best = max((values[list(inside)].sum() for inside in legal), default=0)
        assert pricer.search(room, 0.0, stock)[0] == pytest.approx(best)
        assert not search.exceeds(stock, best)
        assert not best or search.exceeds(stock, best - 1)
        for *others, last in subsets:
            admission.open_bin(rules, 0, stock)
            for kind, copies in [(last, 1), *((other, 1) for other in others), (last, -1)]:
                admission.add(rules, 0, kind, copies)
            if not others or tuple(others) in legal:
                assert admission.admits(rules, 0, last) == ((*others, last) in legal)


def test_labels_are_counted_apart_for_each_of_many_bins():
    items = [{"size": [1], "quantity": 50, "tags": [f"t{i}"]} for i in range(30)]
    apart = [[f"t{i}", f"t{(i + 1) % 30}"] for i in range(30)]
    problem = problem_of({"items": items, "stock": [{"size": [999]}], "apart": apart}, None)
    rules, inside, draw = (
        admission.make_admission(problem, 50),
        [set() for _ in range(50)],
        random.Random(0),
    )
    for _ in range(5000):
        b, kind = draw.randrange(50), draw.randrange(30)
        assert admission.admits(rules, b, kind) == inside[b].isdisjoint(
            {(kind - 1) % 30, (kind + 1) % 30}
        )
        admission.add(rules, b, kind, -1 if kind in inside[b] else 1)
        inside[b] ^= {kind}


def doctored(document, change):
    document = copy.deepcopy(document)
    change(document["instance"], document["certificate"][0]["evidence"])
    return " ".join(bppkit.verify(bppkit.load(document)).faults)


def test_doctored_evidence_is_rejected():
    items = [{"size": [1]}] * 15
    cycle = {
        "items": items,
        "stock": [{"size": [99]}],
        "apart": [[i, (i + 1) % 15] for i in range(15)],
    }
    lp = bppkit.solve(bppkit.read(cycle), iterations=200).to_dict()
    assert not doctored(lp, lambda *_: None)
    assert "can hold more" in doctored(lp, lambda job, _: job["apart"].pop())
    assert "can hold more" in doctored(lp, lambda _, own: own.update(most=[own["most"][0] // 2]))
    assert "does not prove" in doctored(lp, lambda _, own: own.update(most=[own["most"][0] * 2]))
    assert "distinct items" in doctored(lp, lambda _, own: own.update(items=[0] * 15))
    clique = bppkit.solve(bppkit.read(cycle | {"apart": [[0, 1], [1, 2], [0, 2]]})).to_dict()
    assert "can share a bin" in doctored(clique, lambda job, _: job["apart"].pop())
    assert "more of item 0" in doctored(clique, lambda _, own: own.update(counts=[2, 1, 1]))
    assert "not limited" in doctored(clique, lambda _, own: own.update(kind="classes"))


def claim(items, stock, evidence, bound, **rules):
    """The faults of a file without layouts, whose evidence claims a bound."""
    document = {
        "format": "bppkit-solution",
        "version": 3,
        "instance": {"items": items, "stock": stock} | rules,
        "layouts": [],
        "unplaced": [{"item": i, "count": own.get("quantity", 1)} for i, own in enumerate(items)],
        "bins": 0,
        "cost": 0,
        "lower_bound": 0,
        "status": "partial",
        "certificate": [{"bound": bound, "evidence": own} for own in evidence],
    }
    return " ".join(bppkit.verify(bppkit.load(document)).faults)


def test_a_piece_over_a_limit_may_be_within_it_beside_one_that_gives_some_back():
    items = [{"size": [1], "quantity": 2, "uses": {"m": amount}} for amount in (6, -4)]
    stock = [{"size": [10], "cost": 1, "limits": {"m": 5}}, {"size": [10], "cost": 9}]
    clique = {"kind": "clique", "items": [0], "counts": [1]}
    patterns = {"kind": "patterns", "items": [0], "values": [1], "most": [0, 2]}
    assert not claim(items, stock, [clique], 1)
    assert "does not prove" in claim(items, stock, [clique], 9)
    assert "can hold more" in claim(items, stock, [patterns], 9)


def test_evidence_is_checked_once_and_needs_stock():
    clique = {"kind": "clique", "items": [0], "counts": [2]}
    assert "a second one" in claim([{"size": [1]}], STOCK, [clique, clique], 1)
    assert "no stock" in claim([{"size": [1]}], [{"size": [9], "material": "oak"}], [clique], 1)


def test_a_rule_that_cannot_be_checked_is_refused_and_a_remark_is_not():
    assert not faults_of([{"notes": {"Cabinet": "B1"}}], [(0, 1, [0])], currency="EUR")
    with pytest.raises(bppkit.InputError, match="the key 'weight_unit'"):
        faults_of([{"weight_unit": "kg"}], [(0, 1, [0])])


def test_stock_that_the_trim_uses_up_holds_nothing():
    assert "the trim leaves none" in faults_of([{"size": [0]}], [(0, 1, [0])], trim=5)
