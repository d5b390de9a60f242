"""`bppkit generate`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from bppkit.cli import options as shared
from bppkit.cli.output import check_replaceable, say_json, say_table


def generate(
    kind: Annotated[
        str | None, Argument(metavar="[KIND]", help="Without one, the kinds are listed.")
    ] = None,
    count: Annotated[
        int | None,
        Option("--count", "-n", metavar="N", help="Items; for full-bars and full-sheets, bins."),
    ] = None,
    density: Annotated[
        float | None, Option(metavar="D", help="Of the conflicts, from 0 to 1. Default 0.5.")
    ] = None,
    seed: shared.Seed = 0,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="Default: standard output.")
    ] = None,
    as_json: shared.Json = False,
    force: shared.Force = False,
) -> int:
    """Make a seeded random instance, as JSON."""
    from bppkit.base.files import write_atomically
    from bppkit.instances import generators
    from bppkit.model.file_format import encode_json

    if kind is None:
        say_table(
            ["Kind", "Items"],
            [[name, family.summary] for name, family in generators.FAMILIES.items()],
            left=2,
        )
        return 0
    document = generators.generate(kind, count, seed, density).to_dict()
    if output:
        check_replaceable(output, b"" if force else b'"stock": [', "instance file")
        write_atomically(output, encode_json(document))
    if as_json or not output:
        say_json(document)
    return 0
