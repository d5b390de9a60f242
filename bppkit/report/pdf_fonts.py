"""Fonts for the PDF. DejaVu is embedded; Chinese, Japanese and Korean use the viewer's own."""

import re
from collections.abc import Iterator
from html import escape
from typing import Any

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.cidfonts import UnicodeCIDFont
from reportlab.pdfbase.ttfonts import TTFont

from bppkit.report.scene import WIDE, font_file

PLAIN, BOLD = "DejaVuSans", "DejaVuSans-Bold"
_CHINESE, _JAPANESE, _KOREAN = "STSong-Light", "HeiseiKakuGo-W5", "HYGothic-Medium"
# Each face, with the code page whose letters it has.
_FACES = ((_CHINESE, "gb2312"), (_JAPANESE, "cp932"), (_KOREAN, "cp949"), (_CHINESE, "gbk"))


def register_fonts() -> None:
    """Make all the fonts known to reportlab."""
    for name in (PLAIN, BOLD):
        pdfmetrics.registerFont(TTFont(name, font_file(name)))
    for name in (_CHINESE, _JAPANESE, _KOREAN):
        pdfmetrics.registerFont(UnicodeCIDFont(name))


def _runs(text: str, font: str) -> Iterator[tuple[str, str]]:
    """Split text into runs, and yield each after a font for it. Narrow letters get `font`."""
    for index, run in enumerate(WIDE.split(text)):
        if index % 2 == 0:
            yield font, run
        elif face := _face(run):
            yield face, run
        else:
            yield from ((_face(letter) or _CHINESE, letter) for letter in run)


def _face(run: str) -> str | None:
    """Return the first East Asian font that has all letters of a run, or None."""
    # Kana mean Japanese, although the first Chinese code page has them too.
    faces = _FACES[1:] if re.search("[\u3040-\u30ff]", run) else _FACES
    return next(
        (face for face, page in faces if run.encode(page, "ignore").decode(page) == run), None
    )


def markup(text: str) -> str:
    """Escape text for a reportlab paragraph, with a font tag around each East Asian run."""
    return "".join(
        f'<font name="{face}">{escape(run)}</font>' if face else escape(run)
        for face, run in _runs(text, "")
    )


def draw_text(pen: Any, x: float, y: float, text: str, size: float, centred: bool = False) -> None:
    """Draw a line of text on a canvas, each run in a font that has its letters."""
    runs = [
        (face, run, pen.stringWidth(run, face, size)) for face, run in _runs(text, PLAIN) if run
    ]
    if centred:
        x -= sum(width for *_, width in runs) / 2
    for face, run, width in runs:
        pen.setFont(face, size)
        pen.drawString(x, y, run)
        x += width
