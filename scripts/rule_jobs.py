"""Jobs with rules between items that are read off a known plan, and a CP-SAT model of such jobs."""

import time
from collections import defaultdict
from itertools import product

import numpy as np

Planted = tuple[dict, int]  # an `instance` dict, and the cost of the plan that it was read off


def _cut(random: np.random.Generator, total: float, pieces: int) -> list[int]:
    """Cut a little less than a total into pieces of unequal size."""
    shares = random.uniform(1, 3.5, pieces)
    return (shares / shares.sum() * total).astype(int).tolist()


def planted_bars(bins: int, density: float, seed: int) -> Planted:
    """Fill bars to about 99%, and let pieces of different bars conflict with this probability."""
    random = np.random.default_rng([seed, bins])
    bars = [_cut(random, random.uniform(980, 1000), random.integers(3, 7)) for _ in range(bins)]
    pieces = random.permutation([(size, bar) for bar, own in enumerate(bars) for size in own])
    sizes, bar = pieces.T
    conflict = (random.random((len(bar), len(bar))) < density) & (bar[:, None] != bar)
    items = [{"size": [size]} for size in sizes.tolist()]
    apart = np.argwhere(np.triu(conflict)).tolist()
    return {"stock": [{"size": [1000], "cost": 1}], "items": items, "apart": apart}, bins


def planted_fleet(hosts: int, seed: int) -> Planted:
    """Fill two kinds of host in cores and memory, with replicas, sets, classes and `only_on`."""
    random = np.random.default_rng([seed, hosts])
    stock = [
        {"size": [cores], "cost": cost, "limits": {"memory": 25_600}}
        for cores, cost in ((6400, 10), (3200, 7))
    ]
    items, cost = [], 0
    for host in range(hosts):
        kind, count = int(random.random() < 0.3), int(random.integers(3, 7))
        cost += stock[kind]["cost"]
        cores = _cut(random, stock[kind]["size"][0] * random.uniform(0.94, 1), count)
        memory = _cut(random, 25_600 * random.uniform(0.94, 1), count)
        services, classes = random.permutation(12), random.permutation(6)[:3]
        paired = random.random() < 0.5
        for place in range(count):
            item = {"size": [cores[place]], "uses": {"memory": memory[place]}}
            item |= {"tags": [f"s{services[place]}"], "class": f"c{random.choice(classes)}"}
            item |= {"together": f"pod{host}"} if paired and place < 2 else {}
            items.append(item | ({"only_on": [1]} if kind and random.random() < 0.2 else {}))
    apart = [[tag, tag] for tag in sorted({item["tags"][0] for item in items})]
    items = [items[index] for index in random.permutation(len(items))]
    return {"stock": stock, "items": items, "apart": apart, "max_classes": 3}, cost


def cpsat(job: dict, bins: list[int], start: list[int], seconds: float) -> tuple[int | None, float]:
    """Solve the assignment model on bins of these kinds of stock, for a job of single pieces.

    It starts from the given bin of each piece.
    Return its cost, or None, and the seconds. The time to build the model is not held against it.
    """
    from ortools.sat.python import cp_model

    began, model, items = time.perf_counter(), cp_model.CpModel(), job["items"]
    used = [model.new_bool_var("") for _ in bins]
    x = [[model.new_bool_var("") for _ in bins] for _ in items]
    place = [model.new_int_var(0, len(bins) - 1, "") for _ in items]
    bearers, sets, classes = defaultdict(list), defaultdict(list), defaultdict(list)
    for i, item in enumerate(items):
        model.add_map_domain(place[i], x[i])
        for name in (i, *item.get("tags", ())):
            bearers[name].append(i)
        sets[item.get("together")].append(i)
        classes[item.get("class")].append(i)
    sets.pop(None, None)
    classes.pop(None, None)
    for first, *others in sets.values():
        for other in others:
            model.add(place[first] == place[other])
    for a, b in job.get("apart", ()):
        if a == b:
            model.add_all_different(place[i] for i in bearers[a])
        else:
            for i, j in product(bearers[a], bearers[b]):
                model.add(place[i] != place[j])
    for b, kind in enumerate(bins):
        stock, column = job["stock"][kind], [row[b] for row in x]
        total = cp_model.LinearExpr.weighted_sum
        model.add(total(column, [item["size"][0] for item in items]) <= stock["size"][0] * used[b])
        for name, most in stock.get("limits", {}).items():
            model.add(total(column, [item["uses"][name] for item in items]) <= most * used[b])
        model.add_bool_and(
            ~x[i][b] for i, own in enumerate(items) if kind not in own.get("only_on", [kind])
        )
        held = [model.new_bool_var("") for _ in classes]
        for flag, members in zip(held, classes.values()):
            model.add_max_equality(flag, [x[i][b] for i in members])
        model.add(sum(held) <= job.get("max_classes", len(held)))
        if b and bins[b - 1] == kind:
            model.add_implication(used[b], used[b - 1])
    model.minimize(sum(job["stock"][kind]["cost"] * flag for kind, flag in zip(bins, used)))
    for own, flags, home in zip(place, x, start):
        model.add_hint(own, home)
        for b, flag in enumerate(flags):
            model.add_hint(flag, b == home)
    for b, flag in enumerate(used):
        model.add_hint(flag, b in start)
    solver = cp_model.CpSolver()
    # Its presolve would take all the time, and leave no plan.
    solver.parameters.cp_model_presolve = len(items) < 100
    solver.parameters.max_time_in_seconds = seconds
    found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return round(solver.objective_value) if found else None, time.perf_counter() - began
