"""How a sample was written down: which values are unfinished, and whether they are differences of clock readings."""

from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray

from sim.arrays import Ints

Flags = NDArray[np.bool_]
Times = Literal["gaps", "durations", "lengths"]


@dataclass(frozen=True, eq=False)
class Recording:
    """What is known of the values besides their size. Each array has one entry for each value, in their order.

    `censored` marks the values that had not ended: the true one is larger.
    `times` says that the values are times, and so never counts. They are the `gaps` between successive stamps, the
    `durations` between two stamps, or `lengths` of time that were written as such.
    `stamp_step` is the step to which the stamps were rounded, in the unit of the values, or 0.
    `groups` numbers the day or other group of each gap. `rows` is where the file holds each value, for messages.
    """

    censored: Flags | None = None
    times: Times | None = None
    stamp_step: float = 0.0
    groups: Ints | None = None
    rows: Ints | None = None

    def __post_init__(self) -> None:
        if self.censored is not None and not self.censored.any():
            object.__setattr__(self, "censored", None)

    def ended(self, size: int) -> Flags:
        """Which of its `size` values are not censored."""
        return np.ones(size, dtype=bool) if self.censored is None else ~self.censored

    def extended(self, size: int, total: int) -> "Recording":
        """The recording of its `size` values and then others, which all ended, that make `total`."""
        positions = np.arange(total)
        groups = np.searchsorted(np.append(self.restarts, size), positions, side="right")
        return Recording(np.isin(positions, np.flatnonzero(~self.ended(size))), self.times, self.stamp_step, groups)

    def place(self, index: int) -> str:
        """Where the user finds a value."""
        return f"value {index + 1:,}" if self.rows is None else f"row {self.rows[index]:,}"

    def details(self) -> dict[str, Any]:
        """All that bears on the draws, as plain data. It is empty for ordinary values."""
        details: dict[str, Any] = {}
        if self.censored is not None:
            details["censored"] = np.flatnonzero(self.censored).tolist()
        if self.times is not None:
            details["stamps"] = {"times": self.times, "step": self.stamp_step, "restarts": self.restarts.tolist()}
        return details

    @classmethod
    def from_details(cls, details: dict[str, Any], size: int) -> Self:
        """The recording of `size` values that gave these `details`."""
        positions, stamps = np.arange(size), details.get("stamps", {})
        groups = np.searchsorted(stamps["restarts"], positions, side="right") if stamps.get("restarts") else None
        return cls(
            np.isin(positions, details.get("censored", [])), stamps.get("times"), stamps.get("step", 0.0), groups
        )

    @property
    def restarts(self) -> Ints:
        """The positions of the first gap of each group but the first."""
        return np.zeros(0, np.int64) if self.groups is None else np.flatnonzero(np.diff(self.groups)) + 1


PLAIN = Recording()
