"""Warnings about labels that independent draws from the labels seen would misrepresent."""

from collections import defaultdict

import numpy as np
from scipy import special

from sim.arrays import Floats, Ints

_UNSEEN_WARNED = 0.1
_LEVEL = 0.001


def _spellings(labels: list[str]) -> list[str]:
    alike = defaultdict(list)
    for label in labels:
        alike["".join(label.casefold().split())].append(label)
    return [
        f"The labels {' and '.join(map(repr, own))} are kept apart. If they mean the same, spell them alike."
        for own in alike.values()
        if len(own) > 1
    ]


def warnings(labels: list[str], counts: Floats) -> list[str]:
    """The chance that the next label is a new one is about the share of values seen only once (Good 1953)."""
    found, once, n = _spellings(labels), np.count_nonzero(counts == 1), counts.sum()
    if len(labels) == 1:
        found.append(
            f"Every value is {labels[0]!r}, so no run will see another label. "
            "If others can occur, list them with a count of 0 under summary: {counts: ...}."
        )
    elif once > 1 and once / n >= _UNSEEN_WARNED and counts.all():
        found.append(
            f"{once:,} labels occur only once, so about {once / n:.0%} of new values would have a label that no run "
            "will see. Join the rare labels into one, or check that column names the right one."
        )
    return found


def about_order(sequence: Ints) -> list[str]:
    """Whether a label follows itself too often.

    Shuffled labels give a number of repeats that varies less than a binomial one does, so this test errs on the
    quiet side. Sorted labels say nothing of their order.
    """
    n, counts = len(sequence), np.bincount(sequence)
    repeats = int(np.count_nonzero(sequence[1:] == sequence[:-1]))
    if n - repeats == np.count_nonzero(counts):
        return []
    chance = float(np.sum(counts * (counts - 1.0))) / (n * (n - 1))
    if special.bdtrc(repeats - 1, n - 1, chance) >= _LEVEL:
        return []
    return [
        f"The labels come in runs: {repeats / (n - 1):.0%} repeat the one before, where chance gives {chance:.0%}. "
        "They are drawn independently, so the interval may be too narrow. If a case has several rows, set once_per."
    ]
