"""Values that lie so far from the rest that they may be mistakes."""

import numpy as np
from scipy import special

from sim.arrays import Floats, Ints

_FEWEST = 8
_MOST_SHARE = 0.05
_LEAP = 3.0  # how many times as far from the median an outlier is as the next value


def outliers(values: Floats, step: float, level: float) -> Ints:
    """The positions of a few values that stand apart, the farthest first.

    They must follow a leap, and be beyond the reach of a normal tail that is fitted to their side of the rest. Above
    positive data that tail is lognormal, so that ordinary skewed data pass. `level` is that of the test after the
    least leap. It grows with the cube of the leap, since a great one is rare in itself.
    """
    found = []
    # Zeros may be a mass of their own, and say nothing of the tail.
    kept = np.flatnonzero(values) if values.min() >= 0 else np.arange(len(values))
    if len(kept) >= _FEWEST:
        order = kept[np.argsort(values[kept])]
        x = values[order]
        above = _standing_apart(x, np.log(x) if x[0] > 0 else _long_tailed(x), step, level)
        below = _standing_apart(-x[::-1], -x[::-1], step, level)
        found = [*order[::-1][:above], *order[:below]]
    return np.array(found, dtype=np.int64)


def _long_tailed(ordered: Floats) -> Floats:
    """A scale that is logarithmic far from the median, for data that have no logarithms."""
    centred = ordered - np.median(ordered)
    return np.arcsinh(centred / (2 * np.median(np.abs(centred)) or 1.0))


def _standing_apart(ordered: Floats, scaled: Floats, step: float, level: float) -> int:
    """How many of the largest values are outliers. `scaled` holds the values on the scale on which they are normal."""
    n = len(ordered)
    middle, most = n // 2, max(int(_MOST_SHARE * n), min(3, n // _FEWEST))
    distances = ordered[::-1][: most + 1] - ordered[middle]
    leaps = distances[:-1] / np.where(distances[1:] + step > 0, distances[1:] + step, np.inf) / _LEAP
    for count in (np.flatnonzero(leaps > 1)[::-1] + 1).tolist():
        rest = scaled[middle + 1 : n - count] - scaled[middle]
        spread = np.sqrt(np.mean(rest**2)) or scaled[middle] - scaled[0]
        # Student's t with Bonferroni's bound, as in Grubbs (1950).
        chance = n * special.stdtr(len(rest), (scaled[middle] - scaled[n - count]) / spread) if spread else 1.0
        if chance < level * min(leaps[count - 1], 100) ** 3:
            return count
    return 0
