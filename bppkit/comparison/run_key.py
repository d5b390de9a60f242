"""The key of a run, which changes with anything that could change its result.

A run that release 1.0.0 could make keeps the key that it had there, so that its tables resume.
"""

import hashlib
from typing import Any, NamedTuple

from bppkit.engine.options import NO_BUDGET, Options
from bppkit.search.settings import Keywords

KEY_LENGTH = 16  # hexadecimal digits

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
    """Text whose `repr` has no quotes, so that it stands in a key as a class of settings would."""

    text: str

    def __repr__(self) -> str:
        return self.text


def _settings(options: Options) -> Any:
    """Return an object whose `repr` is the settings' part of the key."""
    values = options.settings.as_dict()
    settings_class = type(options.settings)
    if settings_class is Keywords:
        return options.method.entry, values
    name = settings_class.__name__ if settings_class.__name__ in _FIRST_FIELDS else "Settings"
    fields = _FIRST_FIELDS.get(name, "").split()
    defaults = settings_class().as_dict()
    fields += sorted(key for key in values if key not in fields and values[key] != defaults[key])
    return _Verbatim(f"{name}({', '.join(f'{key}={values[key]!r}' for key in fields)})")


def run_key(file: str, content: str, options: Options) -> str:
    """Return the key of a run, from its file's name, the hash of its instance, and its options.

    Saved tables hold these keys, so the text that is hashed must stay exactly as it is.
    """
    limits = (options.seed, options.time_limit, options.iterations, options.balance)
    budget = () if options.budget == NO_BUDGET else tuple(options.budget)
    recipe = (file, content, options.method.name, _settings(options), *limits, *budget)
    return hashlib.sha256(repr(recipe).encode()).hexdigest()[:KEY_LENGTH]
