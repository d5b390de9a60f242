"""A label for each piece, in the order of the layouts, on common sheets of labels."""

import io
from collections.abc import Iterator
from typing import NamedTuple

from reportlab.lib.pagesizes import A4, LETTER
from reportlab.lib.units import inch, mm
from reportlab.pdfgen.canvas import Canvas

from bppkit.base.errors import InputError
from bppkit.model.solution import Solution
from bppkit.report.document import Document
from bppkit.report.pdf_fonts import draw_text, register_fonts
from bppkit.report.scene import shortened, text_width
from bppkit.report.wording import band_text, is_imperial, size

_MOST_PIECES = 20_000
_COLUMNS, _PADDING = 3, 9
_POINTS = (10.5, 12, 8, 8, 7)  # of the lines of a label


class LabelSheet(NamedTuple):
    """The measures of a sheet of labels in points. `width` and `height` are those of one label."""

    paper: tuple[float, float]
    rows: int
    width: float
    height: float
    gap: float  # between columns


_METRIC = LabelSheet(A4, rows=7, width=63.5 * mm, height=38.1 * mm, gap=2.5 * mm)
_IMPERIAL = LabelSheet(LETTER, rows=10, width=2.625 * inch, height=inch, gap=0.125 * inch)


def labels_pdf(solution: Solution) -> bytes:
    """Return a PDF with a label for each placed piece, on Letter for imperial jobs or else A4."""
    if (pieces := solution.instance.pieces) > _MOST_PIECES:
        raise InputError(f"{pieces:,} parts are more than the limit of {_MOST_PIECES:,} labels")
    register_fonts()
    document = Document(solution, _MOST_PIECES)
    buffer = io.BytesIO()
    paper, rows, width, height, gap = _IMPERIAL if is_imperial(document.instance) else _METRIC
    left = (paper[0] - _COLUMNS * (width + gap) + gap) / 2
    top = (paper[1] + rows * height) / 2
    pen = Canvas(buffer, paper)
    pen.setTitle(document.title)
    pen.setAuthor("")
    for index, lines in enumerate(_labels(document)):
        row, column = divmod(index % (rows * _COLUMNS), _COLUMNS)
        if index and not row and not column:
            pen.showPage()
        y = top - row * height - (height - 1.25 * sum(_POINTS)) / 2 + 2
        for line, points in zip(lines, _POINTS):
            y -= 1.25 * points
            room = width - 2 * _PADDING
            # A long line shrinks by up to 30% before it is cut short.
            points = max(0.7 * points, min(points, room / max(1e-9, text_width(line))))
            draw_text(
                pen,
                left + column * (width + gap) + _PADDING,
                y,
                shortened(line, room / points + 1e-6),
                points,
            )
    pen.showPage()
    pen.save()
    return buffer.getvalue()


def _labels(document: Document) -> Iterator[list[str]]:
    """Yield the five lines of each piece's label, bin by bin."""
    for layout in document.layouts:
        for copy in range(1, layout.repeat + 1):
            origin = f"Layout {layout.number}"
            if document.by_bin:
                origin = document.bin_name(layout.number + copy - 1)
                origin = f"Bin {origin}" if origin.isdecimal() else origin
            elif layout.repeat > 1:
                origin += f", {document.noun} {copy}"
            for placed in sorted(layout.placed, key=lambda placed: document.numbers[placed.part]):
                part = placed.part
                finished = ""
                if part.finished:
                    finished = f"Finished {size(document.instance, part.finished, unit=False)}"
                banding = f"Banding {band_text(part.banding)}" if part.banding else ""
                lines = [
                    f"#{document.numbers[part]} {part.label}",
                    size(document.instance, part.size) + (" ↔" if part.locked else ""),
                    ", ".join(filter(None, [finished, part.material])),
                    ", ".join(filter(None, [part.rules, banding])),
                    f"{origin} · {document.title}",
                ]
                yield from [lines] * placed.copies
