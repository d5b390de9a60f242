"""What only some jobs have, and the attributes of a `Job` through which a method learns of it."""

from collections.abc import Callable, Collection
from typing import Any, NamedTuple

from bppkit.model.problem import Problem


class Feature(NamedTuple):
    """A thing that a method may know nothing of."""

    name: str
    applies: Callable[[Problem], Any]
    attributes: tuple[str, ...]  # to read any one of them is to know of it


def _has_conflicts(problem: Problem) -> bool:
    """Return whether some pieces must be apart."""
    return problem.conflicts is not None and len(problem.conflicts.neighbour) > 0


FEATURES = (
    Feature("boxes", lambda p: p.dimension == 3, ("orientations", "stackable", "support")),
    Feature("existing bins", lambda p: p.existing, ("current", "start")),
    Feature("open sides", lambda p: p.opening, ("open_sides", "supply")),
    Feature("the most value", lambda p: p.values is not None, ("values", "supply")),
    Feature("several kinds of stock", lambda p: len(p.cost) > 1, ("capacities", "costs", "supply")),
    Feature("a first cut", lambda p: p.first_axis is not None, ("first_cut",)),
    Feature("limits", lambda p: p.uses is not None, ("uses", "limits", "admits")),
    Feature("pieces that must be apart", _has_conflicts, ("conflicts", "admits")),
    Feature("classes", lambda p: p.conflicts and p.conflicts.max_classes, ("classes", "admits")),
    Feature("pieces for some stock only", lambda p: p.only_on is not None, ("allowed", "admits")),
    Feature("pieces that must be together", lambda p: p.together is not None, ("together",)),
)


def unknown_feature(problem: Problem, read: Collection[str]) -> Feature | None:
    """Return the first feature of a problem about which a method has read nothing."""
    unread = (feature for feature in FEATURES if set(feature.attributes).isdisjoint(read))
    return next((feature for feature in unread if feature.applies(problem)), None)
