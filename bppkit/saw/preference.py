"""How a shop weighs the work at the saw against what is left over. The unit is one cut."""

from typing import NamedTuple

EASY_STAGES = 3  # a layout with more stages is penalised
# Unless a job says otherwise, each side of an offcut must reach this share of the stock's shortest.
KEPT_SHARE = 1 / 12


class Preference(NamedTuple):
    """The weights by which plans of equal cost are ranked, each in cuts."""

    turn: float  # added to a cut, times the square of its stage past the second
    setting: float  # for each setting of the fence
    stage: float  # for a layout, times the fifth power of its stages past the easy ones
    offcut: float  # gained, times the square of its share of the sheet
    largest: float  # gained, times the share of a sheet that the plan's largest offcut has
    layout: float  # for each distinct layout


PREFERENCES = {
    None: Preference(turn=0.1, setting=0.3, stage=1.0, offcut=100.0, largest=500.0, layout=2.0),
    "cuts": Preference(turn=0.15, setting=0.3, stage=3.0, offcut=5.0, largest=5.0, layout=1.0),
    "offcuts": Preference(
        turn=0.05, setting=0.1, stage=1.5, offcut=1000.0, largest=1500.0, layout=0.5
    ),
    "layouts": Preference(turn=0.1, setting=0.3, stage=3.0, offcut=20.0, largest=20.0, layout=30.0),
}
