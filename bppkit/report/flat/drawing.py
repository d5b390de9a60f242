"""The drawing of one bar, sheet or roll, with its parts, banding, cuts and their numbers."""

from collections.abc import Iterator

from bppkit.base.exact import Exact
from bppkit.report.document import Document
from bppkit.report.flat.windows import windows
from bppkit.report.layouts import Layout, Placed, Span
from bppkit.report.scene import (
    ACCENT,
    BLUE,
    INK,
    MUTED,
    PAPER,
    WIDTH,
    Box,
    Dot,
    Line,
    Scene,
    Shape,
    Text,
    colour_of,
    lettering,
    shortened,
    text_width,
)
from bppkit.report.wording import size

_MARGIN, _MOST_HEIGHT, _BAR_HEIGHT = 16.0, 560.0, 38.0  # in points
_WASTE, _TRIM, _LOAD, _BAND = "#eceff1", "#b0b8bf", "#c2185b", "#1b5e20"
# Where along a cut its number may stand, and in which directions a part's number, the best first.
_MARK_PLACES = (0.2, 0.8, 0.35, 0.65, 0.5, 0.1, 0.9, 0.04, 0.96)
_AROUND = ((1, -1), (1, 1), (-1, -1), (-1, 1), (1, 0), (-1, 0), (0, -1), (0, 1))
_MOST_CALLOUTS = 28
_MOST_NUMBERED_CUTS = 80
_MOST_COPIES = 300  # a longer run of equal pieces is drawn as one block


class _Drawing:
    """The builder of one scene. `window` is what it shows: all the stock, or a roll's stretch."""

    def __init__(self, document: Document, layout: Layout, window: Span) -> None:
        self.document = document
        self.layout = layout
        self.instance = document.instance
        room = WIDTH - 2 * _MARGIN
        self.low, self.span = ([float(value) for value in pair] for pair in window)
        self.window = window
        self.is_stretch = window[1] != layout.stock
        if self.instance.dimension == 1:
            # All bars share one scale, so that a short one looks short.
            self.scale = room / float(max(other.stock[0] for other in document.layouts))
            self.height = _BAR_HEIGHT
        else:
            self.scale = min(room / self.span[0], _MOST_HEIGHT / self.span[1])
            self.height = self.span[1] * self.scale
        self.top = 2.0 if self.instance.dimension == 1 else _MARGIN
        self.shapes: list[Shape] = []
        # The centre of a piece of each part that is too small for its number.
        self.unlabelled: dict[int, tuple[float, float]] = {}

    def box(self, at: tuple, extent: tuple, fill: str, stroke: str = INK) -> Box:
        """Convert a corner and extent on the stock to a box on the page, cut to the window."""
        (x, right), *others = (
            [self.scale * min(max(float(end) - low, 0), span) for end in (start, start + length)]
            for start, length, low, span in zip(at, extent, self.low, self.span)
        )
        if not others:
            return Box(_MARGIN + x, self.top, right - x, self.height, fill, stroke)
        [(y, top)] = others
        return Box(_MARGIN + x, self.top + self.height - top, right - x, top - y, fill, stroke)

    def shows(self, at: tuple, extent: tuple) -> bool:
        """Tell whether something with this corner and extent reaches into the window."""
        spans = zip(at, extent, self.low, self.span)
        return not self.is_stretch or all(
            a < low + span and a + b > low for a, b, low, span in spans
        )

    def scene(self) -> Scene:
        """Draw the stock, the parts and their labels, and for a sheet the cuts."""
        layout = self.layout
        trim = self.instance.trim or self.instance.trims
        sheet = self.box((0,) * len(layout.stock), layout.stock, _TRIM if trim else _WASTE)
        inner = self.box(self.instance.corner, self.instance.trimmed(layout.stock), _WASTE, _TRIM)
        self.shapes += [sheet, inner] if trim else [sheet]
        shown = (placed for placed in layout.placed if self.shows(placed.at, placed.extent))
        parts = [(placed, box) for placed in shown for box in self._boxes(placed)]
        self.shapes += [box._replace(part=self.document.numbers[p.part]) for p, box in parts]
        self.shapes += [line for placed, box in parts for line in self._bands(placed, box)]
        for placed, box in parts:
            self._add_label(placed, box)
        if self.document.noun != "bin":
            for at, sides in layout.waste:
                text = size(self.instance, sides, unit=False)
                self.shapes += lettering(self.box(at, sides, _WASTE), [[text]], MUTED, 9)
        layers = {}
        if self.instance.dimension == 2:
            self.shapes += self._dimensions(sheet)
            tags = self._sheet_callouts(sheet)
            self.shapes += [*self._cuts(tags), *tags]
            layers = {} if self.is_stretch else _gravity_layers(parts, sheet)
        below = self._add_bar_callouts(sheet) if self.instance.dimension == 1 else 7
        return Scene(WIDTH, self.top + self.height + below, self.shapes, layers)

    def _boxes(self, placed: Placed) -> list[Box]:
        """Return a box for each copy of a placed part, or one for all of a very long run."""
        colour = colour_of(self.document.numbers[placed.part])
        pitch = placed.extent[0] + self.instance.kerf
        if placed.copies > _MOST_COPIES:
            return [self.box(placed.at, (pitch * placed.copies - self.instance.kerf,), colour)]
        return [
            self.box((placed.at[0] + i * pitch, *placed.at[1:]), placed.extent, colour)
            for i in range(placed.copies)
        ]

    def _add_label(self, placed: Placed, box: Box) -> None:
        """Write as much of a part's number, label and size as fits, or note it for a callout."""
        number = self.document.numbers[placed.part]
        label = placed.part.label
        tag = f"#{number}"
        sides = size(self.instance, placed.extent, unit=False)
        if placed.copies > _MOST_COPIES:
            sides = f"{placed.copies:,} × {sides}"
        elif placed.part.locked:
            sides += " ↔"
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
            self.unlabelled.setdefault(number, (box.x + box.width / 2, box.y + box.height / 2))

    def _dimensions(self, sheet: Box) -> list[Shape]:
        """Return the length and the width, written above and beside the sheet."""
        length, width = map(self._side_text, *self.window, self.layout.stock)
        return [
            Text(sheet.x + sheet.width / 2, 7, length, 9, MUTED),
            Text(7, sheet.y + sheet.height / 2, width, 9, MUTED, upward=True),
        ]

    def _side_text(self, low: Exact, span: Exact, side: Exact) -> str:
        """Format a side of the stock, with the stretch that is shown if that is not all."""
        whole = size(self.instance, (side,))
        if span == side:
            return whole
        first, last = (size(self.instance, (end,), False) for end in (low, min(side, low + span)))
        return f"{first} to {last} of {whole}"

    def _bands(self, placed: Placed, box: Box) -> Iterator[Line]:
        """Yield a thick line for each banded edge of a part.

        It lies just inside the part, so that no cut hides it and it is not taken for a neighbour's.
        """
        inset = min(2.2, box.width / 4, box.height / 4)
        for at, extent in (e for e in placed.banded_edges() if self.shows(*e)):
            edge = self.box(at, extent, "")
            x, y = (
                [min(max(end, low + inset), low + size - inset) for end in (start, start + length)]
                for start, length, low, size in zip(edge[:2], edge[2:4], box[:2], box[2:4])
            )
            yield Line(((x[0], y[0]), (x[1], y[1])), _BAND, inset)

    def _sheet_callouts(self, sheet: Box) -> list[Shape]:
        """Return a numbered tag for each unlabelled part, close by where it covers the least."""
        taken = self._taken(self.shapes)
        tags: list[Shape] = []
        bottom = sheet.y + sheet.height
        for number, (x, y) in list(self.unlabelled.items())[:_MOST_CALLOUTS]:
            half = 4 * text_width(f"#{number}") + 2
            around = [
                (x + right * (half + distance), y + down * (6 + distance))
                for distance in (6, 16, 28)
                for right, down in _AROUND
            ]
            spots = [s for s in around if half < s[0] < WIDTH - half and 6 < s[1] < bottom]
            tag_x, tag_y = min(
                spots or [(x, y)], key=lambda spot: sum(_touches(spot, o, half) for o in taken)
            )
            taken.append((tag_x, tag_y, half, 6))
            tags += [
                Line(((x, y), (tag_x, tag_y)), BLUE, 0.6),
                Dot(x, y, 1.2, BLUE, BLUE),
                Box(tag_x - half, tag_y - 6, 2 * half, 12, PAPER, BLUE),
                Text(tag_x, tag_y, f"#{number}", 8, BLUE),
            ]
        return tags

    def _taken(self, shapes: list[Shape]) -> list[tuple[float, float, float, float]]:
        """Return the outlines that a number should not cover: texts, and unlabelled parts."""
        texts = [_outline(shape) for shape in shapes if isinstance(shape, Text)]
        return texts + [(x, y, 0, 0) for x, y in self.unlabelled.values()]

    def _cuts(self, tags: list[Shape]) -> Iterator[Shape]:
        """Yield a line for each cut, and then their step numbers unless they are too many."""
        cuts = [cut for cut in self.layout.cuts if self.shows(*cut.line)]
        marks: list[Shape] = []
        taken = self._taken(self.shapes + tags)
        for step, span in cuts:
            line = self.box(*span, "")
            yield Line(((line.x, line.y), (line.x + line.width, line.y + line.height)), ACCENT, 0.9)
            if len(cuts) <= _MOST_NUMBERED_CUTS:
                spots = [(line.x + line.width * t, line.y + line.height * t) for t in _MARK_PLACES]
                x, y = min(spots, key=lambda spot: sum(_touches(spot, other) for other in taken))
                taken.append((x, y, 6, 6))
                marks += [Dot(x, y, 5.8, PAPER, ACCENT), Text(x, y, str(step), 6.8, ACCENT)]
        yield from marks

    def _add_bar_callouts(self, sheet: Box) -> float:
        """Write the numbers of unlabelled pieces below the bar, and return the height taken."""
        spots = sorted(list(self.unlabelled.items())[:_MOST_CALLOUTS], key=lambda spot: spot[1])
        base = sheet.y + sheet.height
        pitch = (WIDTH - 2 * _MARGIN) / _MOST_CALLOUTS
        label_x = _MARGIN - pitch / 2
        for place, (number, (x, y)) in enumerate(spots):
            # To the right of the last number, but leaving room for those still to come.
            label_x = min(
                max(x + 0.12 * (base - y), label_x + pitch),
                WIDTH - _MARGIN - pitch * (len(spots) - place - 0.5),
            )
            # Slanted and blue, so that no one takes it for a cut.
            line = Line(((x, y), (label_x, base + 9)), BLUE, 0.5)
            self.shapes += [
                line,
                Dot(x, y, 1.2, BLUE, BLUE),
                Text(label_x, base + 15, f"#{number}", 8, BLUE),
            ]
        return 22 if spots else 7


def _outline(text: Text) -> tuple[float, float, float, float]:
    """Return the centre of a text, and half its width and height."""
    along, across = text_width(text.text) * text.size / 2, text.size / 2
    return (text.x, text.y, across, along) if text.upward else (text.x, text.y, along, across)


def _touches(
    spot: tuple[float, float], outline: tuple[float, float, float, float], half: float = 7
) -> bool:
    """Tell whether a mark at `spot`, which reaches `half` to each side, overlaps an outline."""
    return (
        abs(spot[0] - outline[0]) < outline[2] + half and abs(spot[1] - outline[1]) < outline[3] + 7
    )


def _gravity_layers(parts: list[tuple[Placed, Box]], sheet: Box) -> dict[str, list[Shape]]:
    """Return layers that mark the centres of the items, of the whole load, and of the sheet."""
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
    """Return the drawings of a bar, sheet or roll: one for each stretch."""
    shown = windows(layout, WIDTH - 2 * _MARGIN, document.noun == "roll")
    return [_Drawing(document, layout, window).scene() for window in shown]
