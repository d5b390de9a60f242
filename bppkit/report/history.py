"""The scene of a search history."""

from typing import Any

from bppkit.report.scene import BLUE, MUTED, WIDTH, Line, Scene, Shape, Text

_LEFT, _RIGHT, _TOP, _BOTTOM = 60.0, WIDTH - 70, 12.0, 170.0


def history_scene(history: Any) -> Scene | None:
    """Plot the best and mean bins by iteration, or return None if there is no curve to draw."""
    try:
        rows = [(float(step), float(best), float(mean)) for _, step, best, mean in history]
    except (TypeError, ValueError, OverflowError):  # a saved file may hold anything here
        return None
    if len(rows) < 2:
        return None
    low = min(min(row[1:]) for row in rows)
    high = max(max(row[1:]) for row in rows)
    last = max(row[0] for row in rows) or 1

    def point(step: float, bins: float) -> tuple[float, float]:
        """Return the place of an iteration and a number of bins on the page."""
        rise = (_BOTTOM - _TOP - 8) * (bins - low) / (high - low or 1)
        return _LEFT + (_RIGHT - _LEFT) * step / last, _BOTTOM - 8 - rise

    shapes: list[Shape] = [Line(((_LEFT, _TOP), (_LEFT, _BOTTOM), (_RIGHT, _BOTTOM)), MUTED)]
    for column, name, colour in ((2, "mean", MUTED), (1, "best", BLUE)):
        shapes.append(Line(tuple(point(row[0], row[column]) for row in rows), colour, 1.6))
        shapes.append(Text(_RIGHT + 12, _TOP + 16 * column, name, 11, colour, centred=False))
    shapes += [
        Text(_LEFT - 25, point(0, bins)[1], f"{bins:.4g}", 10, MUTED) for bins in {low, high}
    ]
    ticks = ((_LEFT, "0"), ((_LEFT + _RIGHT) / 2, "iteration"), (_RIGHT, f"{last:g}"))
    shapes += [Text(x, _BOTTOM + 12, text, 10, MUTED) for x, text in ticks]
    shapes.append(Text(8, (_TOP + _BOTTOM) / 2, "bins", 10, MUTED, upward=True))
    return Scene(WIDTH, _BOTTOM + 24, shapes)
