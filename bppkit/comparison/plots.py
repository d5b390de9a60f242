"""The pictures of a comparison: how the runs converged, and performance profiles."""

import io
import json
import math
from collections import defaultdict
from pathlib import Path
from typing import Any

from bppkit.base.errors import InputError
from bppkit.base.files import check_writable, write_atomically
from bppkit.comparison.runs import Result
from bppkit.comparison.standings import by_instance, place_of, standings

_FORMATS = (".png", ".svg", ".pdf")
_MOST_PANELS = 12
_SHORTEST_SECONDS = 1e-3  # below this a ratio of times is noise
_DASHES = ("-", "--", "-.", ":")


def check_plot_path(path: Path) -> None:
    """Refuse a path that has no picture's suffix, or cannot be written."""
    if path.suffix.lower() not in _FORMATS:
        raise InputError(f"{path}: a plot's name must end in {', '.join(_FORMATS)}")
    check_writable(path)


def _legend(axes: Any, lines: dict[str, Any], **place: Any) -> None:
    """Add a legend whose labels stay text, even with a dollar sign or a leading underscore."""
    for text, label in zip(axes.legend(lines.values(), ["."] * len(lines), **place).texts, lines):
        text.set(text=label, parse_math=False)


def _save(figure: Any, path: Path) -> None:
    """Write a figure atomically, in the format that the path's suffix names."""
    picture = io.BytesIO()
    figure.savefig(picture, format=path.suffix[1:].lower())
    write_atomically(path, picture.getvalue())


def plot_convergence(results: list[Result], path: Path) -> None:
    """Plot the fewest bins of each run over time, in a panel for each of the first instances."""
    from matplotlib.figure import Figure
    from matplotlib.lines import Line2D
    from matplotlib.ticker import MaxNLocator

    panels = list(by_instance(results).items())[:_MOST_PANELS]
    labels = list(dict.fromkeys(result.method for result in results))
    columns = min(3, len(panels)) or 1
    rows = math.ceil(len(panels) / columns) or 1
    figure = Figure(figsize=(max(7, 5 * columns), 0.6 + 3.4 * rows), layout="constrained")
    lines: dict[str, Any] = {}  # for the legend, a line of each method
    guides: dict[str, Any] = {}  # and the lines that belong to no method
    for index, ((_, name, oriented), methods) in enumerate(panels, 1):
        axes = figure.add_subplot(rows, columns, index, xlabel="seconds", ylabel="bins")
        axes.set_title(f"{name}, oriented" if oriented else name, parse_math=False)
        axes.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        runs = [run for own in methods.values() for run in own]
        if all(run.loss == run.bins for run in runs):
            bound = max(run.lower_bound or 0 for run in runs)
            guides["lower bound"] = axes.axhline(bound, color="0.85", linewidth=5, zorder=0)
        for run in runs:
            colour = f"C{labels.index(run.method)}"
            points = json.loads(run.history or "null") or [(run.seconds, 0, run.bins, run.bins)]
            seconds, _, best, mean = zip(*points)
            [lines[run.method]] = axes.step(
                seconds, best, "o-", where="post", color=colour, markersize=4, markevery=[-1]
            )
            if mean != best:
                axes.plot(seconds, mean, ":", color=colour, linewidth=0.8)
                guides["mean of the population"] = Line2D([], [], linestyle=":", color="0.3")
        axes.set_xlim(left=0)
    _legend(figure, guides | lines, loc="outside upper center", ncols=1 + columns)
    _save(figure, path)


def performance_ratios(results: list[Result]) -> dict[str, dict[str, list[float]]]:
    """Return the ratios to the best method on each instance, by measure and then by method.

    These make the performance profiles of Dolan and Moré (2002). A ratio is infinite without a
    plan. A time counts only where the method has the best mean cost.
    """
    rows: dict[Any, dict[str, Any]] = defaultdict(dict)
    for standing in standings(results):
        rows[standing.file, standing.instance, standing.oriented][standing.method] = standing
    ratios: dict[str, dict[str, list[float]]] = {
        "cost": defaultdict(list),
        "seconds": defaultdict(list),
    }
    for place, method in dict.fromkeys((place_of(result), result.method) for result in results):
        cost = seconds = math.inf
        if row := rows[place].get(method):
            least = min(other.mean for other in rows[place].values())
            times = {
                name: max(other.seconds, _SHORTEST_SECONDS)
                for name, other in rows[place].items()
                if other.mean == least
            }
            cost = _cost_ratio(row.mean, least)
            seconds = times.get(method, math.inf) / min(times.values())
        ratios["cost"][method].append(cost)
        ratios["seconds"][method].append(seconds)
    return ratios


def _cost_ratio(mean: float, least: float) -> float:
    """Return how many times worse a mean cost is than the least. Values are negative costs."""
    if least < 0:
        return least / mean if mean else math.inf
    if mean == least:
        return 1
    return mean / least if least else math.inf


def plot_profile(results: list[Result], path: Path) -> None:
    """Plot the share of instances on which each method is within a ratio of the best one."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 4.4), layout="constrained")
    lines = {}
    titles = {"cost": "cost over the least", "seconds": "seconds over the least, at the least cost"}
    for axes, (measure, methods) in zip(figure.subplots(1, 2), performance_ratios(results).items()):
        finite = [ratio for ratios in methods.values() for ratio in ratios if ratio < math.inf]
        widest = max(finite, default=1)
        end = 1.5 * widest if measure == "seconds" else 1 + (1.1 * (widest - 1) or 0.01)
        for index, (method, ratios) in enumerate(methods.items()):
            steps = sorted({1.0, end, *(ratio for ratio in ratios if ratio < math.inf)})
            shares = [sum(ratio <= step for ratio in ratios) / len(ratios) for step in steps]
            [lines[method]] = axes.step(steps, shares, where="post", linestyle=_DASHES[index % 4])
        axes.set(xlabel=titles[measure], ylabel="share of instances", ylim=(-0.02, 1.02))
        axes.set(xscale="log" if measure == "seconds" else "linear", xlim=(1, end))
    _legend(figure, lines, loc="outside upper center", ncols=min(3, len(lines)) or 1)
    _save(figure, path)
