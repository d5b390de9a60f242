"""The scene of one layout."""

from collections.abc import Iterator

from bppkit.base.exact import Exact
from bppkit.report.document import Document
from bppkit.report.layouts import Layout, Placed, Span
from bppkit.report.scene import (
    ACCENT,
    BLUE,
    INK,
    MUTED,
    PAPER,
    Box,
    Dot,
    Line,
    Scene,
    Shape,
    Text,
    colour_of,
    shortened,
    text_width,
)
from bppkit.report.windows import windows
from bppkit.report.wording import size

WIDTH = 760.0
_MARGIN, _MOST_HEIGHT, _BAR_HEIGHT = 16.0, 560.0, 38.0
_WASTE, _TRIM, _LOAD, _BAND = "#eceff1", "#b0b8bf", "#c2185b", "#1b5e20"
_MARK_PLACES = (0.2, 0.8, 0.35, 0.65, 0.5, 0.1, 0.9, 0.04, 0.96)
_AROUND = ((1, -1), (1, 1), (-1, -1), (-1, 1), (1, 0), (-1, 0), (0, -1), (0, 1))
_MOST_CALLOUTS, _MOST_NUMBERED_CUTS, _MOST_COPIES = 28, 80, 300


class _Drawing:
    """`window` is the corner and the size of what is shown: all, or a stretch of a roll."""

    def __init__(self, document: Document, layout: Layout, window: Span) -> None:
        self.document, self.layout, self.instance = document, layout, document.instance
        room = WIDTH - 2 * _MARGIN
        self.low, self.span = ([float(value) for value in pair] for pair in window)
        self.window, self.is_part = window, window[1] != layout.stock
        if self.instance.dimension == 1:
            # All bars share one scale, so that a short one looks short.
            self.scale, self.height = (
                room / float(max(other.stock[0] for other in document.layouts)),
                _BAR_HEIGHT,
            )
        else:
            self.scale = min(room / self.span[0], _MOST_HEIGHT / self.span[1])
            self.height = self.span[1] * self.scale
        self.top = 2.0 if self.instance.dimension == 1 else _MARGIN
        self.shapes: list[Shape] = []
        self.unnamed: dict[int, tuple[float, float]] = {}

    def box(self, at: tuple, extent: tuple, fill: str, stroke: str = INK) -> Box:
        (x, right), *others = (
            [self.scale * min(max(float(end) - low, 0), span) for end in (start, start + length)]
            for start, length, low, span in zip(at, extent, self.low, self.span)
        )
        if not others:
            return Box(_MARGIN + x, self.top, right - x, self.height, fill, stroke)
        [(y, top)] = others
        return Box(_MARGIN + x, self.top + self.height - top, right - x, top - y, fill, stroke)

    def shows(self, at: tuple, extent: tuple) -> bool:
        spans = zip(at, extent, self.low, self.span)
        return not self.is_part or all(a < low + span and a + b > low for a, b, low, span in spans)

    def scene(self) -> Scene:
        layout, trim = self.layout, self.instance.trim or self.instance.trims
        sheet = self.box((0,) * len(layout.stock), layout.stock, _TRIM if trim else _WASTE)
        inner = self.box(self.instance.corner, self.instance.trimmed(layout.stock), _WASTE, _TRIM)
        self.shapes += [sheet, inner] if trim else [sheet]
        shown = (placed for placed in layout.placed if self.shows(placed.at, placed.extent))
        parts = [(placed, box) for placed in shown for box in self._boxes(placed)]
        self.shapes += [box._replace(part=self.document.numbers[p.part]) for p, box in parts]
        self.shapes += [line for placed, box in parts for line in self._bands(placed, box)]
        for placed, box in parts:
            self._name(placed, box)
        for at, sides in [] if self.document.noun == "bin" else layout.waste:
            self.shapes += lettering(
                self.box(at, sides, _WASTE), [[size(self.instance, sides, False)]], MUTED, 9
            )
        layers = {}
        if self.instance.dimension == 2:
            self.shapes += self._dimensions(sheet)
            tags = self._tags(sheet)
            self.shapes += [*self._cuts(tags), *tags]
            layers = {} if self.is_part else _centres(parts, sheet)
        below = self._callouts(sheet) if self.instance.dimension == 1 else 7
        return Scene(WIDTH, self.top + self.height + below, self.shapes, layers)

    def _boxes(self, placed: Placed) -> list[Box]:
        colour, pitch = (
            colour_of(self.document.numbers[placed.part]),
            placed.extent[0] + self.instance.kerf,
        )
        if placed.copies > _MOST_COPIES:
            return [self.box(placed.at, (pitch * placed.copies - self.instance.kerf,), colour)]
        return [
            self.box((placed.at[0] + i * pitch, *placed.at[1:]), placed.extent, colour)
            for i in range(placed.copies)
        ]

    def _name(self, placed: Placed, box: Box) -> None:
        number, label = self.document.numbers[placed.part], placed.part.label
        tag, sides = f"#{number}", size(self.instance, placed.extent, False)
        sides = (
            f"{placed.copies:,} × {sides}"
            if placed.copies > _MOST_COPIES
            else sides + " ↔" * placed.part.locked
        )
        room = max(box.width, box.height) / 6.5 - 3
        name = f"{tag} {shortened(label, room)}" if label and room > 2 else tag
        choices = [[name, sides], [f"{name}  {sides}"], [tag, sides], [f"{tag}  {sides}"], [tag]]
        texts = lettering(box, choices, INK, 11)
        # Turned text would turn the grain's arrow with it.
        self.shapes += [
            text._replace(text=text.text.replace("↔", "↕")) if text.upward else text
            for text in texts
        ]
        if not texts:
            self.unnamed.setdefault(number, (box.x + box.width / 2, box.y + box.height / 2))

    def _dimensions(self, sheet: Box) -> list[Shape]:
        length, width = map(self._stretch, *self.window, self.layout.stock)
        return [
            Text(sheet.x + sheet.width / 2, 7, length, 9, MUTED),
            Text(7, sheet.y + sheet.height / 2, width, 9, MUTED, upward=True),
        ]

    def _stretch(self, low: Exact, span: Exact, side: Exact) -> str:
        first, last = (size(self.instance, (end,), False) for end in (low, min(side, low + span)))
        return f"{first} to {last} of " * (span != side) + size(self.instance, (side,))

    def _bands(self, placed: Placed, box: Box) -> Iterator[Line]:
        """Just inside the part, so that a cut does not hide them, nor a neighbour claim them."""
        inset = min(2.2, box.width / 4, box.height / 4)
        for at, extent in (e for e in placed.banded_edges() if self.shows(*e)):
            edge = self.box(at, extent, "")
            x, y = (
                [min(max(end, low + inset), low + size - inset) for end in (start, start + length)]
                for start, length, low, size in zip(edge[:2], edge[2:4], box[:2], box[2:4])
            )
            yield Line(((x[0], y[0]), (x[1], y[1])), _BAND, inset)

    def _tags(self, sheet: Box) -> list[Shape]:
        """Parts too small for their number get it close by, at the end of a short line."""
        taken = [_outline(shape) for shape in self.shapes if isinstance(shape, Text)]
        taken += [(x, y, 0, 0) for x, y in self.unnamed.values()]
        tags: list[Shape] = []
        for number, (x, y) in list(self.unnamed.items())[:_MOST_CALLOUTS]:
            half = 4 * text_width(f"#{number}") + 2
            spots = [
                (x + a * (half + far), y + b * (6 + far)) for far in (6, 16, 28) for a, b in _AROUND
            ]
            spots = [
                (a, b)
                for a, b in spots
                if half < a < WIDTH - half and 6 < b < sheet.y + sheet.height
            ]
            a, b = min(spots or [(x, y)], key=lambda s: sum(_touches(s, o, half) for o in taken))
            taken.append((a, b, half, 6))
            tags += [Line(((x, y), (a, b)), BLUE, 0.6), Dot(x, y, 1.2, BLUE, BLUE)]
            tags += [
                Box(a - half, b - 6, 2 * half, 12, PAPER, BLUE),
                Text(a, b, f"#{number}", 8, BLUE),
            ]
        return tags

    def _cuts(self, tags: list[Shape]) -> Iterator[Shape]:
        cuts, marks = [cut for cut in self.layout.cuts if self.shows(*cut.line)], list[Shape]()
        taken = [_outline(shape) for shape in self.shapes + tags if isinstance(shape, Text)]
        taken += [(x, y, 0, 0) for x, y in self.unnamed.values()]
        for step, span in cuts:
            line = self.box(*span, "")
            yield Line(((line.x, line.y), (line.x + line.width, line.y + line.height)), ACCENT, 0.9)
            if len(cuts) <= _MOST_NUMBERED_CUTS:
                spots = [(line.x + line.width * t, line.y + line.height * t) for t in _MARK_PLACES]
                x, y = min(spots, key=lambda spot: sum(_touches(spot, other) for other in taken))
                taken.append((x, y, 6, 6))
                marks += [Dot(x, y, 5.8, PAPER, ACCENT), Text(x, y, str(step), 6.8, ACCENT)]
        yield from marks

    def _callouts(self, sheet: Box) -> float:
        """Pieces of a bar too short for their number get it below. Returns the height taken."""
        spots = sorted(list(self.unnamed.items())[:_MOST_CALLOUTS], key=lambda spot: spot[1])
        base, pitch = sheet.y + sheet.height, (WIDTH - 2 * _MARGIN) / _MOST_CALLOUTS
        previous = _MARGIN - pitch / 2
        for place, (number, (x, y)) in enumerate(spots):
            previous = min(
                max(x + 0.12 * (base - y), previous + pitch),
                WIDTH - _MARGIN - pitch * (len(spots) - place - 0.5),
            )
            # Slanted and blue, so that no one takes it for a cut.
            line = Line(((x, y), (previous, base + 9)), BLUE, 0.5)
            self.shapes += [
                line,
                Dot(x, y, 1.2, BLUE, BLUE),
                Text(previous, base + 15, f"#{number}", 8, BLUE),
            ]
        return 22 if spots else 7


def _outline(text: Text) -> tuple[float, float, float, float]:
    """The centre, and half the width and height."""
    along, across = text_width(text.text) * text.size / 2, text.size / 2
    return (text.x, text.y, across, along) if text.upward else (text.x, text.y, along, across)


def _touches(
    spot: tuple[float, float], outline: tuple[float, float, float, float], half: float = 7
) -> bool:
    return (
        abs(spot[0] - outline[0]) < outline[2] + half and abs(spot[1] - outline[1]) < outline[3] + 7
    )


def lettering(box: Box, choices: list[list[str]], colour: str, largest: float) -> list[Text]:
    """The first choice of lines that fits legibly, lying if it can and else standing."""
    for lines in choices:
        widest = max(map(text_width, lines))
        for upward in (False, True):
            along, across = (box.height, box.width) if upward else (box.width, box.height)
            points = min(largest, (along - 5) / widest, (across - 1) / (1.25 * len(lines)))
            if points >= 6:
                x, y = box.x + box.width / 2, box.y + box.height / 2
                shifts = [1.25 * points * (row - (len(lines) - 1) / 2) for row in range(len(lines))]
                return [
                    Text(
                        x + shift * upward,
                        y + shift * (not upward),
                        line,
                        points,
                        colour,
                        True,
                        upward,
                    )
                    for line, shift in zip(lines, shifts)
                ]
    return []


def _centres(parts: list[tuple[Placed, Box]], sheet: Box) -> dict[str, list[Shape]]:
    centres = [
        (float(placed.part.weight), box.x + box.width / 2, box.y + box.height / 2)
        for placed, box in parts
    ]
    total = sum(weight for weight, _, _ in centres)
    x, y = sheet.x + sheet.width / 2, sheet.y + sheet.height / 2
    load = (
        [sum(centre[0] * centre[axis] for centre in centres) / total for axis in (1, 2)]
        if total
        else [x, y]
    )
    return {
        "items": [Dot(cx, cy, 2.5, INK) for _, cx, cy in centres],
        "load": [Dot(load[0], load[1], 6, _LOAD)],
        "bin": [
            Line(((x - 11, y), (x + 11, y)), BLUE, 2),
            Line(((x, y - 11), (x, y + 11)), BLUE, 2),
        ],
    }


def flat_scenes(document: Document, layout: Layout) -> list[Scene]:
    shown = windows(layout, WIDTH - 2 * _MARGIN, document.noun == "roll")
    return [_Drawing(document, layout, window).scene() for window in shown]
