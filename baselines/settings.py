"""The settings of the exact models. docs/exact-models.md says what they mean."""

from typing import Any, Literal

from bppkit.base.errors import InputError
from bppkit.search.settings import Settings


class Exact(Settings):
    """The settings that all exact models share."""

    warm_start: bool = True
    early_stop: bool = True
    log: bool | str = False
    parameters: dict[str, bool | int | float | str] | str = ""

    @property
    def log_target(self) -> str | None:
        """The file for the solver's log, "" for standard error, or None if it is not wanted."""
        return {"": None, "false": None, "true": ""}.get(str(self.log).lower(), str(self.log))

    def solver_parameters(self) -> dict[str, Any]:
        """Return the solver's parameters by name. As text, they are words of the form KEY=VALUE."""
        if isinstance(self.parameters, dict):
            return self.parameters
        words = self.parameters.replace(",", " ").split()
        if bare := [word for word in words if "=" not in word]:
            raise InputError(f"the solver's parameter {bare[0]}: write it as KEY=VALUE")
        switches = {"true": True, "false": False}
        pairs = (word.split("=", 1) for word in words)
        return {key: switches.get(value.lower(), value) for key, value in pairs}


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
