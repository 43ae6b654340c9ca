"""Generate the examples' data files from a fixed seed. None of them records a real system."""

from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

SEED = 1

HOURLY_ARRIVALS = [2, 1.5, 1, 1, 1, 1, 1.5, 2.5, 4.5, 6.5, 8, 8, 7, 6, 5.5, 5, 5, 5, 5, 4.5, 4, 3.5, 3, 2.5]
TYPES = {"urgent": 0.15, "standard": 0.45, "minor": 0.4}
MEAN_TREATMENT = {"urgent": 48.0, "standard": 30.0, "minor": 16.0}
ROUTES = {
    "urgent": {"home": 0.1, "scan": 0.4, "ward": 0.5},
    "standard": {"home": 0.55, "scan": 0.3, "ward": 0.15},
    "minor": {"home": 0.85, "scan": 0.15},
}


def clinic_log(rng: np.random.Generator) -> list[str]:
    """Three 8-hour days with two doctors: exponential gaps of mean 8 minutes, gamma consultations of mean 12.8."""
    lines = ["Day,Arrived,Seen,Left"]
    for day in range(1, 4):
        opening = datetime(2025, 3, 2 + day, 9)
        free = [0.0, 0.0]
        arrived = 0.0
        while (arrived := arrived + rng.exponential(8.0)) < 480:
            seen = max(arrived, min(free))
            left = seen + rng.gamma(4.0, 3.2)
            free = [max(free), left]
            stamps = [f"{opening + timedelta(minutes=time):%Y-%m-%d %H:%M:%S}" for time in (arrived, seen, left)]
            lines.append(",".join([str(day), *stamps]))
    return lines


def calls(rng: np.random.Generator) -> list[str]:
    """200 calls: exponential gaps of mean 1 minute, lognormal handling with mu = 1 and sigma = 0.6."""
    rows = zip(rng.exponential(1.0, 200), rng.lognormal(1.0, 0.6, 200), strict=True)
    return ["Gap,Handling", *(f"{gap:.4f},{handling:.3f}" for gap, handling in rows)]


def demand(rng: np.random.Generator) -> list[str]:
    """90 days of negative binomial demand, with mean 4 and variance 8."""
    return [str(units) for units in rng.negative_binomial(4, 0.5, 90)]


def _pick(rng: np.random.Generator, chances: dict[str, float]) -> str:
    return str(rng.choice(list(chances), p=list(chances.values())))


def emergency_log(rng: np.random.Generator) -> list[str]:
    """Two weeks with three doctors, who see the most urgent patient first.

    Arrivals are Poisson at HOURLY_ARRIVALS, and treatments are gamma with the shape 4 and MEAN_TREATMENT.
    """
    counts = rng.poisson(HOURLY_ARRIVALS * 14)
    arrivals = np.sort(60 * (np.repeat(np.arange(len(counts)), counts) + rng.random(counts.sum()))).tolist()
    types = [_pick(rng, TYPES) for _ in arrivals]
    unseen, free, rows = list(range(len(arrivals))), [0.0, 0.0, 0.0], {}
    while unseen:
        seen = max(min(free), arrivals[unseen[0]])
        patient = min((i for i in unseen if arrivals[i] <= seen), key=lambda i: list(TYPES).index(types[i]))
        unseen.remove(patient)
        kind = types[patient]
        treated = seen + rng.gamma(4.0, MEAN_TREATMENT[kind] / 4)
        free[free.index(min(free))] = treated
        times = [datetime(2025, 3, 3) + timedelta(minutes=time) for time in (arrivals[patient], seen, treated)]
        rows[patient] = ",".join([*(f"{time:%Y-%m-%d %H:%M:%S}" for time in times), kind, _pick(rng, ROUTES[kind])])
    return ["Arrived,Seen,Treated,Type,Next", *(rows[patient] for patient in sorted(rows))]


def main() -> None:
    files = {
        "clinic/log.csv": clinic_log,
        "call_centre/calls.csv": calls,
        "inventory/demand.txt": demand,
        "emergency/log.csv": emergency_log,
    }
    for (name, make), rng in zip(files.items(), np.random.default_rng(SEED).spawn(len(files)), strict=True):
        (Path(__file__).parent / name).write_text("\n".join(make(rng)) + "\n")


if __name__ == "__main__":
    main()
