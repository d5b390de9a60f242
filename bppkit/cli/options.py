"""The options that several commands share."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from bppkit.base.errors import InputError

if TYPE_CHECKING:
    from bppkit.instances.read_options import ReadOptions

TimeLimit = Annotated[
    float | None,
    Option(
        metavar="S", help="Wall seconds for a solve. Default: 10 for auto, 60 for exact models."
    ),
]
Iterations = Annotated[
    int | None,
    Option(metavar="N", help="A work limit; with no time limit, a seed repeats exactly."),
]
Seed = Annotated[int, Option(metavar="N", help="The random seed.")]
Workers = Annotated[int | None, Option(metavar="N", help="Threads. Default: the usable cores.")]
Sets = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="A setting of the method; repeatable."),
]
Balance = Annotated[bool, Option("--balance", help="2D: fewest bins first, then least imbalance.")]
Engine = Annotated[str, Option(metavar="NAME", help="Where tasks run: threads, dask or mpi.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="The Dask scheduler.")]
Json = Annotated[bool, Option("--json", help="Print the result as JSON, and nothing else.")]
Force = Annotated[bool, Option("--force", help="Replace the output file whatever it holds.")]
Labels = Annotated[
    Path | None, Option(metavar="FILE", help="Write a label for each part, as .pdf.")
]
SaveStock = Annotated[
    Path | None, Option(metavar="FILE", help="Write the stock that is left, offcuts too, as .csv.")
]
REPORT_FORMATS = ".html, .pdf, .svg, .png, .csv, .xlsx or .dxf; repeatable."


def reports_of(
    plans: list[Path] | None, labels: Path | None, stock: Path | None
) -> list[tuple[Path, str]]:
    """Each file with its kind of report."""
    wanted = [*((path, "plan") for path in plans or ()), (labels, "labels"), (stock, "stock")]
    return [(path, kind) for path, kind in wanted if path is not None]


def _text(metavar: str, help: str, *names: str) -> Any:
    return Annotated[str | None, Option(*names, metavar=metavar, help=help)]


_INPUT_OPTIONS: dict[str, Any] = {
    "stock": Annotated[
        list[str] | None,
        Option(
            "--stock",
            "--capacity",
            metavar="SIZE[:QUANTITY[:COST[:MATERIAL]]]",
            help="6000, 2440x1220:5, 7000::35.5, 600x400x400 or openxopen; repeatable.",
        ),
    ],
    "roll": Annotated[
        list[str] | None,
        Option(metavar="WIDTH", help="A roll of this width, and the least length of it."),
    ],
    "bins": Annotated[
        int | None, Option(metavar="N", help="1D: share the sizes evenly among N bins.")
    ],
    "longest_side": _text("SIZE", "2D: the most that an open side may be."),
    "powers_of_two": Annotated[
        bool | None, Option("--powers-of-two", help="2D: each open side is a power of two.")
    ],
    "objective": _text("AIM", "cost, the default; or value, the most of it in the stock there is."),
    "limits": Annotated[
        list[str] | None,
        Option(
            "--limit",
            metavar="NAME=AMOUNT",
            help="The most in a bin: pieces=8, weight=30, or a column's name; repeatable.",
        ),
    ],
    "support": Annotated[
        float | None,
        Option(
            metavar="SHARE", help="3D: how much of a base must rest on something. Default 0.75."
        ),
    ],
    "stock_file": Annotated[Path | None, Option(metavar="FILE", help="A table of stock.")],
    "kerf": _text("K", "Lost between neighbouring items."),
    "trim": _text("T", "Lost at every edge of the stock, or LEFT:RIGHT:BOTTOM:TOP, or START:END."),
    "rotate": Annotated[
        bool | None,
        Option("--rotate/--no-rotate", help="2D, 3D: allow quarter turns (the default)."),
    ],
    "guillotine": Annotated[
        bool | None,
        Option("--guillotine/--no-guillotine", help="2D: every cut runs from edge to edge."),
    ],
    "stages": Annotated[
        int | None, Option(metavar="N", help="2D: guillotine cuts in at most N stages.")
    ],
    "first_cut": _text("WAY", "2D: the first cuts run along the length or the width, or any."),
    "min_offcut": _text("SIZE", "The least offcut worth keeping: 500, or 600x300."),
    "deduct_banding": _text(
        "T", "Cut each banded edge this much smaller; listed takes it from the band's name."
    ),
    "instance": _text(
        "NAME", "One instance of a file that holds several: a name, or a position from 1."
    ),
    "unit": _text("UNIT", "The unit of numbers that name none: mm, cm, m, in or ft."),
    "decimal": _text("MARK", "The decimal mark in a number such as 1,200: comma or point."),
    "columns": Annotated[
        list[str] | None,
        Option(
            "--column",
            metavar="ROLE=NAME",
            help="length=Cut, quantity=3 or material=none; repeatable.",
        ),
    ],
    "sheet": _text("NAME", "The workbook's sheet of parts."),
    "separator": _text("CHAR", "What parts the cells of a text file."),
    "encoding": _text("NAME", "The encoding of a text file."),
    "format": _text("NAME", "table, list, bpplib, orlib, vbp, 2bp or json."),
}


def pairs(texts: list[str] | None, option: str) -> dict[str, str]:
    for text in texts or ():
        if "=" not in text:
            raise InputError(f"{option} {text}: write it as KEY=VALUE")
    return {
        key.strip(): value.strip() for key, value in (text.split("=", 1) for text in texts or ())
    }


def reads_input(command: Callable[..., int]) -> Callable[..., int]:
    """Give a command the options on stock, rules and reading, as one argument `read_options`."""

    @wraps(command)
    def run(**arguments: Any) -> int:
        return command(
            read_options=_read_options({name: arguments.pop(name) for name in _INPUT_OPTIONS}),
            **arguments,
        )

    own = [p for p in inspect.signature(command).parameters.values() if p.name != "read_options"]
    added = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=form)
        for name, form in _INPUT_OPTIONS.items()
    ]
    run.__signature__ = inspect.Signature(own + added)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in own + added}
    return run


def _read_options(given: dict[str, Any]) -> "ReadOptions":
    from bppkit.instances.read_options import ReadOptions

    given.update(stock=given["stock"] or None, roll=given["roll"] or None)
    given.update(limits=pairs(given["limits"], "--limit") or None)
    given.update(columns=pairs(given["columns"], "--column"))
    return ReadOptions(**given)
