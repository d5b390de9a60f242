"""The labels that the pieces in each bin have, for the rules `apart` and `max_classes`.

A bin has a node for each label that it holds, with the number of pieces that have the label. The
nodes of a bin form a list, and a hash table finds a node from its bin and label. So memory follows
the pieces, and not the bins times the labels. A label's conflicts are counted along the bin's list
or along the label's neighbours, whichever is shorter.
"""

from typing import NamedTuple

import numpy as np

from bppkit.base.arrays import Ints, Ints2D, ints
from bppkit.kernels.jit import inner
from bppkit.model.problem import Problem

BEGIN, END, INNER_PAIRS = range(3)  # columns of a kind: its labels, and how many pairs conflict
LABEL, BIN, PIECES, NEXT, PREVIOUS, CHAIN = range(6)  # of a node; CHAIN leads on in its bucket
# Columns of a bin. CLASHES counts the conflicting pairs of labels on different pieces, both ways.
FIRST, NODES, CLASHES, CLASSES = range(4)
_NONE = 0  # no node. Row 0 is spare, and its NEXT leads the list of free nodes.
_SPREAD = 0x9E3779B1  # sends the same label of neighbouring bins to distant buckets


class HeldLabels(NamedTuple):
    """The tables of a problem's `Conflicts`, and the labels that each bin holds."""

    kind: Ints2D  # no rows if there are no such rules
    label: Ints
    neighbour_start: Ints
    neighbour: Ints
    matrix: Ints2D
    first_class: int
    max_classes: int
    node: Ints2D
    bucket: Ints  # its length is a power of two
    bin: Ints2D


_NO_LABELS = HeldLabels(
    ints(0, 3), ints(0), ints(0), ints(0), ints(0, 0), 0, 0, ints(0, 6), ints(0), ints(0, 4)
)


def make_labels(problem: Problem, bins: int) -> HeldLabels:
    """Make the state for so many empty bins, which together hold no more than the demand."""
    conflicts, profile = problem.conflicts, problem.profile
    if conflicts is None or profile is None:
        return _NO_LABELS
    begin, end = conflicts.label_start[profile], conflicts.label_start[profile + 1]
    copies = np.clip(problem.demand, 1, bins)
    nodes = min(bins * conflicts.labels, int((end - begin) @ copies))
    node = ints(nodes + 1, 6)
    node[:-1, NEXT] = np.arange(1, nodes + 1)
    return HeldLabels(
        kind=np.column_stack([begin, end, conflicts.inner_pairs[profile]]),
        label=conflicts.label,
        neighbour_start=conflicts.neighbour_start,
        neighbour=conflicts.neighbour,
        matrix=conflicts.matrix,
        first_class=conflicts.first_class,
        max_classes=conflicts.max_classes,
        node=node,
        bucket=ints(2 << nodes.bit_length()),
        bin=ints(bins, 4),
    )


@inner
def has_labels(held: HeldLabels) -> bool:
    """Return whether the problem has rules on labels."""
    return len(held.kind) > 0


@inner
def _bucket(held: HeldLabels, b: int, label: int) -> int:
    """Return the place in the hash table for a label in a bin."""
    return (label + b * _SPREAD) & (len(held.bucket) - 1)


@inner
def _find(held: HeldLabels, b: int, label: int) -> int:
    """Return the node of a label in a bin. If there is none, return row 0, which has no pieces."""
    at = held.bucket[_bucket(held, b, label)]
    while at != _NONE and (held.node[at, LABEL] != label or held.node[at, BIN] != b):
        at = held.node[at, CHAIN]
    return at


@inner
def _count(held: HeldLabels, b: int, label: int, pieces: int) -> None:
    """Change the number of pieces with a label in a bin, and make or free its node."""
    node, at = held.node, _find(held, b, label)
    if at == _NONE:
        at, bucket, first = node[0, NEXT], _bucket(held, b, label), held.bin[b, FIRST]
        node[0, NEXT] = node[at, NEXT]
        node[at, LABEL], node[at, BIN], node[at, PIECES] = label, b, 0
        node[at, NEXT], node[at, PREVIOUS], node[at, CHAIN] = first, _NONE, held.bucket[bucket]
        node[first, PREVIOUS] = held.bin[b, FIRST] = held.bucket[bucket] = at
        held.bin[b, NODES] += 1
        held.bin[b, CLASSES] += label >= held.first_class
    node[at, PIECES] += pieces
    if node[at, PIECES] == 0:
        _free(held, b, at)


@inner
def _free(held: HeldLabels, b: int, at: int) -> None:
    """Take a node out of its bin and its bucket."""
    node, label = held.node, held.node[at, LABEL]
    bucket, after, before = _bucket(held, b, label), node[at, NEXT], node[at, PREVIOUS]
    other = held.bucket[bucket]
    if other == at:
        held.bucket[bucket] = node[at, CHAIN]
    else:
        while node[other, CHAIN] != at:
            other = node[other, CHAIN]
        node[other, CHAIN] = node[at, CHAIN]
    node[after, PREVIOUS] = before
    if before == _NONE:
        held.bin[b, FIRST] = after
    else:
        node[before, NEXT] = after
    node[at, NEXT], node[0, NEXT] = node[0, NEXT], at
    held.bin[b, NODES] -= 1
    held.bin[b, CLASSES] -= label >= held.first_class


@inner
def _opponents(held: HeldLabels, b: int, label: int) -> int:
    """Return how often the pieces in a bin have a neighbour of this label."""
    begin, end = held.neighbour_start[label], held.neighbour_start[label + 1]
    found = 0
    if len(held.matrix) and held.bin[b, NODES] <= 2 * (end - begin):
        at = held.bin[b, FIRST]
        while at != _NONE:
            other = held.node[at, LABEL]
            found += (held.matrix[label, other >> 6] >> (other & 63) & 1) * held.node[at, PIECES]
            at = held.node[at, NEXT]
    else:
        for place in range(begin, end):
            found += held.node[_find(held, b, held.neighbour[place]), PIECES]
    return found


@inner
def clear_labels(held: HeldLabels, b: int) -> None:
    """Empty a bin."""
    while held.bin[b, FIRST] != _NONE:
        _free(held, b, held.bin[b, FIRST])
    held.bin[b, CLASHES] = 0


@inner
def labels_admit(held: HeldLabels, b: int, kind: int) -> bool:
    """Return whether a piece conflicts with none in the bin, and adds no class too many."""
    classes = held.bin[b, CLASSES]
    for place in range(held.kind[kind, BEGIN], held.kind[kind, END]):
        label = held.label[place]
        if label >= held.first_class:
            classes += _find(held, b, label) == _NONE
        elif _opponents(held, b, label):
            return False
    return classes <= held.max_classes


@inner
def add_labels(held: HeldLabels, b: int, kind: int, copies: int) -> None:
    """Book the labels of so many pieces into a bin, or out of it if `copies` is negative."""
    if copies == 0:
        return
    clashes = (copies - 1) * held.kind[kind, INNER_PAIRS]
    for place in range(held.kind[kind, BEGIN], held.kind[kind, END]):
        clashes += 2 * _opponents(held, b, held.label[place])
    held.bin[b, CLASHES] += copies * clashes
    for place in range(held.kind[kind, BEGIN], held.kind[kind, END]):
        _count(held, b, held.label[place], copies)


@inner
def labels_obey(held: HeldLabels, b: int) -> bool:
    """Return whether no two pieces in a bin conflict, and its classes are few enough."""
    return held.bin[b, CLASHES] == 0 and held.bin[b, CLASSES] <= held.max_classes


@inner
def copy_labels(source: HeldLabels, target: HeldLabels) -> None:
    """Give the first bin of the target the labels of the source's first bin."""
    clear_labels(target, 0)
    at = source.bin[0, FIRST]
    while at != _NONE:
        _count(target, 0, source.node[at, LABEL], source.node[at, PIECES])
        at = source.node[at, NEXT]
    target.bin[0, CLASHES] = source.bin[0, CLASHES]
