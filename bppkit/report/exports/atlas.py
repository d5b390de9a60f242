"""The frames of a texture atlas, in the JSON that TexturePacker defined and game engines load.

One page gives the "hash" form. Several give the form that Phaser calls a multi-atlas. The origin is
at the top left of a page, and a rotated sprite lies turned clockwise.
"""

import json
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from bppkit.base.errors import InputError
from bppkit.base.exact import Exact, plain, plain_list
from bppkit.model.instance import Instance
from bppkit.model.solution import Solution
from bppkit.version import VERSION

_MOST_FRAMES = 1_000_000


def check_atlas(instance: Instance) -> None:
    """Refuse a job that makes no atlas."""
    if instance.dimension != 2:
        raise InputError("a .json report is a texture atlas, which is for rectangles")


def atlas_json(solution: Solution, stem: str) -> bytes:
    """Return the atlas. Its images are named after `stem`, and numbered if there are several."""
    check_atlas(solution.instance)
    if solution.plan.placed(len(solution.instance.items)).sum() > _MOST_FRAMES:
        raise InputError(f"an atlas holds at most {_MOST_FRAMES:,} frames")
    pages = list(_pages(solution.closed))
    meta = {"app": "bppkit", "version": VERSION}
    document: dict[str, Any]
    if len(pages) == 1:
        [(size, frames)] = pages
        image = {"image": f"{stem}.png", "format": "RGBA8888", "size": size, "scale": "1"}
        document = {"frames": frames, "meta": meta | image}
    else:
        textures = [
            {
                "image": f"{stem}-{number}.png",
                "format": "RGBA8888",
                "size": size,
                "scale": 1,
                "frames": [{"filename": name} | frame for name, frame in frames.items()],
            }
            for number, (size, frames) in enumerate(pages)
        ]
        document = {"textures": textures, "meta": meta}
    return json.dumps(document, indent=1, default=float).encode() + b"\n"


def _pages(solution: Solution) -> Iterator[tuple[dict[str, Any], dict[str, Any]]]:
    """Yield the size of each page, and its frames by name."""
    items, plan = solution.instance.items, solution.plan.one_per_bin()
    sizes, corners = plain_list(items.sizes, items.scale), plan.at.tolist()
    labels = items.labels or [None] * len(items)
    names = _Names([label or str(item) for item, label in enumerate(labels)])
    for layout, stock in enumerate(plan.stock.tolist()):
        frames = {}
        for entry in range(plan.start[layout], plan.start[layout + 1]):
            item = int(plan.item[entry])
            x, y = (plain(Fraction(steps, solution.scale)) for steps in corners[entry])
            size = dict(zip("wh", sizes[item]))  # of the sprite itself, even where it lies turned
            frames[names.next_for(item)] = {
                "frame": {"x": x, "y": y} | size,
                "rotated": bool(plan.turn[entry]),
                "trimmed": False,
                "spriteSourceSize": {"x": 0, "y": 0} | size,
                "sourceSize": size,
            }
        yield _size_record(solution.instance.stock[stock].size), frames


def _size_record(size: tuple[Exact, ...]) -> dict[str, Any]:
    """Return a page's size as the atlas has it."""
    return dict(zip("wh", map(plain, size)))


class _Names:
    """Gives each frame a name of its own: its item's, and for further copies `name#2` and so on."""

    def __init__(self, names: list[str]) -> None:
        self.names, self.taken, self.copies = names, set(names), Counter[str]()

    def next_for(self, item: int) -> str:
        """Return the name of an item's next frame."""
        name = own = self.names[item]
        self.copies[name] += 1
        if self.copies[name] > 1:
            while (own := f"{name}#{self.copies[name]}") in self.taken:
                self.copies[name] += 1
        return own
