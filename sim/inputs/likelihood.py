"""A family's likelihood and prior, bound to one sample."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
from numpy.random import Generator

from sim.arrays import Floats
from sim.errors import BadInput, NoEstimate
from sim.inputs import priors
from sim.inputs.base import Distribution
from sim.inputs.latin import Variates
from sim.inputs.peak import Peak, climb, search
from sim.inputs.sample import Sample
from sim.inputs.spec import Domain, Spec
from sim.inputs.stamps import Durations

BLOCK = 1 << 16  # array elements worked on at once, so that temporaries stay in cache
_NEAR_MODE = 4.0  # posterior standard deviations


class Conjugate(NamedTuple):
    """A posterior in closed form: the log of the integral of prior times likelihood, and rows of theta."""

    log_integral: float
    draw: Callable[[Variates], Floats]


class Likelihood(ABC):
    """Parameters are handled as `theta`, one row for each value, on an unbounded scale.

    A family supplies `make`, `coordinates`, `natural` and `start`. The rest has general versions, which a
    family overrides where it knows a closed form or a faster way.
    """

    make: Any  # builds the distribution from what `natural` returns
    coordinates: ClassVar[tuple[tuple[str, Domain], ...]]  # theta's first columns: these, their logs or their logits
    support: ClassVar[str] = "positive"  # or "real", or "counts"
    regular: ClassVar[bool] = True  # the support is fixed and the information matrix is nonsingular
    needs: ClassVar[int] = 2  # distinct values

    def __init__(self, sample: Sample, prior: Any, positive: bool) -> None:
        self.sample = sample
        self.prior = prior
        self.positive = positive

    def on(self, sample: Sample) -> Self:
        return type(self)(sample, self.prior, self.positive)

    @classmethod
    def read_prior(cls, spec: Spec) -> Any:
        if not cls.coordinates:
            raise BadInput(f"{spec.owner} cannot be set; remove it, or give a training sample")
        return priors.independent(spec, dict(cls.coordinates))

    @property
    def proper(self) -> bool:
        return self.prior is not None and len(self.prior) == len(self.start)

    def check(self) -> None:
        """Raise NoEstimate if the family cannot describe the sample."""
        x = self.sample.ended.flat.points
        if self.support == "counts" and self.sample.censored.size:
            raise NoEstimate("a family of counts takes no censored values")
        if self.support != "real" and x[0] < 0:
            raise NoEstimate("the data have negative values")
        if self.support == "positive" and x[0] == 0:
            raise NoEstimate("the data are all zero")
        if self.support == "counts" and (x != np.rint(x)).any():
            raise NoEstimate("the data are not whole numbers")
        if self.needs > 1 and self.sample.distinct < self.needs:
            if isinstance(self.sample, Durations):
                raise NoEstimate("the stamps are too coarse to show its shape")
            ended = " that ended" if self.sample.censored.size else ""
            raise NoEstimate(f"it needs at least {self.needs} distinct values{ended}")

    @abstractmethod
    def natural(self, *theta: Any) -> tuple[Any, ...]:
        """The arguments of `make`, from the columns of theta."""

    @property
    @abstractmethod
    def start(self) -> Floats:
        """A rough estimate of theta."""

    @property
    def spread(self) -> Floats:
        """The rough size of theta's standard errors."""
        return np.full(len(self.start), self.sample.n**-0.5)

    def batch(self, theta: Floats) -> Distribution:
        """One distribution whose parameters are columns."""
        return self.make(*self.natural(*theta.T[:, :, None]))

    def distributions(self, theta: Floats) -> list[Distribution]:
        return list(map(self.make, *(column.tolist() for column in self.natural(*theta.T))))

    def log_likelihood(self, theta: Floats) -> Floats:
        sample = self._condensed
        rows = max(1, BLOCK // sample.terms)
        return np.concatenate(
            [sample.log_likelihood(self.batch(theta[i : i + rows])) for i in range(0, len(theta), rows)]
        )

    @cached_property
    def _condensed(self) -> Sample:
        return self.sample.condensed(self._blocks)

    @property
    def _blocks(self) -> int:
        """The error of condensing grows as n / blocks^4, so this holds it level."""
        sample = self.sample
        if sample.censored.size or isinstance(sample, Durations):
            # These terms cost the most, so small samples and small fractions of a likelihood are condensed too.
            return round(64 * (sample.n / 1000) ** 0.25)
        return round(64 * max(len(sample.points) / 1000, 1) ** 0.25)

    def default_priors(self) -> dict[str, priors.Prior]:
        """For the coordinates whose noninformative prior is not flat in theta."""
        return {}

    def log_prior(self, theta: Floats) -> Floats:
        given = self.default_priors() | (self.prior or {})
        total = np.zeros(len(theta))
        for column, (name, _) in zip(theta.T, self.coordinates, strict=False):
            if name in given:
                total += given[name].log_density(column)
        return total

    def log_posterior(self, theta: Floats) -> Floats:
        """Not normalised."""
        with np.errstate(all="ignore"):
            value = self.log_likelihood(theta) + self.log_prior(theta)
        return np.where(value < np.inf, value, -np.inf)

    def conjugate(self) -> Conjugate | None:
        return None

    @cached_property
    def peak(self) -> Peak:
        """The posterior's mode and curvature."""
        return (climb if self.regular else search)(self.log_posterior, self.start, self.spread)

    def estimate(self) -> Floats:
        """The maximum likelihood estimate of theta."""
        return (climb if self.regular else search)(self.log_likelihood, self.start, self.spread).at

    def estimate_or_mode(self) -> Floats:
        """The maximum likelihood estimate, or the posterior's mode if the likelihood has no maximum near that."""
        peak = self.peak
        try:
            theta = climb(self.log_likelihood, peak.at, self.spread).at
        except NoEstimate:
            return peak.at
        return theta if np.linalg.norm(np.linalg.solve(peak.root, theta - peak.at)) < _NEAR_MODE else peak.at

    def refit(self, theta: Floats, rng: Generator, count: int) -> list[Distribution]:
        """The fits to `count` samples like this one, drawn at theta and recorded as it was."""
        source = self.make(*map(float, self.natural(*theta)))
        fits: list[Distribution] = []
        for _ in range(10 * count + 20):
            x, censored = self.sample.recorded(source.sample(rng, round(self.sample.n)), rng)
            if censored.all():
                continue
            likelihood = self.on(self.sample.like(x[~censored], self.support != "counts").with_censored(x[censored]))
            try:
                likelihood.check()
                fits += likelihood.distributions(likelihood.estimate()[None])
            except NoEstimate:
                continue
            if len(fits) == count:
                return fits
        raise NoEstimate("most resamples cannot be fitted; collect more data or choose a simpler family")
