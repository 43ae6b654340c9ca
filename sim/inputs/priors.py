"""Priors for one parameter, from hyperparameters or by matching moments or quantiles (Berger 1985)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from sim.arrays import Floats
from sim.errors import BadInput
from sim.inputs.spec import Domain, Spec, number


def _quantiles(spec: Spec, domain: Domain) -> tuple[Floats, Floats]:
    spec.allow("quantiles")
    given = Spec(f"quantiles of {spec.owner}", spec.values["quantiles"]).values
    try:
        pairs = sorted((float(p), number(f"a quantile of {spec.owner}", q, domain)) for p, q in given.items())
    except (TypeError, ValueError) as error:
        raise BadInput(f"quantiles must map probabilities to values: {error}") from None
    if len(pairs) != 2 or not (0 < pairs[0][0] < pairs[1][0] < 1 and pairs[0][1] < pairs[1][1]):
        raise BadInput(f"{spec.owner} needs two rising quantiles, such as {{0.05: 0.2, 0.95: 0.6}}")
    p, q = np.array(pairs).T
    return p, q


def _moments(spec: Spec, domain: Domain) -> tuple[float, float]:
    spec.allow("mean", "sd", "quantiles")
    return spec.number("mean", domain), spec.number("sd", "positive")


def _root(spec: Spec, function: Callable[[float], Any], low: float, high: float) -> float:
    from scipy.optimize import brentq

    try:
        with np.errstate(all="ignore"):
            return math.exp(brentq(lambda t: function(math.exp(t)), math.log(low), math.log(high)))
    except ValueError:
        raise BadInput(f"no prior matches the quantiles of {spec.owner}; give less extreme ones") from None


@dataclass(frozen=True)
class GammaPrior:
    """For a positive parameter. A rate of 0 makes it improper."""

    shape: float
    rate: float

    @classmethod
    def read(cls, spec: Spec, inverse: bool = False) -> "GammaPrior":
        """With `inverse`, the spec describes the reciprocal of the parameter."""
        if "shape" in spec:
            name = "scale" if inverse else "rate"
            spec.allow("shape", name)
            return cls(spec.number("shape", "positive"), spec.number(name, "positive"))
        if "quantiles" not in spec:
            mean, sd = _moments(spec, "positive")
            ratio = (mean / sd) ** 2
            return cls(ratio + 2, mean * (ratio + 1)) if inverse else cls(ratio, ratio / mean)
        p, q = _quantiles(spec, "positive")
        if inverse:
            p, q = 1 - p, 1 / q
        shape = _root(spec, lambda a: np.diff(np.log(special.gammaincinv(a, p) / q))[0], 0.03, 1e10)
        return cls(shape, float(special.gammaincinv(shape, p[0]) / q[0]))

    @property
    def log_constant(self) -> float:
        return self.shape * math.log(self.rate) - math.lgamma(self.shape) if self.rate else 0.0

    def log_density(self, t: Floats) -> Floats:
        """Of the parameter's logarithm."""
        return self.log_constant + self.shape * t - self.rate * np.exp(t)


@dataclass(frozen=True)
class BetaPrior:
    """For a probability. With a = 0 it is improper."""

    a: float
    b: float

    @classmethod
    def read(cls, spec: Spec) -> "BetaPrior":
        if "a" in spec or "b" in spec:
            spec.allow("a", "b")
            return cls(spec.number("a", "positive"), spec.number("b", "positive"))
        if "quantiles" not in spec:
            mean, sd = _moments(spec, "probability")
            size = mean * (1 - mean) / sd**2 - 1
            if size <= 0:
                raise BadInput(f"sd of {spec.owner} must be below {math.sqrt(mean * (1 - mean)):.3g} at this mean")
            return cls(mean * size, (1 - mean) * size)
        p, q = _quantiles(spec, "probability")
        a = _root(spec, lambda a: special.betainc(a, special.btdtrib(a, p[0], q[0]), q[1]) - p[1], 0.02, 1e7)
        return cls(a, float(special.btdtrib(a, p[0], q[0])))

    @property
    def log_constant(self) -> float:
        return -float(special.betaln(self.a, self.b)) if self.a else 0.0

    def log_density(self, t: Floats) -> Floats:
        """Of the parameter's logit."""
        return self.log_constant + self.a * special.log_expit(t) + self.b * special.log_expit(-t)


@dataclass(frozen=True)
class NormalPrior:
    """For a real parameter."""

    mean: float
    sd: float

    @classmethod
    def read(cls, spec: Spec, df: float = math.inf) -> "NormalPrior":
        """With finite `df`, quantiles are those of a Student t and `sd` becomes its scale."""
        if "quantiles" not in spec:
            mean, sd = _moments(spec, "real")
            if df <= 2:
                raise BadInput(f"{spec.owner} has no sd when the variance is so uncertain; give quantiles")
            return cls(mean, sd * math.sqrt(1 - 2 / df))
        p, q = _quantiles(spec, "real")
        z = special.stdtrit(df, p)
        scale = (q[1] - q[0]) / (z[1] - z[0])
        return cls(float(q[0] - scale * z[0]), float(scale))

    def log_density(self, t: Floats) -> Floats:
        return -0.5 * ((t - self.mean) / self.sd) ** 2 - math.log(self.sd * math.sqrt(2 * math.pi))


Prior = GammaPrior | BetaPrior | NormalPrior


def part(spec: Spec, name: str) -> Spec:
    """What a family's prior says of one parameter."""
    return Spec(f"{name} in {spec.owner}", spec.values.get(name))


def independent(spec: Spec, domains: dict[str, Domain]) -> dict[str, Prior]:
    spec.allow(*domains)
    readers: dict[Domain, Callable[[Spec], Prior]] = {
        "positive": GammaPrior.read,
        "probability": BetaPrior.read,
        "real": NormalPrior.read,
    }
    return {name: readers[domains[name]](part(spec, name)) for name in spec.values}
