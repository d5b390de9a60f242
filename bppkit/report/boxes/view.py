"""A container in parallel projection, seen from above its corner 0.

The boxes are painted from far to near, so that each covers those behind it.
"""

import numpy as np

from bppkit.base.arrays import Floats
from bppkit.report.boxes.steps import corners
from bppkit.report.document import Document
from bppkit.report.layouts import Layout
from bppkit.report.scene import (
    ACCENT,
    MUTED,
    PAPER,
    WIDTH,
    Dot,
    Line,
    Polygon,
    Scene,
    Text,
    colour_of,
)
from bppkit.report.wording import size

_MARGIN, _MOST_HEIGHT = 24.0, 400.0
# Where a step along x, y and z goes on the page.
_AXES = np.array([[0.92, -0.18], [-0.39, -0.42], [0, -0.89]])
# The faces that show, each as the corners of a unit cube, with its shade.
_FACES = (
    (np.array([[0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]]), 1.0),
    (np.array([[0, 0, 0], [1, 0, 0], [1, 0, 1], [0, 0, 1]]), 0.9),
    (np.array([[0, 0, 0], [0, 1, 0], [0, 1, 1], [0, 0, 1]]), 0.78),
)
# The shift from each of these faces to the opposite one: the floor and the two far walls.
_FAR = np.array([[0, 0, -1], [0, 1, 0], [1, 0, 0]])


def _far_to_near(low: Floats, high: Floats) -> list[int]:
    """Order the boxes so that each comes after those that it hides, as far as cycles allow.

    A box is behind another if a ray from it toward the eye meets that one.
    """
    count = len(low)
    eye = np.cross(_AXES[:, 0], _AXES[:, 1])
    eye *= np.sign(eye[2])
    tolerance = 1e-9 * high.max()
    is_behind = np.zeros((count, count), bool)
    for box in range(count):
        # On each axis, how far the box moves toward the eye until it meets and leaves each other.
        ends = np.stack([(low - high[box] + tolerance) / eye, (high - low[box] - tolerance) / eye])
        enters, leaves = ends.min(axis=0).max(axis=1), ends.max(axis=0).min(axis=1)
        is_behind[box] = (enters < leaves) & (leaves > 0) & (np.arange(count) != box)
    unpainted_behind = is_behind.sum(axis=0)
    order = []
    for _ in range(count):
        box = int(unpainted_behind.argmin())
        order.append(box)
        unpainted_behind -= is_behind[box]
        unpainted_behind[box] = 2 * count  # so that it is never the least again
    return order


def container_view(document: Document, layout: Layout) -> Scene:
    """Draw a container with its boxes, and the length of each side."""
    room = np.array(layout.stock, float)
    low, high = corners(layout)
    span = abs(_AXES).T @ room
    scale = min((WIDTH - 6 * _MARGIN) / span[0], _MOST_HEIGHT / span[1])
    origin = np.array([3 * _MARGIN - _AXES[1, 0] * room[1] * scale, 6 + span[1] * scale])

    def on_page(points: Floats) -> tuple[tuple[float, float], ...]:
        """Project points of the container onto the page."""
        return tuple(map(tuple, (origin + points @ _AXES * scale).tolist()))

    scene = Scene(WIDTH, origin[1] + _MARGIN)
    scene.shapes += [
        Polygon(on_page((face + far) * room), "#f3f5f6" if far[2] else PAPER, MUTED)
        for (face, _), far in zip(_FACES, _FAR)
    ]
    for box in _far_to_near(low, high):
        number = document.numbers[layout.placed[box].part]
        scene.shapes += [
            Polygon(
                on_page(low[box] + face * (high[box] - low[box])),
                colour_of(number, shade),
                part=number,
            )
            for face, shade in _FACES
        ]
    scene.shapes += [Line(on_page(face[[0, 1, 2, 3, 0]] * room), MUTED, 0.4) for face, _ in _FACES]
    middles = on_page(np.array([[0.5, 0, 0], [0, 0.5, 0], [0, 1, 0.5]]) * room)
    for axis, side, (x, y), shift in zip(
        "xyz", layout.stock, middles, ((20, 14), (-36, 10), (-38, 0))
    ):
        name = f"{axis}, {size(document.instance, (side,))}"
        scene.shapes.append(Text(x + shift[0], y + shift[1], name, 9, MUTED))
    x, y = origin.tolist()
    scene.shapes += [Dot(x, y, 3, ACCENT), Text(x, y + 11, "0", 10, ACCENT)]
    return scene
