"""How tight the bounds are, and what the exact models prove."""

import time
from collections import Counter

import datasets
from datasets import head, row

import bppkit
from bppkit.engine.material_groups import split_by_material
from bppkit.instances.generators import generate
from bppkit.lowerbounds.listing import every_bound


def bounds_of(case: datasets.Case) -> tuple[Counter, float]:
    began, found = time.perf_counter(), Counter()
    for bound in filter(None, every_bound(split_by_material(case.instance)[0].merged)):
        if bound.value > case.known:
            raise SystemExit(
                f"{bound.name} is {bound.value} on {case.instance.name}, above {case.known}"
            )
        for name in (bound.name, "best with a certificate")[: 1 + bool(bound.evidence)]:
            found[name] = max(found[name], bound.value)
    return found, time.perf_counter() - began


def tightness() -> None:
    suites = {"the 1615": datasets.bars(arguments.data, every=arguments.every)}
    suites["ai202 and ani201"] = datasets.bars(arguments.data, ("ai202", "ani201"), arguments.every)
    suites |= {
        mode: datasets.sheets(arguments.data, mode, arguments.every)
        for mode in ("oriented", "rotation")
    }
    head("Set", "Known total", "Bound: total (equal to the known value)", "Mean s", "Longest s")
    for suite, cases in suites.items():
        bounds_of(cases[0])
        found, seconds = zip(*map(bounds_of, cases))
        cells = [
            f"{name}: {sum(f[name] for f in found)} "
            f"({sum(f[name] == case.known for f, case in zip(found, cases))})"
            for name in sorted(
                {name for f in found for name in f}, key=lambda name: sum(f[name] for f in found)
            )
        ]
        row(
            suite,
            sum(case.known for case in cases),
            ", ".join(cells),
            f"{sum(seconds) / len(cases):.3f}",
            max(seconds),
        )


def exact() -> None:
    bars = [
        generate(kind, 30, seed)
        for kind in ("uniform", "triplets", "scholl1", "scholl2")
        for seed in range(5)
    ]
    sheets = [generate(f"class{number}", 12, seed) for number in range(1, 11) for seed in range(2)]
    suites = (
        (
            "1D, 30 items",
            bars,
            ("milp", "arcflow", "cpsat"),
            ("ffd", "mbs", "pbea", "gga", "island-gga", "hungarian-ea", "auto"),
        ),
        (
            "2D, 12 items",
            sheets,
            ("milp", "cpsat"),
            ("fnf", "fff", "bfdh", "lgfof", "lgfi", "uts", "soma", "moga", "auto"),
        ),
    )
    head("Instances", "Proven by the solver alone in 10 s", "Sum of those optima", "Extra bins")
    for name, jobs, models, heuristics in suites:
        optima, proven = {}, Counter()
        for model in models:
            for job in jobs:
                solution = bppkit.solve(job, model, time_limit=10, settings={"early_stop": False})
                if solution.run["solver"]["status"] == "optimal":
                    optima[job], proven[model] = solution.bins, proven[model] + 1
        extra = [
            f"{m} "
            f"{sum(bppkit.solve(job, m, time_limit=2).bins - best for job, best in optima.items())}"
            for m in heuristics
        ]
        row(
            f"{len(jobs)} in {name}",
            ", ".join(f"{m} {proven[m]}" for m in models),
            sum(optima.values()),
            ", ".join(extra),
        )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (tightness, exact)}
    arguments = datasets.parser(__doc__, parts).parse_args()
    parts[arguments.part]()
