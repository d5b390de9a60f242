"""Whether two methods differ: Wilcoxon's signed-rank test, with Holm's correction."""

from collections import defaultdict
from itertools import combinations
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from bppkit.comparison.runs import Result
from bppkit.comparison.standings import by_instance, place_of


class PairedTest(NamedTuple):
    """The outcome of testing one method against another."""

    first: str
    second: str
    wins: int  # pairs in which the first costs less
    ties: int
    losses: int
    p: float
    corrected: float  # p after Holm's correction


def holm(p_values: list[float]) -> list[float]:
    """Return the p-values after Holm's step-down correction, in the same order."""
    order = np.argsort(p_values)
    corrected = np.zeros(len(p_values))
    scaled = np.array(p_values)[order] * np.arange(len(order), 0, -1)
    corrected[order] = np.minimum(np.maximum.accumulate(scaled), 1)
    return corrected.tolist()


def _samples(results: list[Result]) -> dict[str, dict[Any, float]]:
    """Return the observations of each method, under keys that pair them across methods.

    An observation is the mean cost on an instance, since seeds are no independent evidence beside
    instances. With only one instance, it is the cost of each seed.
    """
    places = by_instance(results)
    samples: dict[str, dict[Any, float]] = defaultdict(dict)
    one_instance = len({place[:2] for place in places}) == 1
    # The mean of the seeds that survived would flatter a method.
    failed = {(place_of(result), result.method) for result in results if not result.complete}
    for place, methods in places.items():
        for method, runs in methods.items():
            if one_instance:
                samples[method] |= {(place, run.seed): run.loss for run in runs}
            elif (place, method) not in failed:
                samples[method][place] = fmean(run.loss for run in runs)
    return samples


def paired_tests(results: list[Result]) -> list[PairedTest]:
    """Test each pair of methods that share at least two observations."""
    samples = _samples(results)
    tests = []
    for first, second in combinations(samples, 2):
        a, b = samples[first], samples[second]
        # Relative, as instances differ in size and unit. Rounded, so that equal ones tie.
        gaps = np.round([(a[k] - b[k]) / (max(abs(a[k]), abs(b[k])) or 1) for k in a if k in b], 12)
        if len(gaps) > 1:
            wins, ties, losses = (int((np.sign(gaps) == sign).sum()) for sign in (-1, 0, 1))
            p = _p_value(gaps[gaps != 0])
            tests.append(PairedTest(first, second, wins, ties, losses, p=p, corrected=1))
    return [test._replace(corrected=p) for test, p in zip(tests, holm([t.p for t in tests]))]


def _p_value(gaps: np.ndarray) -> float:
    """Return Wilcoxon's two-sided p-value for differences that are not zero."""
    if len(gaps) < 2:
        return 1.0
    from scipy.stats import wilcoxon

    return float(wilcoxon(gaps).pvalue)
