"""Performance profiles, and what the pictures of a comparison share."""

import io
import math
from collections import defaultdict
from pathlib import Path
from typing import Any

from bppkit.base.errors import InputError
from bppkit.base.files import check_writable, write_atomically
from bppkit.comparison.runs import Result
from bppkit.comparison.standings import place_of, standings

_FORMATS = (".png", ".svg", ".pdf")
_TIE_POINTS, _ALL_TIES_POINTS = 2.2, 14  # between two lines that tie, and across all of them
_SHORTEST_SECONDS = 1e-3  # below this a ratio of times is noise
_DASHES = ("-", "--", "-.", ":")


def check_plot_path(path: Path) -> None:
    """Refuse a path that has no picture's suffix, or cannot be written."""
    if path.suffix.lower() not in _FORMATS:
        raise InputError(f"{path}: a plot's name must end in {', '.join(_FORMATS)}")
    check_writable(path)


def add_legend(axes: Any, lines: dict[str, Any], **place: Any) -> None:
    """Add a legend whose labels stay text, even with a dollar sign or a leading underscore."""
    for text, label in zip(axes.legend(lines.values(), ["."] * len(lines), **place).texts, lines):
        text.set(text=label, parse_math=False)


def save_figure(figure: Any, path: Path) -> None:
    """Write a figure atomically, in the format that the path's suffix names."""
    picture = io.BytesIO()
    figure.savefig(picture, format=path.suffix[1:].lower())
    write_atomically(path, picture.getvalue())


def side_by_side(line: Any, rank: int, count: int) -> None:
    """Shift one of several lines by a few points, so that those which tie lie side by side."""
    from matplotlib.transforms import offset_copy

    gap = min(_TIE_POINTS, _ALL_TIES_POINTS / count)
    shift = gap * ((count - 1) / 2 - rank)
    line.set_transform(offset_copy(line.axes.transData, line.figure, shift, shift, "points"))
    line.set_linewidth(0.8 * gap)


def performance_ratios(results: list[Result]) -> dict[str, dict[str, list[float]]]:
    """Return the ratios to the best method on each instance, by measure and then by method.

    These make the performance profiles of Dolan and Moré (2002). A ratio is infinite without a
    plan. A time counts only where the method has the best mean cost.
    """
    rows: dict[Any, dict[str, Any]] = defaultdict(dict)
    for standing in standings(results):
        if standing.instances:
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
    from matplotlib.ticker import LogFormatter

    figure = Figure(figsize=(10, 4.4), layout="constrained")
    lines = {}
    titles = {"cost": "cost over the least", "seconds": "seconds over the least, at the least cost"}
    for axes, (measure, methods) in zip(figure.subplots(1, 2), performance_ratios(results).items()):
        finite = [ratio for ratios in methods.values() for ratio in ratios if ratio < math.inf]
        widest = max(finite, default=1)
        end = max(10, 1.5 * widest) if measure == "seconds" else 1 + (1.1 * (widest - 1) or 0.01)
        for index, (method, ratios) in enumerate(methods.items()):
            steps = sorted({1.0, end, *(ratio for ratio in ratios if ratio < math.inf)})
            shares = [sum(ratio <= step for ratio in ratios) / len(ratios) for step in steps]
            [lines[method]] = axes.step(steps, shares, where="post", linestyle=_DASHES[index % 4])
            side_by_side(lines[method], index, len(methods))
        axes.set(xlabel=titles[measure], ylabel="share of instances", ylim=(-0.05, 1.05))
        axes.set(xscale="log" if measure == "seconds" else "linear", xlim=(1, end))
        if measure == "seconds":
            axes.xaxis.set(major_formatter=LogFormatter(), minor_formatter=LogFormatter())
    add_legend(figure, lines, loc="outside upper center", ncols=min(3, len(lines)) or 1)
    save_figure(figure, path)
