"""The convergence plot: for each method the median over its seeds, and their spread."""

import json
import math
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from bppkit.base.arrays import Floats
from bppkit.base.errors import InputError
from bppkit.comparison.plots import add_legend, save_figure, side_by_side
from bppkit.comparison.runs import Result
from bppkit.comparison.standings import Standing, by_instance, standings

AXES = ("seconds", "evaluations")
_MOST_PANELS = 12
_MARKERS = "osD^vPX*"
_OPTIMUM_COLOUR = "#fbe9a0"
_LINEAR_SPAN = 30  # from the first plan to the last end; a wider span gets a logarithmic axis
_DECADES_SPAN = 500  # past this, a logarithmic axis has ticks only at the powers of ten
_SHORTEST_SECONDS = 1e-4


class Spread(NamedTuple):
    """The best cost or value so far over a method's seeds, at each point where one changes."""

    at: Floats
    least: Floats
    lower_quartile: Floats
    median: Floats
    upper_quartile: Floats
    most: Floats


def check_axis(by: Any) -> None:
    """Refuse what is no name of the plot's horizontal axis."""
    if by is not None and not (isinstance(by, str) and by in AXES):
        raise InputError(f"convergence is plotted by {' or '.join(AXES)}, not by {by!r}")


def _points(run: Result, by: str) -> list[tuple[float, float]]:
    """Return where a run's plan improved and to what, and then its end.

    A row that release 1.1.0 saved has no curve, but a history of its bins by seconds.
    """
    final = abs(run.loss)
    rows = json.loads(run.curve or "[]")
    if by == "evaluations":
        return [*((max(1, row[1]), row[2]) for row in rows), (run.evaluations or 1, final)]
    if not rows and run.loss == run.bins:
        history = json.loads(run.history or "[]")
        bests = np.minimum.accumulate([row[2] for row in history])
        rows = [(row[0], None, max(best, final)) for row, best in zip(history, bests)]
    end = max([run.seconds or 0, *(row[0] for row in rows)])
    return [(max(row[0], _SHORTEST_SECONDS), row[2]) for row in [*rows, (end, None, final)]]


def spread_of(runs: list[Result], by: str) -> Spread:
    """Return the spread of runs from the point at which all have a plan.

    A run that has ended keeps its last figure, so that an early optimum still counts.
    """
    curves = [np.array(_points(run, by), float).T for run in runs]
    at = np.unique(np.concatenate([where for where, _ in curves]))
    at = at[at >= max(where[0] for where, _ in curves)]
    table = [best[np.searchsorted(where, at, side="right") - 1] for where, best in curves]
    return Spread(at, *np.percentile(table, [0, 25, 50, 75, 100], axis=0))


def plot_convergence(results: list[Result], path: Path, by: str | None = None) -> None:
    """Plot a panel for each of the first instances, by seconds or by evaluations.

    Without `by`, that is evaluations if all runs had a budget of them.
    """
    from matplotlib.figure import Figure

    check_axis(by)
    budgeted = results and all("evaluations" in json.loads(r.limits or "{}") for r in results)
    by = by or ("evaluations" if budgeted else "seconds")
    places = list(by_instance(results).items())
    rows_by_place = {(row.file, row.instance, row.oriented): row for row in standings(results)}
    labels = list(dict.fromkeys(result.method for result in results))
    panels = places[:_MOST_PANELS]
    columns = min(3, len(panels)) or 1
    rows = math.ceil(len(panels) / columns) or 1
    figure = Figure(figsize=(max(7, 5 * columns), 1 + 3.4 * rows), layout="constrained")
    legend: dict[str, Any] = {}
    spans = []
    for index, (place, methods) in enumerate(panels, 1):
        axes = figure.add_subplot(rows, columns, index, xlabel=by)
        spreads = {
            label: spread_of(runs, by)
            for label, runs in methods.items()
            if by == "seconds" or all(run.evaluations for run in runs)
        }
        points = np.concatenate([spread.at for spread in spreads.values()] or [np.ones(1)])
        spans.append((points.min(), points.max()))
        legend |= _draw_methods(axes, methods, spreads, labels)
        legend |= _draw_guides(axes, rows_by_place[place], methods)
    _scale_panels(figure.axes, spans, by)
    if len(places) > len(panels):
        figure.supxlabel(f"The first {len(panels)} of {len(places):,} instances", fontsize=10)
    ordered = dict(sorted(legend.items(), key=lambda entry: entry[0] not in labels))
    add_legend(figure, ordered, loc="outside upper center", ncols=2 * columns, frameon=False)
    save_figure(figure, path)


def _draw_methods(
    axes: Any, methods: dict[str, list[Result]], spreads: dict[str, Spread], labels: list[str]
) -> dict[str, Any]:
    """Draw each method's median and bands in a panel, and return the legend's entries."""
    from matplotlib.patches import Patch

    legend: dict[str, Any] = {}
    uncounted = [label for label in methods if label not in spreads]
    for rank, label in enumerate(uncounted):
        # Only its result can be shown. The dots of those that tie take turns.
        dots = (2 * rank, (1, 2 * len(uncounted) - 1))
        median = np.median([abs(run.loss) for run in methods[label]])
        legend[f"{label}, at its end"] = axes.axhline(
            median, color=f"C{labels.index(label)}", linestyle=dots, linewidth=2
        )
    for rank, (label, spread) in enumerate(spreads.items()):
        style = labels.index(label)
        [legend[label]] = axes.step(
            spread.at,
            spread.median,
            where="post",
            color=f"C{style}",
            marker=_MARKERS[style % len(_MARKERS)],
            markevery=[-1],
            markersize=6,
        )
        side_by_side(legend[label], rank, len(spreads))
        if len(methods[label]) == 1:
            continue
        for name, low, high, alpha in (
            ("middle half of the seeds", spread.lower_quartile, spread.upper_quartile, 0.2),
            ("all seeds", spread.least, spread.most, 0.08),
        ):
            axes.fill_between(
                spread.at, low, high, step="post", color=f"C{style}", alpha=alpha, linewidth=0
            )
            legend[name] = Patch(color="0.2", alpha=1.5 * alpha, linewidth=0)
    return legend


def _scale_panels(panels: list[Any], spans: list[tuple[float, float]], by: str) -> None:
    """Give all panels one kind of horizontal axis. `spans` has each one's first and last point."""
    from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

    is_whole = by == "evaluations"
    is_wide = any(last > _LINEAR_SPAN * first for first, last in spans)
    for axes, (_, last) in zip(panels, spans):
        if is_wide:
            # The panels share their range, since a narrow one would have no tick.
            least, most = np.min(spans), np.max(spans)
            axes.set_xscale("log")
            axes.set_xlim(least / 1.2, most * 1.2)
            steps = (1,) if most > _DECADES_SPAN * least else (1, 2, 5)
            axes.xaxis.set_major_locator(LogLocator(subs=steps, numticks=7))
            axes.xaxis.set_minor_formatter(NullFormatter())
            if is_whole:
                axes.minorticks_off()
        else:
            axes.set_xlim(0, 1.05 * last)
            axes.xaxis.set_major_locator(MaxNLocator(6, integer=is_whole, steps=[1, 2, 5, 10]))
        axes.xaxis.set_major_formatter("{x:,.0f}" if is_whole else "{x:g}")


def _draw_guides(axes: Any, row: Standing, methods: dict[str, list[Result]]) -> dict[str, Any]:
    """Label a panel and draw its optimum and bound. Return the legend's entries."""
    from matplotlib.ticker import MaxNLocator

    runs = [run for own in methods.values() for run in own]
    seeks_value = runs[0].value is not None
    measure = "bins" if all(run.loss == run.bins for run in runs) else "cost"
    axes.set_ylabel("value" if seeks_value else measure)
    axes.set_title(f"{row.instance}, oriented" if row.oriented else row.instance, parse_math=False)
    is_whole = all(float(run.loss).is_integer() for run in runs)
    axes.yaxis.set_major_locator(MaxNLocator(6, integer=is_whole, min_n_ticks=1))
    axes.ticklabel_format(axis="y", useOffset=False)
    legend = {}
    if row.optimum is not None:
        line = axes.axhline(abs(row.optimum), color=_OPTIMUM_COLOUR, linewidth=11, zorder=0)
        legend["optimum or best known"] = line
    if row.bound is not None and row.bound != row.optimum:
        name = "upper bound" if seeks_value else "lower bound"
        legend[name] = axes.axhline(abs(row.bound), color="0.3", linestyle="--", linewidth=1)
    low, high = axes.dataLim.intervaly
    margin = 0.1 * (high - low) or 0.6
    axes.set_ylim(low - margin, high + margin)
    return legend
