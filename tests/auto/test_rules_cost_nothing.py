"""A rule, or a further kind of stock, must not cost stock that the job does not need."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bppkit
from bppkit.auto.settings import Auto
from bppkit.engine import group_solver
from bppkit.engine.material_groups import split_by_material
from bppkit.instances.generators import generate
from bppkit.lowerbounds import selection
from bppkit.lowerbounds.stock_totals import totals_bound
from bppkit.strategies import STRATEGIES


@pytest.mark.parametrize("sides", [1, 2, 3])
@settings(max_examples=12)
@given(
    rows=st.sampled_from([3, 9, 25, 60, 400]),
    most_copies=st.sampled_from([1, 1, 4, 30]),
    seed=st.integers(0, 999),
    guillotine=st.booleans(),
    limit=st.sampled_from(["weight", "pieces"]),
)
def test_a_limit_that_the_plain_plan_obeys_costs_nothing(
    sides, rows, most_copies, seed, guillotine, limit
):
    random = np.random.default_rng(seed)
    items = [
        {
            "size": (10 * random.integers(2, 8, sides) + random.integers(0, 3)).tolist(),
            "quantity": int(random.integers(1, 1 + (most_copies if rows < 100 else 1))),
            "weight": int(random.integers(1, 20)),
        }
        for _ in range(rows)
    ]
    job = {"items": items, "stock": [{"size": [150] * sides}]}
    job["guillotine"] = guillotine and sides == 2
    plain = bppkit.solve(bppkit.read(job), iterations=4)
    used = [item["weight"] if limit == "weight" else 1 for item in items]
    most = max(
        sum(used[entry["item"]] * entry.get("count", 1) for entry in layout["items"])
        for layout in plain.layouts
    )
    assert bppkit.solve(bppkit.read(job, limits={limit: most}), iterations=4).cost <= plain.cost


@pytest.mark.parametrize("seed", range(3))
def test_parting_two_pieces_of_one_bar_costs_no_bar(seed):
    sizes = np.random.default_rng(seed).integers(200, 501, 300)
    plain = bppkit.pack(sizes, 1000, iterations=200)
    pair = np.isin(np.arange(300), np.flatnonzero(plain.assignment == plain.assignment[0])[:2])
    apart = bppkit.pack(sizes, 1000, iterations=200, limits={"x": 1}, uses={"x": pair * 1})
    assert (apart.bins, apart.status) == (plain.bins, "optimal")


def test_the_lp_knows_a_limit_on_pieces():
    """Seven bars of 3 x 260 + 4 x 55, and nine of 2 x 410 + 5 x 36, waste nothing."""
    items = [(260, 21), (55, 28), (410, 18), (36, 45)]
    job = [{"size": size, "quantity": 50 * quantity} for size, quantity in items]
    others = dict.fromkeys(["local_search", "relax_and_repair", "full_bins"], False)
    solution = bppkit.pack(job, 1000, limits={"pieces": 7}, iterations=50, settings=others)
    assert (solution.bins, solution.status) == (800, "optimal")


hosts = st.tuples(st.integers(8, 30), st.integers(8, 60), st.integers(1, 9), st.integers(0, 12))


@given(st.lists(hosts, min_size=2, max_size=3), st.integers(10, 25), st.integers(0, 99))
def test_the_totals_give_the_cheapest_stock_that_holds_them(kinds, count, seed):
    cpu, ram = np.random.default_rng(seed).integers(1, 9, (2, count))
    kinds = [(8, 8, 9, count), *kinds]
    stock = [{"size": c, "limits": {"ram": r}, "cost": p, "quantity": n} for c, r, p, n in kinds]
    job = [{"size": int(c), "ram": int(r)} for c, r in zip(cpu, ram)]
    choices = np.array(list(product(*(range(kind[3] + 1) for kind in kinds)))) @ np.array(kinds)
    least = choices[(choices[:, 0] >= cpu.sum()) & (choices[:, 1] >= ram.sum()), 2].min()
    [group] = split_by_material(bppkit.read(job, stock=stock))
    assert group.stated(totals_bound(group.merged).value) == least
    solution = bppkit.pack(job, stock, iterations=3)
    assert bppkit.verify(solution).lower_bound >= least


def test_totals_that_claim_too_much_are_a_fault():
    stock = [
        {"size": 10, "limits": {"ram": 2}, "cost": 3},
        {"size": 2, "limits": {"ram": 10}, "cost": 4},
    ]
    job = [{"size": 1, "ram": 1, "quantity": 60}]
    solution = bppkit.pack(job, stock, iterations=3)
    [part] = solution.certificate
    assert (part["evidence"]["kind"], part["bound"]) == ("totals", 35)
    doctored = replace(solution, certificate=[part | {"bound": 36}])
    assert "does not prove a bound of 36" in bppkit.verify(doctored).faults[0]


def test_machines_go_to_the_hosts_that_suit_them():
    """Ten hosts of each kind are exactly full."""
    stock = [
        {"size": 64, "limits": {"ram": 128}, "cost": 10},
        {"size": 32, "limits": {"ram": 256}, "cost": 9},
    ]
    machines = [(16, 32, 20), (8, 16, 40), (8, 64, 20), (4, 32, 40)]
    job = [{"size": cpu, "ram": ram, "quantity": count} for cpu, ram, count in machines]
    solution = bppkit.pack(job, stock, iterations=60)
    assert (solution.cost, solution.status) == (190, "optimal")


def upright(*books):
    return [
        {"size": list(size), "quantity": count, "weight": weight, "vertical": [False, False, True]}
        for size, count, weight in books
    ]


CARTONS = [
    {"size": size, "cost": 1, "limits": {"weight": weight}}
    for size, weight in [
        ([230, 300, 240], 14840),
        ([364, 374, 40], 2860),
        ([229, 305, 520], 9900),
        ([220, 260, 15], 490),
    ]
]


@pytest.mark.parametrize(
    ("books", "cartons"),
    [
        ([((230, 330, 6), 20, 320), ((210, 298, 4), 20, 208), ((210, 210, 2), 1, 61)], 5),
        ([((220, 310, 12), 16, 679), ((210, 297, 5), 16, 242)], 7),
        ([((230, 330, 6), 1, 320), ((210, 297, 4), 1, 208), ((182, 234, 18), 2, 600)], 1),
    ],
)
def test_books_that_fit_one_carton_do_not_drag_the_others_into_it(books, cartons):
    job = bppkit.read({"items": upright(*books), "stock": CARTONS, "support": 0})
    assert bppkit.solve(job, iterations=30).bins == cartons


@pytest.mark.parametrize("sides", [2, 3])
@settings(max_examples=8)
@given(st.integers(0, 999))
def test_more_kinds_of_stock_are_no_worse_than_one_of_them(sides, seed):
    random = np.random.default_rng(seed)
    items = random.integers(2, 7, (int(random.integers(12, 30)), sides))
    stock = [
        {"size": random.integers(7, 14, sides).tolist(), "cost": int(random.integers(3, 9))}
        for _ in range(3)
    ]
    alone = min(bppkit.pack(items, [kind], iterations=5).cost for kind in stock)
    assert bppkit.pack(items, stock, iterations=5).cost <= alone


def test_twelve_pieces_on_two_bars_get_their_best_value():
    sizes, weights, values = np.random.default_rng(3).integers(2, 12, (3, 12))
    stock = [
        {"size": 17, "limits": {"pieces": 4, "weight": 13}},
        {"size": 22, "limits": {"weight": 16}},
    ]
    homes = np.array(list(product(range(3), repeat=12)))
    first, second = homes == 0, homes == 1
    legal = (first @ sizes <= 17) & (first @ weights <= 13) & (first.sum(axis=1) <= 4)
    legal &= (second @ sizes <= 22) & (second @ weights <= 16)
    solution = bppkit.pack(sizes, stock, objective="value", values=values, uses={"weight": weights})
    assert (solution.value, solution.status) == (((homes < 2) @ values)[legal].max(), "optimal")


@pytest.mark.parametrize("limits", [{"pieces": 10, "weight": 900}, {"pieces": 11, "weight": 650}])
def test_a_large_share_under_loose_limits_is_complete(limits):
    sizes, weights = np.random.default_rng(0).integers(1, [[1000], [100]], (2, 20_000))
    share = bppkit.pack(sizes, bins=2001, limits=limits, uses={"weight": weights}, iterations=0)
    assert not share.unplaced
    assert share.gap < 0.05


@pytest.mark.parametrize(
    ("job", "expected"),
    [
        (
            {
                "objective": "value",
                "stock": [{"size": [15], "quantity": 1}],
                "items": [
                    {"size": [9], "quantity": 2, "material": "B", "value": 11},
                    {"size": [2], "material": "A", "value": 1},
                    {"size": [2], "material": "B", "value": 0},
                ],
            },
            (1, 11),
        ),
        (
            {
                "stock": [
                    {"size": [30], "cost": 2, "limits": {"pieces": 4}},
                    {"size": [39], "cost": 1, "limits": {"pieces": 0}},
                ],
                "items": [{"size": [5], "quantity": 5}],
            },
            (4, None),
        ),
        (
            {
                "stock": [{"size": [10], "quantity": 1}],
                "items": [{"size": [0]}, {"size": [6], "quantity": 2}],
            },
            (1, None),
        ),
    ],
)
def test_a_value_a_limit_or_a_length_of_zero_is_no_fault(job, expected):
    solution = bppkit.solve(bppkit.read(job), iterations=10)
    assert (solution.cost, solution.value) == expected


@pytest.mark.parametrize("objective", ["cost", "value"])
def test_a_false_bound_gives_the_plan_with_a_weaker_one_and_a_warning(monkeypatch, objective):
    def overstated(problem):
        bound = selection.quick_bound(problem)
        return replace(bound, value=bound.value + 10)

    monkeypatch.setattr(group_solver, "quick_bound", overstated)
    with pytest.warns(RuntimeWarning, match="a bound failed its check"):
        solution = bppkit.pack(
            [6] * 4, "10:4" if objective == "cost" else "10:2", objective=objective
        )
    assert bppkit.verify(solution).ok
    assert solution.bins == (4 if objective == "cost" else 2)


def test_each_strategy_has_a_switch():
    assert {name for name, value in Auto().as_dict().items() if value is True} == set(STRATEGIES)


@pytest.mark.parametrize("off", [*([name] for name in STRATEGIES), list(STRATEGIES)], ids=" ".join)
def test_every_kind_of_job_is_solved_without_a_strategy(off):
    random = np.random.default_rng(0)
    parts = random.integers(20, 60, (5, 2)).repeat(4, axis=0)
    for job in (
        generate("triplets", 30),
        bppkit.read(generate("uniform", 30).to_dict(), limits={"pieces": 2}),
        bppkit.read(parts, stock=["100x90", "70x70"]),
        bppkit.read(parts, stock="100x90:1", objective="value", guillotine=True),
        bppkit.read(random.integers(20, 60, (4, 3)).repeat(8, axis=0), stock="100x90x80"),
    ):
        solution = bppkit.solve(job, iterations=3, settings=dict.fromkeys(off, False))
        assert solution.status != "partial"


def test_a_switch_takes_its_strategy_away():
    job, off = generate("triplets", 60), dict.fromkeys(STRATEGIES, False)
    assert bppkit.solve(job, iterations=99).bins == 20
    assert bppkit.solve(job, iterations=99, settings=off).bins == bppkit.solve(job, "bfd").bins
