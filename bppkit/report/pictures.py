"""Scenes as SVG and PNG, and the poster that shows a whole plan in one picture."""

import io
import textwrap
from collections.abc import Iterable
from html import escape

from PIL import Image, ImageDraw

from bppkit.model.solution import Solution
from bppkit.report.boxes.view import container_view
from bppkit.report.document import Document
from bppkit.report.drawing import WIDTH, flat_scenes
from bppkit.report.layouts import Layout
from bppkit.report.scene import (
    INK,
    MUTED,
    PAPER,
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
_MOST_IN_SVG, _MOST_IN_PNG = 500, 36


def layout_scenes(document: Document, layout: Layout) -> list[Scene]:
    if len(layout.stock) == 3:
        return [container_view(document, layout)]
    return flat_scenes(document, layout)


def svg_element(scene: Scene, title: str) -> str:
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
    return "\n".join(map(_svg_shape, shapes))


def _paint(shape: Box | Dot | Polygon) -> str:
    part = f' data-part="{shape.part}"' if not isinstance(shape, Dot) and shape.part else ""
    return f'fill="{shape.fill}" stroke="{shape.stroke}" stroke-width="0.6"{part}'


def _svg_shape(shape: Shape) -> str:
    if isinstance(shape, Line | Polygon):
        points = " ".join(f"{x:.2f},{y:.2f}" for x, y in shape.points)
        if isinstance(shape, Polygon):
            return f'<polygon points="{points}" {_paint(shape)}/>'
        paint = f'fill="none" stroke="{shape.stroke}" stroke-width="{shape.width}"'
        return f'<polyline points="{points}" {paint}/>'
    x, y = f"{shape.x:.2f}", f"{shape.y:.2f}"
    if isinstance(shape, Text):
        anchor = (
            ' text-anchor="middle"' * shape.centred
            + f' transform="rotate(-90 {x} {y})"' * shape.upward
        )
        style = (
            f'dy="{0.35 * shape.size:.2f}" font-size="{shape.size:.1f}" fill="{shape.fill}"{anchor}'
        )
        return f'<text x="{x}" y="{y}" {style}>{escape(shape.text)}</text>'
    paint = _paint(shape)
    if isinstance(shape, Dot):
        return f'<circle cx="{x}" cy="{y}" r="{shape.radius}" {paint}/>'
    return f'<rect x="{x}" y="{y}" width="{shape.width:.2f}" height="{shape.height:.2f}" {paint}/>'


def _poster(document: Document) -> Scene:
    poster = Scene(WIDTH, 8)

    def write(text: str, points: float, colour: str = INK) -> None:
        if text:
            poster.shapes.append(
                Text(
                    16,
                    poster.height + points,
                    shortened(text, (WIDTH - 32) / points),
                    points,
                    colour,
                    False,
                )
            )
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
            poster.shapes += [_lowered(shape, poster.height) for shape in scene.shapes]
            poster.height += scene.height
    write(document.omission(), 11)
    for row in document.unplaced().rows[:30]:
        write("Unplaced: " + ", ".join(filter(None, row)), 10)
    poster.height += 10
    poster.shapes.insert(0, Box(0, 0, WIDTH, poster.height, PAPER, PAPER))
    return poster


def _lowered(shape: Shape, by: float) -> Shape:
    if isinstance(shape, Line | Polygon):
        return shape._replace(points=tuple((x, y + by) for x, y in shape.points))
    return shape._replace(y=shape.y + by)


def svg(solution: Solution) -> bytes:
    document = Document(solution, _MOST_IN_SVG)
    return svg_element(_poster(document), document.title).encode()


def png(solution: Solution) -> bytes:
    poster = _poster(
        Document(solution, _MOST_IN_PNG * (6 if solution.instance.dimension == 1 else 1))
    )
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
            _stamp(image, shape, round(x), round(y))
    buffer = io.BytesIO()
    image.save(buffer, "PNG")
    return buffer.getvalue()


def _stamp(image: Image.Image, text: Text, x: int, y: int) -> None:
    face = font(int(text.size * _PIXELS))
    mask = Image.new("L", (int(face.getlength(text.text)) + 2, 2 * int(face.size)))
    ImageDraw.Draw(mask).text((1, face.size), text.text, 255, face, "lm")
    mask = mask.rotate(90, expand=True) if text.upward else mask
    image.paste(text.fill, (x - mask.width // 2 * text.centred, y - mask.height // 2), mask)
