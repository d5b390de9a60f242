"""A bound's evidence in the instance's own terms, as the solution file holds it."""

from typing import Any

import numpy as np

from bppkit.base.exact import plain, plain_list
from bppkit.engine.material_groups import Group
from bppkit.model.bound import Bound, Clique, DualFunction, Evidence, LayoutValues, Scales, Steps


def certificate_of(group: Group, bound: Bound, word: Bound | None) -> dict[str, Any]:
    part = {
        "material": group.material,
        "name": bound.name,
        "bound": plain(bound.value * group.cost_step),
        "evidence": _evidence(group, bound.evidence),
    }
    if word and word.value > bound.value:
        part["solver"] = {"name": word.name, "bound": plain(word.value * group.cost_step)}
    return part


def _evidence(group: Group, evidence: Evidence | None) -> dict[str, Any]:
    instance = group.instance
    scale = instance.items.scale
    if isinstance(evidence, DualFunction):
        is_length = evidence.function != "staircase"
        parameter = (
            plain(evidence.parameter * group.step, scale) if is_length else evidence.parameter
        )
        return {"kind": "function", "function": evidence.function, "parameter": parameter}
    if isinstance(evidence, Scales):
        kerf = instance.scaled(instance.kerf)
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
        lengths = evidence.lengths * group.step - instance.scaled(instance.kerf)
        return {
            "kind": "steps",
            "lengths": plain_list(lengths, scale),
            "values": evidence.values.tolist(),
            "grain": plain(evidence.grain * group.step, scale),
        }
    if isinstance(evidence, Clique):
        counts = group.rows.demand * np.isin(group.kind_of, evidence.every)
        counts[np.unique(group.kind_of, return_index=True)[1][evidence.once]] = 1
        items = group.items[counts > 0].tolist()
        return {"kind": "clique", "items": items, "counts": counts[counts > 0].tolist()}
    if isinstance(evidence, LayoutValues):
        values = evidence.values[group.kind_of]
        items = group.items[values > 0].tolist()
        return {"kind": "guillotine", "items": items, "values": values[values > 0].tolist()}
    return {"kind": "measure"}
