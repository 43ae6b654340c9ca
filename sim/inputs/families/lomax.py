"""The Lomax distribution: a Pareto that starts at zero, or an exponential whose rate is gamma."""

import math
from dataclasses import dataclass

import numpy as np

from sim.arrays import Floats
from sim.inputs.families._long_tailed import LongTailed
from sim.inputs.likelihood import Likelihood
from sim.inputs.priors import GammaPrior
from sim.inputs.spec import Spec

_TAIL_INDEX_PRIOR = GammaPrior(1.0, 2.0)


@dataclass(repr=False, eq=False)
class Lomax(LongTailed):
    """P(X > x) = (1 + x / scale)^-shape. The moments of order `shape` and above are infinite."""

    shape: float
    scale: float

    @property
    def mean(self) -> float:
        return self.scale / (self.shape - 1) if self.shape > 1 else math.inf

    @property
    def variance(self) -> float:
        return self.mean**2 * self.shape / (self.shape - 2) if self.shape > 2 else math.inf

    def _cdf(self, x: Floats) -> Floats:
        return -np.expm1(self._logsf(x))

    def _logsf(self, x: Floats) -> Floats:
        return -self.shape * np.log1p(np.maximum(x, 0) / self.scale)

    def _ppf(self, u: Floats) -> Floats:
        return self.scale * np.expm1(-np.log1p(-u) / self.shape)

    def _logpdf(self, x: Floats) -> Floats:
        return np.where(x >= 0, np.log(self.shape / self.scale) + (1 + 1 / self.shape) * self._logsf(x), -np.inf)


def build(spec: Spec) -> Lomax:
    spec.allow("shape", "scale")
    return Lomax(spec.number("shape", "positive"), spec.number("scale", "positive"))


class LomaxLikelihood(Likelihood):
    """theta = (log shape, log(scale / shape)), of which the second stays put as the shape grows.

    The likelihood levels off towards the exponential, so the shape needs a proper prior: 1/shape is exponential with
    mean 1/2, which shrinks towards the simpler model in the manner of Simpson et al. (2017). It is flat in log scale.
    """

    make = Lomax
    coordinates = (("shape", "positive"), ("scale", "positive"))

    def natural(self, *theta: Floats) -> tuple[Floats, ...]:
        return np.exp(theta[0]), np.exp(theta[0] + theta[1])

    @property
    def start(self) -> Floats:
        """Near the exponential, the mean logarithm is that of scale / shape less Euler's constant."""
        return np.array([1.0, self.sample.logs.mean + 0.4])

    @property
    def spread(self) -> Floats:
        return np.array([4.0, 1.3]) / math.sqrt(self.sample.n)

    def log_prior(self, theta: Floats) -> Floats:
        default = 0.0 if "shape" in (self.prior or ()) else _TAIL_INDEX_PRIOR.log_density(-theta[:, 0])
        return super().log_prior(np.column_stack((theta[:, 0], theta.sum(axis=1)))) + default

    def estimate(self) -> Floats:
        return self.estimate_or_mode()


LIKELIHOOD = LomaxLikelihood
