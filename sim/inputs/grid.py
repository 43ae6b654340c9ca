"""The grid to which values were rounded."""

import numpy as np
from scipy import special

from sim.arrays import Floats

_MULTIPLES = (2, 3, 5)  # the steps that people round to are products of these
_HEAP_LEVEL = 1e-5
_HEAP_EXCESS = 1.3  # how many times their share the values on a coarser grid must have
_WIDEST_HEAP = 2.0  # standard deviations; a smooth density puts its fair share on any finer grid


def detect_step(ordered: Floats) -> float:
    """The spacing of the grid on which the values lie, or 0 if there is none or no tie or zero betrays it."""
    gaps = ordered[1:] - ordered[:-1]
    noise = 1e-9 * (ordered[-1] - ordered[0])
    if noise == 0 or (gaps.min() > noise and ordered[0] != 0):
        return 0.0
    # Differences of large clock readings carry rounding error, which the wider tolerance absorbs.
    for tolerance in (noise, 1e3 * noise):
        distinct = np.sort(gaps[gaps > tolerance])
        if len(distinct) < 2:
            break
        for divisor in range(1, 61):
            step = distinct[0] / divisor
            if step < 10 * tolerance:
                break
            if _on_grid(distinct[:50], step) and _on_grid(distinct, step := _refined(distinct, step)):
                return float(step)
    return 0.0


def _refined(gaps: Floats, step: float) -> float:
    small = gaps[gaps < 100 * step]
    return float(small.sum() / np.rint(small / step).sum())


def _on_grid(gaps: Floats, step: float) -> bool:
    return bool(multiples_of(gaps, step).all())


def heaping_step(ordered: Floats, step: float) -> float:
    """The coarsest grid on which far more values lie than chance allows, or `step` if there is none.

    People who round to 5 minutes do not all do so, and a few values off the grid hide it from `detect_step`.
    """
    if not step and (ordered[1:] > ordered[:-1]).all():
        return step
    values, counts = np.unique(ordered, return_counts=True)
    found = step or _step_of_ties(values, counts)
    if not found or len(values) < 4:
        return found
    widest = _WIDEST_HEAP * _spread(ordered)
    while True:
        chances = {k: _chance_of_heaps(values, counts, found, k) for k in _MULTIPLES if k * found <= widest}
        if not chances or min(chances.values()) > _HEAP_LEVEL:
            return found
        found *= min(chances, key=chances.__getitem__)


def _spread(ordered: Floats) -> float:
    """The standard deviation of the normal with the same central 80%."""
    tenth = len(ordered) // 10
    return float(ordered[-1 - tenth] - ordered[tenth]) / 2.56


def multiples_of(values: Floats, step: float) -> np.ndarray:
    """Which of the values are whole multiples of `step`."""
    ratio = values / step
    return np.abs(ratio - np.rint(ratio)) < 2e-3


def _step_of_ties(values: Floats, counts: np.ndarray) -> float:
    """The grid of the repeated values, if they are a good part of the data."""
    tied = counts > 1
    if np.count_nonzero(tied) < 4 or counts[tied].sum() - counts.max() < 0.2 * counts.sum():
        return 0.0
    step = detect_step(np.repeat(values[tied], 2))
    return step if step and multiples_of(values[tied], step).all() else 0.0


def _chance_of_heaps(values: Floats, counts: np.ndarray, step: float, multiple: int) -> float:
    """The binomial p-value of the share of the values on the grid of `step` that are also on its `multiple`."""
    fine = multiples_of(values, step)
    coarse = fine & multiples_of(values / multiple, step)
    # The edge of the distribution is no heap, and neither is a single spike such as a limit.
    heaps = np.sort(counts[1:][coarse[1:]])[:-1].sum()
    total = heaps + counts[fine & ~coarse].sum()
    if not heaps or heaps * multiple < _HEAP_EXCESS * total:
        return 1.0
    return float(special.bdtrc(heaps - 1, total, 1 / multiple))
