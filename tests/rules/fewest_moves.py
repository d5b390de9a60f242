"""Random small jobs with existing bins, and their best plans by trying everything."""

from collections import Counter
from itertools import combinations, product

from rules.brute_force import divisions, draw_job, holds, length_of


def draw_job_in_bins(random, pieces=6):
    """Return an `instance` dict with any of the other rules, whose present bins may be illegal."""
    job = draw_job(random, 1, pieces)
    stock, items = job["stock"], job["items"]
    places = [s for s, kind in enumerate(stock) for _ in range(kind["quantity"] or 3)]
    job["existing_bins"] = random.sample(places, random.randint(1, min(4, len(places))))
    pins, mixed = random.choice([0, 0, 0.25]), random.random() < 0.3
    for item in items:
        if random.random() < 0.8:
            item["bin"] = random.randrange(len(job["existing_bins"]))
            item["pinned"] = random.random() < pins
        if mixed:
            item["material"] = random.choice("AB")
    if mixed and len(stock) > 1 and random.random() < 0.3:
        stock[0]["material"] = "A"
    if random.random() < 0.5:
        job["max_moves"] = random.randint(0, 4)
    return job


def _units(job):
    units = {}
    for i, item in enumerate(job["items"]):
        for copy in range(item["quantity"]):
            units.setdefault(item.get("together") or (i, copy), []).append(i)
    return list(units.values())


def _choices(job, inside):
    """The ways to hold these pieces: a stock, an existing bin or None, and the pieces that stay."""
    items = [job["items"][i] for i in inside]
    materials = {item.get("material") for item in items}
    pinned = {item["bin"] for item in items if item.get("pinned")}
    homes = Counter(item["bin"] for item in items if "bin" in item)
    return [
        (stock, number, homes[number])
        for stock, kind in enumerate(job["stock"])
        if len(materials) == 1 and kind.get("material") in (None, *materials)
        if holds(job, stock, inside)
        for number in [None, *(own for own in homes if job["existing_bins"][own] == stock)]
        if pinned <= {number}
    ]


def outcomes(job):
    """Yield for each plan whether it is complete, its cost or minus its value and moves."""
    units, items = _units(job), job["items"]
    present = sum(item["quantity"] for item in items if "bin" in item)
    pinned = {i for i, item in enumerate(items) if item.get("pinned")}
    is_share = job["stock"][0]["size"][0] is None
    for placed in (own for count in range(len(units) + 1) for own in combinations(units, count)):
        if sum(i in pinned for unit in placed for i in unit) < sum(
            items[i]["quantity"] for i in pinned
        ):
            continue
        for bins in divisions(list(placed)):
            materials = [items[inside[0]].get("material") if is_share else 0 for inside in bins]
            for ways in product(*(_choices(job, inside) for inside in bins)):
                moves = present - sum(stay for *_, stay in ways)
                numbers = [number for _, number, _ in ways if number is not None]
                used = Counter((way[0], material) for way, material in zip(ways, materials))
                if moves > job.get("max_moves", moves) or len(set(numbers)) < len(numbers):
                    continue
                if any(n > (job["stock"][s]["quantity"] or n) for (s, _), n in used.items()):
                    continue
                if job.get("objective") == "value":
                    yield True, -sum(items[i]["value"] for unit in placed for i in unit), moves
                    continue
                cost = sum(job["stock"][stock]["cost"] for stock, *_ in ways)
                if is_share:
                    cost = sum(
                        max(length_of(job, b) for b, own in zip(bins, materials) if own == name)
                        for name in set(materials)
                    )
                yield len(placed) == len(units), cost, moves


def best_outcome(job):
    """The best of `outcomes`, a complete one first; None if no plan is legal."""
    return min(outcomes(job), key=lambda own: (not own[0], *own[1:]), default=None)
