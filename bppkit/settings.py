"""The settings of each method. docs/methods.md says what they mean."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, get_args, get_origin

import msgspec

from bppkit.errors import InputError

Population = Annotated[int, msgspec.Meta(ge=2, le=100_000)]
Count = Annotated[int, msgspec.Meta(ge=0, le=10**12)]
Positive = Annotated[int, msgspec.Meta(ge=1, le=10**12)]
Few = Annotated[int, msgspec.Meta(ge=1, le=10_000)]
Share = Annotated[float, msgspec.Meta(ge=0, le=1)]
Subsets = Annotated[int, msgspec.Meta(ge=1, le=10**7)]


class Settings(msgspec.Struct, kw_only=True):
    """A method without settings."""


class SheetAuto(Settings):
    measure: Literal["thesis", "gravity"] = "thesis"


class Mbs(Settings):
    threshold: Subsets = 10**6
    largest_first: bool = False


class Pbea(Settings):
    population: Population = 100
    generations: Count = 500
    generation: Literal["population", "offspring"] = "population"
    initial: Literal["first-fit", "best-fit"] = "first-fit"
    back_search: Literal["first-fit", "best-fit"] = "first-fit"
    crossover: Literal["shuffle", "keep", "sorted", "max-first", "average", "discharge"] = "shuffle"
    local_search: bool = True
    threshold: Share = 0.9


class Gga(Settings):
    population: Population = 40
    generations: Count = 100
    crossover: Literal["exon", "falkenauer"] = "exon"
    reinsert: Literal["mbs-bfd", "mbs-ffd", "bfd", "ffd"] = "mbs-bfd"
    tournament: Population = 10
    mutation: Share = 0.01
    inversion: Share = 0.1
    threshold: Subsets = 10**6


class IslandGga(Gga):
    islands: Few = 40
    migrations: Count = 3
    epoch: Positive = 10


class HungarianEa(Settings):
    population: Population = 100
    generations: Count = 500
    survival: Literal["alg2", "alg1"] = "alg2"
    crossover: Literal["aligned", "unaligned", "none"] = "aligned"
    matching: Literal["inverse", "overlap"] = "inverse"
    fitness: Literal["falkenauer", "printed"] = "falkenauer"
    mutation: Share = 1.0


class Uts(Settings):
    moves: Count = 100
    neighbourhood: Annotated[int, msgspec.Meta(ge=1, le=8)] = 3
    tenure: Few = 3
    diversifications: Few = 50


class Memetic(Settings):
    population: Population = 60
    generations: Count = 40
    mutation: Literal["sr", "r"] = "sr"


class Exact(Settings):
    warm_start: bool = True
    early_stop: bool = True


class Linear(Exact):
    solver: str = "highs"
    export: str = ""


class Assignment(Linear):
    symmetry: bool = True


class SheetMilp(Assignment):
    measure: Literal["thesis", "gravity"] = "thesis"
    objective: Literal["bins-first", "half-and-half"] = "bins-first"


def choices(form: type[Settings]) -> dict[str, tuple[str, ...]]:
    """The allowed values of each setting that has a list of them."""
    fields = msgspec.structs.fields(form)
    return {f.name: get_args(f.type) for f in fields if get_origin(f.type) is Literal}


def parse_settings(method: str, form: type[Settings], given: Mapping[str, Any]) -> Settings:
    """The settings from values or from their text."""
    values = {str(key).replace("-", "_"): value for key, value in given.items()}
    for key, value in values.items():
        if key not in form.__struct_fields__:
            known = ", ".join(form.__struct_fields__) or "none"
            raise InputError(f"{method} has no setting {key!r}; its settings: {known}")
        try:
            msgspec.convert({key: value}, form, strict=False)
        except msgspec.ValidationError as error:
            allowed = choices(form).get(key)
            cause = f"choose from {', '.join(allowed)}" if allowed else str(error).split(" - at")[0]
            raise InputError(f"setting {key}={value}: {cause}") from None
    return msgspec.convert(values, form, strict=False)
