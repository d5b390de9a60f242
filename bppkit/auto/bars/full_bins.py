"""Search for jobs where every bin must be full, and few subsets fill one.

The full bins of few pieces are listed. Annealing picks many that share no piece, which leaves the
short pieces. Those are many, so the last bins can be filled from them in some way.
"""

import math
from typing import NamedTuple

import numpy as np

from bppkit.auto.settings import uses
from bppkit.base.arrays import Floats, Ints, Ints2D, ints, offsets
from bppkit.greedy.fullest_subset import fill_bins
from bppkit.greedy.under_limits import by_dot_product
from bppkit.kernels.array_tools import copy, first_at_most
from bppkit.kernels.jit import inner, kernel
from bppkit.kernels.random_streams import below, random_stream, uniform
from bppkit.model.plan import join, plan_of_pieces
from bppkit.search.state import Search, Strategy

_MOST_PIECES = 1500
_LONGEST, _LISTED_IN_FULL = 8, 4  # pieces in a bin
_MOST_EACH, _FEW, _NODES_EACH = 150, 4, 300_000  # of the bins that one piece leads
_FILTER = (1 << 16) - 1
_SAMPLE, _STEPS, _LAST_NODES = 48, 2000, 30_000
# A bin is worth 1, less this for each of its pieces.
_PIECE_COST, _TEMPERATURE, _PRIORITY_GROWTH = 0.15, 0.1, 0.02


class Cover(NamedTuple):
    members: Ints2D  # for each listed bin its number of pieces, then the pieces
    first: Ints  # the bins of piece i are bins_of[first[i] : first[i + 1]]
    bins_of: Ints
    share: Floats  # of a bin that each piece takes
    priority: Floats  # grows while a piece is left out
    owner: Ints
    best_owner: Ints
    rng: Ints


def fill_exactly(search: Search) -> Strategy:
    problem, goal = search.problem, search.floor
    if (
        not problem.wastes_nothing_at(goal)
        or problem.pieces > _MOST_PIECES
        or not uses(search, "full_bins")
    ):
        return
    kinds, room = problem.kind_of_pieces(), int(problem.room[0])
    sizes = problem.measure[kinds]
    members, listed = ints(_MOST_EACH * len(sizes), _LONGEST + 1), 0
    present, (used, most) = np.bincount(sizes & _FILTER, minlength=_FILTER + 1), problem.resources
    slack = goal // int(problem.cost[0]) * most[0] - problem.demand @ used
    others = np.vstack([used[kinds], most[0] - slack, most[0]])
    for lead in np.flatnonzero(sizes * _LONGEST >= room).tolist():
        listed += list_full_bins(
            sizes, others, present, lead, room, members[listed:][:_MOST_EACH], ints(_LONGEST)
        )
        if lead % 32 == 31:
            yield
    members, rng = members[:listed], random_stream(search.seed, 99)
    bin_, place = np.nonzero(np.arange(_LONGEST) < members[:, :1])
    piece = members[bin_, place + 1]
    first, owner = offsets(np.bincount(piece, minlength=len(sizes))), np.full(len(sizes), -1)
    by_piece = bin_[np.argsort(piece, kind="stable")]
    cover = Cover(
        members, first, by_piece, sizes / room, np.zeros(len(sizes)), owner, owner.copy(), rng
    )
    while listed and search.floor == goal:
        _anneal(cover, _STEPS)
        chosen = np.unique(cover.best_owner, return_inverse=True)[1] - (cover.best_owner.min() < 0)
        full = plan_of_pieces(kinds, chosen)
        rest, kept = problem.after(full)
        parts = [full]
        if problem.has_rules and len(kept):
            search.offer(join([full, by_dot_product(rest).with_items(kept)]))
            yield
            continue
        for part in fill_bins(rest, _LAST_NODES) if len(kept) else ():
            parts.append(part.with_items(kept))
            if rest.spare(part).any():
                break
        else:
            search.offer(join(parts))
        yield


@kernel
def list_full_bins(
    sizes: Ints, others: Ints2D, present: Ints, lead: int, room: int, found: Ints2D, path: Ints
) -> int:
    """The full bins whose first piece is the lead, those of fewest pieces first. The sizes fall.

    `others` has each piece's use of each limit, then a row of the least and one of the most.
    """
    count, nodes, smallest = 0, _NODES_EACH, sizes[len(sizes) - 1]
    path[0] = lead
    if sizes[lead] == room:
        found[0, 0], found[0, 1] = 1, lead
        return 1
    for length in range(2, _LONGEST + 1):
        if length > _LISTED_IN_FULL and (count >= _FEW or others.shape[1]):
            break
        most = len(found) if length <= _LISTED_IN_FULL else 4 * _FEW
        depth, rest, piece = 1, room - sizes[lead], lead + 1
        while depth and nodes and count < most:
            nodes, open_ = nodes - 1, length - depth
            if open_ == 1 and present[rest & _FILTER]:
                last = first_at_most(sizes, piece, rest)
                while last < len(sizes) and sizes[last] == rest and count < most:
                    path[depth], found[count, 0] = last, length
                    copy(path, found[count, 1:], length)
                    count += _within(others, path, length)
                    last = last + 1 if others.shape[1] else len(sizes)
            if open_ > 1 and piece < len(sizes) and sizes[piece] > rest - (open_ - 1) * smallest:
                piece = first_at_most(sizes, piece, rest - (open_ - 1) * smallest)
            if open_ > 1 and piece < len(sizes) and sizes[piece] * open_ >= rest:
                path[depth], depth, rest, piece = piece, depth + 1, rest - sizes[piece], piece + 1
            else:
                depth -= 1
                rest, piece = rest + sizes[path[depth]], path[depth] + 1
    return count


@inner
def _within(others: Ints2D, path: Ints, length: int) -> bool:
    for limit in range(others.shape[1]):
        used = 0
        for piece in path[:length]:
            used += others[piece, limit]
        if not others[-2, limit] <= used <= others[-1, limit]:
            return False
    return True


@inner
def _worth(cover: Cover, bin_: int) -> float:
    worth = 1.0
    for place in range(1, cover.members[bin_, 0] + 1):
        worth += cover.priority[cover.members[bin_, place]] - _PIECE_COST
    return worth


@inner
def _gain(cover: Cover, bin_: int) -> float:
    """Of taking the bin, and giving up those that share a piece with it."""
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
    for place in range(1, cover.members[bin_, 0] + 1):
        cover.owner[cover.members[bin_, place]] = owner


@inner
def _left_out(cover: Cover) -> int:
    """A piece without a bin, a long one more likely; or any, if none turns up."""
    piece = 0
    for _ in range(4 * len(cover.owner)):
        piece = below(cover.rng, len(cover.owner))
        wanted = cover.owner[piece] < 0 and cover.first[piece + 1] > cover.first[piece]
        if wanted and uniform(cover.rng) < 0.1 + 2 * cover.share[piece]:
            break
    return piece


@kernel
def _anneal(cover: Cover, steps: int) -> None:
    """`best_owner` receives the best state on the way."""
    merit, best, pieces = 0.0, -np.inf, len(cover.owner)
    for _ in range(steps):
        piece = _left_out(cover)
        choices = cover.first[piece + 1] - cover.first[piece]
        chosen, highest = -1, -_TEMPERATURE * math.log(uniform(cover.rng) + 1e-12)
        for i in range(min(choices, _SAMPLE)):
            bin_ = cover.bins_of[
                cover.first[piece] + (i if choices <= _SAMPLE else below(cover.rng, choices))
            ]
            gain = _gain(cover, bin_)
            if gain + 10 * _TEMPERATURE > highest:
                gain -= _TEMPERATURE * math.log(uniform(cover.rng) + 1e-12)
                if gain > highest:
                    chosen, highest = bin_, gain
        cover.priority[piece] += _PRIORITY_GROWTH * cover.share[piece]
        if chosen >= 0:
            for place in range(1, cover.members[chosen, 0] + 1):
                rival = cover.owner[cover.members[chosen, place]]
                if rival >= 0:
                    merit -= 1 - _PIECE_COST * cover.members[rival, 0]
                    _assign(cover, rival, -1)
            _assign(cover, chosen, chosen)
            merit += 1 - _PIECE_COST * cover.members[chosen, 0]
        if merit > best:
            best = merit
            copy(cover.owner, cover.best_owner, pieces)
    for piece in range(pieces):
        cover.priority[piece] *= 0.9
