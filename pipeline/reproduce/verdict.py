"""Whether our figure and a printed one differ by more than the errors of both explain."""

import math
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from scipy.special import ndtr, stdtrit
from scipy.stats import fisher_exact

from pipeline.reproduce.measures import Measure

Verdict = Literal["agrees", "differs", "too noisy"]

# Three standard errors: among some hundreds of cells, about one differs by chance.
_TAIL = float(ndtr(-3))
# Agreement means little beyond these: our error in a rate, and the error of any other difference over the value.
_NOISY_RATE = 0.04
_NOISY_RATIO = 0.15


@dataclass(frozen=True)
class Printed:
    """A value as the paper prints it, the macroreplications behind it, and its standard error if that is printed."""

    text: str
    macroreps: int
    se: float | None = None

    @property
    def value(self) -> float:
        return float(self.text)

    @property
    def rounding(self) -> float:
        """Half a unit in the last printed place."""
        return 0.5 * 10.0 ** int(Decimal(self.text).as_tuple().exponent)


def _of_rates(printed: Printed, ours: Measure, whole: int, trials: int) -> Verdict:
    """Fisher's exact test, which holds at rates of 0 and 1 too."""
    hits, theirs = round(ours.value / whole * trials), round(printed.value / whole * printed.macroreps)
    if fisher_exact([[hits, trials - hits], [theirs, printed.macroreps - theirs]]).pvalue < 2 * _TAIL:
        return "differs"
    # Two added hits and misses keep a few equal outcomes from looking exact (Agresti and Coull).
    rate = (hits + 2) / (trials + 4)
    return "too noisy" if math.sqrt(rate * (1 - rate) / (trials + 4)) > _NOISY_RATE else "agrees"


def judge(printed: Printed, ours: Measure) -> Verdict:
    """Where a paper prints no error, it is given the one that we would have had with its macroreplications."""
    if not math.isfinite(ours.value):
        return "too noisy"
    if ours.whole and ours.macroreps:
        return _of_rates(printed, ours, ours.whole, ours.macroreps)
    # A risk or a length that comes out too low by chance has too low a standard error as well.
    own = ours.se * max(printed.value / ours.value, 1) if ours.value > 0 else ours.se
    theirs = printed.se or own * math.sqrt((ours.macroreps or printed.macroreps) / printed.macroreps)
    error = math.hypot(own, theirs)
    degrees = max(ours.macroreps - 1, 1) if ours.macroreps else math.inf
    if abs(ours.value - printed.value) > printed.rounding - float(stdtrit(degrees, _TAIL)) * error:
        return "differs"
    return "too noisy" if error > _NOISY_RATIO * abs(printed.value) else "agrees"
