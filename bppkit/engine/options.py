"""How a job is to be solved: the arguments of `solve`, checked against the method."""

import math
import secrets
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, NamedTuple

from bppkit.base.cores import usable_cores
from bppkit.base.errors import InputError
from bppkit.engine.features import refuse_unsupported
from bppkit.engine.method_lookup import find_method
from bppkit.engine.method_table import BALANCE, ENGINES, PREFER, TURNS, Method
from bppkit.model.instance import Instance
from bppkit.saw.preference import PREFERENCES
from bppkit.search.settings import Settings

_MOST_WORKERS = 1024


class Budget(NamedTuple):
    """The same effort for every method, in place of its own number of generations."""

    seconds: float | None = None  # for the method alone, without the bounds
    evaluations: int | None = None
    early_stop: bool = True

    @property
    def open_ended(self) -> bool:
        return self.seconds is not None or self.evaluations is not None


NO_BUDGET = Budget()


@dataclass(frozen=True)
class Options:
    method: Method
    settings: Settings
    time_limit: float | None
    iterations: int | None
    seed: int
    workers: int
    balance: bool
    executor: Executor | None
    extras: frozenset[str]  # the features that the options ask for
    budget: "Budget"
    prefer: str | None


def make_options(
    instance: Instance,
    method: Any = "auto",
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int | None = 0,
    workers: int | None = None,
    balance: bool = False,
    settings: Mapping[str, Any] | None = None,
    executor: Executor | None = None,
    must_turn: bool = False,
    budget: Budget = NO_BUDGET,
    prefer: str | None = None,
) -> Options:
    if not isinstance(instance, Instance):
        raise InputError("solve takes an Instance from bppkit.read; bppkit.pack takes bare sizes")
    row = find_method(method, instance.dimension)
    asked = {BALANCE: balance, ENGINES: executor is not None, TURNS: must_turn}
    asked[PREFER] = prefer is not None
    if prefer is not None:
        _check_preference(prefer, instance, balance)
    if balance and instance.is_open:
        raise InputError("--balance needs stock of a given size")
    if balance and (instance.seeks_value or instance.limit_names):
        raise InputError("--balance goes with neither the most value nor limits")
    extras = frozenset(name for name, wanted in asked.items() if wanted)
    refuse_unsupported(row, instance, extras, planning=True)
    if budget != NO_BUDGET:
        budget = _budget_for(row, budget, time_limit, iterations)
        time_limit = time_limit if budget.seconds is None else budget.seconds
    if time_limit is not None and not (isinstance(time_limit, Real) and time_limit >= 0):
        raise InputError(f"the time limit must be a number of seconds, not {time_limit!r}")
    if time_limit is None and iterations is None and budget.evaluations is None:
        time_limit = row.default_seconds
    if row.kind == "exact" and not budget.early_stop:
        settings = {"early_stop": False, **(settings or {})}
    return Options(
        row,
        row.parse(settings or {}),
        None if time_limit is None or math.isinf(time_limit) else float(time_limit),
        None if iterations is None else _whole("iterations", iterations, 0, 10**15),
        secrets.randbits(32) if seed is None else _whole("the seed", seed, 0, 10**18),
        usable_cores() if workers is None else whole_workers(workers),
        bool(balance),
        executor,
        extras,
        budget,
        prefer,
    )


def _check_preference(prefer: Any, instance: Instance, balance: bool) -> None:
    if not isinstance(prefer, str) or prefer not in PREFERENCES:
        known = ", ".join(filter(None, PREFERENCES))
        raise InputError(f"prefer {prefer!r} is unknown; choose from {known}")
    if instance.dimension == 3 or (instance.is_open and instance.dimension == 1):
        raise InputError("boxes and even shares take no preference")
    if instance.dimension == 1 and (instance.seeks_value or instance.limit_names):
        raise InputError("bars with values or limits take no preference")
    if balance:
        raise InputError("--balance takes the place of a preference; give one of the two")
    if instance.dimension > 1 and not instance.guillotine and prefer in ("cuts", "layouts"):
        raise InputError(f"a preference for {prefer} needs --guillotine")


def _budget_for(
    method: Method, budget: Budget, time_limit: float | None, iterations: int | None
) -> Budget:
    seconds, evaluations, early_stop = budget
    if budget.open_ended and iterations is not None:
        raise InputError("--iterations goes with neither --seconds nor --evaluations")
    if seconds is not None and time_limit is not None:
        raise InputError("give --seconds or --time-limit alone")
    if seconds is not None and not (isinstance(seconds, Real) and 0 <= seconds < math.inf):
        raise InputError(f"seconds must be a number from 0 up, not {seconds!r}")
    if evaluations is not None and method.kind in ("auto", "exact"):
        raise InputError(f"{method.name} counts no evaluations; compare it with --seconds")
    return Budget(
        None if seconds is None else float(seconds),
        None if evaluations is None else _whole("evaluations", evaluations, 1, 10**15),
        # The bounds of auto are part of its work, and it aims at them.
        bool(early_stop) or method.kind == "auto",
    )


def whole_workers(workers: Any) -> int:
    return _whole("workers", workers, 1, _MOST_WORKERS)


def seed_range(seed: Any, seeds: Any) -> range:
    first = _whole("the seed", seed, 0, 10**18)
    return range(first, first + _whole("seeds", seeds, 1, 100_000))


def _whole(what: str, value: Any, least: int, most: int) -> int:
    if not isinstance(value, Integral) or not least <= int(value) <= most:
        raise InputError(f"{what} must be a whole number from {least} to {most:,}, not {value!r}")
    return int(value)
