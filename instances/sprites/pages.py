"""The pages of an atlas, onto which sprites spill when one enclosure cannot hold them all."""

from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from bppkit.base.errors import InputError
from bppkit.base.exact import Exact
from bppkit.base.option_names import option
from bppkit.model.instance import Instance

_HALVINGS = 6  # of each side, from the largest page to the smallest


def on_pages(instance: Instance) -> Instance:
    """Return the job with pages of given sizes in place of its enclosure.

    The largest page is a square of the longest side, and each further one is half of another. A
    page costs 1 and its share of the largest page's area, so that fewer pages come first.
    """
    if instance.longest_side is None or any(len(kind.open) != 2 for kind in instance.stock):
        raise InputError(
            f"{option('spill', True)} needs {option('longest_side')}, and stock with two open sides"
        )
    pages = []
    for kind in instance.stock:
        sides = [kind.size[0]]
        while len(sides) <= _HALVINGS and (half := sides[-1] // 2):
            sides.append(half)
        sizes: list[tuple[Exact, Exact]] = [(sides[0], sides[0])]
        for long, short in pairwise(sides):
            sizes += [(long, short), (short, long), (short, short)]
        for size in sizes:
            share = round(Fraction(size[0] * size[1]) / sides[0] ** 2, 4)
            pages.append(replace(kind, size=size, open=(), quantity=None, cost=1 + share))
    items = replace(instance.items, only_on=None)  # each material had only one kind of stock
    return replace(
        instance, items=items, stock=tuple(pages), longest_side=None, powers_of_two=False
    )
