"""A family with a point mass at zero."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.random import Generator
from scipy import special

from sim.arrays import Floats
from sim.errors import NoEstimate
from sim.inputs.base import Distribution
from sim.inputs.likelihood import Likelihood
from sim.inputs.priors import BetaPrior, part
from sim.inputs.sample import Sample
from sim.inputs.spec import Spec
from sim.inputs.stamps import Durations

_JEFFREYS = BetaPrior(0.5, 0.5)


class ZeroInflated(Distribution):
    """Zero with probability `zero`, and otherwise a value of `base`, which is not negative."""

    def __init__(self, base: Distribution, zero: float) -> None:
        self.base = base
        self.zero = zero

    @property
    def family(self) -> str:
        return f"zero_inflated_{self.base.family}"

    @property
    def parameters(self) -> dict[str, Any]:
        return {**self.base.parameters, "zero": self.zero}

    @property
    def discrete(self) -> bool:
        return self.base.discrete

    @property
    def mean(self) -> float:
        return (1 - self.zero) * self.base.mean

    @property
    def variance(self) -> float:
        return (1 - self.zero) * (self.base.variance + self.zero * self.base.mean * self.base.mean)

    def features(self) -> Floats:
        (mean, sd, _), kept = self.base.features(), 1 - self.zero
        return np.array([kept * mean, np.sqrt(kept * (sd * sd + self.zero * mean * mean)), self.ppf(0.5)])

    def sample(self, rng: Generator, size: int) -> Floats:
        return np.where(rng.random(size) < self.zero, 0.0, self.base.sample(rng, size))

    def _cdf(self, x: Floats) -> Floats:
        return self.zero * (x >= 0) + (1 - self.zero) * self.base._cdf(x)

    def _logsf(self, x: Floats) -> Floats:
        return np.log1p(-self.zero * (x >= 0)) + self.base._logsf(x)

    def _ppf(self, u: Floats) -> Floats:
        return np.where(u <= self.zero, 0.0, self.base._ppf(np.maximum((u - self.zero) / (1 - self.zero), 0)))

    def _logpdf(self, x: Floats) -> Floats:
        """At zero it is the logarithm of the probability."""
        return np.where(x == 0, np.log(self._cdf(x)), np.log1p(-self.zero) + self.base._logpdf(x))


def inflated(spec: Spec, build: Callable[[Spec], Distribution]) -> ZeroInflated:
    """The distribution of `spec`, whose parameters other than `zero` are for `build`."""
    zero = spec.number("zero", "probability")
    return ZeroInflated(build(spec.without("zero")), zero)


class ZeroInflatedLikelihood(Likelihood):
    """theta is the base family's, and then the logit of `zero`. The prior is a pair: the base's, and that of `zero`."""

    base: ClassVar[Any]
    needs = 1

    def __init__(self, sample: Sample, prior: Any, positive: bool) -> None:
        super().__init__(sample, prior, positive)
        self._zero_prior: BetaPrior | None
        base_prior, self._zero_prior = prior or (None, None)
        at_zero, around_zero = sample.points == 0, (sample.low < 0) & (sample.high > 0)
        self._zeros = sample.zeros
        self._width = float((sample.high - sample.low)[around_zero].sum())
        others = replace(
            sample,
            points=sample.points[~at_zero],
            weights=sample.weights[~at_zero],
            low=sample.low[~around_zero],
            high=sample.high[~around_zero],
            counts=sample.counts[~around_zero],
        )
        # Between stamps, a zero and its neighbours do not have separate terms in the likelihood.
        self._separate = not isinstance(sample, Durations)
        self._base = self.base(others if self._separate else sample, base_prior, True)

    @classmethod
    def read_prior(cls, spec: Spec) -> Any:
        rest = spec.without("zero")
        zero = BetaPrior.read(part(spec, "zero")) if "zero" in spec else None
        return cls.base.read_prior(rest) if rest.values else None, zero

    @property
    def proper(self) -> bool:
        return bool(self._base.proper)

    def check(self) -> None:
        super().check()
        if not self._base.sample.ended.n:
            raise NoEstimate("the data are all zero")
        if not self._separate and self.sample.distinct <= len(self.start) + 1:
            raise NoEstimate("the stamps are too coarse to tell true zeros from short times")
        if isinstance(self.sample, Durations) and self._base.needs > 1 and not self.sample.points.size:
            # Zeros and one fixed time would explain these, and the posterior of the spread would be improper.
            positive = self.sample.ticks[self.sample.ticks > 0]
            if not positive.size or np.ptp(positive) < 2:
                raise NoEstimate("the stamps are too coarse to show its shape")
        self._base.check()

    def make(self, *arguments: Any) -> ZeroInflated:
        return ZeroInflated(self.base.make(*arguments[:-1]), arguments[-1])

    def natural(self, *theta: Floats) -> tuple[Floats, ...]:
        return *self._base.natural(*theta[:-1]), special.expit(theta[-1])

    def distributions(self, theta: Floats) -> list[Distribution]:
        return list(map(ZeroInflated, self._base.distributions(theta[:, :-1]), special.expit(theta[:, -1]).tolist()))

    @cached_property
    def start(self) -> Floats:
        return np.append(self._base.start, np.log((self._zeros + 0.5) / (self.sample.n - self._zeros + 0.5)))

    @property
    def spread(self) -> Floats:
        return np.append(self._base.spread, np.sqrt(1 / (self._zeros + 1) + 1 / (self.sample.n - self._zeros + 1)))

    def log_likelihood(self, theta: Floats) -> Floats:
        if not self._separate:
            return super().log_likelihood(theta)
        # A quadrature grid repeats the base's parameters in runs.
        new = np.append(True, (theta[1:, :-1] != theta[:-1, :-1]).any(axis=1))
        distinct, index = theta[new, :-1], new.cumsum() - 1
        log_kept = special.log_expit(-theta[:, -1])
        total = self._base.log_likelihood(distinct)[index] + (self.sample.n - self._zeros) * log_kept
        if not self._zeros:
            return total
        chance = special.expit(theta[:, -1])
        if self.sample.step or self.support == "counts":
            # The base has zeros of its own, or values that round to zero.
            low, high = self._base.batch(distinct).cdf(np.array([-self._width, self._width]) / 2).T
            chance = chance + np.exp(log_kept) * (high - low if self._width else high)[index]
        return total + self._zeros * np.log(chance / (self._width or 1.0))

    def log_prior(self, theta: Floats) -> Floats:
        return self._base.log_prior(theta[:, :-1]) + (self._zero_prior or _JEFFREYS).log_density(theta[:, -1])

    def estimate(self) -> Floats:
        return self.estimate_or_mode() if self._zeros else self.peak.at
