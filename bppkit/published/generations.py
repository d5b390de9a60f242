"""The loop that evolutionary methods share: generations in slices, a history, and limits."""

from collections.abc import Callable

from bppkit.base.arrays import Ints
from bppkit.base.errors import InputError
from bppkit.base.option_names import option
from bppkit.model.problem import Problem
from bppkit.search.state import Search
from bppkit.search.stop import Pacer, Stop

_MOST_GENES = 20_000_000
_ENDLESS = 10**15
Work = Callable[[int, int], object]


def pieces_for_population(problem: Problem, individuals: int, most: int) -> Ints:
    """The kind of each piece. Past `most` pieces one offspring would outlast a time limit."""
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
    if search.stop.iterations is not None:
        return search.stop.iterations
    return _ENDLESS if search.stop.open_ended else setting


def evaluate_in_slices(search: Search, pacer: Pacer, count: int, work: Work) -> None:
    """Build and rate so many packings, or as many as the limits allow."""
    search.evaluations += in_slices(search.stop, pacer, search.allowance(count), work)


def in_slices(stop: Stop, pacer: Pacer, count: int, work: Work) -> int:
    """Call work(first, end) over range(count), at least once. Returns how much was done."""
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
