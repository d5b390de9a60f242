"""Search for jobs where every bin must be full, and few subsets fill one.

The full bins of few pieces are listed. Annealing picks many that share no piece, which leaves the
short pieces. Those are many, so the last bins can be filled from them in some way.
"""

import math
from typing import NamedTuple

import numpy as np

from bppkit.auto.settings import uses
from bppkit.auto.tuning import bars as tuning
from bppkit.base.arrays import Flags2D, Floats, Ints, Ints2D, ints, offsets
from bppkit.greedy.fullest_subset import fill_bins
from bppkit.greedy.under_limits import by_dot_product
from bppkit.kernels.array_tools import copy, first_at_most
from bppkit.kernels.jit import inner, kernel
from bppkit.kernels.random_streams import below, random_stream, uniform
from bppkit.model.plan import Plan, join, plan_of_pieces
from bppkit.rules.pairs import compatible_kinds
from bppkit.search.state import Search, Strategy

_MOST_IN_BIN = 8  # pieces in a listed bin
_SIZE_MASK = (1 << 16) - 1  # the low bits of a size, by which `present` counts the pieces


class Limits(NamedTuple):
    """How much of each limit a full bin must use and may use, and which pieces may share it."""

    used: Ints2D  # by each piece
    least: Ints
    most: Ints
    compatible: Flags2D  # pieces by pieces; empty without conflicts


class Cover(NamedTuple):
    """The listed bins, and a choice among them in which no two share a piece."""

    members: Ints2D  # for each listed bin its number of pieces, then the pieces
    first: Ints  # the bins of piece i are bins_of[first[i] : first[i + 1]]
    bins_of: Ints
    share: Floats  # of a bin that each piece takes
    priority: Floats  # grows while a piece is left out
    owner: Ints  # the chosen bin of each piece, or -1
    best_owner: Ints
    rng: Ints


def fill_exactly(search: Search) -> Strategy:
    """Look for a plan at the bound, where such a plan must fill every bin exactly."""
    problem, goal = search.problem, search.floor
    if (
        not problem.wastes_nothing_at(goal)
        or problem.pieces > tuning.FULL_BINS_MOST_PIECES
        or not uses(search, "full_bins")
    ):
        return
    kinds, room = problem.kind_of_pieces(), int(problem.room[0])
    sizes = problem.measure[kinds]
    members = ints(tuning.FULL_BINS_PER_LEAD * len(sizes), _MOST_IN_BIN + 1)
    listed = 0
    present = np.bincount(sizes & _SIZE_MASK, minlength=_SIZE_MASK + 1)
    used, most = problem.resources
    slack = goal // int(problem.cost[0]) * most[0] - problem.demand @ used
    compatible = np.zeros((0, 0), bool)
    if problem.conflicts:
        compatible = compatible_kinds(problem)[np.ix_(kinds, kinds)]
    limits = Limits(
        used=np.ascontiguousarray(used[kinds]),
        least=most[0] - slack,
        most=most[0].copy(),
        compatible=compatible,
    )
    for lead in np.flatnonzero(sizes * _MOST_IN_BIN >= room).tolist():
        listed += list_full_bins(
            sizes,
            limits,
            present,
            lead,
            room,
            members[listed:][: tuning.FULL_BINS_PER_LEAD],
            ints(_MOST_IN_BIN),
        )
        if lead % 32 == 31:
            yield
    members = members[:listed]
    bin_, place = np.nonzero(np.arange(_MOST_IN_BIN) < members[:, :1])
    piece = members[bin_, place + 1]
    cover = Cover(
        members=members,
        first=offsets(np.bincount(piece, minlength=len(sizes))),
        bins_of=bin_[np.argsort(piece, kind="stable")],
        share=sizes / room,
        priority=np.zeros(len(sizes)),
        owner=np.full(len(sizes), -1),
        best_owner=np.full(len(sizes), -1),
        rng=random_stream(search.seed, 99),
    )
    while listed and search.floor == goal:
        _anneal(cover, tuning.FULL_BINS_STEPS)
        # Number the chosen bins from 0. Pieces without a bin stay at -1.
        chosen = np.unique(cover.best_owner, return_inverse=True)[1] - (cover.best_owner.min() < 0)
        full = plan_of_pieces(kinds, chosen)
        _offer_completion(search, full)
        yield


def _offer_completion(search: Search, full: Plan) -> None:
    """Offer the full bins with a greedy plan of the rest. Without rules it must waste nothing."""
    rest, kept = search.problem.after(full)
    parts = [full]
    if len(kept) and search.problem.has_rules:
        parts.append(by_dot_product(rest).with_items(kept))
    elif len(kept):
        for part in fill_bins(rest, tuning.FULL_BINS_LAST_NODES):
            if rest.spare(part).any():
                return
            parts.append(part.with_items(kept))
    search.offer(join(parts))


@kernel
def list_full_bins(
    sizes: Ints, limits: Limits, present: Ints, lead: int, room: int, found: Ints2D, path: Ints
) -> int:
    """Write full bins whose first piece is the lead to `found`, and return how many.

    Those of fewest pieces come first, in rows like those of `Cover.members`. The sizes must fall.
    `present` is zero at the low bits of a size that no piece has.
    """
    count = 0
    nodes = tuning.FULL_BINS_NODES_PER_LEAD
    smallest = sizes[len(sizes) - 1]
    path[0] = lead
    if sizes[lead] == room:
        found[0, 0], found[0, 1] = 1, lead
        return 1
    for length in range(2, _MOST_IN_BIN + 1):
        if length > tuning.FULL_BINS_SHORT_LENGTH and (
            count >= tuning.FULL_BINS_FEW or len(limits.most)
        ):
            break
        most = len(found) if length <= tuning.FULL_BINS_SHORT_LENGTH else 4 * tuning.FULL_BINS_FEW
        depth, rest, piece = 1, room - sizes[lead], lead + 1
        while depth and nodes and count < most:
            nodes -= 1
            open_ = length - depth  # the pieces that are still to choose
            if open_ == 1 and present[rest & _SIZE_MASK]:
                last = first_at_most(sizes, piece, rest)
                while last < len(sizes) and sizes[last] == rest and count < most:
                    path[depth] = last
                    found[count, 0] = length
                    copy(path, found[count, 1:], length)
                    count += _may_join(limits, path, depth, last) and _keeps_limits(
                        limits, path, length
                    )
                    # Without rules, another piece of this size would give the same bin.
                    last = last + 1 if len(limits.most) + len(limits.compatible) else len(sizes)
            if open_ > 1 and piece < len(sizes) and sizes[piece] > rest - (open_ - 1) * smallest:
                piece = first_at_most(sizes, piece, rest - (open_ - 1) * smallest)
            if open_ > 1 and piece < len(sizes) and sizes[piece] * open_ >= rest:
                if _may_join(limits, path, depth, piece):
                    path[depth] = piece
                    depth += 1
                    rest -= sizes[piece]
                piece += 1
            else:
                depth -= 1
                rest, piece = rest + sizes[path[depth]], path[depth] + 1
    return count


@inner
def _may_join(limits: Limits, path: Ints, depth: int, piece: int) -> bool:
    """Return whether a piece conflicts with none of the first `depth` on the path."""
    if len(limits.compatible):
        for other in path[:depth]:
            if not limits.compatible[other, piece]:
                return False
    return True


@inner
def _keeps_limits(limits: Limits, path: Ints, length: int) -> bool:
    """Return whether the pieces on the path use between the least and the most of each limit."""
    for limit in range(len(limits.most)):
        used = 0
        for piece in path[:length]:
            used += limits.used[piece, limit]
        if not limits.least[limit] <= used <= limits.most[limit]:
            return False
    return True


@inner
def _worth(cover: Cover, bin_: int) -> float:
    """Return the value of a listed bin, with the priorities of its pieces."""
    worth = 1.0
    for place in range(1, cover.members[bin_, 0] + 1):
        worth += cover.priority[cover.members[bin_, place]] - tuning.FULL_BINS_PIECE_COST
    return worth


@inner
def _gain(cover: Cover, bin_: int) -> float:
    """Return the gain from taking the bin, and giving up those that share a piece with it."""
    gain, pieces = _worth(cover, bin_), cover.members[bin_]
    for place in range(1, pieces[0] + 1):
        rival = cover.owner[pieces[place]]
        for earlier in range(1, place):
            rival = -1 if cover.owner[pieces[earlier]] == rival else rival
        if rival >= 0:
            gain -= _worth(cover, rival)
    return gain


@inner
def _assign(cover: Cover, bin_: int, owner: int) -> None:
    """Set the owner of all pieces of a listed bin."""
    for place in range(1, cover.members[bin_, 0] + 1):
        cover.owner[cover.members[bin_, place]] = owner


@inner
def _draw_left_out(cover: Cover) -> int:
    """Draw a piece without a bin, a long one more likely; or any piece, if none turns up."""
    piece = 0
    for _ in range(4 * len(cover.owner)):
        piece = below(cover.rng, len(cover.owner))
        wanted = cover.owner[piece] < 0 and cover.first[piece + 1] > cover.first[piece]
        if wanted and uniform(cover.rng) < 0.1 + 2 * cover.share[piece]:
            break
    return piece


@kernel
def _anneal(cover: Cover, steps: int) -> None:
    """Run annealing steps, and keep the best choice among them in `best_owner`.

    A step draws a piece that is left out, and takes the best of a sample of its bins if the gain,
    with noise, is high enough.
    """
    merit, best = 0.0, -np.inf
    pieces = len(cover.owner)
    for _ in range(steps):
        piece = _draw_left_out(cover)
        choices = cover.first[piece + 1] - cover.first[piece]
        chosen = -1
        highest = -tuning.FULL_BINS_TEMPERATURE * math.log(uniform(cover.rng) + 1e-12)
        for i in range(min(choices, tuning.FULL_BINS_SAMPLE)):
            bin_ = cover.bins_of[
                cover.first[piece]
                + (i if choices <= tuning.FULL_BINS_SAMPLE else below(cover.rng, choices))
            ]
            gain = _gain(cover, bin_)
            if gain + 10 * tuning.FULL_BINS_TEMPERATURE > highest:
                gain -= tuning.FULL_BINS_TEMPERATURE * math.log(uniform(cover.rng) + 1e-12)
                if gain > highest:
                    chosen, highest = bin_, gain
        cover.priority[piece] += tuning.FULL_BINS_PRIORITY_GROWTH * cover.share[piece]
        if chosen >= 0:
            for place in range(1, cover.members[chosen, 0] + 1):
                rival = cover.owner[cover.members[chosen, place]]
                if rival >= 0:
                    merit -= 1 - tuning.FULL_BINS_PIECE_COST * cover.members[rival, 0]
                    _assign(cover, rival, -1)
            _assign(cover, chosen, chosen)
            merit += 1 - tuning.FULL_BINS_PIECE_COST * cover.members[chosen, 0]
        if merit > best:
            best = merit
            copy(cover.owner, cover.best_owner, pieces)
    for piece in range(pieces):
        cover.priority[piece] *= tuning.FULL_BINS_PRIORITY_KEPT
