"""How many more values of each input to collect, for a given spend or a wanted length of the interval.

Input i adds a variance V_i that falls as 1 / n_i. With costs c_i, the least variance for a spend comes from new sizes
max(n_i, k sqrt(V_i n_i / c_i)), as in Neyman's allocation, where k follows from the spend.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sim.arrays import Floats

_MOST_GROWTH = 1e6
_HALVINGS = 80


@dataclass(frozen=True)
class Outlook:
    """The length of an interval `now`, and what it rests on.

    `shares` of its variance come from the inputs that can be collected. The rest stays, whatever is collected.
    """

    now: float
    shares: Floats
    sizes: Floats
    costs: Floats

    def length(self, more: Floats) -> float:
        """The length to expect after `more` values of each input.

        It follows the standard deviation. The long side of a lopsided interval shrinks faster than that while the
        estimate stays put, but on average new data move the estimate towards that side, and the two effects cancel.
        """
        return self.now * math.sqrt(max(1 - float(self.shares @ (more / (self.sizes + more))), 0.0))

    @property
    def shortest(self) -> float:
        """The length that no amount of data gets below."""
        return self.length(_MOST_GROWTH * self.sizes)

    def _least(self, enough: Callable[[Floats], bool]) -> Floats:
        """The cheapest of the best allocations that is `enough`, in fractions of a value."""
        worth = np.sqrt(self.shares * self.sizes / self.costs)

        def more(k: float) -> Floats:
            return np.maximum(k * worth - self.sizes, 0.0)

        if not worth.any() or enough(more(0.0)):
            return more(0.0)
        low, high = 0.0, float(np.min(self.sizes[worth > 0] / worth[worth > 0]))
        while not enough(more(high)):
            low, high = high, 2 * high
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            low, high = (low, middle) if enough(more(middle)) else (middle, high)
        return more(high)

    def for_spend(self, spend: float) -> Floats:
        """The whole numbers of values that shorten the interval most, and cost at most `spend`."""
        more = np.floor(self._least(lambda more: float(self.costs @ more) >= spend) + 1e-9)
        # What rounding down has saved goes to the input that gains most from it.
        for _ in self.costs:
            counts = np.floor((spend - self.costs @ more) / self.costs + 1e-9) * (self.shares > 0)
            more = min([more, *(more + np.diag(np.maximum(counts, 0)))], key=self.length)
        return more

    def for_length(self, length: float) -> Floats | None:
        """The cheapest whole numbers of values that give `length`, or None if none do."""
        if length <= self.shortest and length < self.now:
            return None
        return np.ceil(self._least(lambda more: self.length(more) <= length) - 1e-9)
