"""The posterior of how a day's arrivals are shared among its steps, over all the widths that the steps may have.

Given the days' totals, the counts of equal steps are multinomial. Each width, and a smooth curve in narrow steps, is
weighed by its evidence. Steps alone would flatten a smooth peak, and so understate the queue that it builds.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import special

from sim.arrays import Floats, Ints
from sim.errors import BadInput
from sim.inputs.processes.log import Log
from sim.inputs.processes.shapes import Curve, Steps

_STEP_COUNTS = (*range(1, 17), 18, 20, 22, 24, 28, 32, 36, 40, 48, 72, 96, 144, 288)
_MOST_STEPS = 2016
_STEPS_OF_A_CURVE = range(4, 61)
_STEADY, _STEPPED, _SMOOTH = 0.4, 0.2, 0.4  # prior probabilities


class Way(NamedTuple):
    """One way to cut the hours. The weekdays with the same number in `groups` have the same shares."""

    groups: Ints
    shape: Steps | Curve
    prior: float


def step_counts(log: Log, step: float | None) -> list[int]:
    """The numbers of steps into which the hours may be cut."""
    if step is None and not log.intervals:
        return list(_STEP_COUNTS)
    if step is None:
        return [count for count in range(1, min(log.intervals, _MOST_STEPS) + 1) if log.intervals % count == 0]
    count = round(log.hours.length / step)
    if not 1 <= count <= _MOST_STEPS or not np.isclose(count * step, log.hours.length) or log.intervals % count:
        raise BadInput(
            f"step is {step:g}, but it must cut the {log.hours.length:g} of the opening hours into at most "
            f"{_MOST_STEPS:,} whole steps, none finer than the log; change it, or set opens and closes"
        )
    return [count]


def _counts(log: Log, groups: Ints, steps: int) -> Floats:
    cells = groups[log.weekdays[log.days]] * steps + log.steps(steps)
    return np.asarray(np.bincount(cells, log.weights, (groups.max() + 1) * steps), np.float64).reshape(-1, steps)


def _ways(log: Log, groups: Ints, sizes: list[int]) -> list[Way]:
    scale = sum(1 / size for size in sizes if size > 1)
    priors = [_STEPPED / size / scale if size > 1 else _STEADY for size in sizes]
    ways = [Way(groups, Steps(_counts(log, groups, size)), prior) for size, prior in zip(sizes, priors, strict=True)]
    if narrowest := max(set(sizes) & set(_STEPS_OF_A_CURVE), default=0):
        circular = log.hours.day is not None and log.hours.length == log.hours.cycle
        ways.append(Way(groups, Curve(_counts(log, groups, narrowest), circular), _SMOOTH))
    return ways


class Profile:
    """The posterior over all the ways to cut the hours, and over the `groupings` of weekdays that share a shape."""

    def __init__(self, log: Log, groupings: list[Ints], step: float | None) -> None:
        ways = [way for groups in groupings for way in _ways(log, groups, step_counts(log, step))]
        scores = [way.shape.log_evidence + np.log(way.prior / len(way.shape.log_evidence)) for way in ways]
        self._options = [(way, setting) for way in ways for setting in range(len(way.shape.log_evidence))]
        self._chances = special.softmax(np.concatenate(scores))
        self.best = ways[int(np.argmax([special.logsumexp(row) for row in scores]))]

    @property
    def smooth(self) -> bool:
        """Whether the most probable way is a curve."""
        return isinstance(self.best.shape, Curve)

    @property
    def freedom(self) -> float:
        """About how many numbers the most probable way takes from the log."""
        groups, steps = self.best.shape.counts.shape
        return groups * (steps / 4 if self.smooth else steps - 1)

    def central(self) -> Floats:
        """shares[weekday, step] under the most probable way."""
        groups, shape, _ = self.best
        return np.tensordot(special.softmax(shape.log_evidence), shape.central(), 1)[groups]

    def draw(self, rng: Generator, count: int) -> list[Floats]:
        """`count` draws of shares[weekday, step]."""
        picks = rng.choice(len(self._options), count, p=self._chances)
        return [way.shape.draw(rng, setting)[way.groups] for way, setting in map(self._options.__getitem__, picks)]
