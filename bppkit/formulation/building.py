"""Building the model of a whole instance, in the input's order and with every plan in it."""

from collections.abc import Mapping
from numbers import Integral
from typing import Any, NamedTuple

from bppkit.base.arrays import ints
from bppkit.base.errors import InputError
from bppkit.base.option_names import option, spelling
from bppkit.baselines.choice import Choice, bins_for_any_plan, choose
from bppkit.baselines.models.model import Model, Values
from bppkit.baselines.models.spec import Spec
from bppkit.engine.given_plans import start_plan
from bppkit.engine.material_groups import Group, item_by_item, split_by_material
from bppkit.engine.method_table import METHODS
from bppkit.engine.options import make_options
from bppkit.engine.refusals import refuse_unsupported
from bppkit.greedy.first_plan import first_plan
from bppkit.model.instance import Instance
from bppkit.model.plan import Plan, empty_plan, join
from bppkit.model.problem import Problem
from bppkit.rules.existing_bins.matching import matched

_MODEL_SETTINGS = ("symmetry", "measure", "objective")  # the others concern the solver


class Built(NamedTuple):
    """A model, with what it was built from."""

    method: str
    group: Group
    spec: Spec
    model: Model


def bins_option(value: Any = None) -> str:
    """Spell the option for a model's bins. On the command line, --bins asks for an even share."""
    return option("max_bins" if spelling() == "command line" else "bins", value)


def build(
    instance: Instance, method: Any, bins: Any, balance: bool, settings: Mapping[str, Any]
) -> Built:
    """Check the arguments of `formulate`, and build the model."""
    chosen = _checked_settings(instance, method, balance, settings)
    usual = split_by_material(instance, balance=balance)
    group = _only_group(instance)
    problem = group.rows
    if method == "arcflow" and not problem.sizes.all():
        raise InputError("the arc-flow model has no arc for a length of zero; use milp or cpsat")
    choice = choose(method, problem, problem.pieces, chosen, balance)
    bins = _checked_bins(bins, group, choice)
    # The greedy rules take only the usual form of a problem. A job may have nothing worth placing.
    plans = [own.restore(_start_of(own.merged), merged=True) for own in usual]
    start = group.adopt(join([empty_plan(problem.dimension), *plans]), merged=False)
    spec = Spec(
        builder=choice.builder,
        problem=problem,
        kind=ints(0) if method == "arcflow" else problem.kind_of_pieces(),
        bins=bins,
        start=start if start.bins <= bins else empty_plan(problem.dimension),
        settings=chosen,
        balance=balance,
        symmetry="symmetry" in settings and chosen.symmetry,
        editable=True,
        unit=group.cost_step,
    )
    return Built(method, group, spec, spec.load()(spec))


def values_of_start(built: Built, start: Any) -> Values:
    """Return the values that a given solution has for the variables that the builder made."""
    plan = built.group.adopt(start_plan(built.group.instance, start), merged=False)
    needed = built.spec.existing + int(plan.repeat[plan.numbers < 0].sum())
    if needed > built.spec.bins:
        raise InputError(
            f"start needs {needed:,} bins, but the model has {built.spec.bins:,}; "
            f"formulate it with {bins_option(needed)}"
        )
    # Only the builder knows what a plan means for each variable, and it makes the same ones again.
    return built.spec.load()(built.spec._replace(start=plan)).start


def _start_of(problem: Problem) -> Plan:
    """Return a greedy plan, in which as many pieces as it allows stay in their bins."""
    plan = first_plan(problem)
    return matched(problem.existing, plan) if problem.existing else plan


def _checked_settings(
    instance: Instance, method: Any, balance: bool, settings: Mapping[str, Any]
) -> Any:
    """Refuse a method that has no model for the job, and return its settings."""
    rows = [row for row in METHODS if row.kind == "exact" and row.dimension == instance.dimension]
    if method not in (names := [row.name for row in rows]):
        raise InputError(
            f"{method!r} is not a {instance.dimension}D model; choose from {', '.join(names)}"
        )
    known = [key for key in rows[names.index(method)].setting_names if key in _MODEL_SETTINGS]
    if unknown := [key for key in settings if key not in known]:
        raise InputError(
            f"the model {method} has no setting {unknown[0]!r}; its settings: "
            f"{', '.join(known) or 'none'}"
        )
    options = make_options(instance, method, balance=balance, settings=settings)
    refuse_unsupported(options.method, instance, options.extras)
    return options.settings


def _only_group(instance: Instance) -> Group:
    """Return the job as one problem with a kind for each item. Refuse several materials."""
    materials = list(dict.fromkeys(instance.items.materials or [None]))
    if len(materials) > 1:
        raise InputError(
            f"a model is for one material, and this job has {len(materials):,}; "
            "formulate the items of each by themselves"
        )
    if not instance.pieces:
        raise InputError("the job has no items, so there is nothing to model")
    return item_by_item(instance, materials[0])


def _checked_bins(bins: Any, group: Group, choice: Choice) -> int:
    """Return the number of bins on offer. Refuse a model that is too large with so many."""
    problem = group.rows
    if bins is None:
        bins = bins_for_any_plan(problem, problem.pieces)
    elif isinstance(bins, bool) or not isinstance(bins, Integral) or int(bins) < 1:
        raise InputError(f"{bins_option()} must be a whole number from 1 up, not {bins!r}")
    elif bins < (existing := len(group.instance.existing_bins)):
        raise InputError(f"{bins_option()} must also count the {existing:,} existing bins")
    fewest = max(1, -(-problem.total // int(problem.room.max())))
    may_fit = choice.most_bins >= (fewest if problem.values is None else 1)
    choice.check_size(int(bins), f"give {bins_option(choice.most_bins)} or fewer" * may_fit)
    return int(bins)
