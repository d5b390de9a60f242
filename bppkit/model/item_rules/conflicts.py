"""The rules `apart` and `max_classes` in whole numbers, as a problem carries them.

A label is a tag, a single item that a pair names, or a class. A profile is a set of labels, and
each kind of piece has one. Two pieces conflict if a label of one is a neighbour of a label of the
other. Profile 0 has no labels.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain

import numpy as np

from bppkit.base.arrays import Ints, Ints2D, ints, offsets, ranges, totals

_MATRIX_LABELS = 16_384  # the most for which there is a bit for each pair, in 32 MB


@dataclass(frozen=True, eq=False)
class Conflicts:
    """The labels of each profile, and the graph of the labels that must be apart."""

    label_start: Ints  # profile p has the labels label[label_start[p] : label_start[p + 1]]
    label: Ints
    neighbour_start: Ints  # likewise for the neighbours of each label, which rise
    neighbour: Ints
    first_class: int  # the labels from this one on are classes, and have no neighbours
    max_classes: int

    @property
    def labels(self) -> int:
        """The number of labels."""
        return len(self.neighbour_start) - 1

    def labels_of(self, profiles: Ints) -> tuple[Ints, Ints]:
        """Return a position in `profiles` and a label, for each label of these profiles."""
        lengths = np.diff(self.label_start)[profiles]
        owner = np.repeat(np.arange(len(profiles)), lengths)
        return owner, self.label[ranges(self.label_start[profiles], lengths)]

    @cached_property
    def edges(self) -> tuple[Ints, Ints]:
        """Each pair of neighbouring labels, in both directions and in rising order."""
        return np.repeat(np.arange(self.labels), np.diff(self.neighbour_start)), self.neighbour

    @cached_property
    def matrix(self) -> Ints2D:
        """A row of bits for each label, with those of its neighbours set. None if too large."""
        if self.labels > _MATRIX_LABELS:
            return ints(0, 0)
        words = (self.labels + 63) >> 6
        first, second = self.edges
        word = first * words + (second >> 6)
        starts = np.flatnonzero(np.diff(word, prepend=-1))
        bits = ints(self.labels * words)
        if len(starts):
            bits[word[starts]] = np.bitwise_or.reduceat(1 << (second & 63), starts)
        return bits.reshape(self.labels, words)

    @cached_property
    def inner_pairs(self) -> Ints:
        """For each profile, the pairs of its labels that are neighbours.

        If there are any, two copies of a kind conflict with each other.
        """
        lengths = np.diff(self.label_start)
        owner = np.repeat(np.arange(len(lengths)), lengths)
        others = self.label[ranges(self.label_start[owner], lengths[owner])]
        keys = np.repeat(self.label, lengths[owner]) * self.labels + others
        first, second = self.edges
        known = np.append(first * self.labels + second, -1)
        found = known[np.searchsorted(known[:-1], keys)] == keys
        return totals(np.repeat(owner, lengths[owner]), found, len(lengths))

    def with_profiles(self, labels: Iterable[Iterable[int]]) -> tuple["Conflicts", Ints]:
        """Return the same graph with profiles for these sets of labels, and the profile of each."""
        known: dict[tuple[int, ...], int] = {(): 0}
        profile = [known.setdefault(tuple(sorted(set(own))), len(known)) for own in labels]
        start = offsets(np.array(list(map(len, known))))
        label = np.fromiter(chain.from_iterable(known), np.int64)
        return replace(self, label_start=start, label=label), np.array(profile, np.int64)


def conflict_graph(pairs: Ints2D, first_class: int, classes: int, max_classes: int) -> Conflicts:
    """Build the graph of these pairs of labels, with no profile but the empty one."""
    labels = first_class + classes
    keys = np.sort(np.concatenate([pairs @ [labels, 1], pairs @ [1, labels]]))
    first, second = np.divmod(keys[np.diff(keys, prepend=-1) > 0], max(1, labels))
    start = offsets(np.bincount(first, minlength=labels))
    return Conflicts(ints(2), ints(0), start, second, first_class, max_classes)
