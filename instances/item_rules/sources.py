"""Everything that may state a rule between items, and which of it comes first."""

from dataclasses import dataclass, field
from typing import Any

from bppkit.instances.item_rules.stock_names import StockNames
from bppkit.instances.read_options import ReadOptions
from bppkit.model.instance import Instance
from bppkit.model.item_rules.apart import Apart

# The cells of a list's columns by their roles, with None for an empty one. Two keys have no
# cell for each row: "empty_bins" has names with their stock, and "hazards" is there or not.
RuleColumns = dict[str, list[Any]]
_KEYWORDS = (
    *("apart", "together", "tags", "classes", "only_on", "max_classes"),
    *("current", "pinned", "existing_bins", "max_moves"),
)


def roles_asked(options: ReadOptions) -> set[str]:
    """Return those of the roles tags, class and current for which the options need a column."""
    saved = options.fallback
    saved_rule = saved and (saved.apart or saved.items.together)
    uses_tags = (options.apart, options.together, options.pinned, saved_rule)
    uses_bins = (options.max_moves, options.pinned, options.existing_bins, options.current)
    wanted = {
        "tags": any(rule is not None for rule in uses_tags),
        "class": options.max_classes is not None or (saved and saved.max_classes),
        "current": any(rule is not None for rule in uses_bins) or (saved and saved.existing_bins),
    }
    return {role for role, is_wanted in wanted.items() if is_wanted}


@dataclass
class Sources:
    """The options, a list's columns, and the instance that a file states or that was saved."""

    options: ReadOptions
    columns: RuleColumns
    count: int  # of the items
    apart: Apart | None  # the pairs that the input holds as such
    own: Instance | None  # the one in the input, if that is JSON
    keeps_own_stock: bool  # whether positions in `own` are those of the lines of stock
    _successors: dict[tuple[int, int], list[int]] = field(default_factory=dict)

    @property
    def saved(self) -> Instance | None:
        """The instance that the input is checked against, unless the input states its own."""
        return None if self.own else self.options.fallback

    def say_anything(self) -> bool:
        """Tell whether any of them has a rule between items."""
        stated = self.own or self.saved
        return bool(
            self.columns
            or self.apart
            or any(getattr(self.options, name) is not None for name in _KEYWORDS)
            or (stated and (stated.has_rules or stated.items.tags or stated.items.classes))
        )

    def stated_with(self, name: str) -> Instance | None:
        """Return the input's instance or the saved one, if it has this rule for as many items."""
        stated = self.own or self.saved
        if stated is None or len(stated.items) != self.count:
            return None
        rule = getattr(stated if hasattr(stated, name) else stated.items, name)
        return stated if rule is not None and len(rule) else None

    def successors(self, earlier: Instance, kind: int, stock: StockNames, place: str) -> list[int]:
        """Return the kinds of stock that stand for a kind of an earlier instance."""
        if (key := (id(earlier), kind)) not in self._successors:
            same = earlier is self.own and self.keeps_own_stock
            if same or tuple(stock.kinds) == earlier.stock:
                self._successors[key] = stock.kinds_of(kind, place) if same else [kind]
            else:
                self._successors[key] = stock.successors(earlier, kind, place)
        return self._successors[key]
