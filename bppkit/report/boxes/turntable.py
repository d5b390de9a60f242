"""A container that can be turned in a browser, which itself works out what hides what."""

import base64
import hashlib
from html import escape
from importlib.resources import files

from bppkit.report.boxes.steps import corners
from bppkit.report.document import Document
from bppkit.report.layouts import Layout
from bppkit.report.scene import colour_of

MOST_TURNED = 600  # boxes in a container
_DIAGONAL = 30  # of the container, in em
SCRIPT = files("bppkit.report.boxes").joinpath("turntable.js").read_text("utf-8")
SCRIPT_HASH = "sha256-" + base64.b64encode(hashlib.sha256(SCRIPT.encode()).digest()).decode()


def _cuboid(at: list[float], sides: list[float], attributes: str, style: str = "") -> str:
    """Return the HTML of a cuboid, whose six faces the style sheet puts in place."""
    lengths = ";".join(f"--{name}:{value:.3f}em" for name, value in zip("xyzlwh", [*at, *sides]))
    return f'<div {attributes} style="{lengths};{style}">{"<i></i>" * 6}</div>'


def turntable(document: Document, layout: Layout) -> str:
    """Return the HTML of a loaded container, with sliders to turn, tilt and load it."""
    room = list(map(float, layout.stock))
    low, high = corners(layout)
    scale = _DIAGONAL / sum(side**2 for side in room) ** 0.5
    count = len(layout.placed)
    centre = [side * scale / 2 for side in room]
    cuboids = [_cuboid([-half for half in centre], [2 * half for half in centre], 'class="hull"')]
    for placed, at, sides in zip(layout.placed, low * scale - centre, (high - low) * scale):
        number = document.numbers[placed.part]
        title = escape(f"#{number} {placed.part.label}".rstrip())
        shades = ";".join(f"--c{i}:{colour_of(number, s)}" for i, s in enumerate((1, 0.9, 0.78)))
        cuboids.append(
            _cuboid(
                at.tolist(),
                sides.tolist(),
                f'class="box" data-part="{number}" title="{title}"',
                shades,
            )
        )
    return (
        f'<div class="turntable screen"><div class="stage"><div class="load">{"".join(cuboids)}'
        '</div></div><label>Turn <input type="range" name="turn" min="-180" max="180" value="-23">'
        '</label><label>Tilt <input type="range" name="tilt" min="0" max="90" value="63"></label>'
        f'<label>Box <input type="range" name="step" min="1" max="{count}" value="{count}"></label>'
        "<output></output></div>"
    )
