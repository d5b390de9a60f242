"""The tables of the 1D papers, measured beside the published figures."""

import os
import statistics
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import product

import datasets
from datasets import Case, head, row

import bppkit
from bppkit.instances.generators import generate

VARIANTS = ("shuffle", "keep", "sorted", "max-first", "average", "discharge")
# Best bins on HARD0 to HARD9 in Table 7 of Yildiz (2019), without and with local search.
PUBLISHED_HARD = {
    ("shuffle", False): 594,
    ("sorted", False): 593,
    ("sorted", True): 582,
    ("shuffle", True): 577,
}
# Optima and extra bins in Tables 6 (Scholl 2) and 7 (Scholl 1) of Dokeroglu and Cosar (2014).
PUBLISHED_GGA = {
    ("falkenauer", "bfd"): ("256 / 691", "-"),
    ("falkenauer", "ffd"): ("265 / 667", "-"),
    ("falkenauer", "mbs-bfd"): ("335 / 527", "609 / 144"),
    ("falkenauer", "mbs-ffd"): ("330 / 540", "594 / 164"),
    ("exon", "bfd"): ("275 / 629", "-"),
    ("exon", "ffd"): ("265 / 639", "-"),
    ("exon", "mbs-bfd"): ("342 / 494", "612 / 137"),
    ("exon", "mbs-ffd"): ("328 / 552", "600 / 166"),
}
PUBLISHED_ISLANDS = {"falkenauer_u": 75, "scholl1": 667, "scholl2": 412, "scholl3": 8, "hard28": 5}


def best_bins(cases: list[Case], method: str, seeds: int = 1, **settings: object) -> list[int]:
    """The best over the seeds for each case. A proven optimum needs no further seed."""

    def best(case: Case) -> int:
        found = []
        for seed in range(seeds):
            solution = bppkit.solve(case.instance, method, seed=seed, workers=1, settings=settings)
            found.append(solution.bins)
            if solution.status == "optimal":
                break
        return min(found)

    with ThreadPoolExecutor(arguments.workers) as pool:
        return list(pool.map(best, cases))


def score(cases: list[Case], bins: list[int]) -> str:
    optima = sum(found == case.known for case, found in zip(cases, bins))
    return f"{optima} / {sum(bins) - sum(case.known for case in cases)}"


def pbea() -> None:
    scholl2, hard = (
        datasets.bars(arguments.data, [name], arguments.every) for name in ("scholl2", "scholl3")
    )
    head("Test", "Published", "Measured")
    row("Scholl 2, optima / extra bins", "261", score(scholl2, best_bins(scholl2, "pbea")))
    bins = best_bins(hard, "pbea", seeds=30)
    row(
        "HARD0 to HARD9, best of 30",
        "57 58 58 57 58 58 58 57 58 58 = 577",
        f"{' '.join(map(str, bins))} = {sum(bins)}",
    )


def ablation() -> None:
    sample, hard = (
        datasets.bars(arguments.data, ["scholl2"], 17),
        datasets.bars(arguments.data, ["scholl3"]),
    )
    head(
        "Settings",
        f"{len(sample)} of Scholl 2, optima / extra",
        "HARD, one seed",
        "HARD, published best",
    )
    changes: list[dict] = [
        {"crossover": name, "local_search": search} for search in (False, True) for name in VARIANTS
    ]
    changes += [{"initial": "best-fit", "back_search": "best-fit"}, {"generation": "offspring"}]
    for settings in changes:
        published = PUBLISHED_HARD.get(
            (settings.get("crossover"), settings.get("local_search")), "-"
        )
        name = " ".join(f"{key}={value}".lower() for key, value in settings.items())
        row(
            name,
            score(sample, best_bins(sample, "pbea", generations=100, **settings)),
            sum(best_bins(hard, "pbea", generations=100, **settings)),
            published,
        )


def gga() -> None:
    sets = [
        datasets.bars(arguments.data, [name], arguments.every) for name in ("scholl2", "scholl1")
    ]
    head(
        "Crossover",
        "Reinsertion",
        "Scholl 2, published",
        "Measured",
        "Scholl 1, published",
        "Measured",
    )
    for (crossover, reinsert), published in PUBLISHED_GGA.items():
        scores = [
            score(cases, best_bins(cases, "gga", crossover=crossover, reinsert=reinsert))
            for cases in sets
        ]
        row(crossover, reinsert, published[0], scores[0], published[1], scores[1])


def islands() -> None:
    head("Set", "Instances", "Published", "Measured", "Longest run, s")
    for name, published in PUBLISHED_ISLANDS.items():
        cases = datasets.bars(arguments.data, [name], arguments.every)
        solutions = [bppkit.solve(case.instance, "island-gga", time_limit=10) for case in cases]
        optima = sum(solution.bins == case.known for solution, case in zip(solutions, cases))
        row(
            name,
            len(cases),
            published,
            optima,
            max(solution.run["seconds"] for solution in solutions),
        )


def hungarian() -> None:
    instance, seeds = generate("triplets", 60), range(20)
    head("Mutation", "Survival", "Aligned", "Unaligned", "No crossover")
    for mutation, survival in product((1.0, 0.2), ("alg1", "alg2")):
        cells = []
        for crossover in ("aligned", "unaligned", "none"):
            settings = {"survival": survival, "crossover": crossover, "mutation": mutation}
            runs = [
                bppkit.solve(instance, "hungarian-ea", iterations=200, seed=seed, settings=settings)
                for seed in seeds
            ]
            fitness = [run.run["fitness"] for run in runs]
            error = statistics.stdev(fitness) / len(seeds) ** 0.5
            cells.append(f"{statistics.mean(fitness):.3f} ± {error:.3f}")
        row(str(mutation), survival, *cells)


def speed() -> None:
    """PBEA with and without the JIT, and islands on one and two workers."""
    code = (
        "import bppkit; from bppkit.instances.generators import generate; job = "
        "generate('triplets', 120);"
        "print([bppkit.solve(job, 'pbea', iterations=20).run['method_seconds'] for _ in "
        "range(2)][1])"
    )
    head("Run", "Seconds", "Against", "Seconds", "Ratio")
    fast, slow = (
        float(
            subprocess.check_output(
                [sys.executable, "-c", code], env=os.environ | {"NUMBA_DISABLE_JIT": off}
            )
        )
        for off in "01"
    )
    row("pbea, compiled", f"{fast:.4f}", "JIT off", slow, slow / fast)
    job, best = generate("triplets", 501), {1: 1e9, 2: 1e9}
    for workers in (1, 2) * 4:
        time.sleep(0.2)
        best[workers] = min(
            best[workers],
            bppkit.solve(job, "island-gga", iterations=30, workers=workers).run["method_seconds"],
        )
    row("island-gga, two workers", best[2], "one worker", best[1], best[1] / best[2])


if __name__ == "__main__":
    parts = {part.__name__: part for part in (pbea, ablation, gga, islands, hungarian, speed)}
    parser = datasets.parser(__doc__, parts)
    parser.add_argument(
        "--workers", type=int, default=2, help="runs at a time, where time does not count"
    )
    arguments = parser.parse_args()
    parts[arguments.part]()
