"""The likelihood of differences between rounded clock readings.

A time x that starts at phase u of a tick is recorded as floor((u + x) / step) ticks. So it errs by up to a whole step,
with a triangular law. The phase is integrated out on a lattice of equally likely phases.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.random import Generator

from sim.arrays import Floats, Ints
from sim.inputs.base import Distribution
from sim.inputs.recording import Flags
from sim.inputs.sample import CANCELLED, Sample

_PHASES_PER_SCALE = 8  # a lattice this fine moves an exponential's mean by under 0.1%
_MOST_PHASES = 64
_LARGE_SAMPLE = 5000  # beyond this size the lattice is refined as the standard errors shrink
_CROWDED_SHARE = 0.02  # of the values at one tick, near which a density may bend within a step
_SMOOTH_BEYOND = 16  # ticks
_SMALL_FRACTION = 0.1


def between(x: Floats, step: float, rng: Generator, successive: bool) -> Floats:
    """Times as rounded stamps would give them. If they are `successive`, each in a row starts as the last ends."""
    steps = np.maximum(x, 0) / step
    if not successive:
        return np.floor(rng.random(x.shape) + steps) * step
    return np.diff(np.floor(rng.random((*x.shape[:-1], 1)) + steps.cumsum(axis=-1)), prepend=0.0) * step


def _phase_count(ticks: Ints) -> int:
    scale = min(ticks.mean(), ticks.std(), len(ticks) / max(2 * int(np.count_nonzero(ticks == 1)), 1))
    wanted = _PHASES_PER_SCALE * max(len(ticks) / _LARGE_SAMPLE, 1) ** 0.25 / max(scale, 1e-9)
    return int(np.clip(np.ceil(wanted), 2, _MOST_PHASES))


def _sparse(distinct: Ints, counts: Ints) -> Flags:
    """Which of the ascending ticks lie so far from the least and from any common one that rounding hardly matters."""
    common = np.append(distinct[0], distinct[counts > _CROWDED_SHARE * counts.sum()])
    return np.abs(distinct[:, None] - common).min(axis=1) > _SMOOTH_BEYOND


@dataclass(kw_only=True)
class Durations(Sample):
    """Differences that share no stamp. `counts` of them are recorded as each of the ascending `ticks`.

    Those out in a thin tail are its `points`.
    """

    ticks: Ints
    phases: int

    @classmethod
    def between_stamps(cls, ticks: Ints, step: float) -> Durations:
        """The sample of these whole numbers of steps."""
        distinct, counts = np.unique(ticks, return_counts=True)
        far = _sparse(distinct, counts)
        centres, weights = distinct.astype(np.float64), counts.astype(np.float64)
        return Durations(
            points=step * centres[far],
            weights=weights[far],
            low=step * (centres[~far] - 1),
            high=step * (centres[~far] + 1),
            counts=weights[~far],
            step=step,
            ticks=distinct[~far],
            phases=_phase_count(ticks),
        )

    @cached_property
    def origin(self) -> float:
        return 0.0

    @property
    def terms(self) -> int:
        return 2 * len(self.ticks) * self.phases + len(self.points) + len(self.censored)

    @property
    def distinct(self) -> int:
        """Two neighbouring values show a mean and no spread."""
        count = len(self.ticks) + len(self.points)
        return count if count > 2 else 1

    def _centres(self) -> Floats:
        near_zero = min(self.ticks @ self.counts / self.counts.sum(), 1.0) / 4
        return np.maximum(self.ticks, near_zero) * self.step

    def recorded(self, x: Floats, rng: Generator) -> tuple[Floats, Flags]:
        limits = self.limits(rng, x.shape) if self.censored.size else np.inf
        return between(np.minimum(x, limits), self.step, rng, successive=False), x > limits

    def like(self, ended: Floats, continuous: bool) -> Sample:
        return Durations.between_stamps(np.rint(ended / self.step).astype(np.int64), self.step)

    def _at_most(self, distribution: Distribution, ticks: np.ndarray) -> Floats:
        """The chance of at most so many ticks. The last two axes are the ticks and the phase of the start."""
        phases = (np.arange(self.phases) + 0.5) / self.phases
        # A negative time cannot be recorded, so a family that has some loses that probability.
        x = np.maximum(ticks[:, None] + 1 - phases, -phases[0]) * self.step
        cdf = distribution.cdf(x.ravel())
        return cdf.reshape(*cdf.shape[:-1], *x.shape)

    def recorded_cdf(self, distribution: Distribution, edges: Floats) -> Floats:
        return self._at_most(distribution, np.floor(edges / self.step)).mean(axis=-1)

    def _masses(self, distribution: Distribution) -> tuple[Floats, Floats]:
        """The chance of each of the `ticks` from each phase, and the logarithm of a factor for each of the `ticks`.

        The factor is 1, but far in a tail, where differences cancel. There it is the density, and the chances are 1.
        """
        needed = np.union1d(self.ticks - 1, self.ticks)
        at_most, index = self._at_most(distribution, needed), needed.searchsorted(self.ticks)
        below, through = at_most[..., index - 1, :], at_most[..., index, :]
        masses = np.maximum(through - below, 0)
        lost = masses.max(axis=-1) <= CANCELLED * below.max(axis=-1)
        if not lost.any():
            return masses, np.zeros(lost.shape)
        density = np.minimum(distribution.logpdf(self._centres()) + np.log(self.step), np.log(CANCELLED))
        return np.where(lost[..., None], 1.0, masses), np.where(lost, density, 0.0)

    def _log_likelihood_of_ended(self, distribution: Distribution) -> Floats:
        masses, log_factors = self._masses(distribution)
        total = self._log_chance(distribution, masses) + (log_factors - np.log(self.step)) @ self.counts
        return total + distribution.logpdf(self.points) @ self.weights if self.points.size else total

    def _log_chance(self, distribution: Distribution, masses: Floats) -> Floats:
        return np.log(masses.mean(axis=-1)) @ self.counts


@dataclass(kw_only=True)
class Gaps(Durations):
    """Differences of successive stamps. Neighbours share a stamp, so their errors cancel and they are not independent.

    The likelihood takes as independent the *bursts*: the events that share a tick, with the gap that follows the last
    of them. That is exact for a Poisson process. `burst_counts` bursts have `burst_sizes` events, and end with the
    gap `ticks[burst_ends]`, or where that index is past the end with one of the `points`.
    """

    burst_sizes: Ints
    burst_ends: Ints
    burst_counts: Floats

    @classmethod
    def in_order(cls, ticks: Ints, step: float, restarts: Ints) -> Gaps:
        """The sample of these whole numbers of steps. A new series starts at each position in `restarts`."""
        plain = Durations.between_stamps(ticks, step)
        last = np.flatnonzero(ticks)
        series_start = np.append(0, restarts)[np.searchsorted(restarts, last, side="right")]
        sizes = last + 1 - np.maximum(np.append(0, last[:-1] + 1), series_start)
        near = len(plain.ticks)
        ends = np.where(np.isin(ticks[last], plain.ticks), np.searchsorted(plain.ticks, ticks[last]), near)
        codes, counts = np.unique(sizes * (near + 1) + ends, return_counts=True)
        sizes, ends = np.divmod(codes, near + 1)
        return Gaps(**vars(plain), burst_sizes=sizes, burst_ends=ends, burst_counts=counts.astype(np.float64))

    def power(self, fraction: float) -> Sample:
        """A fraction of the likelihood has that fraction of its error, so a coarser lattice will do."""
        weights, counts, burst_counts = self.weights * fraction, self.counts * fraction, self.burst_counts * fraction
        phases = max(self.phases // 2, 2) if fraction < _SMALL_FRACTION else self.phases
        return replace(self, weights=weights, counts=counts, burst_counts=burst_counts, phases=phases)

    @property
    def terms(self) -> int:
        return self.phases * max(2 * len(self.ticks), self.phases, len(self.burst_counts)) // 4 + len(self.points)

    @property
    def distinct(self) -> int:
        count = len(self.burst_counts) + max(len(self.points) - 1, 0)
        return count if count > 2 else 1

    def recorded(self, x: Floats, rng: Generator) -> tuple[Floats, Flags]:
        return between(x, self.step, rng, successive=True), np.zeros(x.shape, dtype=bool)

    def like(self, ended: Floats, continuous: bool) -> Sample:
        return Gaps.in_order(np.rint(ended / self.step).astype(np.int64), self.step, np.zeros(0, np.int64))

    def reached(self, distribution: Distribution, events: int) -> Floats:
        """The chance that a burst has a j-th event at each phase. The last two axes are j = 1..events and the phase."""
        before, within = np.moveaxis(self._at_most(distribution, np.array([-1, 0]))[..., ::-1], -2, 0)
        # The chances of moving on by 0, 1, ... phases, and the matrix that they make.
        moves = np.maximum(np.diff(within, prepend=before[..., :1]), 0)
        padded = np.concatenate((np.zeros_like(moves[..., 1:]), moves), axis=-1)
        phases = np.arange(self.phases)
        transition = padded.take(self.phases - 1 + phases - phases[:, None], axis=-1)
        # An event is the first of its tick if the gap before it is longer than its phase.
        first = np.maximum(1 - within, 1e-300)
        chances = [(first / first.sum(axis=-1, keepdims=True))[..., None, :]]
        for _ in range(events - 1):
            chances.append(chances[-1] @ transition)
        return np.concatenate(chances, axis=-2)

    def _log_chance(self, distribution: Distribution, masses: Floats) -> Floats:
        reached = self.reached(distribution, int(self.burst_sizes.max()))
        # The density of one of the points is the same from every phase, and is counted apart.
        ends = np.concatenate((masses, np.ones_like(masses[..., :1, :])), axis=-2)
        chances = (reached @ ends.swapaxes(-1, -2))[..., self.burst_sizes - 1, self.burst_ends]
        return np.log(np.maximum(chances, 1e-300)) @ self.burst_counts
