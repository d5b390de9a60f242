"""A drawing as a list of shapes, which SVG, PNG and PDF all render. y runs downward."""

import colorsys
import re
from dataclasses import dataclass, field
from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from PIL import ImageFont

WIDTH = 760.0  # of every scene, in points
INK = "#1f2933"
MUTED = "#5f6b76"
PAPER = "#ffffff"
ACCENT = "#b3261e"
BLUE = "#1565c0"
_GOLDEN_ANGLE = 0.381966  # as a share of a turn
_LEAST_LEGIBLE = 6  # points
# Chinese, Japanese and Korean letters, which are as wide as they are tall.
WIDE = re.compile("([\u2e80-\u9fff\uac00-\ud7af\uf900-\ufaff\uff00-\uffef]+)")


class Box(NamedTuple):
    """A filled rectangle, given by its upper left corner and its size."""

    x: float
    y: float
    width: float
    height: float
    fill: str
    stroke: str = INK
    part: int = 0  # the number of the part that it shows


class Line(NamedTuple):
    """A line through two or more points."""

    points: tuple[tuple[float, float], ...]
    stroke: str = INK
    width: float = 0.8


class Polygon(NamedTuple):
    """A filled polygon, such as the face of a box."""

    points: tuple[tuple[float, float], ...]
    fill: str
    stroke: str = INK
    part: int = 0


class Dot(NamedTuple):
    """A filled circle, given by its centre."""

    x: float
    y: float
    radius: float
    fill: str
    stroke: str = PAPER


class Text(NamedTuple):
    """One line of text. `upward` turns it so that it reads from bottom to top."""

    x: float
    y: float  # of the middle of the letters
    text: str
    size: float
    fill: str = INK
    centred: bool = True
    upward: bool = False


Shape = Box | Line | Polygon | Dot | Text


@dataclass
class Scene:
    """A drawing: its size in points, and its shapes from back to front."""

    width: float
    height: float
    shapes: list[Shape] = field(default_factory=list)
    layers: dict[str, list[Shape]] = field(default_factory=dict)  # that a page can switch on


def colour_of(number: int, shade: float = 1) -> str:
    """Return the colour of a part, darker for a `shade` below 1. Neighbours differ widely."""
    light = shade * (0.84 + 0.05 * (number % 2))
    channels = colorsys.hls_to_rgb((0.1 + number * _GOLDEN_ANGLE) % 1, light, 0.62 * shade**2)
    return "#" + "".join(f"{round(255 * channel):02x}" for channel in channels)


def font_file(name: str = "DejaVuSans") -> str:
    """Return the path of a font that matplotlib ships, with Latin, Greek and Cyrillic letters.

    matplotlib is not imported, since that is slow.
    """
    spec = find_spec("matplotlib")
    assert spec is not None
    return str(Path(spec.origin or "").parent / "mpl-data" / "fonts" / "ttf" / f"{name}.ttf")


@lru_cache(maxsize=64)
def font(size: int) -> ImageFont.FreeTypeFont:
    """Return the font of the drawings at a size in pixels."""
    return ImageFont.truetype(font_file(), size)


@lru_cache(maxsize=8192)
def text_width(text: str) -> float:
    """Return the width of text at a font size of 1, measuring at most 300 characters."""
    narrow = WIDE.sub("", text[:300])
    return font(100).getlength(narrow) / 100 + len(text[:300]) - len(narrow)


def shortened(text: str, room: float) -> str:
    """Cut text with an ellipsis, so that it is about `room` wide at a font size of 1."""
    if text_width(text) <= room:
        return text
    keep = max(0, min(len(text), 300) * room / text_width(text) - 2)
    return text[: int(keep)].rstrip() + "…"


def lettering(box: Box, choices: list[list[str]], colour: str, largest: float) -> list[Text]:
    """Return the first choice of lines that fits legibly in a box, or nothing if none does.

    The text runs across if it can, and else upward. Its size is at most `largest`.
    """
    x, y = box.x + box.width / 2, box.y + box.height / 2
    for lines in choices:
        widest = max(map(text_width, lines))
        for upward in (False, True):
            along, across = (box.height, box.width) if upward else (box.width, box.height)
            points = min(largest, (along - 5) / widest, (across - 1) / (1.25 * len(lines)))
            if points < _LEAST_LEGIBLE:
                continue
            texts = []
            for row, line in enumerate(lines):
                shift = 1.25 * points * (row - (len(lines) - 1) / 2)
                at = (x + shift, y) if upward else (x, y + shift)
                texts.append(Text(*at, line, size=points, fill=colour, upward=upward))
            return texts
    return []
