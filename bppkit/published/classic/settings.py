"""The settings of minimum bin slack. docs/methods.md says what they mean."""

from typing import ClassVar, Literal

from bppkit.search.settings import Published, Subsets


class Mbs(Published, kw_only=True):
    """The settings of minimum bin slack."""

    PRESETS: ClassVar = {"paper": {"subsets": "counted"}}
    threshold: Subsets = 10**6
    largest_first: bool = False
    subsets: Literal["searched", "counted"] = "searched"
