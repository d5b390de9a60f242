"""The rules between items as linear rows: `apart`, `max_classes` and `together`."""

from collections import defaultdict
from typing import Any

from bppkit.base.arrays import Ints
from bppkit.baselines.models.model import Model
from bppkit.model.item_rules.conflicts import Conflicts


class ItemRules:
    """Adds the rows of the rules to a model with the variables x[piece][bin] and used[bin].

    A piece's row of `x` may end early, and the piece is then in none of the later bins.
    """

    def __init__(self, model: Model, x: list[list[Any]], used: list[Any], start: Ints) -> None:
        self.model, self.x, self.used, self.start = model, x, used, start
        self._presence: dict[frozenset[int], list[list[Any]]] = {}

    def keep_apart(self, conflicts: Conflicts, profile: Ints) -> None:
        """Keep pieces with neighbouring labels apart, and limit the classes in a bin."""
        bearers: dict[int, set[int]] = defaultdict(set)
        for piece, label in zip(*(column.tolist() for column in conflicts.labels_of(profile))):
            bearers[label].add(piece)
        for first, second in zip(*(column.tolist() for column in conflicts.edges)):
            one, other = bearers[first], bearers[second]
            if first <= second and one and other:
                # A piece with both labels shares a bin with no other piece that has either.
                alone = [{piece} for piece in sorted(one & other)]
                self._at_most(1, [one - other, other - one, *alone], f"apart_{first}_{second}")
        classes = [own for label, own in sorted(bearers.items()) if label >= conflicts.first_class]
        self._at_most(conflicts.max_classes, classes, "classes")

    def keep_together(self, together: Ints) -> None:
        """Put each piece in the bin of the first piece of its set, or leave both out."""
        first_of: dict[int, int] = {}
        for piece, number in enumerate(together.tolist()):
            if number >= 0 and (first := first_of.setdefault(number, piece)) != piece:
                for b, holds in enumerate(self.x[piece]):
                    follows = self.model.total(self.x[first][b : b + 1])
                    self.model.require(holds == follows, f"together_{piece}_{b}")

    def _at_most(self, most: int, groups: list[set[int]], name: str) -> None:
        """Let no bin hold pieces of more than so many of the groups."""
        if len(groups := [group for group in groups if group]) > most:
            present = [self._present(frozenset(group)) for group in groups]
            for b, used in enumerate(self.used):
                if len(terms := [term for own in present for term in own[b]]) > most:
                    self.model.require(self.model.total(terms) <= most * used, f"{name}_{b}")

    def _present(self, group: frozenset[int]) -> list[list[Any]]:
        """Return for each bin the variable that says it holds some of a group, if it can."""
        if group not in self._presence:
            name, pieces = f"group_{len(self._presence)}", sorted(group)
            self._presence[group] = [self._any_of(name, pieces, b) for b in range(len(self.used))]
        return self._presence[group]

    def _any_of(self, name: str, pieces: list[int], b: int) -> list[Any]:
        """Return the entry of `_present` for one bin."""
        pieces = [piece for piece in pieces if b < len(self.x[piece])]
        if len(pieces) < 2:
            return [self.x[piece][b] for piece in pieces]
        present = self.model.variable(f"{name}_{b}", bool((self.start[pieces] == b).any()))
        for piece in pieces:
            self.model.require(self.x[piece][b] <= present, f"{name}_{b}_has_{piece}")
        return [present]
