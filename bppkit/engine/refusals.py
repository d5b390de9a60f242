"""The one place that refuses what a method, or a combination of options, cannot do.

Each refusal is a row of `REFUSALS`: when it applies, its cause, and its remedies. A remedy carries
the change that it asks for, so it is tried against the rows before it is named. If it leads to
another refusal, the message names the remedy for that one too.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from bppkit.base.errors import InputError
from bppkit.base.option_names import option, spelling
from bppkit.engine.method_table import (
    BALANCE,
    BIN_RULES,
    ENGINES,
    EXISTING,
    FIRST_CUT,
    LIMITS,
    METHODS,
    ONE_STAGE,
    OPEN,
    PREFER,
    SAW,
    STOCKS,
    TURNS,
    VALUE,
    Method,
)
from bppkit.model.instance import Instance

# The settings of auto and milp that only concern balance, with their defaults.
_BALANCE_SETTINGS = {"measure": "thesis", "objective": "bins-first"}
_MODELLED_RULES = {"apart", "together", "only_on", "max_classes"}  # by the exact methods


class Extras(NamedTuple):
    """What the options ask of a method beyond the job itself, under their keywords."""

    balance: bool
    prefer: str | None
    executor: bool
    must_turn: bool  # rotation was asked for in so many words, not merely allowed
    settings: Mapping[str, Any]
    time_limit: float | None
    iterations: int | None
    seconds: float | None
    evaluations: int | None


class Request(NamedTuple):
    """A job, a method and the options: all that a refusal looks at."""

    job: Instance
    method: Method
    extras: Extras


class Remedy(NamedTuple):
    """A way around a refusal: in words, and as new values for keywords."""

    words: str
    changes: Mapping[str, Any]


class Refusal(NamedTuple):
    """A thing that cannot be done. Its cause and remedies are worded when it applies."""

    applies: Callable[[Request], Any]
    cause: Callable[[Request], str]
    remedies: Callable[[Request], list[Remedy]]  # the first one that works is named
    # It is raised when the solve starts, so that `compare` skips one run and not all of them.
    deferred: bool = False


class Feature(NamedTuple):
    """A thing that a method may support, under the name that the method table gives it."""

    name: str
    needed: Callable[[Request], Any]
    option: str | None = None  # the option to drop, where no method supports all that is needed
    deferred: bool = False


def _several_stocks(job: Instance) -> bool:
    """Tell whether some material has a choice among kinds of stock."""
    if len(job.stock) == 1 or not len(job.items):
        return False
    return any(len(job.stock_for(name)) > 1 for name in set(job.items.materials or [None]))


FEATURES = (
    Feature(BALANCE, lambda r: r.extras.balance, option="balance"),
    Feature(SAW, lambda r: r.job.dimension > 1 and r.job.guillotine),
    Feature(ONE_STAGE, lambda r: r.job.dimension > 1 and r.job.stages == 1),
    Feature(FIRST_CUT, lambda r: r.job.dimension > 1 and r.job.first_cut is not None),
    Feature(PREFER, lambda r: r.extras.prefer, option="prefer"),
    Feature(ENGINES, lambda r: r.extras.executor, option="executor"),
    # A method that never turns a part still gives a valid plan, unless turns were asked for.
    Feature(TURNS, lambda r: r.extras.must_turn),
    Feature(STOCKS, lambda r: _several_stocks(r.job), deferred=True),
    Feature(OPEN, lambda r: r.job.is_open, deferred=True),
    Feature(VALUE, lambda r: r.job.seeks_value, deferred=True),
    Feature(LIMITS, lambda r: r.job.limit_names, deferred=True),
    Feature(BIN_RULES, lambda r: r.job.bin_rules, deferred=True),
    Feature(EXISTING, lambda r: r.job.existing_bins, deferred=True),
)


def _drop(name: str) -> Remedy:
    """Return the remedy of leaving an option out."""
    words = f"drop {option(name, True if name == 'balance' else None)}"
    if name == "executor" and spelling() == "command line":
        words += f" and any {option('scheduler')}"
    return Remedy(words, {name: None})


def _add(name: str) -> Remedy:
    """Return the remedy of turning a switch on."""
    return Remedy(f"add {option(name, True)}", {name: True})


def _other_method(request: Request) -> list[Remedy]:
    """Return the remedy of using a method that supports all that is needed, if there is one."""
    needed = {feature.name for feature in FEATURES if feature.needed(request)}
    able = [
        method
        for method in METHODS
        if method.dimension == request.job.dimension and needed <= set(method.supports)
    ]
    # Methods that nothing else refuses are named together; any other needs a further remedy.
    free = [method for method in able if not _first_refusal(request._replace(method=method))]
    named = free or able[:1]
    if not named:
        return []
    words = "use " + " or ".join(method.name for method in named)
    if all(set(request.extras.settings) <= set(method.setting_names) for method in named):
        return [Remedy(words, {"method": named[0]})]
    return [Remedy(f"{words} without {option('settings')}", {"method": named[0], "settings": {}})]


def _other_method_or_fewer_options(request: Request) -> list[Remedy]:
    """Offer another method, or else to drop one of the options that rule them all out."""
    given = [feature.option for feature in FEATURES if feature.option and feature.needed(request)]
    return _other_method(request) or [_drop(name) for name in given]


def _lack_of(feature: Feature) -> Refusal:
    """Return the row that refuses a method without this feature."""

    def applies(request: Request) -> bool:
        """Return whether the request needs the feature, and its method lacks it."""
        return feature.name not in request.method.supports and bool(feature.needed(request))

    def cause(request: Request) -> str:
        """Say that the method lacks the feature, and whether all others do too."""
        dimension = request.job.dimension
        text = f"{request.method.name} does not support {feature.name}"
        if any(m.dimension == dimension and feature.name in m.supports for m in METHODS):
            return text
        return f"{text}, and no {dimension}D method does"

    return Refusal(applies, cause, _other_method_or_fewer_options, feature.deferred)


def _idle_balance_settings(request: Request) -> list[str]:
    """Return the settings that are given for balance, although balance is off."""
    method, settings = request.method, request.extras.settings
    if request.extras.balance or method.kind not in ("auto", "exact"):
        return []
    return [
        key
        for key, default in _BALANCE_SETTINGS.items()
        if key in method.setting_names and settings.get(key, default) != default
    ]


def _drop_balance_settings(request: Request) -> Remedy:
    """Return the remedy of leaving out the settings that only concern balance."""
    idle = _idle_balance_settings(request)
    kept = {key: value for key, value in request.extras.settings.items() if key not in idle}
    return Remedy(f"drop the setting {' and '.join(idle)}", {"settings": kept})


def _has_values_or_limits(job: Instance) -> bool:
    """Tell whether the job seeks the most value or has limits."""
    return job.seeks_value or bool(job.limit_names)


REFUSALS = (
    Refusal(
        lambda r: r.extras.prefer and r.job.dimension == 3,
        lambda r: "boxes take no preference",
        lambda r: [_drop("prefer")],
    ),
    Refusal(
        lambda r: r.extras.prefer and r.job.dimension == 1 and r.job.is_open,
        lambda r: "even shares take no preference",
        lambda r: [_drop("prefer")],
    ),
    Refusal(
        lambda r: r.extras.prefer and r.job.dimension == 1 and _has_values_or_limits(r.job),
        lambda r: "bars with values or limits take no preference",
        lambda r: [_drop("prefer")],
    ),
    Refusal(
        lambda r: r.extras.prefer and r.job.existing_bins,
        lambda r: "existing bins take no preference, since the fewest moves come next to the cost",
        lambda r: [_drop("prefer")],
    ),
    Refusal(
        lambda r: r.extras.balance and r.job.is_open,
        lambda r: f"{option('balance', True)} needs stock of a given size",
        lambda r: [_drop("balance")],
    ),
    Refusal(
        lambda r: r.extras.balance and _has_values_or_limits(r.job),
        lambda r: f"{option('balance', True)} goes with neither the most value nor limits",
        lambda r: [_drop("balance")],
    ),
    Refusal(
        lambda r: r.extras.balance and r.extras.prefer,
        lambda r: "balance takes the place of a preference, so only one of the two can be given",
        lambda r: [_drop("prefer")],
    ),
    Refusal(
        lambda r: (
            r.extras.prefer in ("cuts", "layouts") and r.job.dimension == 2 and not r.job.guillotine
        ),
        lambda r: f"a preference for {r.extras.prefer} needs {option('guillotine', True)}",
        lambda r: [_add("guillotine"), _drop("prefer")],
    ),
    *map(_lack_of, FEATURES),
    Refusal(
        lambda r: r.method.kind == "exact" and set(r.job.bin_rules) - _MODELLED_RULES,
        lambda r: f"{r.method.name} has no model of {min(set(r.job.bin_rules) - _MODELLED_RULES)}",
        _other_method,
        deferred=True,
    ),
    Refusal(
        _idle_balance_settings,
        lambda r: f"the setting {_idle_balance_settings(r)[0]} needs {option('balance', True)}",
        lambda r: [_add("balance"), _drop_balance_settings(r)],
        deferred=True,
    ),
    Refusal(
        lambda r: (
            r.extras.iterations is not None
            and (r.extras.seconds is not None or r.extras.evaluations is not None)
        ),
        lambda r: (
            f"{option('iterations')} goes with neither {option('seconds')} nor "
            f"{option('evaluations')}"
        ),
        lambda r: [_drop("iterations")],
    ),
    Refusal(
        lambda r: r.extras.seconds is not None and r.extras.time_limit is not None,
        lambda r: f"{option('seconds')} limits the time alone",
        lambda r: [_drop("time_limit")],
    ),
    Refusal(
        lambda r: r.extras.evaluations is not None and r.method.kind in ("auto", "exact"),
        lambda r: f"{r.method.name} counts no evaluations",
        lambda r: [
            Remedy(
                f"compare it with {option('seconds')} in place of {option('evaluations')}",
                {"evaluations": None, "seconds": 1.0},
            )
        ],
    ),
)


def _first_refusal(request: Request, planning: bool = False) -> Refusal | None:
    """Return the first row that applies. While runs are planned, deferred rows do not count."""
    rows = (row for row in REFUSALS if not (planning and row.deferred))
    return next((row for row in rows if row.applies(request)), None)


def _after(request: Request, remedy: Remedy) -> Request:
    """Return the request as it is once the user has followed a remedy."""
    changes = dict(remedy.changes)
    method = changes.pop("method", request.method)
    rules = {name: changes.pop(name) for name in remedy.changes if hasattr(request.job, name)}
    job = replace(request.job, **rules) if rules else request.job
    return Request(job, method, request.extras._replace(**changes))


def _ways_out(request: Request, row: Refusal, changed: frozenset[str]) -> Iterator[list[Remedy]]:
    """Yield each series of remedies after which nothing is refused. None undoes an earlier one."""
    for remedy in row.remedies(request):
        if changed & set(remedy.changes):
            continue
        after = _after(request, remedy)
        further = _first_refusal(after)
        if further is None:
            yield [remedy]
            continue
        for rest in _ways_out(after, further, changed | set(remedy.changes)):
            yield [remedy, *rest]


class Refused(InputError):
    """A method or a combination of options cannot do what is asked."""

    remedies: list[Remedy]


def refuse_unsupported(
    method: Method, job: Instance, extras: Extras, *, planning: bool = False
) -> None:
    """Raise an error that names a remedy, if the method and the options cannot do the job."""
    request = Request(job, method, extras)
    row = _first_refusal(request, planning)
    if row is None:
        return
    remedies = next(_ways_out(request, row, frozenset()), [])
    error = Refused(f"{row.cause(request)}; {', and '.join(own.words for own in remedies)}")
    error.remedies = remedies
    raise error
