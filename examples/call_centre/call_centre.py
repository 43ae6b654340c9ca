"""The busy hour of a call centre whose callers hang up, in Ciw. Times are in minutes."""

from collections.abc import Mapping
from statistics import fmean
from typing import Any

import ciw
import numpy as np


def simulate(
    inputs: Mapping[str, Any],
    rng: np.random.Generator,
    seed: int,
    agents: int = 4,
    calls: int = 60,
    target: float = 0.5,
) -> dict[str, float]:
    """Start idle, and stop once `calls` callers have been served or have hung up."""
    # Ciw breaks ties between events with its own global generator.
    ciw.seed(seed)
    network = ciw.create_network(
        arrival_distributions=[inputs["interarrival"].ciw()],
        service_distributions=[inputs["handling"].ciw()],
        reneging_time_distributions=[inputs["patience"].ciw()],
        number_of_servers=[agents],
    )
    centre = ciw.Simulation(network)
    centre.simulate_until_max_customers(calls, method="Finish")
    records = centre.get_all_records(only=["service", "renege"])
    return {
        "wait": fmean(call.waiting_time for call in records),
        "abandoned": fmean(call.record_type == "renege" for call in records),
        "service_level": fmean(call.record_type == "service" and call.waiting_time <= target for call in records),
    }
