"""The settings of the exact models. docs/methods.md says what they mean."""

from typing import Literal

from bppkit.search.settings import Settings


class Exact(Settings):
    """The settings that all exact models share."""

    warm_start: bool = True
    early_stop: bool = True


class Linear(Exact):
    """The settings of a model for a MILP solver."""

    solver: str = "highs"
    export: str = ""


class Assignment(Linear):
    """The settings of a MILP that assigns each piece to a bin."""

    symmetry: bool = True


class SheetMilp(Assignment):
    """The settings of the MILPs for sheets, with those for load balance."""

    measure: Literal["thesis", "gravity"] = "thesis"
    objective: Literal["bins-first", "half-and-half"] = "bins-first"
