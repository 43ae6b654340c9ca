"""The log-logistic distribution, whose logarithm is logistic."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from sim.arrays import Floats
from sim.inputs.families._long_tailed import LongTailed
from sim.inputs.likelihood import Likelihood
from sim.inputs.spec import Spec


@dataclass(repr=False, eq=False)
class Loglogistic(LongTailed):
    """`scale` is the median. The moments of order `shape` and above are infinite."""

    shape: float
    scale: float

    def _moment(self, order: int) -> float:
        """E[(X / scale)^k] = b / sin b, with b = k pi / shape."""
        angle = order * math.pi / self.shape
        return angle / math.sin(angle) if self.shape > order else math.inf

    @property
    def mean(self) -> float:
        return self.scale * self._moment(1)

    @property
    def variance(self) -> float:
        return self.scale**2 * max(self._moment(2) - self._moment(1) ** 2, 0.0) if self.shape > 2 else math.inf

    def _logit(self, x: Floats) -> Floats:
        return self.shape * (np.log(np.maximum(x, 0)) - np.log(self.scale))

    def _cdf(self, x: Floats) -> Floats:
        return special.expit(self._logit(x))

    def _logsf(self, x: Floats) -> Floats:
        return special.log_expit(-self._logit(x))

    def _ppf(self, u: Floats) -> Floats:
        return self.scale * (u / (1 - u)) ** (1 / self.shape)

    def _logpdf(self, x: Floats) -> Floats:
        distance = np.abs(self._logit(x))
        return np.where(x > 0, np.log(self.shape) - np.log(x) - distance - 2 * np.log1p(np.exp(-distance)), -np.inf)


def build(spec: Spec) -> Loglogistic:
    spec.allow("shape", "scale")
    return Loglogistic(spec.number("shape", "positive"), spec.number("scale", "positive"))


class LoglogisticLikelihood(Likelihood):
    """theta = (log shape, log scale). The default prior is flat in both."""

    make = Loglogistic
    coordinates = (("shape", "positive"), ("scale", "positive"))

    def natural(self, *theta: Floats) -> tuple[Floats, ...]:
        return np.exp(theta[0]), np.exp(theta[1])

    @property
    def start(self) -> Floats:
        logs = self.sample.logs
        return np.array([np.log(math.pi / math.sqrt(3) / logs.sd), logs.mean])

    @property
    def spread(self) -> Floats:
        return np.array([0.8, self.sample.logs.sd]) / math.sqrt(self.sample.n)


LIKELIHOOD = LoglogisticLikelihood
