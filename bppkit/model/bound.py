"""A lower bound and the kinds of evidence for one. docs/bounds.md gives their meaning."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from bppkit.base.arrays import Floats, Ints


@dataclass(frozen=True)
class Measure:
    """An item's value is its length or area."""


@dataclass(frozen=True)
class DualFunction:
    """In 1D, an item's value is a named dual feasible function of its length."""

    function: str
    parameter: int


@dataclass(frozen=True, eq=False)
class Scales:
    """For each axis, lengths and their values. An item's value is the product over its sides.

    On an axis with None, a length is its own value.
    """

    axes: tuple[tuple[Ints, Ints] | None, ...]


@dataclass(frozen=True, eq=False)
class Steps:
    """In 1D, an item has the value of the longest of these lengths that it reaches.

    A bin's most value is taken over whole grains.
    """

    lengths: Ints
    values: Ints
    grain: int


@dataclass(frozen=True, eq=False)
class Clique:
    """Kinds of which no two pieces share a bin, but for those in `once`: one piece each."""

    every: Ints
    once: Ints


@dataclass(frozen=True, eq=False)
class LayoutValues:
    """A value for each kind. A sheet holds at most its best guillotine layout of any copies."""

    values: Ints


@dataclass(frozen=True, eq=False)
class PatternValues:
    """In 1D, a value for each kind, and the most that a bin of each stock holds under the rules."""

    values: Ints
    most: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Term:
    """A weight on a piece's share of a bin: by a scale for each axis, or by its use of a limit."""

    weight: int
    share: tuple[Measure | DualFunction | Steps, ...] | int


@dataclass(frozen=True, eq=False)
class Mixtures:
    """Terms for each stock. An item has the least of their sums, over its stock and its ways."""

    stock: tuple[tuple[Term, ...], ...]


@dataclass(frozen=True, eq=False)
class SetValues:
    """A value for each kind, and the most in a bin of each stock whose pieces keep some rows."""

    values: Ints
    most: tuple[int, ...]
    rows: tuple[tuple[tuple[Term, ...], ...], ...]  # for each stock


@dataclass(frozen=True, eq=False)
class Several:
    """The stock must hold the values of all these at once."""

    evidence: tuple[Mixtures | SetValues, ...]


@dataclass(frozen=True, eq=False)
class Frames:
    """An enclosure's extents are sums of sides. These frames, by their terms, are too small."""

    frames: tuple[tuple[tuple[int, int], tuple[Term, ...]], ...]


@dataclass(frozen=True)
class Classes:
    """Each class is in at least as many bins as its length, area or volume fills."""


@dataclass(frozen=True, eq=False)
class Crowding:
    """In 1D, an item over half a bar also counts for the places that it leaves no room to fill."""

    limit: int  # of which every item uses the same
    least: int  # shorter items count for nothing


@dataclass(frozen=True, eq=False)
class OfLimit:
    """The evidence for bars, on what the items use of one limit."""

    limit: int
    inner: Measure | DualFunction


@dataclass(frozen=True)
class Totals:
    """The stock must have room for the total size and the total of each limit, all at once."""

    weights: tuple[int, ...]  # of each resource's share, the size first; they guide the search


@dataclass(frozen=True, eq=False)
class MostValue:
    """The stock holds only so much of what the inner evidence gives to the items.

    Without prices, an exact knapsack picks the best items. Otherwise each resource is sold at its
    price, and each item adds what it is worth beyond that of its own needs.
    """

    inner: Measure | Scales | LayoutValues
    prices: tuple[Fraction, ...] = ()  # of the evidence, of a piece, and of each limit


@dataclass(frozen=True)
class FewMoves:
    """An existing bin is paid for, unless all its pieces move, and few moves are allowed.

    In a share, too few pieces may leave the fullest bins. The price is then 0.
    """

    price: Fraction  # of a move, in cost steps


Evidence = (
    Crowding
    | FewMoves
    | OfLimit
    | Totals
    | MostValue
    | Measure
    | DualFunction
    | Scales
    | Steps
    | Clique
    | LayoutValues
    | PatternValues
    | Mixtures
    | SetValues
    | Several
    | Frames
    | Classes
)


class TreeNode(NamedTuple):
    """A node of a branching tree for bars."""

    stock: int  # with `pieces`, the bin that leads to it from its parent
    pieces: list[int]
    values: Ints | None  # of each length; None for those of its parent
    branch: int | None  # the length whose bins its children are
    children: int


@dataclass(frozen=True, eq=False)
class Tree:
    """A branching tree for bars, in preorder. Its nodes refer to the falling `lengths`."""

    lengths: Ints
    nodes: list[TreeNode]


@dataclass(frozen=True, eq=False)
class Bound:
    """A named lower bound. Without evidence, the verifier cannot recheck it."""

    name: str
    value: int  # in the problem's cost steps; with values, the least that is left out
    evidence: Evidence | None = None
    fractional: Fraction | None = None  # the value before it was rounded up, if it was
    duals: Floats | None = None  # of an LP: the cost steps that a piece of each kind accounts for
    tree: Tree | None = None  # in place of evidence, for a bound that branching has shown

    @property
    def unrounded(self) -> Fraction:
        """The fractional value, which for a bound that counts whole bins is its value."""
        return Fraction(self.value) if self.fractional is None else self.fractional


# Yielded among the bounds where a limit on work has ended one early. It proves nothing.
CUT_SHORT = Bound("cut short", 0)


def strongest(bounds: Sequence[Bound]) -> Bound:
    """Return the highest bound; among equals the first, which has the simplest evidence."""
    return max(bounds, key=lambda bound: bound.value)
