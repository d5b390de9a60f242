"""A list with an order column, as one job for each order."""

from dataclasses import replace

import numpy as np

from bppkit.base.errors import InputError
from bppkit.base.option_names import option
from bppkit.model.instance import Instance


def split_orders(instance: Instance) -> list[Instance]:
    """Return an instance for each order, as they first appear. Each has all of the stock."""
    if instance.items.orders is None:
        raise InputError(
            "orders need a list with a column such as Order; "
            f"{option('columns', {'order': 'NAME'})} names it"
        )
    rows: dict[str, list[int]] = {}
    for row, order in enumerate(instance.items.orders):
        rows.setdefault(order, []).append(row)
    items = replace(instance.items, orders=None)
    return [
        replace(
            instance,
            items=items.take(own),
            name=name,
            apart=instance.apart and instance.apart.among(items, own),
        )
        for name, own in zip(rows, map(np.array, rows.values()))
    ]
