"""One day at a small emergency department, in SimPy. Times are in minutes from midnight."""

from collections.abc import Generator, Mapping
from statistics import fmean
from typing import Any

import numpy as np
import simpy

DAY = 24 * 60
PRIORITY = {"urgent": 1, "standard": 2, "minor": 3}
OFF_DUTY = 0  # comes before any patient
LONG_WAIT = 60

Process = Generator[simpy.Event, None, None]


def simulate(
    inputs: Mapping[str, Any], rng: np.random.Generator, doctors: int = 3, extra_from: float = 9, extra_hours: float = 0
) -> dict[str, float]:
    """The day starts empty, and all who arrive in it are seen, the most urgent first.

    `doctors` are there all day. One more works for `extra_hours` from the hour `extra_from`.
    """
    env = simpy.Environment()
    staff = simpy.PriorityResource(env, capacity=doctors + 1)
    scanner = simpy.Resource(env)
    waits: list[float] = []
    stays: list[float] = []

    def extra_doctor() -> Process:
        # A SimPy resource cannot change its capacity, so a request holds the extra place outside the shift.
        with staff.request(OFF_DUTY):
            yield env.timeout(60 * extra_from)
        yield env.timeout(60 * extra_hours)
        yield staff.request(OFF_DUTY)

    def patient() -> Process:
        # All is drawn on arrival, so that the same patients come whatever the staffing.
        arrived, kind = env.now, inputs["type"].next()
        treatment, route, scan = inputs["treatment"][kind].next(), inputs["route"][kind].next(), inputs["scan"].next()
        with staff.request(PRIORITY[kind]) as turn:
            yield turn
            waits.append(env.now - arrived)
            yield env.timeout(treatment)
        if route == "scan":
            with scanner.request() as turn:
                yield turn
                yield env.timeout(scan)
        stays.append(env.now - arrived)

    def door() -> Process:
        while env.now + (gap := inputs["arrival"].next()) < DAY:
            yield env.timeout(gap)
            env.process(patient())

    if extra_hours:
        env.process(extra_doctor())
    else:
        staff.request(OFF_DUTY)
    env.process(door())
    env.run()
    return {"wait": fmean(waits), "long_waits": fmean(wait > LONG_WAIT for wait in waits), "stay": fmean(stays)}
