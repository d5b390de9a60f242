"""The settings of `auto`."""

from typing import Literal

from bppkit.search.settings import Settings


class Auto(Settings):
    pass


class SheetAuto(Auto):
    measure: Literal["thesis", "gravity"] = "thesis"
