"""Published optima and best known values, found by an instance's content or by its name.

No solver imports this.
"""

import csv
import hashlib
from difflib import get_close_matches
from functools import cache
from importlib.resources import files

import numpy as np

from bppkit.base.errors import InputError
from bppkit.model.file_format import version_for
from bppkit.model.instance import Instance

_MOST_PIECES = 5000


def fingerprint(instance: Instance) -> str | None:
    """The same for any order of the items and any common factor.

    None if no benchmark is like it.
    """
    stock, items = instance.stock[0], instance.items
    plain = len(instance.stock) == 1 and stock.quantity is None and stock.cost == 1
    if (
        not plain
        or version_for(instance) > 1
        or instance.kerf
        or instance.trim
        or instance.trims
        or instance.first_cut
        or items.materials
        or not 0 < instance.pieces <= _MOST_PIECES
    ):
        return None
    sizes = np.repeat(items.sizes, items.quantities, axis=0)
    rows = np.vstack([[instance.scaled(side) for side in stock.size], sizes[np.lexsort(sizes.T)]])
    rules = ""
    if instance.dimension == 2:
        if items.rotate.any() != items.rotate.all() or instance.stages not in (None, 3):
            return None
        rules = f"{bool(items.rotate.all())} {instance.guillotine}"
    return hashlib.sha256(
        f"{(rows // np.gcd.reduce(rows, axis=None)).tolist()} {rules}".encode()
    ).hexdigest()[:12]


@cache
def _catalogue() -> list[dict[str, str]]:
    lines = files("bppkit.instances").joinpath("catalogue.csv").read_text("ascii").splitlines()
    return list(csv.DictReader(lines))


@cache
def _by_fingerprint() -> dict[str, int]:
    return {row["fingerprint"]: int(row["bins"]) for row in _catalogue()}


def look_up(instance: Instance) -> int | None:
    """The optimum in 1D, and the best known number of bins in 2D."""
    return _by_fingerprint().get(fingerprint(instance) or "")


def rules_mark(rotate: bool, guillotine: bool) -> str:
    """How the catalogue tells apart the four values of a 2D instance."""
    return "or"[rotate] + "fg"[guillotine]


def look_up_name(name: str, rotate: bool, guillotine: bool) -> int:
    """The author's name before the first underscore may be left out."""
    rows = [row for row in _catalogue() if row["rules"] in ("", rules_mark(rotate, guillotine))]
    wanted = name.casefold()
    found = [row for row in rows if row["name"].casefold() == wanted] or [
        row for row in rows if row["name"].casefold().partition("_")[2] == wanted
    ]
    if len(found) == 1:
        return int(found[0]["bins"])
    near = [row["name"] for row in found] or get_close_matches(name, [row["name"] for row in rows])
    advice = f"; choose from {', '.join(near[:5])}" if near else ""
    raise InputError(f"{name!r} names {'several' if found else 'no'} benchmark instances{advice}")
