"""The objective of the load-balance models: the stock against imbalance."""

from typing import Any

from bppkit.baselines.models.model import Model
from bppkit.baselines.models.spec import Spec


def set_objective(model: Model, spec: Spec, stock: list[list[Any]], imbalances: list[Any]) -> None:
    """Minimise half the bins plus half the imbalance, or the cost first and the imbalance next.

    `stock` has each bin's variables for its kind of stock.
    """
    problem = spec.problem
    imbalance = model.total(imbalances)
    if spec.settings.objective == "half-and-half":
        model.aim_at(0.5 * model.total(map(model.total, stock)) + 0.5 * imbalance)
        model.cost_bound = lambda _: 0.0
        return
    # No piece is further from the centre than half of width plus height, so at this price a step
    # of cost outweighs all imbalance twice over.
    price = 1 + float(problem.weights @ problem.demand) * int(problem.capacity.max(axis=0).sum())
    cost = model.total(model.total(own, problem.cost.tolist()) for own in stock)
    model.aim_at(price * cost + imbalance)
    model.cost_bound = lambda objective: objective / price - 0.5
