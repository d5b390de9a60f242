"""The tables of Beyaz (2015)."""

import math
from functools import cache
from itertools import product

import datasets
import numpy as np
from paper_2d_figures import BY_SIZE, GRID, GRID_SIZES
from paper_runs import BINS, EVOLVED, IMBALANCE, PRESETS, Rows, Runner, side_by_side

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
GROUPS = [f"{kind}, {items}" for kind, items in product(range(1, 11), range(20, 101, 20))]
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


def _measured(runner: Runner, label: str, measure: int) -> list[np.ndarray]:
    method, mode, settings, *_ = METHODS[label]
    cases = _cases(runner, mode)
    return [runner.run(cases, method, preset=p, **settings)[measure, :, 0] for p in PRESETS]


def thesis_totals(runner: Runner) -> Rows:
    rows: Rows = [
        ("Method", "Mode", "Bins", "`paper`", "Default", "Imbalance", "`paper`", "Default")
    ]
    for label, (_, mode, _, bins, imbalance) in METHODS.items():
        cells = [bins, *(f"{found.sum():g}" for found in _measured(runner, label, BINS))]
        cells.append(f"{imbalance:,}" if imbalance else "none")
        cells += [f"{found.sum():,.0f}" for found in _measured(runner, label, IMBALANCE)]
        rows.append((f"`{label}`", mode, *cells))
    return rows


def _by_size(runner: Runner, labels: list[str], measure: int, published: np.ndarray) -> Rows:
    sums = [
        np.reshape(_measured(runner, label, measure), (2, 50, 10)).sum(axis=2) for label in labels
    ]
    rows: Rows = [("Class, items", *(f"`{label}`" for label in labels))]
    for row, group in enumerate(GROUPS):
        cells = (np.round([given, *found[:, row]]) for given, found in zip(published[row], sums))
        rows.append((group, *map(side_by_side, cells)))
    return rows


def thesis_bins(runner: Runner) -> Rows:
    return _by_size(runner, LABELS[4:], BINS, BY_SIZE[:, :8])


def thesis_imbalance(runner: Runner) -> Rows:
    return _by_size(runner, LABELS[4:6] + LABELS[9:], IMBALANCE, BY_SIZE[:, 8:])


def thesis_impossible(runner: Runner) -> Rows:
    rows: Rows = [("Method", "Class, items", "Published", "Certified lower bound", "Best known")]
    for (column, label), (row, group) in product(enumerate(LABELS[4:]), enumerate(GROUPS)):
        cases = _cases(runner, METHODS[label][1])[10 * row : 10 * row + 10]
        if (published := int(BY_SIZE[row, column])) < (known := sum(c.known for c in cases)):
            bounds = (bppkit.bound(case.instance).bounds for case in cases)
            least = sum(max(b["bound"] for b in each if b["certificate"]) for each in bounds)
            rows.append((f"`{label}`", group, published, least, known))
    return rows


def thesis_extra_bins(runner: Runner) -> Rows:
    cases = _cases(runner, "oriented")
    areas = [
        math.ceil(c.instance.items.sizes.prod(axis=1).sum() / math.prod(c.instance.stock[0].size))
        for c in cases
    ]
    rows: Rows = [("Against", "Method", "No extra bin", "1", "2", "3", "More")]
    for (name, lines), base in zip(EXTRA_BINS.items(), ([case.known for case in cases], areas)):
        for label, *published in (line.strip().rsplit(" ", 5) for line in lines.split(";")):
            extras = np.clip(np.array(_measured(runner, label, BINS)) - base, 0, 4)
            cells = (
                side_by_side([float(share), *100 * (extras == count).mean(axis=1)])
                for count, share in enumerate(published)
            )
            rows.append((name, f"`{label}`", *cells))
    return rows


def thesis_superiority(runner: Runner) -> Rows:
    rows: Rows = [("Method", *(f"`{label}`" for label in LABELS[:6]))]
    for label, published in SUPERIORITY.items():
        ours, cells = np.array(_measured(runner, label, IMBALANCE)), ["none"] * 6
        for column, share in enumerate(published):
            wins = ours < np.array(_measured(runner, LABELS[column], IMBALANCE))
            cells[column] = side_by_side([share, *100 * wins.mean(axis=1)])
        rows.append((f"`{label}`", *cells))
    return rows


def thesis_settings(runner: Runner) -> Rows:
    case = _cases(runner, "oriented")[244:245]
    rows: Rows = [("Population", *GRID_SIZES)]
    for population, published in zip(GRID_SIZES, GRID):
        cells = []
        for generations, given in zip(GRID_SIZES, published):
            sizes = {"population": population, "generations": generations}
            found = (
                runner.run(case, "soma", 2, preset=p, **sizes)[EVOLVED].mean() for p in PRESETS
            )
            cells.append(side_by_side([given, *found]))
        rows.append((population, *cells))
    return rows


def thesis_example(runner: Runner) -> Rows:
    published = {"fnf": 7, "fff": 5, "uts": 5, "soma": 4}
    cells = (
        side_by_side([bins, *(found[107] for found in _measured(runner, label, BINS))])
        for label, bins in published.items()
    )
    return [[f"`{label}`" for label in published], list(cells)]


TABLES = (
    thesis_totals,
    thesis_impossible,
    thesis_bins,
    thesis_imbalance,
    thesis_extra_bins,
    thesis_superiority,
    thesis_settings,
    thesis_example,
)
