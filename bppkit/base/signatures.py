"""A click command from the annotations of a function.

typer does the same, but takes as long to import as a small job takes in all.
"""

import inspect
from collections.abc import Callable
from pathlib import Path
from types import UnionType
from typing import Any, get_args, get_origin

import click


class Option:
    """Without names, it is named after its parameter."""

    def __init__(
        self,
        *names: str,
        help: str,
        metavar: str | None = None,
        min: int | None = None,
        max: int | None = None,
    ) -> None:
        self.names, self.help, self.metavar, self.range = names, help, metavar, (min, max)


class Argument(Option):
    pass


class _Command(click.Command):
    """click has no help for arguments."""

    arguments: list[tuple[str, str]]

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        if self.arguments:
            with formatter.section("Arguments"):
                formatter.write_dl(self.arguments)
        super().format_options(ctx, formatter)


def command_of(function: Callable[..., Any]) -> click.Command:
    """Each parameter is `Annotated` with an `Option` or an `Argument`."""
    parameters = inspect.signature(function).parameters.values()

    def call(**given: Any) -> Any:
        return function(
            **{k: (list(v) or None) if type(v) is tuple else v for k, v in given.items()}
        )

    own = list(map(_parameter, parameters))
    command = _Command(function.__name__, callback=call, params=own, help=function.__doc__)
    marks = [get_args(parameter.annotation)[1] for parameter in parameters]
    command.arguments = [(m.metavar or "", m.help) for m in marks if isinstance(m, Argument)]
    return command


def _parameter(parameter: inspect.Parameter) -> click.Parameter:
    form, mark = get_args(parameter.annotation)
    form = get_args(form)[0] if get_origin(form) is UnionType else form
    many, required = get_origin(form) is list, parameter.default is parameter.empty
    form = get_args(form)[0] if many else form
    if form is Path:
        form = click.Path(path_type=Path, readable=False)
    elif mark.range != (None, None):
        form = {int: click.IntRange, float: click.FloatRange}[form](*mark.range)
    shared = {"type": form, "metavar": mark.metavar, "required": required}
    shared |= {} if required else {"default": parameter.default}
    if isinstance(mark, Argument):
        return click.Argument([parameter.name], nargs=-1 if many else 1, **shared)
    names = [*(mark.names or [f"--{parameter.name.replace('_', '-')}"]), parameter.name]
    if form is bool:
        return click.Option(names, is_flag=True, default=parameter.default, help=mark.help)
    return click.Option(names, multiple=many, help=mark.help, show_default=True, **shared)
