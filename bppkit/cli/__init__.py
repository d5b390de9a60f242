"""The command line. Each command imports what it needs when it runs, so that help is instant."""

import gc
import warnings
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

import typer

from bppkit.base.errors import InputError
from bppkit.base.option_names import spelled_for
from bppkit.cli import (
    bound,
    check,
    compare,
    compiling,
    fit,
    generate,
    methods,
    orders,
    report,
    serve,
    solve,
    verify,
)
from bppkit.cli.output import INTERRUPTED, USAGE, warn
from bppkit.cli.research import formulate, recombine
from bppkit.cli.streams import guard_streams, lost_output
from bppkit.version import VERSION

app = typer.Typer(
    help="1D, 2D and 3D bin packing with answers and lower bounds that can be checked.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(wanted: bool) -> None:
    """Print the version and exit, if --version is given."""
    if wanted:
        print(f"bppkit {VERSION}")
        raise typer.Exit


_Version = typer.Option(
    "--version", help="Print the version.", callback=_print_version, is_eager=True
)


@app.callback()
def _before_any_command(version: Annotated[bool, _Version] = False) -> None:
    """Hold the options that stand before a command, which are handled by their callbacks."""


def _with_exit_status(command: Callable[..., int]) -> Callable[..., None]:
    """Wrap a command so that its result, or its error, becomes the exit status."""

    @wraps(command)
    def run(**arguments: Any) -> None:
        """Run the command, print an error as a message, and exit."""
        from bppkit.engine.executors import NotTheRoot

        try:
            with spelled_for("command line"):
                status = command(**arguments)
        except InputError as error:
            for line in str(error).split("\n"):
                warn(f"error: {line}")
            status = USAGE
        except MemoryError:
            warn("error: the job needs more memory than there is")
            status = USAGE
        except KeyboardInterrupt:
            warn("interrupted")
            status = INTERRUPTED
        except NotTheRoot:
            status = 0
        if cause := lost_output():
            warn(f"error: standard output: {cause}")
            status = status or USAGE
        raise typer.Exit(status)

    return run


for _command in (
    solve.solve,
    verify.verify,
    check.check,
    bound.bound,
    compare.compare,
    formulate.formulate,
    recombine.recombine,
    report.report,
    methods.methods,
    orders.orders,
    fit.fit,
    generate.generate,
    serve.serve,
    compiling.compile,
):
    app.command()(_with_exit_status(_command))


def main() -> None:
    """Run the command line."""
    gc.set_threshold(100_000)  # imports make many objects, and next to no garbage
    guard_streams()
    warnings.showwarning = lambda message, *_, **__: warn(f"warning: {message}")
    app(prog_name="bppkit")
