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

_MOST_PIECES = 5000  # larger jobs are not fingerprinted


def fingerprint(instance: Instance) -> str | None:
    """Return a hash of the instance, or None if it is of a kind that no benchmark has.

    The hash is the same for any order of the items, and for any common factor of all lengths.
    """
    stock, items = instance.stock[0], instance.items
    plain_stock = len(instance.stock) == 1 and stock.quantity is None and stock.cost == 1
    if (
        not plain_stock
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
    reduced = rows // np.gcd.reduce(rows, axis=None)
    return hashlib.sha256(f"{reduced.tolist()} {rules}".encode()).hexdigest()[:12]


@cache
def _catalogue() -> list[dict[str, str]]:
    """Return the rows of the bundled catalogue.csv."""
    lines = files("bppkit.instances").joinpath("catalogue.csv").read_text("ascii").splitlines()
    return list(csv.DictReader(lines))


@cache
def _by_fingerprint() -> dict[str, int]:
    """Return the catalogue's number of bins for each fingerprint."""
    return {row["fingerprint"]: int(row["bins"]) for row in _catalogue()}


def look_up(instance: Instance) -> int | None:
    """Return the optimum in 1D or the best known number of bins in 2D, or None if unlisted."""
    return _by_fingerprint().get(fingerprint(instance) or "")


def rules_mark(rotate: bool, guillotine: bool) -> str:
    """Return the two letters that stand for the rules of a 2D instance in the catalogue.

    Items are rotatable (r) or oriented (o), and cuts are guillotine (g) or free (f).
    """
    return ("r" if rotate else "o") + ("g" if guillotine else "f")


def look_up_name(name: str, rotate: bool, guillotine: bool) -> int:
    """Return the catalogue's number of bins for the benchmark instance of this name.

    The author's name before the first underscore may be left out.
    """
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
