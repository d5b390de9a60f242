"""What the settings of all methods share: their base class, ranges and parsing."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, get_args, get_origin

import msgspec

from bppkit.base.errors import InputError

Population = Annotated[int, msgspec.Meta(ge=2, le=100_000)]
Count = Annotated[int, msgspec.Meta(ge=0, le=10**12)]
Positive = Annotated[int, msgspec.Meta(ge=1, le=10**12)]
Few = Annotated[int, msgspec.Meta(ge=1, le=10_000)]
Share = Annotated[float, msgspec.Meta(ge=0, le=1)]
Subsets = Annotated[int, msgspec.Meta(ge=1, le=10**7)]


class Settings(msgspec.Struct, kw_only=True):
    """The base class of all settings, which also serves a method that has none."""

    def as_dict(self) -> dict[str, Any]:
        """Return the settings as plain values, as a solution records them."""
        return msgspec.to_builtins(self)


class Keywords(Settings):
    """The settings of a user's function, which may be any objects."""

    values: dict[str, Any]

    def as_dict(self) -> dict[str, Any]:
        """Return the keywords as plain values, as a solution records them."""
        return {key: _plain(value) for key, value in self.values.items()}


def _plain(value: Any) -> Any:
    """Return a value in a form that JSON can hold; for other objects, their name or text."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    if value is None or isinstance(value, int | float | str):
        return value
    return getattr(value, "__qualname__", None) or repr(value)


class Published(Settings, kw_only=True):
    """The settings of a method from a paper.

    A preset changes the defaults; a setting that is given still holds.
    """

    PRESETS: ClassVar[Mapping[str, Mapping[str, Any]]] = {}
    preset: Literal["default", "paper"] = "default"


def choices(form: type[Settings]) -> dict[str, tuple[str, ...]]:
    """Return the allowed values of each setting that has a list of them."""
    fields = msgspec.structs.fields(form)
    return {f.name: get_args(f.type) for f in fields if get_origin(f.type) is Literal}


def parse_settings(method: str, form: type[Settings], given: Mapping[str, Any]) -> Settings:
    """Build a method's settings from values or their text. Refuse unknown names and bad values."""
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
    if issubclass(form, Published):
        values = {**form.PRESETS.get(values.get("preset", ""), {}), **values}
    return msgspec.convert(values, form, strict=False)
