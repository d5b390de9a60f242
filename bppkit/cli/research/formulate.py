"""`bppkit formulate`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from bppkit.base.errors import InputError
from bppkit.cli import options as shared
from bppkit.cli.output import check_apart, check_replaceable, say, say_json, say_notes

if TYPE_CHECKING:
    from bppkit.instances.read_options import ReadOptions


@shared.reads_input
def formulate(
    source: Annotated[str, Argument(metavar="INPUT", help="A file, or - for standard input.")],
    *,
    method: Annotated[
        str, Option("--method", "-m", metavar="NAME", help="milp, arcflow or cpsat.")
    ] = "milp",
    export: Annotated[
        Path | None,
        Option(metavar="FILE", help="Write the model: .lp or .mps, or for cpsat .pb or .pbtxt."),
    ] = None,
    values: Annotated[
        Path | None, Option(metavar="FILE", help="Read a solver's values for the model.")
    ] = None,
    output: Annotated[
        Path, Option("--output", "-o", metavar="FILE", help="The solution file for those values.")
    ] = Path("solution.json"),
    max_bins: Annotated[
        int | None, Option(metavar="N", help="The bins in the model. Default: one for each piece.")
    ] = None,
    balance: Annotated[bool, Option("--balance", help="2D: the load-balance model.")] = False,
    settings: Annotated[
        list[str] | None,
        Option("--set", metavar="KEY=VALUE", help="A setting of the model; repeatable."),
    ] = None,
    as_json: shared.Json = False,
    force: shared.Force = False,
    read_options: "ReadOptions",
) -> int:
    """Export an exact model without solving it, or read an outside solver's values back."""
    from bppkit.formulation.building import build
    from bppkit.formulation.formulation import Formulation
    from bppkit.instances.reader import read_one
    from bppkit.model.file_format import FORMAT
    from bppkit.report.summary import summary_lines

    if (export is None) == (values is None):
        raise InputError("give --export FILE to write the model, or --values FILE to read values")
    check_apart([export or output], [source, read_options.stock_file, values])
    if values:
        check_replaceable(output, b"" if force else f'"{FORMAT}"'.encode(), "solution file")
    instance = read_one(source, read_options)
    say_notes(instance.notes, as_json)
    chosen = shared.pairs_of(settings or [], "--set")
    model = Formulation(build(instance, method, max_bins, balance, chosen))
    if export:
        model.export(export)
        if as_json:
            say_json({"method": method, "pieces": instance.pieces, "bins": model.bins})
        else:
            say(f"Saved {export}: {method}, {instance.pieces:,} pieces, {model.bins:,} bins")
    elif values:
        solution = model.read_values(values)
        solution.save(output)
        if as_json:
            say_json(solution.to_dict())
        else:
            say("\n".join([*summary_lines(solution), f"Saved {output}"]))
    return 0
