"""The key of a run, which changes with anything that could change its result.

A run that release 1.0.0 could make keeps the key that it had there, so that its tables resume.
"""

import hashlib
from typing import Any, NamedTuple

from bppkit.engine.options import NO_BUDGET, Options
from bppkit.search.settings import Keywords

_GGA = "population generations crossover reinsert tournament mutation inversion threshold"
_LINEAR = "warm_start early_stop solver export"
# The classes of settings in release 1.0.0. A later setting counts only where it is changed.
_FIRST_FIELDS = {
    "SheetAuto": "measure",
    "Mbs": "threshold largest_first",
    "Pbea": "population generations generation initial back_search crossover local_search "
    "threshold",
    "Gga": _GGA,
    "IslandGga": f"{_GGA} islands migrations epoch",
    "HungarianEa": "population generations survival crossover matching fitness mutation",
    "Uts": "moves neighbourhood tenure diversifications",
    "Memetic": "population generations mutation",
    "Exact": "warm_start early_stop",
    "Linear": _LINEAR,
    "Assignment": f"{_LINEAR} symmetry",
    "SheetMilp": f"{_LINEAR} symmetry measure objective",
}


class _Verbatim(NamedTuple):
    text: str

    def __repr__(self) -> str:
        return self.text


def _settings(options: Options) -> Any:
    values, form = options.settings.as_dict(), type(options.settings)
    if form is Keywords:
        return options.method.entry, values
    name = form.__name__ if form.__name__ in _FIRST_FIELDS else "Settings"
    fields, defaults = _FIRST_FIELDS.get(name, "").split(), form().as_dict()
    fields += sorted(key for key in values if key not in fields and values[key] != defaults[key])
    return _Verbatim(f"{name}({', '.join(f'{key}={values[key]!r}' for key in fields)})")


def run_key(file: str, content: str, options: Options) -> str:
    limits = (options.seed, options.time_limit, options.iterations, options.balance)
    budget = () if options.budget == NO_BUDGET else tuple(options.budget)
    recipe = (file, content, options.method.name, _settings(options), *limits, *budget)
    return hashlib.sha256(repr(recipe).encode()).hexdigest()[:16]
