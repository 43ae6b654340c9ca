"""How a sample was rounded, and the `Sample` that allows for it."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from sim.arrays import Floats, Ints
from sim.inputs.grid import detect_step, heaping_step, multiples_of
from sim.inputs.recording import Recording
from sim.inputs.sample import COARSE, Sample
from sim.inputs.stamps import Durations, Gaps

_CROWDED = 16  # events in a tick, beyond which the stamps show the rate and hardly anything else
# A burst larger than this is a batch, whose chance would underflow. The gaps then count as independent.
_BURST, _BURST_PER_RATE = 40, 4
_FEW = 10
_LARGEST_TICK = 2.0**52


@dataclass(frozen=True)
class Rounding:
    """`step` is that of the grid, or 0. With `heaped`, some values lie off the grid and are moved to it.

    `form` says what was rounded: the `values` themselves, or the stamps between which they are `durations` or `gaps`.
    Gaps are `crowded` if many events share each stamp.
    """

    step: float
    form: Literal["values", "durations", "gaps", "crowded"] = "values"
    heaped: bool = False

    @property
    def of_stamps(self) -> bool:
        return self.form != "values"

    def ticks(self, values: Floats) -> Ints:
        """The values in whole steps."""
        steps = values / self.step
        if self.form in ("gaps", "crowded"):
            return np.diff(np.floor(steps.cumsum() + 0.501), prepend=0).astype(np.int64)
        # Values that lie midway go up and down in turn.
        nudge = np.empty(len(values))
        nudge[np.argsort(values, kind="stable")] = np.resize([1e-3, -1e-3], len(values))
        return np.rint(steps + nudge).astype(np.int64)

    def seen(self, values: Floats, recording: Recording) -> Floats:
        """The values as the likelihood takes them, in their order."""
        if self.form == "crowded":
            # Given their number, the events of a Poisson process are uniform in a tick (Kim and Whitt 2014).
            stamps = np.append(0, self.ticks(values).cumsum())
            return np.diff(np.sort(stamps + np.random.default_rng(0).random(len(stamps)))) * self.step
        if not (self.heaped or self.of_stamps):
            return values
        moved, ended = values.copy(), recording.ended(len(values))
        moved[ended] = self.ticks(values[ended]) * self.step
        return moved

    def sample(self, values: Floats, recording: Recording, continuous: bool) -> Sample:
        """The values for the likelihood of a continuous family, or of one for counts."""
        seen = self.seen(values, recording) if continuous else values
        ended = seen if recording.censored is None else seen[~recording.censored]
        if continuous and self.form == "gaps":
            gaps = Gaps.in_order(self.ticks(ended), self.step, recording.restarts)
            if gaps.burst_sizes.size and gaps.burst_sizes.max() <= _BURST + _BURST_PER_RATE * self.step / ended.mean():
                return gaps
        if continuous and self.form in ("gaps", "durations"):
            sample: Sample = Durations.between_stamps(self.ticks(ended), self.step)
        else:
            sample = Sample.of(np.sort(ended), 0.0 if self.form == "crowded" else self.step, continuous)
        return sample if recording.censored is None else sample.with_censored(seen[recording.censored])


def rounding_of(ordered: Floats, recording: Recording, resolution: float | None) -> Rounding:
    """The rounding of the values that ended. A `resolution` that the user gives is not questioned."""
    found = detect_step(ordered) if resolution is None else resolution
    if recording.times in ("gaps", "durations") and resolution != 0 and 0 <= ordered[0] < ordered[-1]:
        fine = resolution or max(_common_step(ordered, recording.stamp_step), _common_step(ordered, found))
        step = resolution or heaping_step(ordered, fine)
        if step and _is_coarse(ordered, step):
            heaped = not multiples_of(ordered, step).all()
            if recording.times == "durations" or recording.censored is not None:
                return Rounding(step, "durations", heaped)
            return Rounding(step, "crowded" if step > _CROWDED * ordered.mean() else "gaps", heaped)
    step = heaping_step(ordered, found) if resolution is None else found
    return Rounding(step, heaped=step != found)


def _common_step(ordered: Floats, step: float) -> float:
    """The greatest multiple of `step` that divides every value, as when the seconds of all stamps are 00."""
    if not step or ordered[-1] / step > _LARGEST_TICK or not multiples_of(ordered, step).all():
        return 0.0
    return step * int(np.gcd.reduce(np.rint(ordered / step).astype(np.int64)))


def _is_coarse(ordered: Floats, step: float) -> bool:
    """Whether the step is large beside the standard deviation or the quartiles, or many times are a single step."""
    quarter = len(ordered) // 4
    scale = min(float(ordered.std()), float(ordered[-1 - quarter] - ordered[quarter]) or np.inf)
    single = int(np.count_nonzero(np.rint(ordered / step) == 1))
    return step > COARSE * scale or single > max(COARSE * len(ordered), _FEW)
