"""The runs of a comparison: every entrant on every instance, with every seed."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from bppkit.base.errors import InputError
from bppkit.comparison.entrants import Entrant
from bppkit.comparison.run_key import run_key
from bppkit.comparison.sources import Case
from bppkit.engine.method_table import TURNS, Method
from bppkit.engine.options import Options, make_options
from bppkit.instances.catalogue import look_up
from bppkit.model.file_format import encode_json
from bppkit.model.instance import Instance
from bppkit.model.misfits import items_by_material, usable_stock


class Run(NamedTuple):
    """One method with its options and seed, on one instance."""

    case: Case
    label: str
    options: Options
    oriented: bool  # the job allows turns, which the method never makes; the case has them locked
    known: int | None  # the catalogue's optimum or best known value
    key: str


def schedule(
    cases: Sequence[Case],
    entrants: Sequence[Entrant],
    seeds: range,
    shared: Mapping[str, Any],
    limits: Mapping[str, Any],
) -> list[Run]:
    """Return the runs of every entrant on every case with every seed.

    A setting in `shared` goes to each method that has it, and METHOD.KEY to that method alone. One
    that no method has is refused.
    """
    unused = set(shared)
    known: set[str] = set()
    chosen = {}
    for dimension in {case.instance.dimension for case in cases}:
        for entrant in entrants:
            method = entrant.find(dimension)
            names = {key: key.removeprefix(f"{method.name}.").replace("-", "_") for key in shared}
            taken = {key: name for key, name in names.items() if name in method.setting_names}
            unused -= set(taken)
            known |= set(method.setting_names)
            settings = {name: shared[key] for key, name in taken.items()} | dict(entrant.settings)
            chosen[dimension, entrant.label] = method, settings
    if unused:
        raise InputError(
            f"no chosen method has the setting {min(unused)!r}; their settings: "
            f"{', '.join(sorted(known)) or 'none'}"
        )
    return [
        run
        for case in cases
        for run in _runs_on(case, chosen, [entrant.label for entrant in entrants], seeds, limits)
    ]


def _runs_on(
    case: Case,
    chosen: Mapping[tuple[int, str], tuple[Method, dict[str, Any]]],
    labels: list[str],
    seeds: range,
    limits: Mapping[str, Any],
) -> Iterator[Run]:
    """Yield the runs on one case. `chosen` has a method and settings by dimension and label."""
    instance = case.instance
    content = hashlib.sha256(encode_json(instance.to_dict())).hexdigest()
    for label in labels:
        method, settings = chosen[instance.dimension, label]
        oriented = instance.may_turn and TURNS not in method.supports
        own = case._replace(instance=_without_turns(instance)) if oriented else case
        known = look_up(own.instance)
        for seed in seeds:
            options = make_options(
                instance, method, seed=seed, workers=1, settings=settings, **limits
            )
            key = run_key(case.file, content, options)
            yield Run(own, label, options, oriented=oriented, known=known, key=key)


def _without_turns(instance: Instance) -> Instance:
    """Return the instance with rotation locked, but for items that fit only when turned."""
    fits = np.zeros(len(instance.items), bool)
    for material, items in items_by_material(instance).items():
        _, rooms = usable_stock(instance, material)
        for room in rooms:
            fits[items] |= (instance.items.sizes[items] <= room).all(axis=1)
    return replace(instance, items=replace(instance.items, rotate=instance.items.rotate & ~fits))
