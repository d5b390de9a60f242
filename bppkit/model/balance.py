"""Load balance: the imbalance of Beyaz (2015), and the true offset of the centre of gravity."""

import numpy as np

from bppkit.base.arrays import Floats, Ints
from bppkit.model.instance import Instance
from bppkit.model.plan import Plan


def balance_of(plan: Plan, sizes: Ints, weights: Floats, sheets: Ints) -> tuple[Floats, Floats]:
    """Return each layout's imbalance, and the vector from its centre to its centre of gravity.

    The imbalance is the absolute sum of each item's weight times its distance from the centre,
    where a distance counts as negative for an item to the left of the centre.
    """
    layout = plan.layout_of_entries()
    weight = weights[plan.item]

    def sum_by_layout(values: Floats) -> np.ndarray:
        """Return the sum of the entries' values for each layout."""
        return np.bincount(layout, values, len(plan))

    arm = (2 * plan.at + plan.extents(sizes) - sheets[plan.stock[layout]]) / 2
    signed_distance = np.where(arm[:, 0] >= 0, 1, -1) * np.hypot(arm[:, 0], arm[:, 1])
    imbalance = np.abs(sum_by_layout(weight * signed_distance))
    moments = np.column_stack([sum_by_layout(weight * along) for along in arm.T])
    total = sum_by_layout(weight)
    return imbalance, moments / np.where(total > 0, total, 1)[:, None]


def item_weights(instance: Instance) -> Floats:
    """Return the weight of each item as a float, which is 1 if the job gives none."""
    return np.array(instance.items.weights or np.ones(len(instance.items)), float)


def stock_sizes(instance: Instance) -> Ints:
    """Return the untrimmed size of each kind of stock, in the items' steps."""
    return np.array([[instance.scaled(side) for side in kind.size] for kind in instance.stock])


def total_balance(instance: Instance, plan: Plan) -> tuple[float, float]:
    """Return the imbalance and the gravity offset, summed over all bins, in the job's unit."""
    items = instance.items
    imbalance, centre = balance_of(plan, items.sizes, item_weights(instance), stock_sizes(instance))
    offset = np.hypot(centre[:, 0], centre[:, 1])
    return (
        round(float(imbalance @ plan.repeat) / items.scale, 6),
        round(float(offset @ plan.repeat) / items.scale, 6),
    )
