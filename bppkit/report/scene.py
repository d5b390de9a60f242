"""A drawing as a list of shapes, which SVG, PNG and PDF all render. y runs downward."""

import colorsys
import re
from dataclasses import dataclass, field
from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from PIL import ImageFont

INK, MUTED, PAPER, ACCENT, BLUE = "#1f2933", "#5f6b76", "#ffffff", "#b3261e", "#1565c0"
# Chinese, Japanese and Korean letters, which are as wide as they are tall.
WIDE = re.compile("([\u2e80-\u9fff\uac00-\ud7af\uf900-\ufaff\uff00-\uffef]+)")


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float
    fill: str
    stroke: str = INK
    part: int = 0  # the number of the part that it shows


class Line(NamedTuple):
    points: tuple[tuple[float, float], ...]
    stroke: str = INK
    width: float = 0.8


class Polygon(NamedTuple):
    points: tuple[tuple[float, float], ...]
    fill: str
    stroke: str = INK
    part: int = 0


class Dot(NamedTuple):
    x: float
    y: float
    radius: float
    fill: str
    stroke: str = PAPER


class Text(NamedTuple):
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
    width: float
    height: float
    shapes: list[Shape] = field(default_factory=list)
    layers: dict[str, list[Shape]] = field(default_factory=dict)  # that a page can switch on


def colour_of(number: int, shade: float = 1) -> str:
    """Of a part. Neighbouring numbers differ widely."""
    light = shade * (0.84 + 0.05 * (number % 2))
    channels = colorsys.hls_to_rgb((0.1 + number * 0.381966) % 1, light, 0.62 * shade**2)
    return "#" + "".join(f"{round(255 * channel):02x}" for channel in channels)


def font_file(name: str = "DejaVuSans") -> str:
    """matplotlib ships a font with Latin, Greek and Cyrillic letters.

    Importing it would be slow.
    """
    spec = find_spec("matplotlib")
    assert spec is not None
    return str(Path(spec.origin or "").parent / "mpl-data" / "fonts" / "ttf" / f"{name}.ttf")


@lru_cache(maxsize=64)
def font(size: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(font_file(), size)


@lru_cache(maxsize=8192)
def text_width(text: str) -> float:
    """At a size of 1."""
    narrow = WIDE.sub("", text[:300])
    return font(100).getlength(narrow) / 100 + len(text[:300]) - len(narrow)


def shortened(text: str, room: float) -> str:
    """The text, cut with an ellipsis to a width at size 1."""
    if text_width(text) <= room:
        return text
    keep = max(0, min(len(text), 300) * room / text_width(text) - 2)
    return text[: int(keep)].rstrip() + "…"
