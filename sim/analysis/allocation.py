"""Sharing draws among input models (Zouaoui 2001, section 4.4)."""

import heapq
import math
from collections.abc import Sequence

import numpy as np

from sim.arrays import Floats


def allocate(total: int, weights: Floats, least: int = 2) -> list[int]:
    """Whole numbers, each at least `least`, that sum to `total` and minimise sum(weights^2 / count).

    Apart from rounding they are proportional to `weights`: p_k gives equation 4.40, p_k sqrt(theta_k) gives 4.37.
    """
    if not weights.any():
        weights = np.ones(len(weights))
    counts = np.full(len(weights), least)
    spare = max(total - counts.sum(), 0)
    counts = np.maximum(counts, (spare * weights / weights.sum()).astype(int) - 1)
    for _ in range(total - counts.sum()):
        counts[np.argmax(weights**2 / (counts * (counts + 1.0)))] += 1
    return counts.tolist()


def most_probable(probabilities: Sequence[Sequence[float]], count: int) -> list[tuple[tuple[int, ...], float]]:
    """The `count` most probable picks of one entry from each descending list, without listing the product."""

    def chance(pick: tuple[int, ...]) -> float:
        return math.prod(row[i] for row, i in zip(probabilities, pick, strict=True))

    first = (0,) * len(probabilities)
    frontier, seen = [(-chance(first), first)], {first}
    found: list[tuple[tuple[int, ...], float]] = []
    while frontier and len(found) < count:
        negative, pick = heapq.heappop(frontier)
        found.append((pick, -negative))
        for place, i in enumerate(pick):
            successor = (*pick[:place], i + 1, *pick[place + 1 :])
            if i + 1 < len(probabilities[place]) and successor not in seen:
                seen.add(successor)
                heapq.heappush(frontier, (-chance(successor), successor))
    return found
