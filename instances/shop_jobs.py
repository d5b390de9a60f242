"""Seeded jobs like those of workshops, for benchmarks and tests."""

import numpy as np

from bppkit.instances.generators import one_of_each, sawn_parts
from bppkit.model.instance import Instance
from bppkit.model.items import Items, make_items
from bppkit.model.stock import Stock


def rack(seed: int) -> tuple[Instance, int]:
    """Return a guillotine job on two full sizes and five offcuts, and the cost of a known plan.

    That plan saws 2 to 8 sheets and most of the offcuts into parts, shrunk as in `full-sheets`.
    """
    random = np.random.default_rng(seed)
    sizes = np.vstack([[[2800, 2070], [2440, 1220]], random.integers(400, [1800, 1200], (5, 2))])
    rates = np.append(random.uniform(0.9, 1.1, 2), random.uniform(0.5, 0.9, 5))
    costs = np.ceil(sizes.prod(axis=1) * rates / 10_000).astype(np.int64).tolist()
    taken = random.integers(2, size=random.integers(2, 9))
    taken = np.append(taken, 2 + np.flatnonzero(random.random(5) < 0.7))
    parts_per_sheet = random.integers(5, 15, len(taken))
    parts_per_offcut = random.integers(1, 5, len(taken))
    counts = np.where(taken < 2, parts_per_sheet, parts_per_offcut)
    parts = sawn_parts(random, sizes[taken].tolist(), counts)
    items = one_of_each(parts)
    stock = tuple(
        Stock(tuple(size), quantity=None if kind < 2 else 1, cost=costs[kind])
        for kind, size in enumerate(sizes.tolist())
    )
    job = Instance(items, stock, guillotine=True, name=f"rack-{seed}")
    return job, sum(costs[kind] for kind in taken)


def kitchen(seed: int) -> Instance:
    """Return a job of the sides, bottoms, rails, shelves and doors of 6 to 16 cabinets.

    All are of one material. In every third kitchen the sides and doors have a grain.
    """
    random = np.random.default_rng(seed)
    grain = seed % 3 == 0
    base_depth = int(random.choice([510, 560, 580]))
    wall_depth = int(random.choice([300, 320, 350]))
    counts: dict[tuple[str, int, int], int] = {}
    for _ in range(random.integers(6, 17)):
        kind = str(random.choice(["Base", "Wall", "Tall"], p=[0.5, 0.4, 0.1]))
        width = int(random.choice([300, 400, 450, 500, 600, 600, 800, 900]))
        height = 2100 if kind == "Tall" else 720
        depth = wall_depth if kind == "Wall" else base_depth
        inner = width - 36  # between two sides of 18
        doors = 2 if width > 600 else 1
        for name, length, across, count in (
            ("side", height, depth, 2),
            ("bottom", inner, depth, 1 if kind == "Base" else 2),
            ("rail", inner, 100, 2 if kind == "Base" else 0),
            ("shelf", inner - 2, depth - 20, {"Base": 1, "Wall": 2, "Tall": 4}[kind]),
            ("door", height - 4, width // doors - 3, doors),
        ):
            key = f"{kind} {name}", length, across
            counts[key] = counts.get(key, 0) + count
    rows = sorted(key for key, count in counts.items() if count)
    free = [not (grain and name.endswith(("side", "door"))) for name, _, _ in rows]
    items = make_items(
        [row[1:] for row in rows],
        dimension=2,
        quantities=[counts[row] for row in rows],
        rotate=free,
        labels=[row[0] for row in rows],
    )
    sheet = (2800, 2070) if seed % 2 else (2440, 1220)
    return Instance(
        items, (Stock(sheet),), kerf=4, trim=10, guillotine=True, name=f"kitchen-{seed}"
    )


def bar_order(seed: int) -> Instance:
    """Return a job of 8 to 40 lengths from bars of 6,000, with a kerf of 3.

    The quantities go up to 50, 200 or 1,000.
    """
    random = np.random.default_rng(seed)
    count = random.integers(8, 41)
    longest = random.choice([1500, 2500, 3500])
    lengths = random.choice(np.arange(250, longest, 5), count, replace=False)
    quantities = random.integers(5, random.choice([50, 200, 1000]) + 1, count)
    items = Items(lengths[:, None], scale=1, quantities=quantities, rotate=np.ones(count, bool))
    return Instance(items, (Stock((6000,)),), kerf=3, name=f"order-{seed}")


def sprites(seed: int, count: int = 200) -> Instance:
    """Return a job that packs pictures, which may not turn, into the smallest rectangle.

    Most have the sizes of icons and glyphs, and a few are large.
    """
    random = np.random.default_rng(seed)
    scale = random.lognormal(np.log(random.choice([24, 40, 64])), random.uniform(0.3, 0.7), count)
    sizes = np.clip(scale[:, None] * random.lognormal(0, 0.3, (count, 2)), 4, 512).astype(np.int64)
    items = one_of_each(sizes, rotate=False)
    return Instance(items, (Stock((0, 0), open=(0, 1)),), name=f"sprites-{seed}")


def even_share(seed: int) -> tuple[Instance, int]:
    """Return a job that shares sizes evenly among 2 to 200 bins, and its optimal load.

    The sizes come from breaking that load, once for each bin, into 2 to 12 pieces.
    """
    random = np.random.default_rng(seed)
    bins = int(2 * 100 ** random.random())
    load = int(10 ** random.uniform(3, 6))
    counts = random.integers(2, random.integers(4, 14), bins)
    breaks = [np.sort(random.choice(load - 1, count - 1, replace=False)) + 1 for count in counts]
    sizes = random.permutation(np.concatenate([np.diff(b, prepend=0, append=load) for b in breaks]))
    items = one_of_each(sizes[:, None])
    return Instance(items, (Stock((0,), bins, open=(0,)),), name=f"share-{seed}"), load


def layered_cartons(seed: int) -> tuple[Instance, int]:
    """Return a job of boxes that are known to fit 2 to 5 cartons, and that number of cartons.

    Each carton is cut into 2 to 4 layers of 2 to 6 boxes. Each layer's height and each box's base
    are then shrunk by up to 3% a side.
    """
    random = np.random.default_rng(seed)
    carton = random.integers(300, [800, 600, 600])
    count = int(random.integers(2, 6))
    boxes = []
    for _ in range(count):
        shares = random.uniform(1, 2.5, random.integers(2, 5))
        for height in (shares / shares.sum() * carton[2] * random.uniform(0.97, 1)).astype(int):
            bases = sawn_parts(random, [carton[:2].tolist()], random.integers(2, 7, 1))
            boxes += [[*base, height] for base in bases.tolist()]
    sizes = random.permutation(np.array(boxes))
    items = one_of_each(sizes)
    return Instance(items, (Stock(tuple(carton.tolist())),), name=f"cartons-{seed}"), count


def parcel_order(seed: int) -> tuple[list[tuple[int, ...]], list[tuple[int, ...]]]:
    """Return the sizes of 1 to 10 products, and of 20 cartons that are the same for all seeds."""
    cartons = np.geomspace(120, 600, 20)[:, None] * np.random.default_rng(0).uniform(
        [1, 0.7, 0.4], [1.4, 1, 0.9], (20, 3)
    )
    random = np.random.default_rng(seed)
    sizes = random.lognormal(np.log([160, 100, 55]), 0.45, (random.integers(1, 11), 3)).clip(5, 380)
    products, stock = (list(map(tuple, rows.astype(int).tolist())) for rows in (sizes, cartons))
    return products, stock
