"""The faults of a plan that came as an assignment, in the numbers of its own bins."""

import re

import numpy as np

from bppkit.base.arrays import Ints
from bppkit.model.assignment import bare_solution, plan_of_assignment
from bppkit.model.instance import Instance
from bppkit.model.plan import Plan
from bppkit.verifier.feasibility import find_faults


def assignment_faults(instance: Instance, plan: Plan, bin_of: Ints) -> list[str]:
    """Return the faults of a plan, each named by its bin in `bin_of` rather than by its layout."""
    faults = find_faults(bare_solution(instance, plan))
    if not faults:
        return []
    labels = list(map(instance.naming.phrase, np.unique(bin_of[bin_of >= 0]).tolist()))
    return [re.sub(r"^layout (\d+)", lambda n: labels[int(n[1])], f) for f in faults]


def present_faults(instance: Instance) -> list[str]:
    """Return the faults of the existing bins as they are."""
    assert instance.items.bins is not None
    bin_of = np.repeat(instance.items.bins, instance.items.quantities)
    plan = plan_of_assignment(instance, bin_of, None, None, instance.existing_bins)
    return assignment_faults(instance, plan, bin_of)
