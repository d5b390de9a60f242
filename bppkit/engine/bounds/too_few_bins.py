"""Refusing a share whose rules need more bins than it has, whatever their capacity."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bppkit.base.errors import listed
from bppkit.engine.material_groups import Group
from bppkit.lowerbounds.item_rules import graph_clique, pieces_in, tag_clique
from bppkit.rules.clashes import named

_MOST_KINDS = 2000  # whose pairs are compared


def too_few_bins(group: Group) -> Iterator[str]:
    """Yield a message if a clique, or the classes, cannot be spread over the bins of a share."""
    problem, instance = group.merged, group.instance
    if not (problem.opening and problem.dimension == 1 and problem.conflicts):
        return
    bins, most = int(problem.supply[0]), problem.conflicts.max_classes
    names = instance.items.classes or ()
    classes = sorted({name for item in group.items.tolist() if most and (name := names[item])})
    if len(classes) > bins * most:
        held = f"{bins:,} bin(s) with at most {most:,} each"
        yield f"the {len(classes):,} classes ({listed(classes)}) do not go into {held}"
        return
    clique = tag_clique(problem)
    if pieces_in(problem, clique) <= bins and len(problem.demand) <= _MOST_KINDS:
        clique = graph_clique(replace(problem, uses=None, limits=None))
    if (pieces := pieces_in(problem, clique)) > bins:
        rows = np.isin(group.kind_of, clique.every)
        rows[np.unique(group.kind_of, return_index=True)[1][clique.once]] = True
        who = named(instance.items, group.items[rows].tolist())
        whole = ", each with its set," if group.sets else ""
        yield f"{who}{whole} must all be apart, which takes {pieces:,} bins, but there are {bins:,}"
