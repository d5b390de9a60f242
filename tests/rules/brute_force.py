"""Random small jobs with rules between items, and their optima by trying everything."""

import math
from itertools import combinations, product


def draw_job(random, dimension=1, pieces=7, aims=("cost", "cost", "value", "share")):
    """Return an `instance` dict. Sheets and boxes are bars in disguise: all but x is filled."""
    aim = random.choice([own for own in aims if own != "share" or dimension == 1])
    across = [5] * (dimension - 1)
    stock = [
        {
            "size": [random.randint(9, 16), *across],
            "cost": random.randint(1, 5),
            "quantity": random.randint(1, 2) if aim == "value" else random.choice([None, None, 3]),
        }
        for _ in range(random.choice([1, 1, 2]))
    ]
    if aim == "share":
        stock = [{"size": [None], "quantity": random.randint(2, 4), "cost": 1}]
    if random.random() < 0.3:
        for kind in stock:
            kind["limits"] = {"weight": random.randint(6, 12), "pieces": random.randint(2, 4)}
    rules = [rule for rule in ("apart", "together", "only_on", "class") if random.random() < 0.55]
    items = []
    while (left := pieces - sum(item["quantity"] for item in items)) > 0:
        item = {
            "size": [random.randint(int(dimension > 1), 7), *across],
            "quantity": min(left, random.choice([1, 1, 1, 2])),
            "weight": random.randint(0, 4),
            "rotate": False,
        }
        if aim == "value":
            item["value"] = random.randint(0, 9)
        if "apart" in rules:
            item["tags"] = random.sample("abc", random.choice([0, 1, 1, 2]))
        if "together" in rules and random.random() < 0.4:
            item["together"] = random.choice("xyz")
        if "only_on" in rules and random.random() < 0.3:
            item["only_on"] = [random.randrange(len(stock))]
        if "class" in rules and random.random() < 0.8:
            item["class"] = random.choice("pqr")
        items.append(item)
    job = {"items": items, "stock": stock, "kerf": random.choice([0, 0, 1]) * (dimension < 3)}
    if "apart" in rules:
        sides = [*range(len(items)), *sorted({tag for item in items for tag in item["tags"]}) * 2]
        job["apart"] = [random.choices(sides, k=2) for _ in range(random.randint(1, 4))]
    if "class" in rules:
        job["max_classes"] = random.randint(1, 2)
    return job | ({"objective": "value"} if aim == "value" else {})


def length_of(job, inside):
    return sum(job["items"][i]["size"][0] + job["kerf"] for i in inside) - job["kerf"]


def holds(job, stock, inside):
    """Whether one bin may hold a piece of each item in this list, `together` aside."""
    kind, items = job["stock"][stock], [job["items"][i] for i in inside]
    names = [{i, *job["items"][i].get("tags", ())} for i in inside]
    limits = kind.get("limits", {})
    return (
        length_of(job, inside) <= (kind["size"][0] or math.inf)
        and len(items) <= limits.get("pieces", math.inf)
        and sum(item.get("weight", 1) for item in items) <= limits.get("weight", math.inf)
        and all(stock in item.get("only_on", [stock]) for item in items)
        and len({item["class"] for item in items if "class" in item}) <= job.get("max_classes", 99)
        and not any(
            (a in p and b in q) or (a in q and b in p)
            for p, q in combinations(names, 2)
            for a, b in job.get("apart", ())
        )
    )


def divisions(units):
    """Yield each way to divide lists of pieces among bins."""
    if not units:
        yield []
        return
    for rest in divisions(units[1:]):
        yield [units[0], *rest]
        for i, other in enumerate(rest):
            yield [*rest[:i], units[0] + other, *rest[i + 1 :]]


def plans(job):
    """Yield the bins and their stock for each legal plan."""
    units = {}
    for i, item in enumerate(job["items"]):
        for copy in range(item["quantity"]):
            units.setdefault(item.get("together") or (i, copy), []).append(i)
    units = list(units.values())
    counts = range(len(units) + 1) if job.get("objective") == "value" else [len(units)]
    for placed in (own for count in counts for own in combinations(units, count)):
        for bins in divisions(list(placed)):
            if len(bins) > sum(kind["quantity"] or 99 for kind in job["stock"]):
                continue
            choices = [[s for s in range(len(job["stock"])) if holds(job, s, b)] for b in bins]
            for stock in product(*choices):
                if all(stock.count(s) <= (k["quantity"] or 99) for s, k in enumerate(job["stock"])):
                    yield bins, stock


def worth_of(job, bins, stock):
    """The cost, the capacity of a share, or the value of a plan."""
    if job.get("objective") == "value":
        return sum(job["items"][i]["value"] for inside in bins for i in inside)
    if job["stock"][0]["size"][0] is None:
        return max(length_of(job, inside) for inside in bins)
    return sum(job["stock"][s]["cost"] for s in stock)


def optimum(job):
    """The best worth of any plan, or None if no plan places everything."""
    best = max if job.get("objective") == "value" else min
    return best((worth_of(job, *plan) for plan in plans(job)), default=None)
