"""The plan as a PDF: what to buy, a page for each sheet, and what is unplaced."""

import io
from collections.abc import Iterator
from typing import Any

from reportlab.lib.colors import HexColor
from reportlab.lib.pagesizes import A4, LETTER
from reportlab.lib.styles import ParagraphStyle
from reportlab.platypus import (
    Flowable,
    KeepTogether,
    PageBreak,
    Paragraph,
    SimpleDocTemplate,
    Spacer,
)
from reportlab.platypus import Table as Grid

from bppkit.model.solution import Solution
from bppkit.report.boxes.steps import loading_steps
from bppkit.report.document import Document, Table
from bppkit.report.pdf_fonts import BOLD, PLAIN, draw_text, markup, register_fonts
from bppkit.report.pictures import layout_scenes
from bppkit.report.prose import HOW_TO_SAW
from bppkit.report.scene import (
    ACCENT,
    INK,
    MUTED,
    WIDE,
    Box,
    Dot,
    Line,
    Polygon,
    Scene,
    shortened,
    text_width,
)
from bppkit.report.wording import counted, is_imperial

_MOST_LAYOUTS = 2000
_MARGIN = 32
_POINTS = 8.5  # the size of plain text
_WIDEST_CELL = 230
_TWO_COLUMN_ROWS = 8  # a longer table may be folded into two halves
_UNBROKEN_ROWS = 20  # a table up to this long stays on one page


class _Picture(Flowable):
    """A scene as a reportlab flowable, scaled to a width."""

    def __init__(self, scene: Scene, width: float) -> None:
        super().__init__()
        self.scene = scene
        self.scale = width / scene.width

    def wrap(self, aW: float, aH: float) -> tuple[float, float]:
        """Tell reportlab the picture's size, which does not depend on the room available."""
        return self.scene.width * self.scale, self.scene.height * self.scale

    def draw(self) -> None:
        """Draw the shapes. Each y is negated, since in a PDF it runs upward."""
        pen = self.canv
        pen.scale(self.scale, self.scale)
        pen.translate(0, self.scene.height)
        for shape in self.scene.shapes:
            pen.saveState()
            if isinstance(shape, Line):
                pen.setStrokeColor(shape.stroke)
                pen.setLineWidth(shape.width)
                pen.lines(
                    [(a[0], -a[1], b[0], -b[1]) for a, b in zip(shape.points, shape.points[1:])]
                )
            elif isinstance(shape, Polygon):
                path = pen.beginPath()
                (x, y), *others = shape.points
                path.moveTo(x, -y)
                for x, y in others:
                    path.lineTo(x, -y)
                path.close()
                pen.setStrokeColor(shape.stroke)
                pen.setFillColor(shape.fill)
                pen.setLineWidth(0.6)
                pen.drawPath(path, fill=1)
            else:
                pen.translate(shape.x, -shape.y)
                pen.setFillColor(shape.fill)
                _draw_at_origin(pen, shape)
            pen.restoreState()


def _draw_at_origin(pen: Any, shape: Any) -> None:
    """Draw a box, dot or text on a canvas whose origin has been moved to it."""
    if isinstance(shape, Box | Dot):
        pen.setStrokeColor(shape.stroke)
        pen.setLineWidth(0.6)
    if isinstance(shape, Box):
        pen.rect(0, -shape.height, shape.width, shape.height, fill=1)
    elif isinstance(shape, Dot):
        pen.circle(0, 0, shape.radius, fill=1)
    else:
        pen.rotate(90 if shape.upward else 0)
        draw_text(pen, 0, -0.35 * shape.size, shape.text, shape.size, shape.centred)


def _paragraph(
    text: str, points: float = _POINTS, font: str = PLAIN, colour: str = INK, before: float = 0
) -> Paragraph:
    """Return the first 400 characters of a text as a paragraph, with `before` points above it."""
    style = ParagraphStyle(
        "",
        fontName=font,
        fontSize=points,
        leading=1.35 * points,
        textColor=HexColor(colour),
        spaceBefore=before,
    )
    return Paragraph(markup(text[:400]), style)


def _grid(table: Table, room: float) -> Iterator[Flowable]:
    """Yield a table's flowables. A long one is folded into two halves, if they fit in `room`."""
    if not table.rows:
        return
    columns = zip(table.head, *table.rows)
    widths = [
        min(_WIDEST_CELL, 10 + 1.12 * _POINTS * max(map(text_width, column))) for column in columns
    ]
    head, rows = table
    if len(rows) > _TWO_COLUMN_ROWS and 2 * sum(widths) + 16 <= room and len(rows) <= 60:
        half = (len(rows) + 1) // 2
        rows = [
            [*left, "", *right]
            for left, right in zip(rows[:half], [*rows[half:], [""] * len(head)])
        ]
        head, widths = [*head, "", *head], [*widths, 16, *widths]
    body = [
        [
            _paragraph(cell)
            if _POINTS * text_width(cell) > _WIDEST_CELL - 10 or WIDE.search(cell)
            else cell
            for cell in row
        ]
        for row in rows
    ]
    style: list[Any] = [
        ("FONT", (0, 0), (-1, -1), PLAIN, _POINTS),
        ("FONT", (0, 0), (-1, 0), BOLD, _POINTS),
        ("LINEBELOW", (0, 0), (-1, -1), 0.3, "#c9d0d6"),
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        *(
            (side, (0, 0), (-1, -1), pad)
            for side, pad in (("LEFTPADDING", 0), ("TOPPADDING", 1.5), ("BOTTOMPADDING", 2))
        ),
    ]
    yield from (
        Spacer(1, 5),
        Grid([head, *body], widths, style=style, repeatRows=1, hAlign="LEFT"),
        Spacer(1, 5),
    )


def _story(document: Document, width: float) -> Iterator[Flowable]:
    """Yield the flowables of the whole report, in order."""
    yield _paragraph(document.title, 20, BOLD)
    yield _paragraph(
        "  ·  ".join(
            f"{name}: {value}".replace(" ", "\xa0") for name, value in document.facts().items()
        ),
        10,
        before=4,
    )
    yield _paragraph(document.rules(), 10, colour=MUTED, before=3)
    if any(layout.steps for layout in document.layouts):
        yield _paragraph(HOW_TO_SAW, colour=MUTED, before=3)
    # A shortage comes first, where no one can miss it.
    if document.given.status == "partial":
        yield from _unplaced(document)
    for title, table in document.overview().items():
        section = [_paragraph(title, 13, BOLD, before=12), *_grid(table, width)]
        yield from [KeepTogether(section)] if len(table.rows) <= _UNBROKEN_ROWS else section
    for layout in document.layouts:
        if document.instance.dimension > 1:
            yield PageBreak()
        top = [
            _paragraph(document.heading(layout), 12, BOLD, before=12),
            _paragraph(document.remarks(layout), colour=MUTED),
            *(_Picture(scene, width) for scene in layout_scenes(document, layout)),
        ]
        tables = [*_grid(document.parts(layout), width), *_grid(document.steps(layout), width)]
        yield from (
            [KeepTogether(top + tables)] if document.instance.dimension == 1 else top + tables
        )
        if len(layout.stock) == 3:
            for title, scene, table in loading_steps(document, layout):
                step = [_paragraph(title, 10.5, BOLD, before=8), _Picture(scene, width)]
                yield KeepTogether([*step, *_grid(table, width)])
    yield _paragraph(document.omission(), 11, before=12)
    if document.instance.seeks_value:
        yield from _unplaced(document)


def _unplaced(document: Document) -> Iterator[Flowable]:
    """Yield the heading and table of the unplaced items, if there are any."""
    if document.solution.unplaced:
        missing = counted(sum(count for _, count in document.solution.unplaced), "piece")
        yield _paragraph(f"{document.shortfall} ({missing})", 13, BOLD, ACCENT, before=14)
        yield from _grid(document.unplaced(), room=0)


def pdf(solution: Solution) -> bytes:
    """Return the report as a PDF, on Letter for imperial jobs or else on A4."""
    register_fonts()
    document = Document(solution, _MOST_LAYOUTS)
    buffer = io.BytesIO()
    paper = LETTER if is_imperial(document.instance) else A4
    margins: dict[str, Any] = {
        f"{side}Margin": _MARGIN for side in ("left", "right", "top", "bottom")
    }
    template = SimpleDocTemplate(
        buffer, pagesize=paper, title=document.title, author="", creator="bppkit", **margins
    )

    def footer(pen: Any, _: Any) -> None:
        """Write the title and the page number at the foot of a page."""
        pen.setFillColor(MUTED)
        line = f"{shortened(document.title, 50)}, page {pen.getPageNumber()}"
        draw_text(pen, _MARGIN + 6, 20, line, 7.5)

    story = [
        part
        for part in _story(document, template.width - 12)
        if not isinstance(part, Paragraph) or part.text
    ]
    template.build(story, onFirstPage=footer, onLaterPages=footer)
    return buffer.getvalue()
