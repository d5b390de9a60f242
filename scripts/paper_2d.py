"""The tables of Beyaz (2015)."""

import math
from functools import cache
from itertools import product

import datasets
import numpy as np
from paper_2d_figures import BY_SIZE, GRID, GRID_SIZES
from paper_runs import BINS, IMBALANCE, PRESETS, SOURCES, Rows, Runner, by_source, figure

import bppkit

# For each label the method, its mode and its settings; then its bins and imbalance on the 500.
METHODS = {
    "fnf": ("fnf", "oriented", {}, 9489, 340_954),
    "fff": ("fff", "oriented", {}, 7591, 333_247),
    "bfdh": ("bfdh", "oriented", {}, 7514, 319_187),
    "uts": ("uts", "oriented", {}, 7521, 297_483),
    "lgfof": ("lgfof", "oriented", {}, 7430, 347_076),
    "lgfi": ("lgfi", "rotation", {}, 7226, 311_434),
    "soma": ("soma", "oriented", {}, 7377, None),
    "soma r": ("soma", "rotation", {"mutation": "r"}, 7103, None),
    "soma sr": ("soma", "rotation", {"mutation": "sr"}, 7104, None),
    "moga": ("moga", "oriented", {}, 7389, 126_581),
    "moga r": ("moga", "rotation", {"mutation": "r"}, 7175, 113_925),
    "moga sr": ("moga", "rotation", {"mutation": "sr"}, 7165, 111_623),
}
LABELS = list(METHODS)
GROUPS = list(product(range(1, 11), range(20, 101, 20)))
# Percent of instances with 0, 1, 2, 3 and more extra bins: Table 4.16, then 4.19 and 4.20.
EXTRA_BINS = {
    "best known": """fnf 16.8 20 6 9.2 48; fff 42.4 36.2 16 5.2 0.2; bfdh 45.4 38.6 15 1 0;
        uts 46.2 38.6 14.2 1 0; lgfof 57.2 34.8 7.6 0.6 0; soma 63.4 32 4.4 0.2 0""",
    "area bound": """fnf 16 15.8 5 4.6 58.6; fff 24.6 19.2 17 12.2 27; bfdh 25.6 20.2 17.4 12.8 24;
        uts 21.4 23.6 19.6 13.6 21.6; lgfof 27.4 23 17.8 11.8 20.4; lgfi 31.8 27 15.4 12.2 13.6;
        soma r 41.4 29 14.4 3.8 11.4; soma sr 41.8 28.8 14 4.2 11.2""",
}
# Tables 4.24, 4.28 and 4.30, against the first six methods.
SUPERIORITY = {"moga": [100] * 4 + [97.2], "moga r": [100] * 5 + [95], "moga sr": [100] * 5 + [96]}


@cache
def _cases(runner: Runner, mode: str) -> list[datasets.Case]:
    cases = datasets.sheets(runner.data, mode)
    return sorted(cases, key=lambda c: [int(part) for part in c.instance.name[5:].split("-")])


_MEMETIC_PRESETS = ("thesis", "default")


def _measured(runner: Runner, label: str, measure: int) -> list[np.ndarray]:
    method, mode, settings, *_ = METHODS[label]
    cases = _cases(runner, mode)
    presets = _MEMETIC_PRESETS if method in ("soma", "moga") else PRESETS
    return [runner.run(cases, method, preset=p, **settings)[measure, :, 0] for p in presets]


def thesis_totals(runner: Runner) -> Rows:
    heads = (f"{what}, {source}" for what in ("Bins", "Imbalance") for source in SOURCES)
    rows: Rows = [("Method", "Mode", *heads)]
    for label, (_, mode, _, bins, imbalance) in METHODS.items():
        cells = [bins, *(f"{found.sum():g}" for found in _measured(runner, label, BINS))]
        cells.append(f"{imbalance:,}" if imbalance else "")
        cells += [f"{found.sum():,.0f}" for found in _measured(runner, label, IMBALANCE)]
        rows.append((f"`{label}`", mode, *cells))
    return rows


def _by_size(runner: Runner, labels: list[str], measure: int, published: np.ndarray) -> Rows:
    sums = [
        np.reshape(_measured(runner, label, measure), (2, 50, 10)).sum(axis=2) for label in labels
    ]
    rows: Rows = [("Class", "Items", "Source", *(f"`{label}`" for label in labels))]
    for row, group in enumerate(GROUPS):
        cells = (np.round([given, *found[:, row]]) for given, found in zip(published[row], sums))
        rows += by_source(group, (map(figure, cell) for cell in cells))
    return rows


def thesis_bins(runner: Runner) -> Rows:
    return _by_size(runner, LABELS[4:], BINS, BY_SIZE[:, :8])


def thesis_imbalance(runner: Runner) -> Rows:
    return _by_size(runner, LABELS[4:6] + LABELS[9:], IMBALANCE, BY_SIZE[:, 8:])


def thesis_impossible(runner: Runner) -> Rows:
    rows: Rows = [("Method", "Class", "Items", "Published", "Certified lower bound", "Best known")]
    for (column, label), (row, group) in product(enumerate(LABELS[4:]), enumerate(GROUPS)):
        cases = _cases(runner, METHODS[label][1])[10 * row : 10 * row + 10]
        if (published := int(BY_SIZE[row, column])) < (known := sum(c.known for c in cases)):
            bounds = (bppkit.bound(case.instance).bounds for case in cases)
            least = sum(max(b["bound"] for b in each if b["certificate"]) for each in bounds)
            rows.append((f"`{label}`", *group, published, least, known))
    return rows


def thesis_extra_bins(runner: Runner) -> Rows:
    cases = _cases(runner, "oriented")
    areas = [
        math.ceil(c.instance.items.sizes.prod(axis=1).sum() / math.prod(c.instance.stock[0].size))
        for c in cases
    ]
    rows: Rows = [("Against", "Method", "Source", "No extra bin", "1", "2", "3", "More")]
    for (name, lines), base in zip(EXTRA_BINS.items(), ([case.known for case in cases], areas)):
        for label, *published in (line.strip().rsplit(" ", 5) for line in lines.split(";")):
            extras = np.clip(np.array(_measured(runner, label, BINS)) - base, 0, 4)
            cells = (
                map(figure, [float(share), *100 * (extras == count).mean(axis=1)])
                for count, share in enumerate(published)
            )
            rows += by_source((name, f"`{label}`"), cells)
    return rows


def thesis_superiority(runner: Runner) -> Rows:
    rows: Rows = [("Method", "Source", *(f"`{label}`" for label in LABELS[:6]))]
    for label, published in SUPERIORITY.items():
        ours, cells = np.array(_measured(runner, label, IMBALANCE)), [["", "", ""]] * 6
        for column, share in enumerate(published):
            wins = ours < np.array(_measured(runner, LABELS[column], IMBALANCE))
            cells[column] = list(map(figure, [share, *100 * wins.mean(axis=1)]))
        rows += by_source([f"`{label}`"], cells)
    return rows


def _evolved(task: tuple[bppkit.Instance, str, int, int]) -> list[float]:
    """Return the bins of one run of `soma` after each of the grid's numbers of generations."""
    instance, preset, population, seed = task
    settings = {"preset": preset, "population": population}
    solution = bppkit.solve(
        instance, "soma", iterations=max(GRID_SIZES), seed=seed, workers=1, settings=settings
    )
    # The last row is that of the local searches, and a run that meets the bound ends early.
    bins = [row[2] for row in solution.history[:-1]]
    return [bins[min(generations, len(bins) - 1)] for generations in GRID_SIZES]


def thesis_settings(runner: Runner) -> Rows:
    instance = _cases(runner, "rotation")[244].instance
    rows: Rows = [("Population", "Source", *GRID_SIZES)]
    for population, published in zip(GRID_SIZES, GRID):
        tasks = product([instance], _MEMETIC_PRESETS, [population], range(2))
        found = np.reshape(list(runner.pool.map(_evolved, tasks)), (2, 2, -1)).mean(axis=1)
        rows += by_source([population], (map(figure, cell) for cell in zip(published, *found)))
    return rows


def thesis_example(runner: Runner) -> Rows:
    rows: Rows = [("Method", "Published", "`paper`", "Default")]
    for label, bins in {"fnf": 7, "fff": 5, "uts": 5, "soma": 4}.items():
        found = (figure(each[107]) for each in _measured(runner, label, BINS))
        rows.append((f"`{label}`", bins, *found))
    return rows


def thesis_axes(runner: Runner) -> Rows:
    rows: Rows = [("Class", "Published", "`paper`", "`paper`, axes exchanged")]
    for kind in (7, 8):
        cases = _cases(runner, "oriented")[50 * (kind - 1) : 50 * kind]
        found = (
            runner.run(own, "moga", preset="thesis")[IMBALANCE].sum()
            for own in (cases, list(map(_with_axes_exchanged, cases)))
        )
        published = BY_SIZE[5 * (kind - 1) : 5 * kind, 10].sum()
        rows.append((kind, *(f"{total:,.0f}" for total in (published, *found))))
    return rows


def _with_axes_exchanged(case: datasets.Case) -> datasets.Case:
    """Return the case with each part's width and height exchanged. Its sheets are square."""
    job = case.instance.to_dict()
    for item in job["items"]:
        item["size"].reverse()
    return case._replace(instance=bppkit.read(job | {"name": f"{job['name']} exchanged"}))


TABLES = (
    thesis_totals,
    thesis_axes,
    thesis_impossible,
    thesis_bins,
    thesis_imbalance,
    thesis_extra_bins,
    thesis_superiority,
    thesis_settings,
    thesis_example,
)
