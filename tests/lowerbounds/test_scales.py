import copy
import math
from itertools import combinations_with_replacement, permutations, product

import naive
import numpy as np
import pytest
from jobs import finish

import bppkit
from bppkit.engine.certificate import certificate_of
from bppkit.engine.material_groups import split_by_material
from bppkit.lowerbounds.selection import Aim, open_side, scale_programs
from bppkit.lowerbounds.sheets.scale_search import StockScales
from bppkit.lowerbounds.sheets.set_program import SetPricer
from bppkit.verifier.certificates import recheck
from bppkit.verifier.job import jobs_by_material
from bppkit.verifier.knapsack import Work
from bppkit.verifier.scales.mixtures import MOST_WORK, Shapes
from bppkit.verifier.scales.sets import SetSearch, fitting_together


def certified(job, row=scale_programs):
    """A file for each bound of the row that passes those before it, with a hurried plan."""
    [group] = split_by_material(job, balance=False)
    plan, best = bppkit.solve(job, time_limit=0).to_dict(), 0
    for bound in filter(None, row(group.merged, Aim())):
        if bound.value > best:
            best = bound.value
            yield plan | {"certificate": [certificate_of(group, bound, None)]}


def bound_of(document):
    """The bound of a file's certificate, which must pass the recheck."""
    assert not faults_of(document)
    return document["certificate"][0]["bound"]


def faults_of(document, change=lambda entry, job: None):
    document = copy.deepcopy(document)
    change(document["certificate"][0], document["instance"])
    return " ".join(recheck(bppkit.load(document))[2])


def fit_together(shapes, room, placed=()):
    """Whether one shape of each list fits the room, tried at every position."""
    if not shapes:
        return True
    for size in shapes[0]:
        for at in product(*(range(side - own + 1) for side, own in zip(room, size))):
            is_free = all(
                any(a + s <= b or b + t <= a for a, s, b, t in zip(at, size, *other))
                for other in placed
            )
            if is_free and fit_together(shapes[1:], room, (*placed, (at, size))):
                return True
    return False


@pytest.mark.parametrize("seed", range(24))
def test_no_bound_passes_the_cheapest_sheets(seed):
    random, rotate = np.random.default_rng(seed), seed % 2 == 1
    sizes = list(map(tuple, random.integers([2, 1], 6, (6, 2)).tolist()))
    stock = [((6, 5), None, 9), ((5, 4), 2, 5), ((3, 5), None, 4)][: 1 + seed % 3]
    kinds = [{"size": size, "quantity": count, "cost": cost} for size, count, cost in stock]
    least = naive.best_on_stock(sizes, stock, rotate, lambda _: True)[1]
    *_, last = map(bound_of, certified(bppkit.read(sizes, stock=kinds, rotate=rotate)))
    assert 0.8 * least <= last <= least


@pytest.mark.parametrize("seed", range(10))
def test_no_bound_passes_the_cheapest_cartons_under_their_rules(seed):
    random = np.random.default_rng(seed)
    sizes, weights = random.integers(2, 4, (5, 3)).tolist(), random.integers(1, 6, 5).tolist()
    stock = [((4, 4, 3), 9, 7), ((3, 2, 4), 6, 3), ((5, 3, 3), 8, 5)]
    ways = [set(permutations(size)) if seed % 2 else {tuple(size)} for size in sizes]

    def price(group):
        weight, usable = sum(weights[i] for i in group), stock[: 2 if 0 in group else 3]
        shapes = [ways[i] for i in group]
        costs = (c for room, most, c in usable if weight <= most and fit_together(shapes, room))
        return min(costs, default=math.inf)

    items = [{"size": s, "weight": w, "rotate": seed % 2 == 1} for s, w in zip(sizes, weights)]
    items[0]["only_on"] = [0, 1]
    kinds = [{"size": room, "limits": {"weight": most}, "cost": c} for room, most, c in stock]
    job = bppkit.read({"items": items, "stock": kinds, "support": 0})
    *_, last = map(bound_of, certified(job))
    assert 0.8 * (least := naive.best_partition(5, price)) <= last <= least


@pytest.mark.parametrize("room", [(7, 6), (4, 4, 3)])
def test_both_tables_of_pairs_and_triples_match_a_search_for_layouts(room):
    sizes = np.unique(np.random.default_rng(1).integers(2, np.add(room, 1), (7, len(room))), axis=0)
    items = [{"size": size, "rotate": i % 2 == 1} for i, size in enumerate(sizes.tolist())]
    scales = StockScales(split_by_material(bppkit.read(items, stock=room))[0].merged, 0)
    own, count = SetPricer(scales).own, len(scales.problem.demand)
    pairs, triples = fitting_together(scales.kind, scales.extents, list(room))
    assert (own.pairs == pairs).all()
    assert (own.triples.reshape(triples.shape) == triples).all()
    shapes = [scales.extents[scales.kind == kind].tolist() for kind in range(count)]
    for table in (pairs, triples):
        assert 0 < table.sum() < table.size
        for kinds in combinations_with_replacement(range(count), table.ndim):
            assert table[kinds] == fit_together([shapes[kind] for kind in kinds], room)


@pytest.mark.parametrize("seed", range(8))
def test_both_searches_for_sets_match_a_list_of_all_sets(seed):
    random = np.random.default_rng(seed)
    sizes = np.unique(random.integers(3, 14, (5, 2)), axis=0).tolist()
    items = [{"size": size, "quantity": 3} for size in sizes]
    job = bppkit.read(items, stock=(20, 20), rotate=seed % 2 == 1)
    [group] = split_by_material(job)
    pricer, values = SetPricer(StockScales(group.merged, 0)), random.integers(1, 99, 5)
    own, count = pricer.own, len(group.merged.demand)
    values, triples = values[:count], own.triples.reshape((count,) * 3)

    def best(shares):
        most = 0
        for copies in product(*(range(n + 1) for n in own.demand)):
            kinds = np.repeat(np.arange(count), copies).tolist()
            if copies @ values > most and (copies @ shares).max() <= 1 + 1e-6:
                fits = all(own.pairs[pair] for pair in set(permutations(kinds, 2)))
                if fits and all(triples[three] for three in set(permutations(kinds, 3))):
                    most = int(copies @ values)
        return most

    assert finish(pricer.search(values.astype(float), 0.5, 10**6)) == pytest.approx(
        best(own.shares)
    )
    shapes = Shapes(jobs_by_material(job)[None], 0, Work(MOST_WORK))
    search, most = SetSearch(shapes, values[group.kind_of], []), best(own.area[:, None])
    assert search.exceeds(0, most - 1)
    assert not search.exceeds(0, most)


def books(wide=14, thickness=7):
    """The wide books fit only the flat carton, three at a time, and leave little room."""
    flat = {"vertical": [False, False, True]}
    items = [
        {"size": [250, 340, 15], "quantity": wide, "weight": 700} | flat,
        {"size": [200, 280, thickness], "quantity": 3, "weight": 250} | flat,
    ]
    stock = [
        {"size": size, "limits": {"weight": 9000}} for size in ([240, 300, 250], [360, 380, 50])
    ]
    return bppkit.read({"items": items, "stock": [own | {"cost": 1} for own in stock]})


def test_books_that_fit_only_one_carton_are_proved():
    solution = bppkit.solve(books(), iterations=300)
    assert (solution.cost, solution.lower_bound) == (6, 6)
    assert bppkit.verify(solution).proof == "certificate"


def test_thousands_of_distinct_parts_on_two_sheets_have_their_exact_bound():
    # The large sheet takes one part or two, never more, and the small one takes one.
    sizes = np.random.default_rng(0).integers([3400, 5100], [4900, 6000], (3000, 2))
    stock = [{"size": [10_000, 10_000], "cost": 10}, {"size": [5000, 6000], "cost": 6}]
    *_, last = certified(bppkit.read(sizes, stock=stock, rotate=False))
    assert bound_of(last) == 15_000


def test_kerf_trim_and_decimals_keep_the_evidence_valid():
    sizes = (np.random.default_rng(3).integers(1000, 1500, (12, 2)) / 2).tolist()
    stock = [{"size": [1220, 1220], "cost": 30.5}, {"size": [900, 800], "cost": 16, "quantity": 2}]
    job = bppkit.read(sizes, stock=stock, kerf=2.5, trim=10)
    *_, last = map(bound_of, certified(job))
    assert (
        bppkit.bound(job, only="area").lower_bound < last <= bppkit.solve(job, iterations=50).cost
    )


def test_doctored_mixtures_are_rejected():
    # Each kind has its own carton, and fills 4.33 and 1.5 of them. That makes 7, and not 6.
    *_, first, several = certified(books(13, thickness=120))
    assert (bound_of(first), bound_of(several)) == (6, 7)
    assert [own["certificate"][0]["evidence"]["kind"] for own in (first, several)] == [
        "mixtures",
        "several",
    ]

    def faults(term):
        return faults_of(first, lambda own, _: own["evidence"]["stock"][1].append(term))

    measure = {"kind": "measure"}
    assert "does not prove" in faults({"weight": 1 << 45, "axes": [measure] * 3})
    assert "one scale for each" in faults({"weight": 1, "axes": [measure]})
    assert "no limit of" in faults({"weight": 1, "limit": "pieces"})
    wide = {"kind": "function", "function": "threshold", "parameter": 26}
    assert "exceeds half" in faults({"weight": 1, "axes": [measure, measure, wide]})
    steps = {"kind": "steps", "lengths": [7] * 200_000, "values": [1] * 200_000, "grain": 1}
    assert "too hard" in faults({"weight": 1, "axes": [steps] * 3})
    assert "each kind of stock" in faults_of(first, lambda own, _: own["evidence"]["stock"].pop())
    for document in (first, several):
        assert "not prove" in faults_of(document, lambda own, _: own.update(bound=own["bound"] + 1))
        assert "not prove" in faults_of(
            document, lambda _, job: job["stock"][0].update(size=[400] * 3)
        )
    assert "does not prove" in faults_of(several, lambda own, _: own["evidence"]["evidence"].pop())
    assert "no evidence" in faults_of(several, lambda own, _: own["evidence"]["evidence"].clear())


def test_sets_prove_more_than_scales_and_doctored_ones_are_rejected():
    sizes = np.random.default_rng(58).integers(10, 71, (20, 2))
    *_, scales, sets = certified(bppkit.read(sizes, stock=(100, 100), rotate=False))
    assert sets["certificate"][0]["evidence"]["kind"] == "sets"
    assert bound_of(sets) == bound_of(scales) + 1

    def faults(change):
        return faults_of(sets, lambda own, _: change(own["evidence"]))

    assert "may hold more" in faults(lambda own: own.update(most=[own["most"][0] * 9 // 10]))
    assert "may hold more" in faults(lambda own: own.update(rows=[[]]))
    assert "does not prove" in faults(lambda own: own.update(most=[own["most"][0] + 1]))
    assert "each kind of stock" in faults(lambda own: own.update(rows=[]))
    assert "distinct items" in faults(lambda own: own["items"].pop())
    assert "may hold more" in faults_of(
        sets, lambda _, job: job["stock"][0].update(size=[110, 110])
    )


@pytest.mark.parametrize("seed", range(12))
def test_no_bound_passes_the_least_enclosure(seed):
    sizes = np.random.default_rng(seed).integers(2, 30, (4, 2)).tolist()
    rules = {"kerf": seed % 3, "rotate": seed % 2 == 1, "powers_of_two": seed % 5 == 4}
    job = bppkit.read(sizes, stock=(None, None), **rules)
    [document], solution = certified(job, open_side), bppkit.solve(job, iterations=5000)
    assert solution.status == "optimal"
    assert bppkit.bound(job, only="area").lower_bound <= bound_of(document) <= solution.cost


def test_squares_need_more_than_their_area_and_doctored_frames_are_rejected():
    # Their area is 587, and no frame below 30 by 20 takes the six squares.
    job = bppkit.read([(10, 10)] * 5 + [(9, 9), (2, 3)], stock=(None, None))
    [document] = certified(job, open_side)
    assert bound_of(document) == 600

    def faults(change):
        return faults_of(document, lambda own, _: change(own["evidence"]["frames"]))

    assert "does not prove" in faults(list.clear)
    assert "do not rule it out" in faults(lambda frames: frames[0].update(size=[60, 60]))
    assert "does not prove" in faults_of(document, lambda own, _: own.update(bound=601))
    assert "one enclosure" in faults_of(
        document, lambda _, job: job["stock"][0].update(size=[None, 99])
    )
