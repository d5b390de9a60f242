"""How a job is to be solved: the arguments of `solve`, checked against the method."""

import math
import secrets
import threading
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import Any, NamedTuple

from bppkit.auto.tuning.open_sides import SHARE_SLICES
from bppkit.base.cores import usable_cores
from bppkit.base.errors import InputError
from bppkit.base.option_table import SolveOptions
from bppkit.engine.method_lookup import find_method
from bppkit.engine.method_table import Method
from bppkit.engine.refusals import Extras, refuse_unsupported
from bppkit.model.instance import Instance
from bppkit.saw.preference import PREFERENCES
from bppkit.search.settings import Settings

_MOST_WORKERS = 1024

# A job of up to so many pieces may gain nothing for so many seconds. Past that size, late gains
# soon become common, so the seconds grow with the cube of the pieces.
_PATIENT_PIECES, _LEAST_PATIENCE = 42, 1.4


class Budget(NamedTuple):
    """The same effort for every method of a comparison, in place of its own generations."""

    seconds: float | None = None  # for the method alone, without the bounds
    evaluations: int | None = None
    early_stop: bool = True

    @property
    def open_ended(self) -> bool:
        """Tell whether the budget, and not a number of generations, ends the method."""
        return self.seconds is not None or self.evaluations is not None


NO_BUDGET = Budget()


@dataclass(frozen=True)
class Options:
    """The checked options of one solve, with every default filled in."""

    method: Method
    settings: Settings
    time_limit: float | None
    iterations: int | None
    seed: int
    workers: int
    balance: bool
    executor: Executor | None
    extras: Extras
    budget: Budget
    prefer: str | None
    patience: float = math.inf  # the seconds without a gain after which the search ends
    cancel: threading.Event | None = None  # the caller's, which ends the solve once it is set


def make_options(
    instance: Instance,
    method: Any = "auto",
    *,
    must_turn: bool = False,
    budget: Budget = NO_BUDGET,
    **keywords: Any,
) -> Options:
    """Check the options of a solve against the job and the method, and fill in the defaults.

    The keywords are those of `SolveOptions`. `must_turn` refuses a method that never turns a part.
    """
    if not isinstance(instance, Instance):
        raise InputError("solve takes an Instance from bppkit.read; bppkit.pack takes bare sizes")
    given = SolveOptions(method=method, **keywords)
    row = find_method(method, instance.dimension)
    _check_values(given)
    is_unlimited = given.time_limit is None and given.iterations is None and not budget.open_ended
    if is_unlimited and row.kind == "auto" and instance.is_share:
        # Workers that each compute the share must agree on it, which a clock would prevent.
        given = replace(given, iterations=SHARE_SLICES)
    settings = given.settings or {}
    extras = Extras(
        balance=bool(given.balance),
        prefer=given.prefer,
        executor=given.executor is not None,
        must_turn=must_turn,
        settings={str(key).replace("-", "_"): value for key, value in settings.items()},
        time_limit=given.time_limit,
        iterations=given.iterations,
        seconds=budget.seconds,
        evaluations=budget.evaluations,
    )
    refuse_unsupported(row, instance, extras, planning=True)
    budget = _checked_budget(row, budget)
    if row.kind == "exact" and not budget.early_stop:
        settings = {"early_stop": False, **settings}
    iterations, seed, workers = given.iterations, given.seed, given.workers
    return Options(
        method=row,
        settings=row.parse(settings),
        time_limit=_time_limit(row, given, budget),
        iterations=None if iterations is None else _whole("iterations", iterations, 0, 10**15),
        seed=secrets.randbits(32) if seed is None else _seed(seed),
        workers=usable_cores() if workers is None else whole_workers(workers),
        balance=extras.balance,
        executor=given.executor,
        extras=extras,
        budget=budget,
        prefer=given.prefer,
        patience=_patience(instance, row, given, budget),
        cancel=given.stop,
    )


def _patience(instance: Instance, method: Method, given: SolveOptions, budget: Budget) -> float:
    """Return how long `auto` may gain nothing on sheets or boxes, if the user has set no limit."""
    is_limited = given.time_limit is not None or given.iterations is not None or budget.open_ended
    if is_limited or method.kind != "auto" or instance.dimension == 1:
        return math.inf
    return round(_LEAST_PATIENCE * max(1, instance.pieces / _PATIENT_PIECES) ** 3, 1)


def _check_values(given: SolveOptions) -> None:
    """Refuse a preference, a time limit or a callback that no job could take."""
    prefer = given.prefer
    if prefer is not None and not (isinstance(prefer, str) and prefer in PREFERENCES):
        known = ", ".join(filter(None, PREFERENCES))
        raise InputError(f"prefer {prefer!r} is unknown; choose from {known}")
    if given.time_limit is not None:
        check_time_limit(given.time_limit)
    if given.on_improve is not None and not callable(given.on_improve):
        raise InputError("on_improve takes a function of one solution")
    if given.stop is not None and not callable(getattr(given.stop, "is_set", None)):
        raise InputError(f"stop takes a threading.Event, not {given.stop!r}")


def check_time_limit(seconds: Any) -> None:
    """Refuse a time limit that is no number from 0 up."""
    if not (isinstance(seconds, Real) and float(seconds) >= 0):
        raise InputError(f"the time limit must be a number of seconds, not {seconds!r}")


def _time_limit(method: Method, given: SolveOptions, budget: Budget) -> float | None:
    """Return the seconds for the solve, or None. With no limit at all, the default holds."""
    seconds = given.time_limit if budget.seconds is None else budget.seconds
    if seconds is None and given.iterations is None and budget.evaluations is None:
        seconds = method.default_seconds
    return None if seconds is None or math.isinf(seconds) else float(seconds)


def _checked_budget(method: Method, budget: Budget) -> Budget:
    """Return the budget in plain numbers, as it applies to this method."""
    seconds, evaluations, early_stop = budget
    if seconds is not None and not (isinstance(seconds, Real) and 0 <= seconds < math.inf):
        raise InputError(f"seconds must be a number from 0 up, not {seconds!r}")
    return Budget(
        seconds=None if seconds is None else float(seconds),
        evaluations=None if evaluations is None else _whole("evaluations", evaluations, 1, 10**15),
        # The bounds of auto are part of its work, and it aims at them.
        early_stop=bool(early_stop) or method.kind == "auto",
    )


def whole_workers(workers: Any) -> int:
    """Return the number of workers as an int, or refuse it."""
    return _whole("workers", workers, 1, _MOST_WORKERS)


def seed_range(seed: Any, seeds: Any) -> range:
    """Return the seeds of a comparison: so many in a row, from the given one on."""
    first = _seed(seed)
    return range(first, first + _whole("seeds", seeds, 1, 100_000))


def _seed(seed: Any) -> int:
    """Return a seed of 64 bits as an unsigned number, or refuse it."""
    if not isinstance(seed, Integral) or not -(1 << 63) <= int(seed) < 1 << 64:
        raise InputError(f"the seed must be a whole number of at most 64 bits, not {seed!r}")
    return int(seed) % (1 << 64)


def _whole(what: str, value: Any, least: int, most: int) -> int:
    """Return a value as an int, or refuse it unless it is whole and within the range."""
    if not isinstance(value, Integral) or not least <= int(value) <= most:
        raise InputError(f"{what} must be a whole number from {least} to {most:,}, not {value!r}")
    return int(value)
