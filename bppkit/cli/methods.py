"""`bppkit methods`."""

from bppkit.cli import options as shared
from bppkit.cli.output import say, say_json


def methods(as_json: shared.Json = False) -> int:
    """Each method, what it supports, and its settings with their defaults."""
    from bppkit.engine.method_table import METHODS
    from bppkit.outside.function import installed
    from bppkit.search.settings import choices

    rows = [
        {
            "name": method.name,
            "dimension": method.dimension,
            "summary": method.summary,
            "supports": list(method.supports),
            "settings": method.settings().as_dict(),
            "choices": choices(method.settings),
        }
        for method in METHODS
    ]
    added = {name: point.value for name, point in installed().items()}
    if as_json:
        say_json({"methods": rows, "installed": added})
        return 0
    say(
        "Every method takes quantities, kerf, trim and materials. A setting shows its default "
        "first."
    )
    for method in METHODS:
        say(f"\n{method.dimension}D {method.name}: {method.summary}")
        if method.supports:
            say(f"    supports {', '.join(method.supports)}")
        for key, default in method.settings().as_dict().items():
            others = [value for value in choices(method.settings).get(key, ()) if value != default]
            say(f"    {key}=" + " | ".join([str(default).lower(), *others]))
        for name, changes in getattr(method.settings, "PRESETS", {}).items():
            say(f"    preset={name} means " + " ".join(f"{k}={v}" for k, v in changes.items()))
    for name, reference in added.items():
        say(f"\n{name}: {reference}, from another package")
    return 0
