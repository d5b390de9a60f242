"""Existing bins as linear rows: the pins, and the count of the pieces that move."""

from typing import Any

import numpy as np

from bppkit.baselines.models.model import Model
from bppkit.baselines.models.spec import Pieces, Spec
from bppkit.model.existing_bins.present import ExistingBins


def count_moves(
    model: Model, spec: Spec, existing: ExistingBins, x: list[list[Any]], start: Pieces
) -> Any:
    """Keep pinned pieces in their bins, and return a variable for the moves of the others.

    The first bins of the model are the existing ones. Pieces of one kind are alike, so only their
    number in a bin counts.
    """
    stays, stay_at_start = [], 0
    columns = existing.kind, existing.bin, existing.copies, existing.weight, existing.pinned
    for kind, b, copies, weight, pinned in zip(*(column.tolist() for column in columns)):
        pieces = np.flatnonzero(spec.kind == kind)
        there = staying = model.total(x[piece][b] for piece in pieces.tolist())
        at_start = min(copies, int((start.bin[pieces] == b).sum()))
        if len(pieces) > copies:
            staying = model.variable(f"stay_{kind}_{b}", at_start, copies)
            model.require(staying <= there, f"present_{kind}_{b}")
        if pinned:
            model.require(staying == copies, f"pinned_{kind}_{b}")
        stays.append(staying)
        stay_at_start += weight * at_start
    moves = model.variable("moves", existing.pieces - stay_at_start, existing.pieces)
    stayed = model.total(stays, existing.weight.tolist())
    model.require(moves + stayed == existing.pieces, "count_of_moves")
    if existing.max_moves is not None:
        model.require(moves <= existing.max_moves, "max_moves")
    return moves
