"""`bppkit bound`."""

from time import perf_counter
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from bppkit.cli import options as shared
from bppkit.cli.output import (
    INTERRUPTED,
    progress,
    say,
    say_json,
    say_notes,
    say_table,
)

if TYPE_CHECKING:
    from bppkit.instances.read_options import ReadOptions

_BOUND_SECONDS = 60.0


@shared.reads_input
def bound(
    source: Annotated[str, Argument(metavar="INPUT", help="A file, or - for standard input.")],
    *,
    time_limit: Annotated[float, Option(metavar="S", min=0, help="Wall seconds.")] = _BOUND_SECONDS,
    as_json: shared.Json = False,
    read_options: "ReadOptions",
) -> int:
    """Compute every lower bound that applies, side by side."""
    from bppkit.engine.bound_table import bound_table
    from bppkit.instances.reader import read_one
    from bppkit.search.stop import Stop, catching_interrupt

    instance = read_one(source, read_options)
    stop = Stop(perf_counter() + time_limit)
    say_notes(instance.notes, quiet=True)
    with catching_interrupt(stop), progress(lambda: "computing bounds"):
        found = bound_table(instance, stop)
    if as_json:
        say_json(
            found._asdict() | ({"upper_bound": found.upper_bound} if instance.seeks_value else {})
        )
    else:
        cells = [
            [
                ", ".join(filter(None, (row["material"], row["name"]))),
                str(row["bound"]),
                "yes" if row["certificate"] else "no",
            ]
            for row in found.bounds
        ]
        say_table(["Bound", instance.objective.title(), "Certificate"], cells)
        cut_short = "" if found.complete else " (stopped before all bounds were done)"
        if instance.seeks_value:
            say(f"Upper bound: {found.upper_bound}{cut_short}")
        else:
            say(f"Lower bound: {found.lower_bound}{cut_short}")
    return INTERRUPTED if stop.interrupt.is_set() else 0
