"""Generate the examples' data files from a fixed seed. None of them records a real system."""

from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

SEED = 1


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


def main() -> None:
    files = {"clinic/log.csv": clinic_log, "call_centre/calls.csv": calls, "inventory/demand.txt": demand}
    for (name, make), rng in zip(files.items(), np.random.default_rng(SEED).spawn(len(files)), strict=True):
        (Path(__file__).parent / name).write_text("\n".join(make(rng)) + "\n")


if __name__ == "__main__":
    main()
