"""`bppkit methods`."""

from bppkit.cli import options as shared
from bppkit.cli.output import say, say_json

_WIDTH = 100
_INDENT = "    "
_MOST_LINES = 16  # a method with more settings than this has several on each line


def methods(as_json: shared.Json = False) -> int:
    """List each method, what it supports, and its settings with their defaults."""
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
            _say_wrapped("supports ", list(method.supports), ", ")
        allowed = choices(method.settings)
        settings = []
        for key, default in method.settings().as_dict().items():
            others = [value for value in allowed.get(key, ()) if value != default]
            settings.append(f"{key}=" + " | ".join([str(default).lower(), *others]))
        if len(settings) > _MOST_LINES:
            _say_wrapped("", settings, "  ")
        else:
            for setting in settings:
                say(_INDENT + setting)
        for name, changes in getattr(method.settings, "PRESETS", {}).items():
            _say_wrapped(f"preset={name} means ", [f"{k}={v}" for k, v in changes.items()], " ")
    for name, reference in added.items():
        say(f"\n{name}: {reference}, from another package")
    return 0


def _say_wrapped(opening: str, entries: list[str], separator: str) -> None:
    """Print entries in as few lines as they fit, and never break a line within one."""
    line = _INDENT + opening + "".join(entries[:1])
    for entry in entries[1:]:
        if len(line + separator + entry) < _WIDTH:
            line += separator + entry
        else:
            say(line + separator.rstrip())
            line = (2 * _INDENT if opening else _INDENT) + entry
    say(line)
