"""The tables of Dokeroglu and Cosar (2014)."""

from itertools import product

import datasets
import numpy as np
from paper_runs import PRESETS, Rows, Runner, by_measure, by_source, score

VARIANTS = list(product(("falkenauer", "exon"), ("bfd", "ffd", "mbs-bfd", "mbs-ffd")))
SIZES = (20, 40, 60, 80, 100)
# Optima and extra bins for each variant: by population (Table 3), then by generations (Table 4).
TUNING = np.loadtxt(
    """
    58 69 59 64 61 56 63 55 64 55   58 66 59 62 59 61 60 59 61 58
    62 65 65 54 67 52 67 51 68 50   60 62 63 57 65 55 66 54 67 53
    67 58 68 50 70 43 73 41 75 40   65 53 69 46 71 43 72 42 74 40
    65 61 68 50 71 46 72 44 73 42   66 55 67 49 68 47 69 46 70 44
    61 55 68 37 71 32 72 31 73 30   64 47 67 40 68 36 69 35 72 33
    61 60 68 40 70 34 73 30 76 28   66 43 68 36 70 35 73 33 75 31
    68 48 72 33 74 29 76 26 78 24   69 37 72 30 75 28 76 26 77 25
    67 50 70 34 74 29 77 27 78 25   67 40 72 32 74 28 76 26 78 25
    """.splitlines(),
    int,
).reshape(8, 2, 5, 2)
# Tables 6 and 7, in the order of the variants.
SEQUENTIAL = {
    "scholl2": "256 691, 265 667, 335 527, 330 540, 275 629, 265 639, 342 494, 328 552",
    "scholl1": ",, 609 144, 594 164,,, 612 137, 600 166",
}
# Table 8.
ISLANDS = {
    "u120": (20, 0),
    "u250": (20, 0),
    "u500": (17, 3),
    "u1000": (18, 2),
    "scholl1": (667, 53),
    "scholl2": (412, 68),
    "scholl3": (8, 2),
    "hard28": (5, 23),
}
NAMED = {"mutate": "any-and-emptiest"}


def gga_sequential(runner: Runner) -> Rows:
    rows: Rows = [("Set", "Crossover", "Reinsertion", "Published", "`paper`", "Default")]
    for name, figures in SEQUENTIAL.items():
        cases = datasets.bars(runner.data, [name])
        for (crossover, reinsert), pair in zip(VARIANTS, figures.split(",")):
            variant = {"crossover": crossover, "reinsert": reinsert}
            if pair:
                seeds = runner.seeds(10, 2)
                found = (runner.extra(cases, "gga", seeds, preset=p, **variant) for p in PRESETS)
                rows.append((name, crossover, reinsert, tuple(pair.split()), *map(score, found)))
    return by_measure(rows)


def gga_readings(runner: Runner) -> Rows:
    cases = datasets.bars(runner.data, ["scholl2"])
    chosen = [(crossover, rule) for crossover, rule in VARIANTS if rule.endswith("bfd")]
    rows: Rows = [("`paper`, but for", *(" ".join(variant) for variant in chosen))]
    for key, value in (("initial", "first-fit"), ("subsets", "searched"), ("mutation", 0.0003)):
        change = {key: value, "preset": "paper"}
        found = (runner.extra(cases, "gga", crossover=c, reinsert=r, **change) for c, r in chosen)
        rows.append((f"`{key}={value}`", *map(score, found)))
    return by_measure(rows)


def _tuning(runner: Runner, key: str, figures: np.ndarray) -> Rows:
    cases = datasets.bars(runner.data, ["scholl2"])[:100]
    heads = (f"{what}, {size}" for what in ("Optima", "Extra") for size in SIZES)
    rows: Rows = [("Crossover", "Reinsertion", "Source", *heads)]
    for (crossover, reinsert), published in zip(VARIANTS, figures):
        pairs = []
        for size, given in zip(SIZES, published):
            variant = {"crossover": crossover, "reinsert": reinsert, "generations": 50, key: size}
            found = (score(runner.extra(cases, "gga", preset=p, **variant)) for p in PRESETS)
            pairs.append(list(zip(given, *found)))
        rows += by_source((crossover, reinsert), (pair[i] for i in range(2) for pair in pairs))
    return rows


def gga_populations(runner: Runner) -> Rows:
    return _tuning(runner, "population", TUNING[:, 0])


def gga_generations(runner: Runner) -> Rows:
    return _tuning(runner, "generations", TUNING[:, 1])


def gga_islands(runner: Runner) -> Rows:
    sets = ("falkenauer_u", "scholl1", "scholl2", "scholl3", "hard28")
    cases = datasets.bars(runner.data, sets)
    names = [c.instance.name.split("_")[1] if c.group == sets[0] else c.group for c in cases]
    variants = ({"preset": "paper"}, {"preset": "default"}, NAMED)
    columns = [runner.extra(cases, "island-gga", runner.seeds(10, 1), **v) for v in variants]
    columns.append(runner.extra(cases, "gga", runner.seeds(10, 1), **NAMED))
    rows: Rows = [("Set", "Instances", "Published", "`paper`", "Default", "Named", "Named, `gga`")]
    for name, (optima, extra) in (*ISLANDS.items(), ("all", map(sum, zip(*ISLANDS.values())))):
        chosen = np.array([name in (own, "all") for own in names])
        found = (score(column[chosen]) for column in columns)
        rows.append((name, chosen.sum(), (optima, extra), *found))
    return by_measure(rows)


def gga_falkenauer(runner: Runner) -> Rows:
    cases = datasets.bars(runner.data, ["falkenauer_u"])
    rows: Rows = [("`paper`, but for", "Optima", "Extra bins")]
    for change in (
        {},
        {"subsets": "searched"},
        {"fitness": "bins-first"},
        {"mutation": 0.1},
        {"initial": "first-fit"},
        {"crossover": "falkenauer"},
        NAMED,
    ):
        label = "".join(f"`{key}={value}`" for key, value in change.items()) or "nothing"
        rows.append((label, *score(runner.extra(cases, "gga", preset="paper", **change))))
    return rows


def gga_others(runner: Runner) -> Rows:
    scholl2, hard28 = (datasets.bars(runner.data, [name]) for name in ("scholl2", "hard28"))
    rows: Rows = [("Test", "Published", "`paper`", "Default")]
    for method, published in (("bfd", (225, 767)), ("ffd", (236, 748))):
        found = (runner.extra(scholl2, method, preset=preset) for preset in PRESETS)
        rows.append((f"Table 6, `{method}`", published, *map(score, found)))
    for label, method, settings, optima, deviation in (
        ("`bfd`", "bfd", {}, 2, 1.82),
        ("`ffd`", "ffd", {}, 5, 0.82),
        ("MBS", "mbs", {}, 3, 1.29),
        ("MBS'", "mbs", {"largest_first": True}, 2, 1.39),
    ):
        found = (runner.extra(hard28, method, preset=preset, **settings) for preset in PRESETS)
        rows.append((f"Table 9, {label}", (optima, round(28 * deviation)), *map(score, found)))
    return by_measure(rows)


def gga_gain(runner: Runner) -> Rows:
    cases = datasets.bars(runner.data, ["scholl2"])[:100]
    rows: Rows = [("Islands", "Optima, `paper`", "Optima, default")]
    for count in (1, 200):
        found = (runner.extra(cases, "island-gga", preset=p, islands=count) for p in PRESETS)
        rows.append((count, *(score(extra)[0] for extra in found)))
    return rows


TABLES = (
    gga_sequential,
    gga_readings,
    gga_islands,
    gga_falkenauer,
    gga_others,
    gga_gain,
    gga_populations,
    gga_generations,
)
