from functools import cache

import numpy as np
import pytest

import bppkit
from bppkit.auto.sheets import solver
from bppkit.auto.sheets.value_correction.estimates import combine
from bppkit.auto.sheets.value_correction.passes import Corrector


@pytest.mark.parametrize("seed", range(20))
def test_the_estimates_are_the_best_guillotine_layouts(seed):
    random = np.random.default_rng(seed)
    table = np.zeros(random.integers(2, 40, 2), np.int16)
    parts = [(*random.integers(1, table.shape).tolist(), seed % 7 + i) for i in range(6)]
    for w, h, value in parts:
        table[w, h] = value

    @cache
    def best(width, height):
        return max(
            [0]
            + [value for w, h, value in parts if w <= width and h <= height]
            + [best(x, height) + best(width - x, height) for x in range(1, width)]
            + [best(width, y) + best(width, height - y) for y in range(1, height)]
        )

    combine(table)
    assert table.tolist() == [[best(x, y) for y in range(len(table[0]))] for x in range(len(table))]


def two_peaks(count, sheet):
    random = np.random.default_rng(1)
    return np.rint(random.normal(random.choice([0.22, 0.41], (count, 2)), 0.025) * sheet).astype(
        int
    )


def test_it_saves_sheets_on_many_different_parts():
    job = bppkit.read(two_peaks(1500, (2000, 1000)), stock=(2000, 1000), kerf=8, guillotine=True)
    plain = bppkit.solve(job, iterations=80, settings={"finish": False, "value_correction": False})
    corrected = bppkit.solve(job, iterations=80, settings={"finish": False})
    assert corrected.bins <= plain.bins - 3
    assert corrected.bins <= 1.04 * corrected.lower_bound


@pytest.mark.parametrize(
    ("sheet", "options"),
    [
        ((100, 50), {"guillotine": True, "kerf": 1}),
        ((10**8, 10**7), {"rotate": False}),
        ((900, 700), {"stock": [{"size": [900, 700], "quantity": 9}, {"size": [500, 1100]}]}),
    ],
)
def test_the_plan_of_every_pass_is_valid(monkeypatch, sheet, options):
    passes = []

    def impose_a_pass(search):
        corrector = Corrector(search.problem, 0)
        for _ in range(12):
            passes.append((yield from corrector.fill()))
            corrector.correct(passes[-1])
        search.impose(passes[-1])
        search.end()

    monkeypatch.setattr(solver, "correct_values", impose_a_pass)
    parts = np.vstack([two_peaks(300, sheet), [[1, 1], [1, 2], [sheet[0], 1]]])
    job = bppkit.read(parts, **{"stock": sheet, **options})
    solution = bppkit.solve(job, iterations=500, settings={"finish": False, "local_search": False})
    assert [len(plan.item) for plan in passes] == [len(parts)] * 12
    assert solution.bins == passes[-1].bins
    assert bppkit.verify(solution).faults == ()


def test_a_limit_on_stages_is_kept():
    parts = two_peaks(400, (2000, 1000))
    solution = bppkit.pack(parts, (2000, 1000), guillotine=True, stages=2, iterations=20)
    assert bppkit.verify(solution).faults == ()
