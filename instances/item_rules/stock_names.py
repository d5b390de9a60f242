"""Finding the kinds of stock that a name, a size or a position stands for."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from bppkit.base.errors import InputError
from bppkit.instances.item_rules.names import folded, is_number, suggestion
from bppkit.instances.lengths import Length, parse_sides
from bppkit.instances.read_options import StockLine
from bppkit.model.instance import Instance
from bppkit.model.stock import Stock


@dataclass
class StockNames:
    """The stock as it was given, and the kinds made of it: one for each material of a line."""

    lines: Sequence[StockLine]
    kinds: Sequence[Stock]
    line_of_kind: Sequence[int]
    unit: str | None
    bare: str | None
    _used: dict[int, str] = field(default_factory=dict)  # the name that a rule gave each line

    @cached_property
    def _kinds_of_line(self) -> list[list[int]]:
        """The kinds that each line was made into."""
        kinds: list[list[int]] = [[] for _ in self.lines]
        for kind, line in enumerate(self.line_of_kind):
            kinds[line].append(kind)
        return kinds

    @cached_property
    def _lines_by_name(self) -> dict[str, dict[int, str]]:
        """The lines that have each name, with their own spelling, by its folded form."""
        found: dict[str, dict[int, str]] = {}
        for index, line in enumerate(self.lines):
            for name in filter(None, (line.name, *line.aliases)):
                found.setdefault(folded(name), {})[index] = name
        return found

    @property
    def has_named(self) -> bool:
        """Whether a rule has named any stock."""
        return bool(self._used)

    def named(self, name: str) -> list[int]:
        """Return the kinds that have this name, which may be none."""
        lines = self._lines_by_name.get(folded(name), {})
        self._used.update(lines)
        return [kind for line in lines for kind in self._kinds_of_line[line]]

    def matching(self, text: str) -> list[int]:
        """Return the kinds that have this name, or else this material, or else this size."""
        if kinds := self.named(text):
            return kinds
        for kind, line in enumerate(self.line_of_kind):
            materials = filter(None, (self.lines[line].material, self.kinds[kind].material))
            if folded(text) in map(folded, materials):
                kinds.append(kind)
        with suppress(InputError):
            return kinds or self._of_size(parse_sides(text.lower(), "."))
        return kinds

    def kinds_of(self, name: Any, place: str) -> list[int]:
        """Return the kinds that a text or a line's position stands for, or refuse it."""
        if is_number(name):
            if 0 <= name < len(self.lines) and name == int(name):
                return self._kinds_of_line[int(name)]
            advice = f'; for the size or the name, write "{name}"'
            raise InputError(
                f"{place} names stock {name}, but there is 0 to {len(self.lines) - 1}"
                + (advice if self.matching(str(name)) else "")
            )
        if kinds := self.matching(str(name)):
            return kinds
        known = [own for lines in self._lines_by_name.values() for own in lines.values()]
        known = list(dict.fromkeys([*known, *map(str, self.kinds)]))
        advice = suggestion(str(name), known, "kinds")
        raise InputError(f"{place} names {name!r}, which is no stock's name or size{advice}")

    def successors(self, earlier: Instance, kind: int, place: str) -> list[int]:
        """Return the kinds that take the place of one of another instance, or refuse it.

        They have its name, or else its size. One kind also takes the place of one.
        """
        old = earlier.stock[kind]
        kinds = self.named(old.name or "") or [
            new
            for new in self._of_size([Length(side or 0, earlier.unit) for side in old.given])
            if not (old.name and self.kinds[new].name)
            and self.kinds[new].material in (None, old.material or self.kinds[new].material)
        ]
        # Kinds of one size may still differ in their limits or their cost.
        for same in (lambda new: new.limits == old.limits, lambda new: new.cost == old.cost):
            kinds = [new for new in kinds if same(self.kinds[new])] or kinds
        if not kinds and len(earlier.stock) == len(self.lines) == 1:
            return self._kinds_of_line[0]
        if not kinds:
            shown = f"{old.name}, {old}" if old.name else old
            raise InputError(
                f"{place} names stock {kind} ({shown}), but the stock that is given has none of "
                "that name or size"
            )
        return kinds

    def with_names(self) -> tuple[Stock, ...]:
        """Return the kinds, with the names from their table if a rule has used any."""
        if not self.has_named:
            return tuple(self.kinds)
        names = [
            line.name or self._used.get(index) or next(iter(line.aliases), None)
            for index, line in enumerate(self.lines)
        ]
        return tuple(replace(k, name=names[line]) for k, line in zip(self.kinds, self.line_of_kind))

    def _of_size(self, sides: Sequence[Length]) -> list[int]:
        """Return the kinds that have these sides, in this order if any has, or else in any."""
        wanted = [side.to(self.unit, self.bare) for side in sides]
        sizes = [[side or 0 for side in kind.given] for kind in self.kinds]
        exact = [kind for kind, size in enumerate(sizes) if size == wanted]
        return exact or [kind for kind, size in enumerate(sizes) if sorted(size) == sorted(wanted)]
