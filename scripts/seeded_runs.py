"""A digest of seeded runs of every method, or with `--heuristics` of all but the exact models.

A refactoring must leave the output identical.
"""

import hashlib
import json
import subprocess
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np

import bppkit
from bppkit.instances.examples import FOLDER
from bppkit.instances.generators import generate
from bppkit.instances.shop_jobs import parcel_order

_ITERATIONS = {"auto": 40, "milp": 20, "arcflow": 20, "cpsat": 200}
_MOST: dict[str, Any] = {"objective": "value"}


def _drawn(low: int, high: int, *shape: int) -> np.ndarray:
    return np.random.default_rng(0).integers(low, high, shape)


def _variant(kind: str, count: int, seed: int, **rules: Any) -> bppkit.Instance:
    return bppkit.read(generate(kind, count, seed).to_dict(), **rules)


def _jobs(dimension: int, small: bool) -> Iterator[tuple[str, bppkit.Instance, bool]]:
    if dimension == 1:
        yield "triplets", _variant("triplets", 18 if small else 120, 1), False
        yield "kerf", _variant("uniform", 14 if small else 150, 2, kerf=1.5, trim=2), False
        yield "scarce", _variant("uniform", 14, 3, stock="150:4"), False
        yield "steel", bppkit.read(FOLDER / "steel.csv", stock=["20'", "24ft"], kerf="1/8"), False
        if not small:
            yield "scholl3", _variant("scholl3", 200, 4), False
            yield "full", _variant("full-bars", 30, 5), False
            yield "share", bppkit.read(_drawn(1, 10**6, 60), bins=7), False
            yield "value", bppkit.read(_drawn(100, 400, 40), stock="1000:4", **_MOST), False
            yield "limit", _variant("uniform", 150, 6, limits={"pieces": 2}), False
        return
    if dimension == 3:
        yield (
            "boxes",
            bppkit.read(_drawn(20, 70, 4 if small else 40, 3), stock="100x100x100"),
            False,
        )
        if not small:
            cartons = _drawn(15, 40, 8, 3).repeat(30, axis=0)
            yield "container", bppkit.read(cartons, stock="150x100x100:1", **_MOST), False
            parcels, stock = parcel_order(0)
            yield "parcels", bppkit.read(parcels, stock=stock), False
        return
    yield "free", _variant("class1", 7 if small else 60, 1), False
    yield "oriented", _variant("class7", 7 if small else 40, 2, rotate=False), False
    yield "balance", _variant("class1", 4 if small else 30, 3), True
    if not small:
        yield "saw", _variant("full-sheets", 4, 4, guillotine=True), False
        yield "stages", _variant("panels", 400, 5, stages=3, kerf=3), False
        yield "small parts", _variant("class6", 80, 6), False
        stock = ["2440x1220::40", "1200x900:3:9"]
        yield "kitchen", bppkit.read(FOLDER / "kitchen.csv", stock=stock, kerf=3, trim=10), False
        order = [{"size": (300 + 70 * i, 200 + 45 * i), "quantity": 90 + i} for i in range(8)]
        yield "order", bppkit.read(order, stock="2440x1220", guillotine=True), False
        parts = _drawn(15, 60, 30, 2)
        yield "roll", bppkit.read(parts, roll=100), False
        yield "rectangle", bppkit.read(parts, stock="openxopen"), False
        yield "value", bppkit.read(parts, stock="101x97:1", **_MOST), False
        yield "limit", bppkit.read(parts, stock="101x97", limits={"pieces": 5}), False


def _digest(method: str, instance: bppkit.Instance, balance: bool) -> str:
    try:
        solution = bppkit.solve(
            instance, method, iterations=_ITERATIONS.get(method, 5), seed=7, balance=balance
        )
    except bppkit.InputError:
        return "refused"
    content = hashlib.sha256(json.dumps(solution.layouts, default=str).encode()).hexdigest()
    return f"{solution.bins} bins {content[:16]}"


if __name__ == "__main__":
    table = subprocess.check_output([sys.executable, "-m", "bppkit", "methods", "--json"])
    for row in json.loads(table)["methods"]:
        name, dimension = row["name"], row["dimension"]
        exact = name in ("milp", "arcflow", "cpsat")
        if exact and "--heuristics" in sys.argv:
            continue
        for job, instance, balance in _jobs(dimension, exact):
            if (digest := _digest(name, instance, balance)) != "refused":
                print(f"{dimension}D {name}, {job}: {digest}", flush=True)
