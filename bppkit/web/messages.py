"""The requests and the answers of the JSON interface."""

from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import Base64Bytes, BaseModel, ConfigDict, Field, create_model

from bppkit.base.option_table import Declared, Form, taken_by
from bppkit.web.limits import BINS, SECONDS

Text = Annotated[str, Field(max_length=200)]
# The type and the constraints of each form of option. A path has none: no request names a file.
_FORMS: dict[Form | None, tuple[Any, dict[str, Any]]] = {
    "text": (Text, {}),
    "texts": (list[Text], {"default": [], "max_length": 500}),
    "pairs": (dict[Text, Text], {"default": {}, "max_length": 20}),
    "whole": (int, {}),
    "number": (float, {}),
    "switch": (bool, {}),
}
# Where the page's default or limit for an option differs from that of its form.
_PAGE_BOUNDS: dict[str, dict[str, Any]] = {
    "bins": {"le": BINS},
    "columns": {"max_length": 100},
    "stock": {"examples": [["2440x1220", "800x600:2:0"]]},
    "time_limit": {"default": 10, "ge": 0, "le": SECONDS},
}


class Message(BaseModel):
    """A request or an answer. An unknown key is refused."""

    model_config = ConfigDict(extra="forbid")


class _List(Message):
    """The list of a job. `Job` adds the options that are declared for the page."""

    text: str = ""
    file: Base64Bytes | None = Field(
        default=None, description="The content of a file, in place of text."
    )
    name: Text = Field(default="", description="Names the plan. It is never taken as a path.")


def _schema_field(declared: Declared) -> tuple[Any, Any]:
    """Return the type and the pydantic field of a declared option."""
    option = declared.option
    kind, constraints = _FORMS[option.form]
    if option.choices:
        kind = Literal[option.choices]
    keywords = {"default": declared.default, "description": option.help}
    keywords |= constraints | _PAGE_BOUNDS.get(declared.name, {})
    return kind | None if keywords["default"] is None else kind, Field(**keywords)


if TYPE_CHECKING:
    Job = _List
else:
    Job = create_model(
        "Job",
        __base__=_List,
        __doc__="A list, as text or as a file, with the options of `bppkit solve`.",
        **{declared.name: _schema_field(declared) for declared in taken_by("page")},
    )


class Note(Message):
    """A remark on a list, with the place that it is about."""

    level: Literal["note", "warning", "error"]
    text: str
    rows: list[int] = Field(default=[], description="The numbers of the rows that it is about.")
    column: int | None = Field(default=None, description="From 0.")


class Row(Message):
    """A row of a list, as it was split into cells."""

    number: int
    cells: list[str]
    part: int | None = Field(
        default=None, description="Its number in the drawings, if it is a part."
    )


class Reading(Message):
    """How a list was understood."""

    rows: list[Row] = []
    roles: list[str] = Field(default=[], description="Of each column; empty if it is not used.")
    notes: list[Note] = []
    materials: list[str] = []
    summary: str = Field(default="", description="Empty if the job has an error.")


class Saved(Message):
    """A solution file that the page sends back."""

    solution: str = Field(description="The text of a solution file.")


class Wanted(Saved):
    """A solution file, and the report to make of it."""

    format: Literal["pdf", "html", "svg", "png", "csv", "xlsx", "dxf"] = "pdf"
    kind: Literal["plan", "labels", "stock"] = "plan"


class Event(Message):
    """A step of a solve. `id` comes first, and `done` or `error` last."""

    state: Literal["started", "solving", "done", "error"]
    id: str | None = Field(default=None, description="For stopping the solve.")
    html: str | None = Field(default=None, description="The best plan so far, if it has changed.")
    headline: str | None = None
    solution: str | None = Field(
        default=None, description="The text of the solution file, when done."
    )
    error: str | None = None
