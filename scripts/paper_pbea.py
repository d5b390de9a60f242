"""The tables of Yildiz and Boz, and of Yildiz (2019)."""

from collections.abc import Iterator

import datasets
import numpy as np
from paper_runs import BINS, SOURCES, Rows, Runner, by_measure, figure, score

# Tables 3 and 5: the best, mean and deviation of 30 runs. Then the thesis's best of ten.
INSTANCES = """
N1W1B1R2  19  19     0     19
N1W1B1R9  17  17     0     17
N1W1B2R0  17  17.73  0.45  17
N1W1B2R1  17  17     0     17
N1W1B2R3  17  17     0     17
N2W1B1R0  34  34.4   0.5   34
N2W1B1R1  35  35.3   0.47  35
N2W1B1R3  35  35.37  0.49  35
N2W1B1R4  34  34.7   0.47  34
N2W3B3R7  13  13     0     13
N2W4B1R0  12  12     0     12
N4W2B1R0  104 104.5  0.51  104
N4W2B1R3  103 103.97 0.18  103
N4W3B3R7  74  74     0     74
N4W4B1R0  57  57     0     57
N4W4B1R1  57  57     0     57
HARD0     57  57.37  0.49  57
HARD1     58  58.04  0.18  58
HARD2     58  58.37  0.49  58
HARD3     57  57     0     57
HARD4     58  58.97  0.18  59
HARD5     58  58     0     58
HARD6     58  58.23  0.43  58
HARD7     57  57     0     57
HARD8     58  58.2   0.41  58
HARD9     58  58     0     58
"""
# By crossover and local search, summed over HARD0 to HARD9: Table 7's best and mean, and the best
# in Figure 4.3 of the thesis.
OPERATORS = {
    ("sorted", False): (593, 595.5, 593),
    ("shuffle", False): (594, 596.8, 596),
    ("sorted", True): (582, 587.0, 588),
    ("shuffle", True): (577, 579.2, 578),
}
# The thesis's appendix, as optima and extra bins by the number of items.
APPENDIX = {50: (103, 17), 100: (79, 45), 200: (53, 103), 500: (26, 290)}


def _instances(runner: Runner) -> Iterator[tuple[datasets.Case, list[str], list[np.ndarray]]]:
    """Yield each case, its published figures, and the bins of `paper`, the default and `thesis`."""
    cases = {c.instance.name: c for c in datasets.bars(runner.data, ["scholl2", "scholl3"])}
    columns = (("paper", 30), ("default", runner.seeds(30, 3)), ("thesis", 10))
    for name, *published in map(str.split, INSTANCES.strip().splitlines()):
        found = [runner.run([cases[name]], "pbea", n, preset=preset)[BINS] for preset, n in columns]
        yield cases[name], published, found


def pbea_best(runner: Runner) -> Rows:
    rows: Rows = [("Instance", "Optimum", "Published", "`paper`", "Default", "Thesis", "`thesis`")]
    for case, (best, _, _, thesis), found in _instances(runner):
        paper, default, later = (figure(bins.min()) for bins in found)
        rows.append((case.instance.name, case.known, best, paper, default, thesis, later))
    return rows


def pbea_means(runner: Runner) -> Rows:
    heads = (f"{what}, {source}" for what in ("Mean", "Deviation") for source in SOURCES)
    rows: Rows = [("Instance", *heads)]
    for case, (_, mean, deviation, _), found in _instances(runner):
        means = (float(mean), *(bins.mean() for bins in found[:2]))
        deviations = (float(deviation), *(bins.std(ddof=1) for bins in found[:2]))
        rows.append((case.instance.name, *(f"{value:.2f}" for value in (*means, *deviations))))
    return rows


def pbea_operators(runner: Runner) -> Rows:
    hard = datasets.bars(runner.data, ["scholl3"])

    def totals(seeds: int, **settings: object) -> tuple[str, str]:
        bins = runner.run(hard, "pbea", seeds, **settings)[BINS]
        return f"{bins.min(axis=1).sum():g}", f"{bins.mean(axis=1).sum():.1f}"

    sources = ("Published", "`paper`", "With `emptied=skipped`", "Default", "Thesis", "`thesis`")
    rows: Rows = [("Crossover", "Local search", *sources)]
    for (crossover, local), (best, mean, thesis) in OPERATORS.items():
        variant = (
            {}
            if (crossover, local) == ("shuffle", True)
            else {"crossover": crossover, "local_search": local}
        )
        cells = (
            (best, mean),
            totals(30, preset="paper", **variant),
            totals(runner.seeds(30, 3), preset="paper", emptied="skipped", **variant),
            totals(runner.seeds(30, 3), preset="default", **variant),
            (thesis, ""),
            (totals(10, preset="thesis", **variant)[0], ""),
        )
        rows.append((crossover, "yes" if local else "no", *cells))
    return by_measure(rows, ("best", "mean"))


def pbea_scholl2(runner: Runner) -> Rows:
    cases = datasets.bars(runner.data, ["scholl2"])
    pieces = np.array([case.instance.pieces for case in cases])
    columns = [
        runner.extra(cases, "pbea", seeds, preset=preset)[:, :used].min(axis=1, keepdims=True)
        for preset, seeds, used in (
            ("thesis", 10, 10),
            ("thesis", 10, 1),
            ("paper", runner.seeds(10, 1), 10),
            ("default", runner.seeds(10, 1), 10),
        )
    ]
    rows: Rows = [("Items", "Thesis", "`thesis`", "Its first seed", "`paper`", "Default")]
    for size, (optima, extra) in (*APPENDIX.items(), ("all", map(sum, zip(*APPENDIX.values())))):
        chosen = slice(None) if size == "all" else pieces == size
        rows.append((size, (optima, extra), *(score(column[chosen]) for column in columns)))
    return by_measure(rows)


TABLES = (pbea_best, pbea_means, pbea_operators, pbea_scholl2)
