"""A list of cuts as steps at the saw: which piece, which fence setting, how many times."""

from collections.abc import Hashable, Iterator, Mapping
from typing import NamedTuple

from bppkit.model.solution import Cut
from bppkit.saw.cut_sequence import Box, halves


class Split(NamedTuple):
    number: int  # in the list of cuts
    stage: int
    axis: int
    low: Box
    high: Box


class Step(NamedTuple):
    name: str  # of the piece; empty for the sheet
    copies: int  # of it, all cut alike
    begun: bool  # an earlier step has cut from it
    piece: Box
    axis: int
    fence: int
    shaves: bool  # waste off, so that the piece at the fence is the rest
    cuts: list[list[int]]  # for each time, the cut in each copy
    gives: list[Box | str]  # of one copy: parts and waste, and the names of pieces to cut later


def splits_of(cuts: list[Cut], kerf: int) -> dict[Box, Split]:
    """What becomes of each piece, in the order of sawing. The trim of the edges is left out."""
    splits = {}
    for number, (stage, axis, at, x, y, width, height) in enumerate(cuts):
        if stage:
            piece = (x, y, x + width + kerf, y + height + kerf)
            splits[piece] = Split(number, stage, axis, *halves(piece, axis, at + kerf))
    return splits


def stages_of(splits: dict[Box, Split], parts: list[Box]) -> int:
    """The last stage that has parts on both sides of a cut."""
    holding, stages = set(parts), 0
    for piece, split in reversed(splits.items()):
        sides = (split.low in holding) + (split.high in holding)
        stages = max(stages, split.stage * (sides == 2))
        if sides:
            holding.add(piece)
    return stages


def steps_of(splits: dict[Box, Split], parts: Mapping[Box, Hashable], kerf: int) -> list[Step]:
    """Pieces that come from the same piece and are cut alike share their name and their steps."""
    forms, names, steps = _forms(splits, parts), _names(), list[Step]()
    todo = [("", [sheet]) for sheet in list(splits)[:1]]
    while todo:
        name, pieces = todo.pop()
        later: dict[int, tuple[str, list[Box]]] = {}
        first, axis, joins = len(steps), splits[pieces[0]].axis, False
        while pieces[0] in splits and splits[pieces[0]].axis == axis:
            own = [splits[piece] for piece in pieces]
            low, high = own[0].low, own[0].high
            # Waste is never measured: then the piece beyond it goes to the fence.
            useful = low in parts or low in splits
            held = low if useful else high
            fence = held[axis + 2] - held[axis] - kerf
            if not (joins and useful and steps[-1].fence == fence):
                steps.append(
                    Step(
                        name,
                        len(pieces),
                        len(steps) > first,
                        pieces[0],
                        axis,
                        fence,
                        not useful,
                        [],
                        [],
                    )
                )
            steps[-1].cuts.append([split.number for split in own])
            pieces, joins = [split.high for split in own], useful
            ends = high not in splits or splits[high].axis != axis
            for boxes in ([split.low for split in own], pieces)[: 1 + ends]:
                if boxes[0] in splits:
                    if (form := forms[boxes[0]]) not in later:
                        later[form] = next(names), []
                    later[form][1].extend(boxes)
                steps[-1].gives.append(later[form][0] if boxes[0] in splits else boxes[0])
        todo += reversed(later.values())
    return steps


def _forms(splits: dict[Box, Split], parts: Mapping[Box, Hashable]) -> dict[Box, int]:
    """A number for each piece, the same for those that are cut alike into like parts."""
    numbers: dict[Hashable, int] = {}
    forms: dict[Box, int] = {}

    def form(box: Box) -> Hashable:
        return forms.get(box), parts.get(box), box[2] - box[0], box[3] - box[1]

    for piece, split in reversed(splits.items()):
        key = split.axis, form(split.low), form(split.high)
        forms[piece] = numbers.setdefault(key, len(numbers))
    return forms


def _names() -> Iterator[str]:
    """Without I and O, which look like digits."""
    letters, turn = "ABCDEFGHJKLMNPQRSTUVWXYZ", 1
    while True:
        yield from (letter + str(turn) * (turn > 1) for letter in letters)
        turn += 1
