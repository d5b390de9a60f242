"""The exceptions that users see."""

from collections.abc import Sequence
from typing import Any

MOST_LISTED = 50  # problems in one error


class InputError(ValueError):
    """Bad input or usage. The message names the place and the cause."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a solve. `solution` is the best `Solution` so far, verified."""

    def __init__(self, solution: Any) -> None:
        super().__init__(solution)
        self.solution = solution


def refuse(problems: Sequence[str]) -> None:
    """Raise one error for all the problems, if there are any."""
    if problems:
        more = len(problems) - MOST_LISTED
        tail = [f"... and {more:,} more"] if more > 0 else []
        raise InputError("\n".join([*problems[:MOST_LISTED], *tail]))


def failure(error: BaseException) -> str:
    """Describe in one line what a cluster raised, such as the loss of a worker."""
    return f"{type(error).__name__}: {error}".partition("\n")[0].rstrip(": ")[:200]
