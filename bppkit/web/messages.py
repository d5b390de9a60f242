"""The requests and the answers of the JSON interface."""

from typing import Annotated, Literal

from pydantic import Base64Bytes, BaseModel, ConfigDict, Field

from bppkit.web.limits import SECONDS

Text = Annotated[str, Field(max_length=200)]


class Message(BaseModel):
    model_config = ConfigDict(extra="forbid")


class Job(Message):
    """A list, as text or as a file, with the options of `bppkit solve`."""

    text: str = ""
    file: Base64Bytes | None = Field(
        default=None, description="The content of a file, in place of text."
    )
    name: Text = Field(default="", description="Names the plan. It is never taken as a path.")
    stock: list[Text] = Field(default=[], max_length=500, examples=[["2440x1220", "800x600:2:0"]])
    kerf: Text | None = None
    trim: Text | None = None
    rotate: bool | None = None
    guillotine: bool | None = None
    stages: int | None = None
    min_offcut: Text | None = None
    objective: Literal["cost", "value"] | None = None
    limits: dict[Text, Text] = Field(default={}, max_length=20)
    support: float | None = None
    unit: Text | None = None
    decimal: Text | None = None
    sheet: Text | None = None
    columns: dict[Text, Text] = Field(default={}, max_length=100)
    prefer: Literal["cuts", "offcuts", "layouts"] | None = None
    time_limit: float = Field(default=10, ge=0, le=SECONDS)


class Note(Message):
    level: Literal["note", "warning", "error"]
    text: str
    rows: list[int] = Field(default=[], description="The numbers of the rows that it is about.")
    column: int | None = Field(default=None, description="From 0.")


class Row(Message):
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
    solution: str = Field(description="The text of a solution file.")


class Wanted(Saved):
    format: Literal["pdf", "html", "svg", "png", "csv", "xlsx", "dxf"] = "pdf"
    kind: Literal["plan", "labels", "stock"] = "plan"


class Event(Message):
    """`id` comes first, and `done` or `error` last."""

    state: Literal["started", "solving", "done", "error"]
    id: str | None = Field(default=None, description="For stopping the solve.")
    html: str | None = Field(default=None, description="The best plan so far, if it has changed.")
    headline: str | None = None
    solution: str | None = Field(
        default=None, description="The text of the solution file, when done."
    )
    error: str | None = None
