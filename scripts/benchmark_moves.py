"""`auto` from existing bins, beside a CP-SAT model of the same job."""

import json
import time

import datasets
import numpy as np
import peers
from datasets import head, row

import bppkit

_SECONDS = 2
_ROOM = 1000
# The bins of the planted plan, their least load, the pieces taken out of them, and whether those
# overfill other bins rather than lie in further ones.
_KINDS = {
    "12 bins": (12, 970, 10, False),
    "30 bins": (30, 970, 10, False),
    "100 bins": (100, 991, 40, False),
    "30 tight bins": (30, 998, 12, False),
    "30 overfull bins": (30, 970, 12, True),
}


def _document(sizes: np.ndarray, bins: np.ndarray, room: int | None = _ROOM, **rules: int) -> dict:
    items = [
        {"size": [size]} | ({"bin": own} if own >= 0 else {})
        for size, own in zip(sizes.tolist(), bins.tolist())
    ]
    existing = [0] * (int(bins.max()) + 1)
    stock = {"size": [room], "quantity": None if room else len(existing)}
    return {"items": items, "stock": [stock], "existing_bins": existing} | rules


def _planted(seed: int, bins: int, least: int, moves: int, overfull: bool) -> dict:
    """Fill bins with four to eight pieces each, and then displace some of the pieces."""
    random, sizes, home = np.random.default_rng(seed), [], []
    for own in range(bins):
        shares = random.uniform(1, 3, random.integers(4, 9))
        load = random.integers(least, min(least + 20, _ROOM + 1))
        sizes += np.diff((shares.cumsum() / shares.sum() * load).round(), prepend=0).tolist()
        home += [own] * len(shares)
    lengths, now = np.array(sizes, np.int64), np.array(home)
    taken = random.choice(len(now), moves, replace=False)
    now[taken] = bins + np.arange(moves) // 3
    if overfull:
        now[taken] = (np.array(home)[taken] + random.integers(1, bins, moves)) % bins
    order = random.permutation(len(now))
    return {"instance": _document(lengths[order], now[order]), "best": bins, "moves": moves}


def _cpsat(job: dict, seconds: float) -> tuple[tuple[int, int] | None, float]:
    """Return the bins and the moves of an assignment model, with one new bin to spare."""
    from ortools.sat.python import cp_model

    items, model = job["items"], cp_model.CpModel()
    bins = range(len(job["existing_bins"]) + 1)
    used = [model.new_bool_var("") for _ in bins]
    inside = [[model.new_bool_var("") for _ in bins] for _ in items]
    for item, places in zip(items, inside):
        model.add_exactly_one(places)
        for own in bins:
            model.add_hint(places[own], own == item.get("bin"))
    for own in bins:
        load = sum(item["size"][0] * places[own] for item, places in zip(items, inside))
        model.add(load <= job["stock"][0]["size"][0] * used[own])
    moves = sum(1 - places[item["bin"]] for item, places in zip(items, inside) if "bin" in item)
    model.minimize((len(items) + 1) * sum(used) + moves)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 2
    found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return ((solver.value(sum(used)), solver.value(moves)) if found else None), solver.wall_time


def _cells(jobs: list[dict], results: list) -> list:
    """Return how many jobs reach the planted cost, and their moves against the planted ones."""
    pairs = [
        (own[1], job["moves"]) for job, own in zip(jobs, results) if own and own[0] <= job["best"]
    ]
    if not pairs:
        return [0, "", ""]
    ours, planted = np.array(pairs).T
    return [len(pairs), f"{ours.sum()} of {planted.sum()}", float((ours / planted).max())]


def planted() -> None:
    lines = (arguments.data / "jobs" / "planted-moves.jsonl").read_text().splitlines()
    sets = {"planted-moves": list(map(json.loads, lines))}
    sets |= {name: [_planted(seed, *kind) for seed in range(6)] for name, kind in _KINDS.items()}
    figures = "Least cost", "Moves", "Worst ratio"
    head(
        "Set",
        "Jobs",
        *figures,
        "Mean seconds",
        *[f"CP-SAT: {own.lower()}" for own in figures] * arguments.peers,
    )
    apart = peers.Apart() if arguments.peers else None
    for name in arguments.set or sets:
        jobs = sets[name][:: arguments.every]
        ours = [bppkit.solve(bppkit.read(job["instance"]), time_limit=_SECONDS) for job in jobs]
        cells = _cells(jobs, [(one.bins, one.moves) for one in ours])
        cells.append(sum(one.run["seconds"] for one in ours) / len(ours))
        if apart:
            theirs = [apart.run(5 * _SECONDS, _cpsat, job["instance"], _SECONDS)[0] for job in jobs]
            cells += _cells(jobs, theirs)
        row(name, len(jobs), *cells)


def fleets() -> None:
    """100,000 pieces of 20 to 400 in bins of 1000, with a time limit of 5 s."""
    random = np.random.default_rng(1)
    sizes = random.integers(20, 401, 125_000)
    packed = bppkit.pack(sizes, _ROOM, time_limit=1).assignment[:100_000]
    sizes = sizes[:100_000]
    full = bppkit.pack(sizes, _ROOM, time_limit=1).assignment
    dealt, is_new = random.integers(0, 25_000, len(sizes)), np.arange(len(sizes)) < 300
    jobs = {
        "Full bins, 300 pieces taken out to add": _document(sizes, np.where(is_new, -1, full)),
        "A fifth of the pieces gone": _document(sizes, packed),
        "The same, at most 1,000 moves": _document(sizes, packed, max_moves=1000),
        "Dealt at random, many overfull": _document(sizes, dealt),
        "Shared by 100 bins": _document(sizes, dealt % 100, None),
        "The same, at most 100 moves": _document(sizes, dealt % 100, None, max_moves=100),
    }
    head("Job", "Bins before", "Cost", "Bound", "Moves", "Seconds")
    for name, job in list(jobs.items())[:: arguments.every]:
        instance = bppkit.read(job)
        began = time.perf_counter()
        found = bppkit.solve(instance, time_limit=5)
        seconds = time.perf_counter() - began
        row(name, len(instance.existing_bins), found.cost, found.lower_bound, found.moves, seconds)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (planted, fleets)}
    parser = datasets.parser(__doc__, parts, ["--set", "--peers"])
    arguments = parser.parse_args()
    parts[arguments.part]()
