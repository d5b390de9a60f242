"""The objective of the load-balance models: bins against imbalance."""

from typing import Any

from bppkit.baselines.protocol import Request


def bins_on_offer(request: Request) -> int:
    """Return how many bins the model may use.

    The first plan's bins suffice, unless the objective is half-and-half, where more bins may pay.
    """
    halves = request.balance and request.settings.objective == "half-and-half"
    return request.problem.pieces if halves else request.start.bins


def set_objective(model: Any, request: Request, used: list[Any], imbalances: list[Any]) -> None:
    """Minimise half the bins plus half the imbalance, or the bins first and the imbalance next."""
    problem = request.problem
    if request.settings.objective == "half-and-half":
        model.lp += 0.5 * sum(used) + 0.5 * sum(imbalances)
        model.cost_bound = lambda _: 0.0
        return
    # No piece is further from the centre than half of width plus height, so at this price a bin
    # outweighs all imbalance twice over.
    price = 1 + float(problem.weights @ problem.demand) * int(problem.capacity[0].sum())
    model.lp += price * sum(used) + sum(imbalances)
    model.cost_bound = lambda objective: objective / price - 0.5
