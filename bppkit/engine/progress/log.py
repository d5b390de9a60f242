"""The progress of a solve, as records of the standard logger `bppkit`."""

import logging
from time import perf_counter

from bppkit.base.exact import plain
from bppkit.engine.material_groups import Group
from bppkit.engine.options import Options
from bppkit.model.instance import Instance
from bppkit.model.solution import Solution
from bppkit.search.state import Search

LOGGER = logging.getLogger("bppkit")


def is_logged() -> bool:
    """Tell whether anyone asks for the progress."""
    return LOGGER.isEnabledFor(logging.INFO)


class ProgressLog:
    """Logs the start of one solve, each better plan, and the result."""

    def __init__(self, instance: Instance, options: Options) -> None:
        """Log the job and its limits."""
        self.began = perf_counter()
        limits = {"time limit": options.time_limit, "work limit": options.iterations}
        named = "".join(f", {name} {own:g}" for name, own in limits.items() if own is not None)
        LOGGER.info("solving %r with %s%s", instance, options.method.name, named)

    def watch(self, group: Group, search: Search) -> None:
        """Have a material's search log each plan that scores better than its last."""
        earlier, logged = search.on_improve, None
        material = "" if group.material is None else f"{group.material!r}: "

        def log_plan(_: Search) -> None:
            """Log the search's plan, and pass it on to whoever watched before."""
            nonlocal logged
            if logged != (search.score, search.moves):
                logged = search.score, search.moves
                seconds = perf_counter() - self.began
                LOGGER.info("%.3f s: %s%s", seconds, material, _figures(group, search))
            if earlier:
                earlier(search)

        search.on_improve = log_plan

    def finish(self, solution: Solution) -> None:
        """Log the result."""
        LOGGER.info("%.3f s: done, %r", perf_counter() - self.began, solution)


def _figures(group: Group, search: Search) -> str:
    """Describe a search's best plan and its bound, in the instance's terms."""
    bound = plain(group.stated(search.floor))
    if group.instance.seeks_value:
        return f"value {plain(group.stated(search.score[0]))}, bound {bound}"
    moves = f", {search.moves:,} moves" if search.problem.existing else ""
    unplaced = "" if search.complete else ", some items unplaced"
    return f"cost {plain(group.stated(search.cost))}, bound {bound}{moves}{unplaced}"
