"""`auto` on sheets and boxes with conflicts or sets, beside a CP-SAT model of the same job."""

import math
import random
from collections.abc import Callable
from itertools import combinations, permutations
from typing import Any

import datasets
import peers
from datasets import Case, head, row

import bppkit

Job = dict[str, Any]
SHEET, PALLET = [2440, 1220], [1200, 800, 1500]


def _pieces_of_one_bin(draw: random.Random, size: list[int], count: int, fill: float) -> list[Job]:
    """Cut a bin into pieces by guillotine cuts, and shrink them to about this share of it."""
    pieces = [size]
    while len(pieces) < count:
        pieces.sort(key=lambda sides: math.prod(sides) * draw.uniform(0.5, 1))
        whole = pieces.pop()
        [axis] = draw.choices(range(len(size)), [side**2 for side in whole])
        cut = round(whole[axis] * draw.uniform(0.25, 0.75))
        pieces += [[*whole[:axis], side, *whole[axis + 1 :]] for side in (cut, whole[axis] - cut)]
    draw.shuffle(pieces)
    loss = 2 * (1 - fill ** (1 / len(size)))
    return [{"size": [round(side * (1 - loss * draw.random())) for side in own]} for own in pieces]


def with_conflicts(seed: int) -> Case:
    """Four or eight sheets at 96%, with conflicts between parts of different sheets."""
    draw, bins = random.Random(seed), (4, 4, 8)[seed % 3]
    parts = [
        (b, item)
        for b in range(bins)
        for item in _pieces_of_one_bin(draw, SHEET, draw.randint(5, 9), 0.96)
    ]
    draw.shuffle(parts)
    density = draw.choice([0.03, 0.03, 0.15])
    pairs = combinations(range(len(parts)), 2)
    apart = [[a, b] for a, b in pairs if parts[a][0] != parts[b][0] and draw.random() < density]
    job = {"stock": [{"size": SHEET}], "items": [item for _, item in parts], "apart": apart}
    return Case("", bppkit.read(job | {"guillotine": True}), bins)


def with_sets(seed: int, size: list[int], bins: int, in_sets: float = 1) -> Case:
    """Sheets of 10 to 16 parts at 88%, or pallets of 12 to 20 boxes at 72%, in sets of 3 to 6."""
    draw, items, flat = random.Random(seed), [], len(size) == 2
    for _ in range(bins):
        count = draw.randint(10, 16) if flat else draw.randint(12, 20)
        pieces = _pieces_of_one_bin(draw, size, count, 0.88 if flat else 0.72)
        while pieces:
            taken = draw.randint(3, 6)
            name = {"together": str(len(items))} if draw.random() < in_sets else {}
            items += [item | name for item in pieces[:taken]]
            pieces = pieces[taken:]
    draw.shuffle(items)
    job = {"stock": [{"size": size}], "items": items} | ({"guillotine": True} if flat else {})
    return Case("", bppkit.read(job), bins)


def cpsat(job: Job, seconds: float) -> tuple[int | None, float]:
    """Return CP-SAT's bins and seconds. The bins stand in a row along x, and any cut will do."""
    from ortools.sat.python import cp_model

    model, items, room = cp_model.CpModel(), job["items"], job["stock"][0]["size"]
    names = [item.get("together", index) for index, item in enumerate(items)]
    least = math.ceil(sum(math.prod(item["size"]) for item in items) / math.prod(room))
    most = min(len(set(names)), 2 * least)
    bin_of = {name: model.new_int_var(0, most - 1, "") for name in dict.fromkeys(names)}
    ends = [most * room[0], *room[1:]]
    spans, rectangles = [], []
    for item, name in zip(items, names):
        low = [model.new_int_var(0, end, "") for end in ends]
        ways = {way: model.new_bool_var("") for way in sorted(set(permutations(item["size"])))}
        model.add_exactly_one(ways.values())
        high = [at + sum(way[axis] * on for way, on in ways.items()) for axis, at in enumerate(low)]
        model.add(low[0] >= room[0] * bin_of[name])
        for end, limit in zip(high, [room[0] * (bin_of[name] + 1), *room[1:]]):
            model.add(end <= limit)
        spans.append(list(zip(low, high)))
        rectangles += [
            [model.new_optional_fixed_size_interval_var(*own, on, "") for own in zip(low, way)]
            for way, on in (ways.items() if len(room) == 2 else ())
        ]
    if rectangles:
        model.add_no_overlap_2d(*zip(*rectangles))
    for one, other in combinations(spans if len(room) == 3 else (), 2):
        orders = [*zip(one, other), *zip(other, one)]
        holds = [model.new_bool_var("") for _ in orders]
        model.add_bool_or(holds)
        for (first, second), flag in zip(orders, holds):
            model.add(first[1] <= second[0]).only_enforce_if(flag)
    for a, b in job.get("apart", ()):
        model.add(bin_of[names[a]] != bin_of[names[b]])
    last = model.new_int_var(least - 1, most - 1, "")
    model.add_max_equality(last, list(bin_of.values()))
    model.minimize(last)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 8
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None, solver.wall_time
    return len({solver.value(own) for own in bin_of.values()}), solver.wall_time


def _report(name: str, cases: list[Case], has_peer: bool = True) -> None:
    cases, seconds = cases[:: arguments.every], arguments.seconds
    ours = [bppkit.solve(case.instance, time_limit=seconds) for case in cases]
    assert not any(solution.unplaced for solution in ours)
    peer = "not run"
    if arguments.peers and has_peer:
        apart = peers.Apart()
        theirs = [apart.run(5 * seconds, cpsat, c.instance.to_dict(), seconds)[0] for c in cases]
        planned = [(bins, case.known) for bins, case in zip(theirs, cases) if bins]
        peer = f"{sum(b for b, _ in planned)} for {sum(known for _, known in planned)} planted"
        peer += f", {theirs.count(None)} without a plan" * (None in theirs)
        peer = peer if planned else "no plan"
    row(
        name,
        len(cases),
        sum(case.known for case in cases),
        sum(solution.bins for solution in ours),
        sum(solution.bins <= case.known for solution, case in zip(ours, cases)),
        max(solution.run["seconds"] for solution in ours),
        peer,
    )


def _sets(name: str, size: list[int]) -> None:
    for bins, in_sets in ((3, 1), (10, 1), (10, 0.4)):
        cases = [with_sets(seed, size, bins, in_sets) for seed in range(2)]
        _report(f"{bins} {name}, {in_sets:.0%} in sets", cases)


def large() -> None:
    for name, size in (("sheets", SHEET), ("pallets", PALLET)):
        _report(f"1,000 {name}, 100% in sets", [with_sets(0, size, 1000)], has_peer=False)


def given() -> None:
    _report("`planted-apart-sheets`", datasets.jobs(arguments.data, "planted-apart-sheets"))


PARTS: dict[str, Callable[[], None]] = {
    "given": given,
    "conflicts": lambda: _report("Drawn conflicts", [with_conflicts(seed) for seed in range(18)]),
    "sheets": lambda: _sets("sheets", SHEET),
    "boxes": lambda: _sets("pallets", PALLET),
    "large": large,
}

if __name__ == "__main__":
    parser = datasets.parser(__doc__, PARTS, ["--peers"])
    parser.add_argument("--seconds", type=float, default=2)
    arguments = parser.parse_args()
    for warm_up in (with_conflicts(0), with_sets(0, SHEET, 3), with_sets(0, PALLET, 3)):
        bppkit.solve(warm_up.instance, time_limit=0.3)
    head("Set", "Jobs", "Planted bins", "Bins", "Jobs at the planted count", "Most s", "CP-SAT")
    PARTS[arguments.part]()
