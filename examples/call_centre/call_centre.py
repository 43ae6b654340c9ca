"""The busy hour of a call centre whose callers hang up, in Ciw. Times are in minutes."""

from collections.abc import Mapping
from statistics import fmean
from typing import Any

import ciw
import numpy as np


class Input(ciw.dists.Distribution):
    """One of the study's inputs, as a Ciw distribution."""

    def __init__(self, stream: Any) -> None:
        self.stream = stream

    def sample(self, t: float | None = None, ind: ciw.Individual | None = None) -> float:
        return self.stream.next()

    def __deepcopy__(self, memo: dict[int, Any]) -> "Input":
        # Ciw copies its distributions, and a copied stream would repeat the original's values.
        return self


def simulate(
    inputs: Mapping[str, Any], rng: np.random.Generator, agents: int = 4, calls: int = 60, target: float = 0.5
) -> dict[str, float]:
    """Start idle, and stop once `calls` callers have been served or have hung up."""
    # Ciw breaks ties between events with its own global generator.
    ciw.seed(int(rng.integers(2**32)))
    network = ciw.create_network(
        arrival_distributions=[Input(inputs["interarrival"])],
        service_distributions=[Input(inputs["handling"])],
        reneging_time_distributions=[Input(inputs["patience"])],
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
