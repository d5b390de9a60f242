"""A problem as a user's method reads it, with a row for each piece."""

from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from bppkit.base.arrays import Ints, ints
from bppkit.base.errors import InputError
from bppkit.model.instance import Instance
from bppkit.model.orientation import ways
from bppkit.model.problem import SUPPORT_STEPS, Problem
from bppkit.search.origin import Origin

_LISTED_CONFLICTS = 20_000_000  # the most entries of `conflicts`, which take about 60 bytes each


def frozen(array: np.ndarray) -> np.ndarray:
    """Return a read-only copy. It is a copy since a kernel can write to a read-only array."""
    array = array.copy()
    array.flags.writeable = False
    return array


class View:
    """The pieces, the stock and the rules of a problem. See docs/own-methods.md.

    What only some jobs have is worked out when it is first read, which also shows whether a method
    knows of it.
    """

    def __init__(self, problem: Problem, origin: Origin) -> None:
        """Present what every job has."""
        self._problem, self._origin = problem, origin
        self.name = origin.instance.name
        self._kinds = problem.kind_of_pieces()
        is_flat, turns = problem.dimension == 1, problem.turnable[self._kinds]
        self.sizes = frozen((problem.sizes[:, 0] if is_flat else problem.sizes)[self._kinds])
        self.rotate = frozen(turns if turns.ndim == 1 else turns[:, 1:].sum(axis=1) > 0)
        capacity = tuple(problem.capacity[0].tolist())
        self.capacity: Any = capacity[0] if is_flat else capacity
        self.guillotine, self.stages = problem.guillotine, problem.stages

    def _of_pieces(self, column: np.ndarray | None, default: Any) -> np.ndarray:
        """Return a column of the kinds with a row for each piece, or else the default for each."""
        return frozen(np.full(len(self._kinds), default) if column is None else column[self._kinds])

    @cached_property
    def instance(self) -> Instance:
        """The whole job as the user gave it, with all its materials and in its own units."""
        return self._origin.instance

    @cached_property
    def items(self) -> np.ndarray:
        """For each piece, the position of its item in the input."""
        return frozen(self._origin.items[self._kinds])

    @cached_property
    def capacities(self) -> np.ndarray:
        """The length of each kind of stock, or a row of its sides."""
        capacity = self._problem.capacity
        return frozen(capacity[:, 0] if self._problem.dimension == 1 else capacity)

    @cached_property
    def costs(self) -> np.ndarray:
        """The cost of a bin of each kind of stock."""
        return frozen(self._problem.cost)

    @cached_property
    def supply(self) -> np.ndarray:
        """The most bins of each kind of stock. For unlimited stock that is one for each piece."""
        supply = self._problem.supply
        return frozen(supply if self._problem.opening else np.minimum(supply, len(self._kinds)))

    @cached_property
    def open_sides(self) -> tuple[int, ...]:
        """The axes along which the stock is to be as short as can be."""
        return self._problem.opening.axes if self._problem.opening else ()

    @cached_property
    def first_cut(self) -> int | None:
        """The axis that the cuts of the first stage must cross, if that is given."""
        return self._problem.first_axis

    @cached_property
    def values(self) -> np.ndarray | None:
        """The value of each piece, or None where the objective is cost."""
        return None if self._problem.values is None else self._of_pieces(self._problem.values, 0)

    @cached_property
    def uses(self) -> dict[str, np.ndarray]:
        """For each limit that can bind, what each piece uses of it."""
        columns = self._problem.resources[0][self._kinds].T
        return dict(zip(self._origin.limit_names, map(frozen, columns)))

    @cached_property
    def limits(self) -> dict[str, np.ndarray]:
        """For each limit that can bind, what a bin of each kind of stock has of it."""
        return dict(zip(self._origin.limit_names, map(frozen, self._problem.resources[1].T)))

    @cached_property
    def allowed(self) -> np.ndarray:
        """Pieces by kinds of stock: whether an empty bin takes the piece."""
        return frozen(self._problem.stock_for(np.arange(len(self._problem.demand)))[self._kinds])

    @cached_property
    def together(self) -> np.ndarray:
        """For each piece, the number of the set that must share one bin, or -1."""
        return self._of_pieces(self._problem.together, -1)

    @cached_property
    def conflicts(self) -> tuple[frozenset[int], ...]:
        """For each piece, the pieces that may not share its bin."""
        from scipy.sparse import csr_array

        graph, pieces = self._problem.conflicts, len(self._kinds)
        if graph is None:
            return (frozenset(),) * pieces
        piece, label = self._labels()
        bearers = np.bincount(label, minlength=graph.labels)
        if bearers[graph.edges[0]] @ bearers[graph.edges[1]] > _LISTED_CONFLICTS:
            raise InputError("the job has too many conflicts to list; ask job.admits")
        held = csr_array((np.ones(len(piece)), (piece, label)), (pieces, graph.labels))
        apart = csr_array((np.ones(len(graph.neighbour)), graph.edges), (graph.labels,) * 2)
        table = (held @ apart @ held.T).tocsr()
        others, rows = table.indices.tolist(), pairwise(table.indptr.tolist())
        return tuple(frozenset(others[a:b]) - {own} for own, (a, b) in enumerate(rows))

    @cached_property
    def classes(self) -> tuple[frozenset[int], ...]:
        """For each piece its classes, of which a set of bars may have several."""
        found = [frozenset[int]()] * len(self._kinds)
        if graph := self._problem.conflicts:
            for piece, label in np.column_stack(self._labels()).tolist():
                if label >= graph.first_class:
                    found[piece] |= {label - graph.first_class}
        return tuple(found)

    @cached_property
    def max_classes(self) -> int | None:
        """The most classes in a bin, or None if they do not matter."""
        return (self._problem.conflicts and self._problem.conflicts.max_classes) or None

    def _labels(self) -> tuple[Ints, Ints]:
        """Return a piece and a label for each time that a piece has a tag or a class."""
        graph, profile = self._problem.conflicts, self._problem.profile
        assert graph is not None
        assert profile is not None
        return graph.labels_of(profile[self._kinds])

    @cached_property
    def existing_bins(self) -> np.ndarray:
        """The kind of stock of each bin that exists, or -1 if this material may not use it."""
        return frozen(self._problem.existing.stock if self._problem.existing else ints(0))

    @cached_property
    def current(self) -> np.ndarray:
        """For each piece, the existing bin that holds it or most of its set, or -1."""
        bins = np.full(len(self._problem.demand), -1)
        if existing := self._problem.existing:
            order = np.lexsort((-existing.weight, ~existing.pinned, existing.kind))
            kinds, first = np.unique(existing.kind[order], return_index=True)
            bins[kinds] = existing.bin[order[first]]
        return self._of_pieces(bins, -1)

    @cached_property
    def pinned(self) -> np.ndarray:
        """For each piece, whether it must stay in its `current` bin."""
        existing = self._problem.existing
        return frozen(np.isin(self._kinds, existing.kind[existing.pinned] if existing else []))

    @cached_property
    def max_moves(self) -> int | None:
        """The most pieces that may leave their bin, or None if any may."""
        return self._problem.existing.max_moves if self._problem.existing else None

    @cached_property
    def orientations(self) -> tuple[list[tuple[int, ...]], ...]:
        """For each piece, the distinct sizes with which it may lie."""
        problem = self._problem
        allowed = problem.turnable
        if allowed.ndim == 1:
            allowed = np.column_stack([np.ones(len(allowed), bool), allowed])
        of_kind = [
            list(dict.fromkeys(tuple(size) for size, flag in zip(sizes, flags) if flag))
            for sizes, flags in zip(problem.sizes[:, ways(problem.dimension)].tolist(), allowed)
        ]
        return tuple(of_kind[kind] for kind in self._kinds.tolist())

    @cached_property
    def stackable(self) -> np.ndarray:
        """For each box, whether others may rest on it."""
        return self._of_pieces(self._problem.bears, True)

    @cached_property
    def support(self) -> float:
        """The share of a box's base that must rest on the floor or on other boxes."""
        return self._problem.support / SUPPORT_STEPS
