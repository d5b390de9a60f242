"""A list of cuts as steps at the saw: which piece, which fence setting, how many times."""

from collections.abc import Hashable, Iterator, Mapping
from itertools import count
from typing import NamedTuple

from bppkit.model.solution import Cut
from bppkit.saw.cut_sequence import Box, halves


class Split(NamedTuple):
    """One cut, with the two pieces that it makes."""

    number: int  # in the list of cuts
    stage: int
    axis: int
    low: Box
    high: Box


class Step(NamedTuple):
    """One setting of the fence, and the cuts that are made with it in a row."""

    name: str  # of the piece; empty for the sheet
    copies: int  # of it, all cut alike
    begun: bool  # an earlier step has cut from it
    piece: Box
    axis: int
    fence: int  # the distance from the fence to the blade
    shaves: bool  # it cuts waste off, so that the piece at the fence is the rest
    cuts: list[list[int]]  # for each time, the cut in each copy
    gives: list[Box | str]  # of one copy: parts and waste, and the names of pieces to cut later


def splits_of(cuts: list[Cut], kerf: int) -> dict[Box, Split]:
    """Map each piece to the cut that splits it, in sawing order, without the trim of the edges."""
    splits = {}
    for number, (stage, axis, at, x, y, width, height) in enumerate(cuts):
        if stage:
            piece = (x, y, x + width + kerf, y + height + kerf)
            splits[piece] = Split(number, stage, axis, *halves(piece, axis, at + kerf))
    return splits


def stages_of(splits: dict[Box, Split], parts: list[Box]) -> int:
    """Return the last stage that has parts on both sides of a cut."""
    holds_parts = set(parts)
    stages = 0
    for piece, split in reversed(splits.items()):
        low, high = split.low in holds_parts, split.high in holds_parts
        if low and high:
            stages = max(stages, split.stage)
        if low or high:
            holds_parts.add(piece)
    return stages


def steps_of(splits: dict[Box, Split], parts: Mapping[Box, Hashable], kerf: int) -> list[Step]:
    """Group the cuts of a layout into steps, in the order in which a person makes them.

    Pieces that come from the same piece and are cut alike share their name and their steps.
    `parts` gives the part in each box; equal values are parts that need not be told apart.
    """
    if not splits:
        return []
    patterns = _pattern_numbers(splits, parts)
    names = _piece_names()
    steps: list[Step] = []
    sheet = next(iter(splits))
    todo = [("", [sheet])]
    while todo:
        name, pieces = todo.pop()
        set_aside: dict[int, tuple[str, list[Box]]] = {}  # by pattern: a name, and its pieces
        first_step = len(steps)
        axis = splits[pieces[0]].axis
        may_repeat = False
        while pieces[0] in splits and splits[pieces[0]].axis == axis:
            copies = [splits[piece] for piece in pieces]
            low, high = copies[0].low, copies[0].high
            # Waste is never measured: then the piece beyond it goes to the fence.
            useful = low in parts or low in splits
            held = low if useful else high
            fence = held[axis + 2] - held[axis] - kerf
            if not (may_repeat and useful and steps[-1].fence == fence):
                steps.append(
                    Step(
                        name=name,
                        copies=len(pieces),
                        begun=len(steps) > first_step,
                        piece=pieces[0],
                        axis=axis,
                        fence=fence,
                        shaves=not useful,
                        cuts=[],
                        gives=[],
                    )
                )
            steps[-1].cuts.append([split.number for split in copies])
            may_repeat = useful
            pieces = [split.high for split in copies]
            # The rest comes off the saw too, once it needs no more cuts in this direction.
            results = [[split.low for split in copies]]
            if high not in splits or splits[high].axis != axis:
                results.append(pieces)
            for boxes in results:
                if boxes[0] not in splits:
                    steps[-1].gives.append(boxes[0])
                    continue
                pattern = patterns[boxes[0]]
                if pattern not in set_aside:
                    set_aside[pattern] = next(names), []
                later_name, later_pieces = set_aside[pattern]
                later_pieces.extend(boxes)
                steps[-1].gives.append(later_name)
        todo += reversed(set_aside.values())
    return steps


def _pattern_numbers(splits: dict[Box, Split], parts: Mapping[Box, Hashable]) -> dict[Box, int]:
    """Number the pieces, with the same number for those that are cut alike into like parts."""
    numbers: dict[Hashable, int] = {}
    patterns: dict[Box, int] = {}

    def signature(box: Box) -> Hashable:
        """Return what like pieces have in common: their pattern number, part and size."""
        return patterns.get(box), parts.get(box), box[2] - box[0], box[3] - box[1]

    for piece, split in reversed(splits.items()):
        key = split.axis, signature(split.low), signature(split.high)
        patterns[piece] = numbers.setdefault(key, len(numbers))
    return patterns


def _piece_names() -> Iterator[str]:
    """Yield A to Z, then A2 to Z2 and so on, without I and O, which look like digits."""
    letters = "ABCDEFGHJKLMNPQRSTUVWXYZ"
    yield from letters
    for suffix in count(2):
        yield from (f"{letter}{suffix}" for letter in letters)
