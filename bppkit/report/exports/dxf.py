"""The layouts as DXF at full size, one below the other, with a layer for each kind of line."""

import io
import re
from typing import Any

import ezdxf
from ezdxf import units, zoom
from ezdxf.enums import TextEntityAlignment

from bppkit.base.errors import InputError
from bppkit.model.solution import Solution
from bppkit.report.document import Document
from bppkit.report.layouts import Layout, Span
from bppkit.report.scene import text_width
from bppkit.report.wording import size

_MOST_LAYOUTS = 2000
# Each layer with its AutoCAD colour index.
_LAYERS = {"STOCK": 8, "PARTS": 7, "CUTS": 1, "LABELS": 5, "OFFCUTS": 30, "BANDING": 3}
_UNITS = {"mm": units.MM, "cm": units.CM, "m": units.M, "in": units.IN, "ft": units.FT}
_MOST_COPIES = 1000


def dxf(solution: Solution) -> bytes:
    """Return the layouts of bars or sheets as a DXF file."""
    if solution.instance.dimension == 3:
        raise InputError("a DXF report is for bars and sheets")
    document = Document(solution, _MOST_LAYOUTS)
    if document.omitted:
        raise InputError(f"a DXF report holds at most {_MOST_LAYOUTS:,} layouts")
    if any(placed.copies > _MOST_COPIES for layout in document.layouts for placed in layout.placed):
        raise InputError(f"a DXF report holds at most {_MOST_COPIES:,} like pieces of a bar")
    drawing = ezdxf.new("R2010", units=_UNITS.get(document.instance.unit or "", 0))
    for name, colour in _LAYERS.items():
        drawing.layers.add(name, color=colour)
    pen = _Drafter(drawing.modelspace(), document)
    for layout in document.layouts:
        pen.draw(layout)
    zoom.window(pen.space, (0, pen.origin_y), (pen.longest, pen.longest / 10))
    text = io.StringIO()
    drawing.write(text)
    return drawing.encode(text.getvalue())


def _escaped(text: str) -> str:
    """Break up `%%d`, `^J` and `\\U+00B0`, which CAD programs read as codes."""
    text = re.sub(r"\\(?=[UuMm]\+)", r"\\ ", text[:200])
    return re.sub("%{2,}", lambda run: " ".join(run[0]), text).replace("^", "^ ")


class _Drafter:
    """This adds layouts to a model space, each below the last."""

    def __init__(self, space: Any, document: Document) -> None:
        self.space = space
        self.document = document
        self.origin_y = 0.0  # of the current layout
        self.longest = float(max((layout.stock[0] for layout in document.layouts), default=1))
        self.height = 0.0  # of the current layout

    def draw(self, layout: Layout) -> None:
        """Add a layout with its heading, parts, banding, offcuts and cuts."""
        instance = self.document.instance
        text_height = self.longest / 80
        self.height = float(layout.stock[1]) if instance.dimension == 2 else 3 * text_height
        # The first layout lies at the origin, with the positions of the solution file.
        if layout is not self.document.layouts[0]:
            self.origin_y -= self.height + 6 * text_height
        self._rectangle(((0,) * instance.dimension, layout.stock), "STOCK")
        heading = self.space.add_text(
            _escaped(self.document.heading(layout)),
            height=text_height,
            dxfattribs={"layer": "LABELS"},
        )
        heading.set_placement((0, self.origin_y + self.height + text_height))
        for placed in layout.placed:
            part = placed.part
            lines = [
                f"#{self.document.numbers[part]} {part.label}".rstrip(),
                size(instance, part.size, False) + (" grain" if part.locked else ""),
            ]
            for copy in range(placed.copies):
                at = (placed.at[0] + copy * (placed.extent[0] + instance.kerf), *placed.at[1:])
                self._rectangle((at, placed.extent), "PARTS")
                self._label((at, placed.extent), lines, text_height)
            for edge in placed.banded_edges():
                self._line(edge, "BANDING")
        for offcut in layout.offcuts:
            self._rectangle(offcut, "OFFCUTS")
            self._label(offcut, ["offcut", size(instance, offcut[1], False)], text_height)
        for cut in layout.cuts:
            self._line(cut.line, "CUTS")

    def _in_drawing(self, span: Span) -> tuple[float, float, float, float]:
        """Return the x, y, width and height of a span. On a bar it has the bar's height."""
        (x, *y), (width, *height) = ([float(v) for v in pair] for pair in span)
        return x, self.origin_y + sum(y), width, height[0] if height else self.height

    def _rectangle(self, span: Span, layer: str) -> None:
        """Add the outline of a span to a layer."""
        x, y, w, h = self._in_drawing(span)
        corners = [(x, y), (x + w, y), (x + w, y + h), (x, y + h)]
        self.space.add_lwpolyline(corners, close=True, dxfattribs={"layer": layer})

    def _line(self, span: Span, layer: str) -> None:
        """Add a span that is flat on one axis to a layer, as a line."""
        x, y, w, h = self._in_drawing(span)
        self.space.add_line((x, y), (x + w, y + h), dxfattribs={"layer": layer})

    def _label(self, span: Span, lines: list[str], most: float) -> None:
        """Write two lines along the longer side of a span, in letters at most `most` high."""
        x, y, w, h = self._in_drawing(span)
        height = min(most, 0.6 * max(w, h) / max(map(text_width, lines)), min(w, h) / 3.6)
        if not height:
            return
        upward = h > w
        for line, shift in zip(lines, (0.8 * height, -0.8 * height)):
            text = self.space.add_text(
                _escaped(line),
                height=height,
                rotation=90 if upward else 0,
                dxfattribs={"layer": "LABELS"},
            )
            centre = (x + w / 2 - shift, y + h / 2) if upward else (x + w / 2, y + h / 2 + shift)
            text.set_placement(centre, align=TextEntityAlignment.MIDDLE_CENTER)
