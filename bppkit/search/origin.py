"""Where a search's problem comes from, for a method that answers in the instance's terms."""

from collections.abc import Callable
from typing import NamedTuple

from bppkit.base.arrays import Ints
from bppkit.model.instance import Instance
from bppkit.model.plan import Plan


class Origin(NamedTuple):
    """The instance behind a problem whose kinds are in the order of the input."""

    instance: Instance
    items: Ints  # the position of each kind's item
    limit_names: tuple[str, ...]  # of the problem's columns of limits
    restore: Callable[[Plan], Plan]  # to the instance's items, stock and lengths
    adopt: Callable[[Plan], Plan]  # the reverse
    starting_plan: Callable[[], Plan]  # the caller's or a greedy one, in the problem's terms
