"""What a job may need of a method, and the one place that refuses a method without it."""

from collections.abc import Callable
from typing import NamedTuple

from bppkit.base.errors import InputError
from bppkit.engine.method_table import (
    BALANCE,
    ENGINES,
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


class Feature(NamedTuple):
    name: str  # as a method's row lists it
    in_job: Callable[[Instance], bool] | None = None  # None: only an option asks for it
    by_instance: bool = False  # `compare` then skips the instance, where it would refuse to start


def _several_stocks(job: Instance) -> bool:
    if len(job.stock) == 1 or not len(job.items):
        return False
    return any(len(job.stock_for(name)) > 1 for name in set(job.items.materials or [None]))


FEATURES = (
    Feature(BALANCE),
    Feature(SAW, lambda job: job.dimension > 1 and job.guillotine),
    Feature(ONE_STAGE, lambda job: job.dimension > 1 and job.stages == 1),
    Feature(FIRST_CUT, lambda job: job.dimension > 1 and job.first_cut is not None),
    Feature(PREFER),
    Feature(ENGINES),
    Feature(TURNS),  # a method that never turns a part still gives a valid plan
    Feature(STOCKS, _several_stocks, by_instance=True),
    Feature(OPEN, lambda job: job.is_open, by_instance=True),
    Feature(VALUE, lambda job: job.seeks_value, by_instance=True),
    Feature(LIMITS, lambda job: bool(job.limit_names), by_instance=True),
)


def refuse_unsupported(
    method: Method, job: Instance, extras: frozenset[str], *, planning: bool = False
) -> None:
    """Raise an error, with advice, if the job or the options need what the method lacks."""
    for name, in_job, by_instance in FEATURES:
        if name in method.supports or (planning and by_instance):
            continue
        if name in extras or (in_job and in_job(job)):
            able = [m.name for m in METHODS if m.dimension == job.dimension and name in m.supports]
            advice = f"use {' or '.join(able)}" if able else f"no {job.dimension}D method does"
            raise InputError(f"{method.name} does not support {name}; {advice}")
