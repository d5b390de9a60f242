"""The options that several commands share. Those of a job and a solve come from their table."""

import inspect
from collections.abc import Callable
from contextlib import nullcontext
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from bppkit.base.errors import InputError
from bppkit.base.option_table import OPTIONS, Declared, Entry, Form, taken_by
from bppkit.cli.output import showing_log

if TYPE_CHECKING:
    from bppkit.instances.read_options import ReadOptions

Command = Callable[..., int]

_TYPES: dict[Form | None, Any] = {
    "text": str,
    "texts": list[str],
    "pairs": list[str],
    "whole": int,
    "number": float,
    "switch": bool,
    "path": Path,
}


def _typer_option(name: str, help: str | None = None) -> Any:
    """Return typer's description of a declared option, perhaps with a command's own help."""
    declared = OPTIONS[name]
    return Option(
        *declared.flags, metavar=declared.option.metavar, help=help or declared.option.help
    )


# For the commands that take one of these, and not the options of a whole solve.
TimeLimit = Annotated[float | None, _typer_option("time_limit")]
Seed = Annotated[int, _typer_option("seed")]
Workers = Annotated[int | None, _typer_option("workers")]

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
REPORT_FORMATS = ".html, .pdf, .svg, .png, .csv, .xlsx, .dxf, or an atlas as .json; repeatable."


def reports_of(
    plans: list[Path] | None, labels: Path | None, stock: Path | None
) -> list[tuple[Path, str]]:
    """Pair each report file that is asked for with its kind of report."""
    wanted = [*((path, "plan") for path in plans or ()), (labels, "labels"), (stock, "stock")]
    return [(path, kind) for path, kind in wanted if path is not None]


def pairs_of(texts: list[str], flag: str) -> dict[str, str]:
    """Parse repeated KEY=VALUE texts into a dict. Of two with the same key, the last counts."""
    pairs = {}
    for text in texts:
        key, equals, value = text.partition("=")
        if not equals:
            raise InputError(f"{flag} {text}: write it as KEY=VALUE")
        pairs[key.strip()] = value.strip()
    return pairs


def _parsed(declared: Declared, value: Any) -> Any:
    """Turn what typer read for an option into the value of its Python keyword."""
    return pairs_of(value, declared.flags[0]) if declared.option.form == "pairs" else value


def _with_options(
    entry: Entry, argument: str, build: Callable[[dict[str, Any]], Any], helps: dict[str, str]
) -> Callable[[Command], Command]:
    """Replace one argument of a command by the flags of an entry point's options.

    The command gets `build` of the options that have a value, parsed and by their keywords.
    """
    offered = [declared for declared in taken_by(entry) if declared.option.form]
    added = [
        inspect.Parameter(
            declared.name,
            inspect.Parameter.KEYWORD_ONLY,
            default=declared.default,
            annotation=Annotated[
                _TYPES[declared.option.form] | None,
                _typer_option(declared.name, helps.get(declared.name)),
            ],
        )
        for declared in offered
    ]

    def decorate(command: Command) -> Command:
        """Wrap the command, and give it the signature from which typer makes the flags."""

        @wraps(command)
        def run(**arguments: Any) -> int:
            """Call the command with the options gathered into the one argument."""
            given = {}
            for declared in offered:
                value = arguments.pop(declared.name)
                if value is not None and value != []:
                    given[declared.name] = _parsed(declared, value)
            return command(**{argument: build(given)}, **arguments)

        parameters = []
        for parameter in inspect.signature(command).parameters.values():
            parameters += added if parameter.name == argument else [parameter]
        return _with_parameters(run, parameters)

    return decorate


def reads_input(command: Command) -> Command:
    """Give a command the options on stock, rules and reading, as one argument `read_options`."""
    return _with_options("read", "read_options", _read_options, {})(command)


def solves(entry: Entry, **helps: str) -> Callable[[Command], Command]:
    """Give a command the solve options of an entry point, as a dict `solve_options`.

    The keywords replace the help of the options that they name.
    """
    return _with_options(entry, "solve_options", dict, helps)


def logs_progress(command: Command) -> Command:
    """Give a command the flag --verbose, which shows the log of its solves."""
    switch = Option("--verbose", "-v", help="Print each better plan on standard error.")
    added = inspect.Parameter(
        "verbose", inspect.Parameter.KEYWORD_ONLY, default=False, annotation=Annotated[bool, switch]
    )

    @wraps(command)
    def run(verbose: bool, **arguments: Any) -> int:
        """Call the command, with the log shown if that is asked for."""
        with showing_log() if verbose else nullcontext():
            return command(**arguments)

    return _with_parameters(run, [*inspect.signature(command).parameters.values(), added])


def _with_parameters(command: Command, parameters: list[inspect.Parameter]) -> Command:
    """Give a command the signature from which typer makes its flags, and return it."""
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return command


def _read_options(given: dict[str, Any]) -> "ReadOptions":
    """Check the options of a job. The import waits until here, since it loads numpy."""
    from bppkit.instances.read_options import ReadOptions

    return ReadOptions(**given)
