"""`bppkit report`, `bppkit methods` and `bppkit generate`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from bppkit.cli import options as shared
from bppkit.cli.output import FAULT, check_apart, check_replaceable, say, say_json, say_table, warn


def report(
    file: Annotated[Path, Argument(metavar="SOLUTION", help="A solution file.")],
    outputs: Annotated[
        list[Path],
        Option(
            "--output", "-o", metavar="FILE", help=".html, .pdf, .svg, .png or .csv; repeatable."
        ),
    ],
) -> int:
    """Write a solution as a page, a drawing or a table of parts."""
    from bppkit.report.writing import check_report_path, write_report
    from bppkit.solution import load
    from bppkit.verifier import verify

    check_apart(outputs, [file])
    for path in outputs:
        check_report_path(path)
    solution = load(file)
    if faults := verify(solution).faults:
        warn(f"error: {file} has a fault, so no report is written: {faults[0]}")
        return FAULT
    for path in outputs:
        write_report(solution, path)
        say(f"Saved {path}")
    return 0


def methods(as_json: shared.Json = False) -> int:
    """Each method, what it supports, and its settings with their defaults."""
    import msgspec

    from bppkit.methods import METHODS
    from bppkit.settings import choices

    rows = [
        {
            "name": method.name,
            "dimension": method.dimension,
            "summary": method.summary,
            "supports": list(method.supports),
            "settings": msgspec.to_builtins(method.settings()),
            "choices": choices(method.settings),
        }
        for method in METHODS
    ]
    if as_json:
        say_json({"methods": rows})
        return 0
    say(
        "Every method takes quantities, kerf, trim and materials. A setting shows its default "
        "first."
    )
    for method in METHODS:
        say(f"\n{method.dimension}D {method.name}: {method.summary}")
        if method.supports:
            say(f"    supports {', '.join(method.supports)}")
        for key, default in msgspec.to_builtins(method.settings()).items():
            others = [value for value in choices(method.settings).get(key, ()) if value != default]
            say(f"    {key}=" + " | ".join([str(default).lower(), *others]))
    return 0


def generate(
    kind: Annotated[
        str | None, Argument(metavar="KIND", help="Without one, the kinds are listed.")
    ] = None,
    count: Annotated[
        int | None,
        Option("--count", "-n", metavar="N", help="Items; for full-bars and full-sheets, bins."),
    ] = None,
    seed: shared.Seed = 0,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="Default: standard output.")
    ] = None,
    as_json: shared.Json = False,
    force: shared.Force = False,
) -> int:
    """A seeded random instance, as JSON."""
    from bppkit.files import write_atomically
    from bppkit.instances import generators
    from bppkit.schema import encode_json

    if kind is None:
        say_table(
            ["Kind", "Items"],
            [[name, family.summary] for name, family in generators.FAMILIES.items()],
            left=2,
        )
        return 0
    document = generators.generate(kind, count, seed).to_dict()
    if output:
        check_replaceable(output, b"" if force else b'"stock": [', "instance file")
        write_atomically(output, encode_json(document))
    if as_json or not output:
        say_json(document)
    return 0
