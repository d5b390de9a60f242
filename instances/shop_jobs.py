"""Seeded jobs like those of workshops, for benchmarks and tests."""

import numpy as np

from bppkit.instances.generators import sawn_parts
from bppkit.model.instance import Instance
from bppkit.model.items import Items, make_items
from bppkit.model.stock import Stock


def rack(seed: int) -> tuple[Instance, int]:
    """A guillotine job on two full sizes and five single offcuts, and the cost of a known plan.

    That plan saws 2 to 8 sheets and most of the offcuts into parts, shrunk as in `full-sheets`.
    """
    random = np.random.default_rng(seed)
    sizes = np.vstack([[[2800, 2070], [2440, 1220]], random.integers(400, [1800, 1200], (5, 2))])
    rates = np.append(random.uniform(0.9, 1.1, 2), random.uniform(0.5, 0.9, 5))
    costs = np.ceil(sizes.prod(axis=1) * rates / 10_000).astype(np.int64).tolist()
    taken = random.integers(2, size=random.integers(2, 9))
    taken = np.append(taken, 2 + np.flatnonzero(random.random(5) < 0.7))
    counts = np.where(taken < 2, *(random.integers(*r, len(taken)) for r in ((5, 15), (1, 5))))
    parts = sawn_parts(random, sizes[taken].tolist(), counts)
    items = Items(parts, 1, np.ones(len(parts), np.int64), np.ones(len(parts), bool))
    stock = tuple(
        Stock(tuple(size), None if kind < 2 else 1, costs[kind])
        for kind, size in enumerate(sizes.tolist())
    )
    job = Instance(items, stock, guillotine=True, name=f"rack-{seed}")
    return job, sum(costs[kind] for kind in taken)


def kitchen(seed: int) -> Instance:
    """The sides, bottoms, rails, shelves and doors of 6 to 16 cabinets, in one material.

    In every third kitchen the sides and doors have a grain.
    """
    random, grain = np.random.default_rng(seed), seed % 3 == 0
    base, wall = int(random.choice([510, 560, 580])), int(random.choice([300, 320, 350]))
    counts: dict[tuple[str, int, int], int] = {}
    for _ in range(random.integers(6, 17)):
        kind = str(random.choice(["Base", "Wall", "Tall"], p=[0.5, 0.4, 0.1]))
        width = int(random.choice([300, 400, 450, 500, 600, 600, 800, 900]))
        height, depth = 2100 if kind == "Tall" else 720, wall if kind == "Wall" else base
        inner, doors = width - 36, 1 + (width > 600)
        for name, length, across, count in (
            ("side", height, depth, 2),
            ("bottom", inner, depth, 1 + (kind != "Base")),
            ("rail", inner, 100, 2 * (kind == "Base")),
            ("shelf", inner - 2, depth - 20, {"Base": 1, "Wall": 2, "Tall": 4}[kind]),
            ("door", height - 4, width // doors - 3, doors),
        ):
            key = f"{kind} {name}", length, across
            counts[key] = counts.get(key, 0) + count
    rows = sorted(key for key, count in counts.items() if count)
    free = [not (grain and name.endswith(("side", "door"))) for name, _, _ in rows]
    items = make_items(
        [row[1:] for row in rows], 2, [counts[row] for row in rows], free, [row[0] for row in rows]
    )
    sheet = (2800, 2070) if seed % 2 else (2440, 1220)
    return Instance(items, (Stock(sheet),), 4, 10, True, name=f"kitchen-{seed}")


def bar_order(seed: int) -> Instance:
    """8 to 40 lengths, each up to 50, 200 or 1,000 times, from bars of 6,000 with a kerf of 3."""
    random = np.random.default_rng(seed)
    count, longest = random.integers(8, 41), random.choice([1500, 2500, 3500])
    lengths = random.choice(np.arange(250, longest, 5), count, replace=False)
    quantities = random.integers(5, random.choice([50, 200, 1000]) + 1, count)
    items = Items(lengths[:, None], 1, quantities, np.ones(count, bool))
    return Instance(items, (Stock((6000,)),), 3, name=f"order-{seed}")


def sprites(seed: int, count: int = 200) -> Instance:
    """Pictures that may not turn: icons, glyphs and a few large ones, in the least rectangle."""
    random = np.random.default_rng(seed)
    scale = random.lognormal(np.log(random.choice([24, 40, 64])), random.uniform(0.3, 0.7), count)
    sizes = np.clip(scale[:, None] * random.lognormal(0, 0.3, (count, 2)), 4, 512).astype(np.int64)
    items = Items(sizes, 1, np.ones(count, np.int64), np.zeros(count, bool))
    return Instance(items, (Stock((0, 0), open=(0, 1)),), name=f"sprites-{seed}")


def even_share(seed: int) -> tuple[Instance, int]:
    """2 to 200 equal loads, each broken into 2 to 12 sizes; and that load, which is the optimum."""
    random = np.random.default_rng(seed)
    bins, load = int(2 * 100 ** random.random()), int(10 ** random.uniform(3, 6))
    counts = random.integers(2, random.integers(4, 14), bins)
    breaks = [np.sort(random.choice(load - 1, count - 1, replace=False)) + 1 for count in counts]
    sizes = random.permutation(np.concatenate([np.diff(b, prepend=0, append=load) for b in breaks]))
    items = Items(sizes[:, None], 1, np.ones(len(sizes), np.int64), np.ones(len(sizes), bool))
    return Instance(items, (Stock((0,), bins, open=(0,)),), name=f"share-{seed}"), load


def layered_cartons(seed: int) -> tuple[Instance, int]:
    """2 to 5 cartons, each cut into 2 to 4 layers of 2 to 6 boxes; and the number of cartons.

    Each layer's height and each box's base are then shrunk by up to 3% a side.
    """
    random = np.random.default_rng(seed)
    carton, count, boxes = random.integers(300, [800, 600, 600]), int(random.integers(2, 6)), []
    for _ in range(count):
        shares = random.uniform(1, 2.5, random.integers(2, 5))
        for height in (shares / shares.sum() * carton[2] * random.uniform(0.97, 1)).astype(int):
            bases = sawn_parts(random, [carton[:2].tolist()], random.integers(2, 7, 1))
            boxes += [[*base, height] for base in bases.tolist()]
    sizes = random.permutation(np.array(boxes))
    items = Items(sizes, 1, np.ones(len(sizes), np.int64), np.ones(len(sizes), bool))
    return Instance(items, (Stock(tuple(carton.tolist())),), name=f"cartons-{seed}"), count


def parcel_order(seed: int) -> tuple[list[tuple[int, ...]], list[tuple[int, ...]]]:
    """1 to 10 products, and a range of 20 cartons that is the same for all seeds."""
    cartons = np.geomspace(120, 600, 20)[:, None] * np.random.default_rng(0).uniform(
        [1, 0.7, 0.4], [1.4, 1, 0.9], (20, 3)
    )
    random = np.random.default_rng(seed)
    sizes = random.lognormal(np.log([160, 100, 55]), 0.45, (random.integers(1, 11), 3)).clip(5, 380)
    products, stock = (list(map(tuple, rows.astype(int).tolist())) for rows in (sizes, cartons))
    return products, stock
