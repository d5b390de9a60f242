"""The assignment model of the PBEA papers, with each bin's capacity tied to its being used."""

from bppkit.baselines.models.bins import Bins
from bppkit.baselines.models.linear import LinearModel
from bppkit.baselines.models.spec import Spec


def build(spec: Spec) -> LinearModel:
    """Build the assignment model for the least cost."""
    model = LinearModel("assignment")
    model.span = int(spec.problem.room.max())
    bins = Bins(model, spec)
    bins.aim_at_cost()
    model.decode = bins.plan
    return model
