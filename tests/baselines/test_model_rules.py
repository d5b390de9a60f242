"""The exact models under rules and with several kinds of stock, against a brute force."""

import math
import random
from functools import cache
from itertools import combinations, product

import naive
import pytest

import bppkit

ALONE = {"early_stop": False}


def random_job(seed, dimension, aim="cost"):
    """An instance of a few pieces, with a random mix of rules."""
    draw = random.Random(seed)
    sides = {1: (6, 11), 2: (3, 4), 3: (3, 5)}[dimension]
    stock = [
        {
            "size": [draw.randint(*sides) for _ in range(min(dimension, 2))],
            "cost": draw.randint(1, 4),
            "limits": {"weight": draw.randint(3, 7)},
        }
        | ({"quantity": draw.randint(1, 2)} if kind or aim == "value" else {})
        for kind in range(draw.randint(1, 3))
    ]
    if dimension == 3:  # one layer of boxes, which is a job of sheets
        stock = [kind | {"size": [*kind["size"], 1]} for kind in stock]
    if aim == "share":
        stock = [{"size": [None], "quantity": 3}]
    items = []
    while sum(item["quantity"] for item in items) < (6 if dimension == 1 else 4):
        size = [draw.randint(1, 4 if dimension == 1 else 3) for _ in range(min(dimension, 2))]
        item = {"size": size + [1] * (dimension == 3), "quantity": draw.choice([1, 1, 1, 2])}
        item |= {"weight": draw.randint(0, 2), "class": draw.choice("xyz")}
        item |= {"tags": draw.sample("abc", draw.randint(0, 2)), "value": draw.randint(0, 5)}
        if dimension == 3:
            item["vertical"] = [False, False, True]
        if draw.random() < 0.3:
            item["together"] = "set"
        if draw.random() < 0.3:
            item["only_on"] = sorted({0, draw.randrange(len(stock))})
        items.append(item)
    names = sorted({tag for item in items for tag in item["tags"]}) + list(range(len(items)))
    apart = [[draw.choice(names), draw.choice(names)] for _ in range(draw.randint(1, 2))]
    job = {"items": items, "stock": stock, "apart": apart, "max_classes": draw.randint(2, 3)}
    return job | ({"objective": "value"} if aim == "value" else {})


def best_by_brute_force(job):
    """The least cost or the least of the negated value; for shares, the least longest load."""
    items, stock = job["items"], job["stock"]
    pieces = [k for k, item in enumerate(items) for _ in range(item["quantity"])]
    bound_together = {i for i, k in enumerate(pieces) if "together" in items[k]}
    seeks_value, shares = job.get("objective") == "value", stock[0]["size"] == [None]

    def answers(i, name):
        return name == pieces[i] or name in items[pieces[i]]["tags"]

    @cache
    def holds(group, s):
        own, size = [items[pieces[i]] for i in group], stock[s]["size"]
        sizes = sorted((tuple(item["size"][:2]) for item in own), key=math.prod, reverse=True)
        return (
            not any(
                answers(i, a) and answers(j, b)
                for pair in combinations(group, 2)
                for i, j in (pair, pair[::-1])
                for a, b in job["apart"]
            )
            and len({item["class"] for item in own}) <= job["max_classes"]
            and all(s in item.get("only_on", [s]) for item in own)
            and (shares or sum(item["weight"] for item in own) <= stock[s]["limits"]["weight"])
            and (
                shares or sum(map(sum, sizes)) <= size[0]
                if len(size) == 1
                else any(naive.layouts(sizes, size[:2], True))
            )
        )

    @cache
    def best(rest, supply):
        if not rest:
            return 0
        options = [math.inf]
        if seeks_value:
            out = bound_together if rest[0] in bound_together else {rest[0]}
            options.append(best(tuple(i for i in rest if i not in out), supply))
        for others, s in product(naive.subsets(rest[1:]), range(len(stock))):
            group = (rest[0], *others)
            whole = not bound_together & set(group) or bound_together <= set(group)
            if supply[s] and whole and holds(group, s):
                left = tuple(i for i in rest if i not in group)
                later = best(left, tuple(n - (k == s) for k, n in enumerate(supply)))
                if shares:
                    options.append(max(later, sum(items[pieces[i]]["size"][0] for i in group)))
                elif seeks_value:
                    options.append(later - sum(items[pieces[i]]["value"] for i in group))
                else:
                    options.append(later + stock[s]["cost"])
        return min(options)

    return abs(best(tuple(range(len(pieces))), tuple(k.get("quantity", 9) for k in stock)))


def solvable_job(seed, dimension, aim):
    jobs = (random_job(f"{seed} {attempt}", dimension, aim) for attempt in range(100))
    return next((job, best) for job in jobs if 0 < (best := best_by_brute_force(job)) < math.inf)


CASES = [
    ("milp", 1, "cost"),
    ("milp", 2, "cost"),
    ("cpsat", 1, "cost"),
    ("cpsat", 1, "share"),
    ("cpsat", 1, "value"),
    ("cpsat", 2, "cost"),
    ("cpsat", 2, "value"),
    ("cpsat", 3, "cost"),
]


@pytest.mark.parametrize(
    ("seed", "method", "dimension", "aim"), [(seed, *case) for seed, case in enumerate(CASES)]
)
def test_rules_match_brute_force(method, dimension, aim, seed):
    job, best = solvable_job(seed, dimension, aim)
    instance = bppkit.read(job)
    for solution in (
        bppkit.solve(instance, method, settings=ALONE, workers=1),
        bppkit.formulate(instance, method).solve(workers=1),
    ):
        solver = solution.run["solver"]
        assert (solution.value or solution.cost, solver["bound"]) == (best, best)
        assert solver["status"] == "optimal"


@pytest.mark.parametrize(
    ("measure", "rate"), [("thesis", naive.imbalance), ("gravity", naive.moments)]
)
def test_balance_takes_rules_and_several_kinds_of_stock(measure, rate):
    parts, sheets = [(2, 1), (1, 1), (3, 2), (1, 2)], {(4, 4): 3, (3, 2): 1, (2, 3): 2}
    job = {
        "items": [{"size": list(size), "quantity": 1} for size in parts],
        "stock": [{"size": list(size), "cost": cost} for size, cost in sheets.items()],
        "apart": [[0, 1]],
    }

    def price(group):
        own = [parts[i] for i in group]
        return min(
            (
                1000 * cost + rate(boxes, sheet)
                for sheet, cost in sheets.items()
                for boxes in naive.layouts(own, sheet, True)
                if not {0, 1} <= set(group)
            ),
            default=math.inf,
        )

    solution = bppkit.solve(bppkit.read(job), "milp", balance=True, settings={"measure": measure})
    reached = 1000 * solution.cost
    for b, s in enumerate(solution.stock_of_bins):
        boxes = [(*own.position, *own.size) for own in solution.placements if own.bin == b]
        reached += rate(boxes, list(sheets)[s])
    assert reached == pytest.approx(naive.best_partition(len(parts), price), abs=1e-4)


@pytest.mark.parametrize(("method", "seed"), [("milp", 0), ("cpsat", 2)])
def test_existing_bins_take_the_least_cost_and_then_the_fewest_moves(method, seed):
    draw = random.Random(seed)
    sizes, homes = [draw.randint(2, 5) for _ in range(5)], [0, 1, 2, draw.randrange(3), None]
    stock, existing, most = [(10, 2), (7, 1)], [0, 0, 1], draw.randint(1, 2)
    items = [{"size": [size], "quantity": 1} for size in sizes]
    for item, home in zip(items, homes[:-1]):
        item |= {"bin": home, "pinned": home == 1}
    job = {"items": items, "existing_bins": existing, "max_moves": most, "apart": [[1, 4]]}
    instance = bppkit.read(job | {"stock": [{"size": [n], "cost": cost} for n, cost in stock]})

    def rank(bins):
        moved = [home for home, b in zip(homes, bins) if home not in (None, b)]
        if len(moved) > most or 1 in moved or bins[1] == bins[4]:
            return (math.inf,)
        cost = 0
        for b in set(bins):
            load = sum(size for size, own in zip(sizes, bins) if own == b)
            kinds = [stock[existing[b]]] if b < 3 else stock
            cost += min((price for room, price in kinds if load <= room), default=math.inf)
        return cost, len(moved)

    plans = list(product(range(6), repeat=5))
    model = bppkit.formulate(instance, method)
    for solution in (bppkit.solve(instance, method, workers=1), model.solve(workers=1)):
        assert (solution.cost, solution.moves) == min(map(rank, plans))
        assert solution.run["solver"]["status"] == "optimal"
    model.problem += model.used[0] == 0
    drained = model.solve(workers=1)
    assert (drained.cost, model.value(model.moves)) == min(rank(b) for b in plans if 0 not in b)
    assert drained.moves == model.value(model.moves)
