"""Scenes as SVG and PNG, and the poster that shows a whole plan in one picture."""

import io
import textwrap
from collections.abc import Iterable
from html import escape

from PIL import Image, ImageDraw

from bppkit.model.solution import Solution
from bppkit.report.boxes.view import container_view
from bppkit.report.document import Document
from bppkit.report.flat.drawing import flat_scenes
from bppkit.report.layouts import Layout
from bppkit.report.scene import (
    INK,
    MUTED,
    PAPER,
    WIDTH,
    Box,
    Dot,
    Line,
    Polygon,
    Scene,
    Shape,
    Text,
    font,
    shortened,
)

_PIXELS = 2  # for each point of a scene
# The most layouts that a poster shows.
_MOST_IN_SVG = 500
_MOST_IN_PNG = 36
_MOST_BARS_IN_PNG = 216


def layout_scenes(document: Document, layout: Layout) -> list[Scene]:
    """Return the drawings of a layout: one, or for a long roll one for each stretch."""
    if len(layout.stock) == 3:
        return [container_view(document, layout)]
    return flat_scenes(document, layout)


def svg_element(scene: Scene, title: str) -> str:
    """Return a scene as an `<svg>` element, with a group for each of its layers."""
    layers = "".join(
        f'<g class="{name}">{_svg_shapes(shapes)}</g>' for name, shapes in scene.layers.items()
    )
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {scene.width:g} '
        f'{scene.height:.1f}" role="img" '
        f'font-family="DejaVu Sans, Verdana, sans-serif"><title>{escape(title)}</title>'
        f"{_svg_shapes(scene.shapes)}{layers}</svg>"
    )


def _svg_shapes(shapes: Iterable[Shape]) -> str:
    """Return the SVG elements of shapes, one to a line."""
    return "\n".join(map(_svg_shape, shapes))


def _svg_attributes(shape: Box | Dot | Polygon) -> str:
    """Return the attributes of a filled shape: its colours, and the number of its part."""
    part = f' data-part="{shape.part}"' if not isinstance(shape, Dot) and shape.part else ""
    return f'fill="{shape.fill}" stroke="{shape.stroke}" stroke-width="0.6"{part}'


def _svg_shape(shape: Shape) -> str:
    """Return the SVG element of one shape."""
    if isinstance(shape, Line | Polygon):
        points = " ".join(f"{x:.2f},{y:.2f}" for x, y in shape.points)
        if isinstance(shape, Polygon):
            return f'<polygon points="{points}" {_svg_attributes(shape)}/>'
        paint = f'fill="none" stroke="{shape.stroke}" stroke-width="{shape.width}"'
        return f'<polyline points="{points}" {paint}/>'
    x, y = f"{shape.x:.2f}", f"{shape.y:.2f}"
    if isinstance(shape, Text):
        anchor = ' text-anchor="middle"' if shape.centred else ""
        if shape.upward:
            anchor += f' transform="rotate(-90 {x} {y})"'
        style = (
            f'dy="{0.35 * shape.size:.2f}" font-size="{shape.size:.1f}" fill="{shape.fill}"{anchor}'
        )
        return f'<text x="{x}" y="{y}" {style}>{escape(shape.text)}</text>'
    paint = _svg_attributes(shape)
    if isinstance(shape, Dot):
        return f'<circle cx="{x}" cy="{y}" r="{shape.radius}" {paint}/>'
    return f'<rect x="{x}" y="{y}" width="{shape.width:.2f}" height="{shape.height:.2f}" {paint}/>'


def _poster(document: Document) -> Scene:
    """Return one scene with the headline figures, and all layouts one below the other."""
    poster = Scene(WIDTH, 8)

    def write(text: str, points: float, colour: str = INK) -> None:
        """Add a line of text at the bottom, unless it is empty."""
        if text:
            line = shortened(text, (WIDTH - 32) / points)
            y = poster.height + points
            poster.shapes.append(Text(16, y, line, size=points, fill=colour, centred=False))
            poster.height += 1.7 * points

    write(document.title, 17)
    facts = [f"{name} {value}" for name, value in document.facts().items()]
    for first in range(0, len(facts), 6):
        write("  ·  ".join(facts[first : first + 6]), 9.5)
    for line in textwrap.wrap(document.rules(), 140):
        write(line, 9, MUTED)
    for layout in document.layouts:
        poster.height += 8
        write(document.heading(layout), 12)
        write(document.remarks(layout), 9, MUTED)
        for scene in layout_scenes(document, layout):
            poster.shapes += [_moved_down(shape, poster.height) for shape in scene.shapes]
            poster.height += scene.height
    write(document.omission(), 11)
    for row in document.unplaced().rows[:30]:
        write("Unplaced: " + ", ".join(filter(None, row)), 10)
    poster.height += 10
    poster.shapes.insert(0, Box(0, 0, WIDTH, poster.height, PAPER, PAPER))
    return poster


def _moved_down(shape: Shape, by: float) -> Shape:
    """Return a copy of a shape that lies `by` points lower."""
    if isinstance(shape, Line | Polygon):
        return shape._replace(points=tuple((x, y + by) for x, y in shape.points))
    return shape._replace(y=shape.y + by)


def svg(solution: Solution) -> bytes:
    """Return the poster as an SVG file."""
    document = Document(solution, _MOST_IN_SVG)
    return svg_element(_poster(document), document.title).encode()


def png(solution: Solution) -> bytes:
    """Return the poster as a PNG file."""
    most = _MOST_BARS_IN_PNG if solution.instance.dimension == 1 else _MOST_IN_PNG
    poster = _poster(Document(solution, most))
    image = Image.new("RGB", (round(poster.width * _PIXELS), round(poster.height * _PIXELS)), PAPER)
    pen = ImageDraw.Draw(image)
    for shape in poster.shapes:
        if isinstance(shape, Polygon):
            pen.polygon(
                [(x * _PIXELS, y * _PIXELS) for x, y in shape.points], shape.fill, shape.stroke
            )
            continue
        if isinstance(shape, Line):
            pen.line(
                [(x * _PIXELS, y * _PIXELS) for x, y in shape.points],
                shape.stroke,
                round(shape.width * _PIXELS),
            )
            continue
        x, y = shape.x * _PIXELS, shape.y * _PIXELS
        if isinstance(shape, Box):
            pen.rectangle(
                (x, y, x + shape.width * _PIXELS, y + shape.height * _PIXELS),
                shape.fill,
                shape.stroke,
            )
        elif isinstance(shape, Dot):
            radius = shape.radius * _PIXELS
            pen.ellipse((x - radius, y - radius, x + radius, y + radius), shape.fill, shape.stroke)
        else:
            _paste_text(image, shape, round(x), round(y))
    buffer = io.BytesIO()
    image.save(buffer, "PNG")
    return buffer.getvalue()


def _paste_text(image: Image.Image, text: Text, x: int, y: int) -> None:
    """Draw text at a pixel of the image, through a mask so that it can be turned."""
    face = font(int(text.size * _PIXELS))
    mask = Image.new("L", (int(face.getlength(text.text)) + 2, 2 * int(face.size)))
    ImageDraw.Draw(mask).text((1, face.size), text.text, 255, face, "lm")
    mask = mask.rotate(90, expand=True) if text.upward else mask
    left = x - mask.width // 2 if text.centred else x
    image.paste(text.fill, (left, y - mask.height // 2), mask)
