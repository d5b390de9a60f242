"""A bound's evidence in the instance's own terms, as the solution file holds it."""

from fractions import Fraction
from typing import Any

import numpy as np

from bppkit.base.exact import plain, plain_list
from bppkit.engine.material_groups import Group
from bppkit.model.bound import (
    Bound,
    Classes,
    Clique,
    Crowding,
    DualFunction,
    Evidence,
    FewMoves,
    Frames,
    LayoutValues,
    Measure,
    Mixtures,
    MostValue,
    OfLimit,
    PatternValues,
    Scales,
    SetValues,
    Several,
    Steps,
    Term,
    Totals,
    Tree,
)


def certificate_of(group: Group, bound: Bound, uncertified: Bound | None) -> dict[str, Any]:
    """Return one material's certificate: its bound, the evidence, and any higher solver's bound."""
    part = {
        "material": group.material,
        "name": bound.name,
        "bound": plain(group.stated(bound.value)),
        "evidence": _evidence_record(group, bound.evidence),
    }
    if isinstance(bound.evidence, MostValue) and bound.evidence.prices:
        part["prices"] = _prices_record(group, bound.evidence)
    if uncertified and uncertified.value > bound.value:
        claim = {"name": uncertified.name, "bound": plain(group.stated(uncertified.value))}
        tree = uncertified.tree
        part["solver"] = claim | {"tree": _tree_record(group, tree)} if tree else claim
    return part | {"joint": True} if group.is_joint else part


def _tree_record(group: Group, tree: Tree) -> dict[str, Any]:
    """Return a branching tree in the instance's lengths, without the keys at their default."""
    lengths = tree.lengths * group.step - group.instance.scaled(group.instance.kerf)
    nodes = []
    for node in tree.nodes:
        record: dict[str, Any] = {"stock": node.stock, "pieces": node.pieces} if node.pieces else {}
        if node.values is not None:
            record["values"] = node.values.tolist()
        if node.branch is not None:
            record |= {"branch": node.branch, "children": node.children}
        nodes.append(record)
    return {"lengths": plain_list(lengths, group.instance.items.scale), "nodes": nodes}


def _prices_record(group: Group, evidence: MostValue) -> dict[str, Any]:
    """Return the prices of a bound on value, per unit of the instance."""
    own, piece, *others = (price * group.cost_step for price in evidence.prices)
    if isinstance(evidence.inner, Measure):
        own /= Fraction(group.step, group.instance.items.scale) ** group.merged.dimension
    steps = group.limit_steps.items()
    limits = {name: str(price / step) for (name, step), price in zip(steps, others) if price}
    return {"evidence": str(own), "piece": str(piece), "limits": limits}


def function_record(evidence: DualFunction, step: Fraction) -> dict[str, Any]:
    """Return a dual feasible function, with any length in the instance's units."""
    is_length = evidence.function != "staircase"
    parameter = plain(evidence.parameter * step) if is_length else evidence.parameter
    return {"kind": "function", "function": evidence.function, "parameter": parameter}


def _terms_record(group: Group, terms: tuple[Term, ...]) -> list[dict[str, Any]]:
    """Return weighted shares, each with its limit's name or the scale of each axis."""
    return [
        {"weight": term.weight, "limit": list(group.limit_steps)[term.share]}
        if isinstance(term.share, int)
        else {"weight": term.weight, "axes": [_evidence_record(group, own) for own in term.share]}
        for term in terms
    ]


def _evidence_record(group: Group, evidence: Evidence | None) -> dict[str, Any]:
    """Return evidence in the instance's items and lengths. Without any, name the plain measure."""
    instance = group.instance
    scale, kerf = instance.items.scale, instance.scaled(instance.kerf)
    if isinstance(evidence, MostValue):
        return _evidence_record(group, evidence.inner)
    if isinstance(evidence, FewMoves):
        return {"kind": "moves", "price": str(evidence.price * group.cost_step)}
    if isinstance(evidence, Totals):
        size, *others = evidence.weights
        return {"kind": "totals", "size": size, "limits": dict(zip(group.limit_steps, others))}
    if isinstance(evidence, Crowding):
        least = plain(evidence.least * group.step, scale)
        return {"kind": "crowding", "name": list(group.limit_steps)[evidence.limit], "least": least}
    if isinstance(evidence, OfLimit):
        name, step = list(group.limit_steps.items())[evidence.limit]
        inner = evidence.inner
        own = (
            function_record(inner, step)
            if isinstance(inner, DualFunction)
            else _evidence_record(group, inner)
        )
        return {"kind": "limit", "name": name, "evidence": own}
    if isinstance(evidence, DualFunction):
        return function_record(evidence, Fraction(group.step, scale))
    if isinstance(evidence, Scales):
        axes = [
            axis
            and {
                "lengths": plain_list(axis[0][axis[1] > 0] * group.step - kerf, scale),
                "values": axis[1][axis[1] > 0].tolist(),
            }
            for axis in evidence.axes
        ]
        return {"kind": "values", "axes": axes}
    if isinstance(evidence, Steps):
        lengths = evidence.lengths * group.step - kerf
        return {
            "kind": "steps",
            "lengths": plain_list(lengths, scale),
            "values": evidence.values.tolist(),
            "grain": plain(evidence.grain * group.step, scale),
        }
    if isinstance(evidence, Mixtures):
        return {"kind": "mixtures", "stock": [_terms_record(group, own) for own in evidence.stock]}
    if isinstance(evidence, Frames):
        frames = [
            {
                "size": plain_list(np.array(size) * group.step - kerf, scale),
                "terms": _terms_record(group, terms),
            }
            for size, terms in evidence.frames
        ]
        return {"kind": "frames", "frames": frames}
    if isinstance(evidence, Several):
        inner_records = [_evidence_record(group, own) for own in evidence.evidence]
        return {"kind": "several", "evidence": inner_records}
    if isinstance(evidence, Clique):
        counts = group.rows.demand * np.isin(group.kind_of, evidence.every)
        counts[np.unique(group.kind_of, return_index=True)[1][evidence.once]] = 1
        items = group.items[counts > 0].tolist()
        return {"kind": "clique", "items": items, "counts": counts[counts > 0].tolist()}
    if isinstance(evidence, LayoutValues | PatternValues | SetValues):
        values = evidence.values[group.kind_of]
        listed = {"items": group.items[values > 0].tolist(), "values": values[values > 0].tolist()}
        if isinstance(evidence, SetValues):
            rows = [[_terms_record(group, row) for row in own] for own in evidence.rows]
            return {"kind": "sets", **listed, "most": list(evidence.most), "rows": rows}
        if isinstance(evidence, PatternValues):
            return {"kind": "patterns", **listed, "most": list(evidence.most)}
        return {"kind": "guillotine", **listed}
    return {"kind": "classes" if isinstance(evidence, Classes) else "measure"}
