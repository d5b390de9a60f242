"""What the evolutionary methods share: limits on size and generations, and work in slices."""

from collections.abc import Callable

from bppkit.base.arrays import Ints
from bppkit.base.errors import InputError
from bppkit.base.option_names import option
from bppkit.model.problem import Problem
from bppkit.search.state import Search
from bppkit.search.stop import Pacer, Stop

_MOST_GENES = 20_000_000  # individuals times pieces
_ENDLESS = 10**15  # generations, so that another limit ends the run
Work = Callable[[int, int], object]  # does the tasks in range(first, end)


def pieces_for_population(problem: Problem, individuals: int, most: int) -> Ints:
    """Return the kind of each piece, or refuse a job that is too large for the method.

    With more than `most` pieces, a single offspring would outlast a time limit.
    """
    if problem.pieces > most:
        raise InputError(
            f"{problem.pieces:,} pieces are more than the {most:,} that this method takes; "
            f"use {option('method', 'auto')}"
        )
    if individuals * problem.pieces > _MOST_GENES:
        raise InputError(
            f"{individuals:,} individuals of {problem.pieces:,} pieces need too much memory; "
            "set a smaller population"
        )
    return problem.kind_of_pieces()


def generation_limit(search: Search, setting: int) -> int:
    """Return the most generations to run.

    A limit on iterations replaces the method's own `setting`. An open-ended run has no limit.
    """
    if search.stop.iterations is not None:
        return search.stop.iterations
    return _ENDLESS if search.stop.open_ended else setting


def evaluate_in_slices(search: Search, pacer: Pacer, count: int, work: Work) -> None:
    """Build and rate `count` packings, or as many as the limits allow, and count them."""
    search.evaluations += in_slices(search.stop, pacer, search.allowance(count), work)


def in_slices(stop: Stop, pacer: Pacer, count: int, work: Work) -> int:
    """Call work(first, end) on slices of range(count) until the stop is due.

    The first slice always runs. Returns how many tasks were done.
    """
    done = 0
    while done < count:
        end = min(count, done + pacer.size)
        work(done, end)
        # Only a slice of full size tells the pacer anything.
        pacer.next_size(grow=end - done == pacer.size)
        done = end
        if stop.due():
            break
    return done
