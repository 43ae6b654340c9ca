"""A shelf that is refilled at fixed intervals and loses the demand it cannot meet, in NumPy."""

from collections.abc import Mapping
from typing import Any

import numpy as np


def simulate(
    inputs: Mapping[str, Any],
    rng: np.random.Generator,
    order_up_to: int = 35,
    days_between_orders: int = 7,
    orders: int = 52,
    holding_cost: float = 0.1,
    lost_sale_cost: float = 4.0,
) -> dict[str, float]:
    """Each cycle starts with `order_up_to` units. Holding is charged on the stock at the end of each day."""
    demand = inputs["demand"].draw(orders * days_between_orders).reshape(orders, days_between_orders)
    balance = order_up_to - demand.cumsum(axis=1)
    stock = np.maximum(balance, 0)
    lost = np.maximum(-balance[:, -1], 0)
    return {
        "daily_cost": float(holding_cost * stock.mean() + lost_sale_cost * lost.sum() / demand.size),
        "fill_rate": float(1 - lost.sum() / max(demand.sum(), 1)),
    }
