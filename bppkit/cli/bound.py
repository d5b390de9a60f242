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
    from bppkit.engine.bounds.table import Bounds
    from bppkit.instances.read_options import ReadOptions
    from bppkit.model.instance import Instance

_BOUND_SECONDS = 60.0


@shared.reads_input
def bound(
    source: Annotated[str, Argument(metavar="INPUT", help="A file, or - for standard input.")],
    *,
    only: Annotated[
        str | None, Option(metavar="NAME", help="Compute this bound alone, such as L2 or LP.")
    ] = None,
    duals: Annotated[bool, Option("--duals", help="List the LP's dual of each item.")] = False,
    time_limit: Annotated[float, Option(metavar="S", min=0, help="Wall seconds.")] = _BOUND_SECONDS,
    as_json: shared.Json = False,
    read_options: "ReadOptions",
) -> int:
    """Compute every lower bound that applies, side by side, or one alone."""
    from bppkit.engine.bounds.table import bound_table
    from bppkit.instances.reader import read_one
    from bppkit.search.stop import Stop, catching_interrupt

    instance = read_one(source, read_options)
    stop = Stop(perf_counter() + time_limit)
    say_notes(instance.notes, quiet=True)
    with catching_interrupt(stop), progress(lambda: "computing bounds"):
        found = bound_table(instance, stop, only)
    if as_json:
        result = found._asdict() | {"fractional": found.fractional, "seconds": found.seconds}
        result["duals"] = found.duals
        say_json(result | ({"upper_bound": found.upper_bound} if instance.seeks_value else {}))
    else:
        _say_bounds(instance, found)
        if duals:
            _say_duals(instance, found)
    return INTERRUPTED if stop.interrupt.is_set() else 0


def _say_bounds(instance: "Instance", found: "Bounds") -> None:
    """Print a row for each bound, and then the best."""
    cells = [
        [
            ", ".join(filter(None, (row["material"], row["name"])))
            + ("" if row["complete"] else " (cut short)"),
            str(row["bound"]),
            "yes" if row["certificate"] else "no",
            f"{round(row['fractional'], 4):.15g}",
            f"{row['seconds']:.3f}",
        ]
        for row in found.bounds
    ]
    say_table(["Bound", instance.objective.title(), "Certificate", "Fractional", "Seconds"], cells)
    cut_short = "" if found.complete else " (stopped before all bounds were done)"
    if instance.seeks_value:
        say(f"Upper bound: {found.upper_bound}{cut_short}")
    else:
        say(f"Lower bound: {found.lower_bound}{cut_short}")


def _say_duals(instance: "Instance", found: "Bounds") -> None:
    """Print each item with its dual, in the order of the input."""
    if (duals := found.duals) is None:
        say("None of these bounds has duals.")
        return
    cells = [
        [
            str(item.get("label", position)),
            " x ".join(map(str, item["size"])),
            str(item["quantity"]),
            f"{dual:.6g}",
        ]
        for position, (item, dual) in enumerate(zip(instance.to_dict()["items"], duals))
    ]
    say_table(["Item", "Size", "Quantity", "Dual"], cells)
