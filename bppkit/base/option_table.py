"""Every option of a job and of a solve, each declared once.

A field's name is the option's Python keyword, its annotation is its type, and its `Option` says the
rest. The command line and the page's schema are generated from these fields, and a test holds the
signatures of the public functions to them. `bppkit --help` loads this module, so it stays light.
"""

from collections.abc import Callable, Mapping
from dataclasses import MISSING, dataclass, field, fields
from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple, get_args

from bppkit.base.files import PathLike

if TYPE_CHECKING:
    from concurrent.futures import Executor
    from threading import Event

# The form in which an option is typed or sent as JSON, which also chooses its parser there.
# "texts" may be repeated, and "pairs" are repeated KEY=VALUE texts that make a dict.
Form = Literal["text", "texts", "pairs", "whole", "number", "switch", "path"]
# "read" stands for read, read_all, read_orders and every command that reads a list; "pack" for pack
# and fit; "solve" also for the commands solve and fit; "solve_all" also for the command orders.
Entry = Literal["read", "pack", "solve", "solve_all", "compare", "page"]
# The values of some options, for the signatures of the public functions.
Objective = Literal["cost", "value"]
FirstCut = Literal["length", "width", "any"]
Preference = Literal["cuts", "offcuts", "layouts"]


class Option(NamedTuple):
    """How an option is offered, and where."""

    entries: tuple[Entry, ...]  # the entry points that take it
    form: Form | None = None  # None for a Python object, which no command or request can give
    metavar: str | None = None
    help: str = ""
    flags: tuple[str, ...] = ()  # only where they differ from the name with dashes
    control: str | None = None  # what a message on the page calls it
    choices: tuple[str, ...] = ()  # the only values that the page's schema lets through


class Declared(NamedTuple):
    """An option with its Python keyword and its default."""

    name: str
    default: Any
    option: Option

    @property
    def flags(self) -> tuple[str, ...]:
        """Return the option's flags, the usual one first."""
        return self.option.flags or ("--" + self.name.replace("_", "-"),)


_ANY_INPUT: tuple[Entry, ...] = ("read", "pack", "page")
_FILE_INPUT: tuple[Entry, ...] = ("read", "page")  # pack is given no file to decode
_NOT_ON_PAGE: tuple[Entry, ...] = ("read", "pack")
_ONE_SOLVE: tuple[Entry, ...] = ("solve", "pack")
_ANY_SOLVE: tuple[Entry, ...] = (*_ONE_SOLVE, "solve_all", "compare")


# fmt: off
@dataclass(frozen=True, kw_only=True)
class JobOptions:
    """The stock, the rules, and how to read the list. None leaves a choice to the input."""

    # The stock
    stock: Annotated[Any, Option(
        _ANY_INPUT, "texts", "SIZE[:QUANTITY[:COST[:MATERIAL]]]",
        "6000, 2440x1220:5, 7000::35.5, 600x400x400 or openxopen; repeatable.",
        flags=("--stock", "--capacity"), control="the stock's size",
    )] = None
    stock_file: Annotated[PathLike | None, Option(
        _NOT_ON_PAGE, "path", "FILE", "A table of stock.",
    )] = None
    roll: Annotated[Any, Option(
        _ANY_INPUT, "texts", "WIDTH", "Use the least length of a roll of this width.",
    )] = None
    bins: Annotated[Any, Option(
        _ANY_INPUT, "whole", "N", "1D: share the sizes evenly among N bins.",
    )] = None

    # The rules
    longest_side: Annotated[Any, Option(
        _ANY_INPUT, "text", "SIZE", "2D: the most that an open side may be.",
    )] = None
    powers_of_two: Annotated[bool | None, Option(
        _ANY_INPUT, "switch", help="2D: round each open side up to a power of two.",
    )] = None
    spill: Annotated[bool | None, Option(
        _ANY_INPUT, "switch", help="2D: go on to further pages where the longest side is reached.",
    )] = None
    objective: Annotated[str | None, Option(
        _ANY_INPUT, "text", "AIM",
        "cost, the default; or value, to place the most value in the stock that there is.",
        control="Aim, under More", choices=get_args(Objective),
    )] = None
    values: Annotated[Any, Option(_NOT_ON_PAGE, help="The value of each item.")] = None
    limits: Annotated[Mapping[str, Any] | None, Option(
        _ANY_INPUT, "pairs", "NAME=AMOUNT",
        "The most in a bin: pieces=8, weight=30, or a column's name; repeatable.",
        flags=("--limit",),
    )] = None
    uses: Annotated[Mapping[str, Any] | None, Option(
        _NOT_ON_PAGE, help="For each limit, how much of it each item uses.",
    )] = None
    support: Annotated[Any, Option(
        _ANY_INPUT, "number", "SHARE",
        "3D: how much of a base must rest on something. Default 0.75.",
        control="Support under a box",
    )] = None
    apart: Annotated[Any, Option(
        _ANY_INPUT, "texts", "TAG[:TAG]",
        "food:acid keeps two tags or labels apart, and db the pieces of one; repeatable.",
    )] = None
    together: Annotated[Any, Option(_NOT_ON_PAGE, help="Lists of items that share a bin.")] = None
    tags: Annotated[Any, Option(_NOT_ON_PAGE, help="The tags of each item.")] = None
    only_on: Annotated[Any, Option(_NOT_ON_PAGE, help="The stock that each item may use.")] = None
    classes: Annotated[Any, Option(_NOT_ON_PAGE, help="The class of each item.")] = None
    max_classes: Annotated[int | None, Option(
        _ANY_INPUT, "whole", "N", "The most different classes of item in a bin.",
    )] = None
    current: Annotated[Any, Option(_NOT_ON_PAGE, help="The bin that each item is in.")] = None
    existing_bins: Annotated[Any, Option(_NOT_ON_PAGE, help="The stock of each such bin.")] = None
    pinned: Annotated[Any, Option(_NOT_ON_PAGE, help="The items that stay in their bins.")] = None
    max_moves: Annotated[int | None, Option(
        _ANY_INPUT, "whole", "N", "1D: the most pieces that may leave the bin that they are in.",
    )] = None
    kerf: Annotated[Any, Option(
        _ANY_INPUT, "text", "K", "Lost between neighbouring items.", control="the blade width",
    )] = None
    trim: Annotated[Any, Option(
        _ANY_INPUT, "text", "T",
        "Lost at every edge of the stock, or LEFT:RIGHT:BOTTOM:TOP, or START:END.",
        control="the trim",
    )] = None
    rotate: Annotated[bool | None, Option(
        _ANY_INPUT, "switch", help="2D, 3D: allow quarter turns (the default).",
        flags=("--rotate/--no-rotate",), control='the box "Parts may turn"',
    )] = None
    guillotine: Annotated[bool | None, Option(
        _ANY_INPUT, "switch", help="2D: every cut runs from edge to edge.",
        flags=("--guillotine/--no-guillotine",), control="cuts from edge to edge",
    )] = None
    stages: Annotated[int | None, Option(
        _ANY_INPUT, "whole", "N", "2D: guillotine cuts in at most N stages.",
    )] = None
    first_cut: Annotated[str | None, Option(
        _ANY_INPUT, "text", "WAY", "2D: the first cuts run along the length or the width, or any.",
        choices=get_args(FirstCut),
    )] = None
    min_offcut: Annotated[Any, Option(
        _ANY_INPUT, "text", "SIZE", "The least offcut worth keeping: 500, or 600x300.",
        control="Keep offcuts from, under More",
    )] = None
    deduct_banding: Annotated[Any, Option(
        _ANY_INPUT, "text", "T",
        "Cut each banded edge this much smaller; listed takes it from the band's name.",
    )] = None

    # How to read the list
    instance: Annotated[str | int | None, Option(
        _FILE_INPUT, "text", "NAME",
        "One instance of a file that holds several: a name, or a position from 1.",
    )] = None
    unit: Annotated[str | None, Option(
        _ANY_INPUT, "text", "UNIT", "The unit of numbers that name none: mm, cm, m, in or ft.",
        control="the unit at the top",
    )] = None
    decimal: Annotated[str | None, Option(
        _ANY_INPUT, "text", "MARK", "The decimal mark in a number such as 1,200: comma or point.",
        control="Decimal mark, under More",
    )] = None
    columns: Annotated[Mapping[str, str | int | None], Option(
        _ANY_INPUT, "pairs", "ROLE=NAME", "length=Cut, quantity=3 or material=none; repeatable.",
        flags=("--column",), control="the menus above the list",
    )] = field(default_factory=dict)
    stock_columns: Annotated[Mapping[str, str | int | None], Option(
        _ANY_INPUT, "pairs", "ROLE=NAME", "The same for the table of stock; repeatable.",
        flags=("--stock-column",), control="the headers of the stock table",
    )] = field(default_factory=dict)
    sheet: Annotated[str | int | None, Option(
        _FILE_INPUT, "text", "NAME", "The workbook's sheet of parts.",
        control="Workbook tab, under More,",
    )] = None
    separator: Annotated[str | None, Option(
        _FILE_INPUT, "text", "CHAR", "The character between the cells of a text file.",
    )] = None
    encoding: Annotated[str | None, Option(
        _FILE_INPUT, "text", "NAME", "The encoding of a text file.",
    )] = None
    format: Annotated[str | None, Option(
        _FILE_INPUT, "text", "NAME", "table, list, bpplib, orlib, vbp, 2bp, bppc or json.",
    )] = None


@dataclass(frozen=True, kw_only=True)
class SolveOptions:
    """How a job is to be solved, as the user gives it. `engine/options.py` checks it."""

    # The page offers neither a method nor settings, which may name a module or a file.
    method: Annotated[Any, Option(
        (*_ONE_SOLVE, "solve_all"), "text", "NAME",
        "See bppkit methods; or your own, as module:function.", flags=("--method", "-m"),
    )] = "auto"
    time_limit: Annotated[float | None, Option(
        (*_ANY_SOLVE, "page"), "number", "S",
        "Wall seconds for a solve. Default: 10 for auto, 60 for exact models.",
        control="Search for up to, under More",
    )] = None
    iterations: Annotated[int | None, Option(
        (*_ANY_SOLVE, "page"), "whole", "N",
        "A work limit; with no time limit, a seed repeats exactly.",
    )] = None
    seed: Annotated[int | None, Option(
        (*_ANY_SOLVE, "page"), "whole", "N", "The random seed.",
    )] = 0
    workers: Annotated[int | None, Option(
        _ANY_SOLVE, "whole", "N", "Threads. Default: the usable cores.",
    )] = None
    settings: Annotated[Mapping[str, Any] | None, Option(
        _ANY_SOLVE, "pairs", "KEY=VALUE", "A setting of the method; repeatable.", flags=("--set",),
    )] = None
    balance: Annotated[bool, Option(
        (*_ANY_SOLVE, "page"), "switch", help="2D: fewest bins first, then least imbalance.",
    )] = False
    prefer: Annotated[str | None, Option(
        (*_ONE_SOLVE, "solve_all", "page"), "text", "WHAT",
        "Among plans of equal cost: cuts, offcuts or layouts.",
        control="the choice among equal plans", choices=get_args(Preference),
    )] = None
    start: Annotated[Any, Option(
        _ONE_SOLVE, "path", "FILE", "A solution file to start from; the answer is no worse.",
    )] = None
    on_improve: Annotated[Callable[[Any], Any] | None, Option(
        _ONE_SOLVE, help="It is shown each better solution, and may return True to stop.",
    )] = None
    stop: Annotated["Event | None", Option(
        _ONE_SOLVE, help="Once it is set, the solve ends with its best plan.",
    )] = None
    # The commands open an executor from --engine and --scheduler.
    executor: Annotated["Executor | None", Option(
        _ANY_SOLVE, help="Where tasks run.", flags=("--engine",),
    )] = None
# fmt: on


def _declarations(options: Any) -> dict[str, Declared]:
    """Collect the declaration of each field of one of the two classes, by its name."""
    return {
        own.name: Declared(
            name=own.name,
            default=None if own.default is MISSING else own.default,
            option=own.type.__metadata__[0],  # type: ignore[union-attr]
        )
        for own in fields(options)
    }


JOB_OPTIONS = _declarations(JobOptions)
SOLVE_OPTIONS = _declarations(SolveOptions)
OPTIONS = JOB_OPTIONS | SOLVE_OPTIONS


def taken_by(entry: Entry) -> list[Declared]:
    """Return the options that an entry point takes, in the order of their declarations."""
    return [declared for declared in OPTIONS.values() if entry in declared.option.entries]


def among(options: Mapping[str, Declared], arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Pick from an entry point's arguments those that are among the given options."""
    return {name: value for name, value in arguments.items() if name in options}
