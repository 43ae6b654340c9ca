"""One day at a walk-in clinic, in SimPy. Times are in minutes."""

from collections.abc import Generator, Mapping
from statistics import fmean
from typing import Any

import numpy as np
import simpy


def simulate(
    inputs: Mapping[str, Any], rng: np.random.Generator, doctors: int = 2, hours: float = 8.0
) -> dict[str, float]:
    """The first patient arrives at opening. Everyone who arrives before closing is seen, in order of arrival."""
    env = simpy.Environment()
    rooms = simpy.Resource(env, capacity=doctors)
    closing = 60 * hours
    waits: list[float] = []
    stays: list[float] = []
    consultations: list[float] = []

    def patient() -> Generator[simpy.Event, None, None]:
        arrived = env.now
        consultation = inputs["consultation"].next()
        with rooms.request() as turn:
            yield turn
            waits.append(env.now - arrived)
            yield env.timeout(consultation)
        consultations.append(consultation)
        # The walk to the exit keeps no doctor busy.
        stays.append(env.now - arrived + inputs["walk"].next())

    def door() -> Generator[simpy.Event, None, None]:
        env.process(patient())
        while env.now + (gap := inputs["interarrival"].next()) < closing:
            yield env.timeout(gap)
            env.process(patient())

    env.process(door())
    env.run()
    end = max(env.now, closing)
    return {
        "wait": fmean(waits),
        "time_in_clinic": fmean(stays),
        "utilisation": sum(consultations) / (doctors * end),
        "overtime": end - closing,
    }
