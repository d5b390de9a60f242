"""The lengths of the attempts of a search that restarts."""


def attempt_length(attempt: int) -> int:
    """Return the length of an attempt, counted from 1, as a multiple of the shortest.

    The lengths are 1, 2, 1, 4, 1, 2, 1, 8 and so on. As in the rule of Luby, Sinclair and Zuckerman
    (1993), each length gets about the same share of all the work.
    """
    return attempt & -attempt
