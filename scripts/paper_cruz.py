"""The findings of Cruz, who gives no figures."""

from itertools import product

import datasets
import numpy as np
from paper_runs import FITNESS, Rows, Runner
from scipy.stats import wilcoxon

from bppkit.comparison.paired_tests import holm

CHANCES = (0.1, 0.5, 1.0)
SEEDS, GENERATIONS = 25, 200


def _fitness(runner: Runner, **settings: object) -> np.ndarray:
    """The best of the last population, in percent of as many full bins as the optimum has."""
    cases = datasets.bars(runner.data, ["scholl1"])[:180:45]
    arguments = {"preset": "paper", "generations": GENERATIONS} | settings
    fitness = runner.run(cases, "hungarian-ea", SEEDS, False, **arguments)[FITNESS]
    # The default fitness is a mean over the bins already.
    bins = 1 if arguments["preset"] == "default" else np.array([[case.known] for case in cases])
    return 100 * np.maximum(fitness, 0) / bins


def cruz_crossovers(runner: Runner) -> Rows:
    variants = list(product(("unaligned", "aligned"), CHANCES))
    rows: Rows = [
        ("Preset", "Survival", "Mutation", "No crossover", *(f"{c} {p:g}" for c, p in variants))
    ]
    for preset, survival, mutation in (
        ("paper", "alg1", 0.2),
        ("paper", "alg1", 1.0),
        ("paper", "alg2", 0.2),
        ("paper", "alg2", 1.0),
        ("default", "alg2", 1.0),
    ):
        common = {"preset": preset, "survival": survival, "mutation": mutation}
        alone = _fitness(runner, crossover="none", **common)
        gains = [
            (_fitness(runner, crossover=crossover, recombination=chance, **common) - alone).ravel()
            for crossover, chance in variants
        ]
        chances = holm([wilcoxon(gain).pvalue if gain.any() else 1 for gain in gains])
        cells = [f"{gain.mean():+.2f}" + " \\*" * int(p < 0.05) for gain, p in zip(gains, chances)]
        rows.append((preset, survival, f"{mutation:g}", f"{alone.mean():.2f}", *cells))
    return rows


def cruz_populations(runner: Runner) -> Rows:
    rows: Rows = [("Generations", "Population 25", "100", "400")]
    for generations in (20, GENERATIONS):
        found = (_fitness(runner, population=n, generations=generations) for n in (25, 100, 400))
        rows.append((generations, *(f"{fitness.mean():.2f}" for fitness in found)))
    return rows


TABLES = (cruz_crossovers, cruz_populations)
