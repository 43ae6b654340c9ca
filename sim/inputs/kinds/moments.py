"""A sample of which only the mean, the standard deviation and the size are known."""

import math
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import special

from sim.arrays import Floats
from sim.errors import NoEstimate
from sim.inputs import unkind
from sim.inputs.base import Distribution
from sim.inputs.contract import Candidate, Evidence, Fit, InputDraw, Packed, RngFor
from sim.inputs.latin import Variates, stratify
from sim.inputs.matching import MATCHED, MEAN_ONLY, Fiducial
from sim.plain import plain

_SKEWED = ("gamma", "lognormal", "weibull")
_MOST_SIMULATED = 100_000
_STRATUM_DEPTH = 8
_LEVEL = 0.002
_TINY = 10
_WIDE_SPREAD = 3.0  # in means
_NEGATIVE_WARNED = 0.01


@dataclass(frozen=True)
class Moments(Evidence):
    """`sd` has the divisor n - 1. It may be None if the mean fixes it in each of the `families`."""

    mean: float
    sd: float | None
    n: int
    families: list[str] | None = None
    source: InputDraw | None = None

    @property
    def size(self) -> int:
        return self.n

    @property
    def values(self) -> Floats:
        raise NoEstimate("it resamples raw values, and a summary has none; use auto, or bootstrap")

    def _tried(self) -> list[str]:
        return self.families or (["normal"] if self._impossible("gamma") else list(_SKEWED))

    def _impossible(self, family: str) -> str | None:
        """Why `family` cannot have given these figures."""
        if family != "normal" and self.mean <= 0:
            return "its mean is above 0"
        if family not in MEAN_ONLY and not self.sd:
            return "it needs an sd above 0"
        if family not in ("normal", *MEAN_ONLY) and (self.sd or 0) >= self.mean * math.sqrt(self.n):
            return f"{self.n:,} values that are never negative cannot have so large an sd"
        return None

    def _misfit(self, family: str) -> str | None:
        """Why the sd speaks against a family in which the mean fixes it."""
        if family not in MEAN_ONLY or self.sd is None:
            return None
        expected = self.mean if family == "exponential" else math.sqrt(self.mean)
        # The Poisson's index of dispersion is chi-squared. The exponential's has twice that variance.
        df = (self.n - 1) / (2 if family == "exponential" else 1)
        below = special.chdtr(df, df * (self.sd / expected) ** 2)
        if 2 * min(below, 1 - below) >= _LEVEL:
            return None
        return f"at this mean its sd is {expected:.3g}, far from the summary's {self.sd:.3g}"

    def matched(self, family: str) -> Distribution:
        """The member of `family` with this mean and sd."""
        return MATCHED[family](np.array([self.mean]), np.array([self.sd or 0.0]))[0]

    @property
    def typical(self) -> Distribution:
        return self._fit().candidates[0].mle

    def fit(self, rng_for: RngFor) -> Fit:
        return self._fit()

    def _fit(self) -> Fit:
        """Two figures cannot tell families apart that match both, so those are equally probable."""
        tried = self._tried()
        failed = {family: why for family in tried if (why := self._impossible(family))}
        misfits = {family: why for family in tried if family not in failed and (why := self._misfit(family))}
        if len(failed) + len(misfits) < len(tried):
            failed |= misfits
        candidates = [_Matched(family, self) for family in tried if family not in failed]
        if not candidates:
            raise NoEstimate("no family can be fitted: " + "; ".join(f"{name}: {why}" for name, why in failed.items()))
        for one in candidates:
            one.probability = 1 / len(candidates)
        return Fit(candidates, failed)

    def truths(self, fit: Fit) -> dict[str, InputDraw]:
        best = fit.candidates[0].mle
        return super().truths(fit) | unkind.truths(best, best, self.n)

    def like(self, truth: Distribution, rng_for: RngFor) -> "Moments":
        values = truth.sample(rng_for("data"), min(self.n, _MOST_SIMULATED))
        mean, sd = float(values.mean()), float(values.std(ddof=1))
        if self.n > len(values):
            # The errors of a larger sample are smaller by the root of the ratio of the sizes.
            kept, true_sd = math.sqrt(len(values) / self.n), math.sqrt(truth.variance)
            mean, sd = truth.mean + kept * (mean - truth.mean), true_sd + kept * (sd - true_sd)
        return replace(self, mean=mean, sd=None if self.sd is None else sd)

    def _warnings(self, families: list[str]) -> list[str]:
        found = [
            f"The summary does not fit the {family}: {why}. Name other families."
            for family in families
            if (why := self._misfit(family))
        ]
        if self.n < _TINY:
            found.append(f"The sample is tiny (n = {self.n}), so the answer rests on the families assumed.")
        spread = (self.sd or 0.0) / self.mean if self.mean > 0 else 0.0
        if self.families is None and "normal" not in families and spread > _WIDE_SPREAD:
            found.append(
                f"The sd is {spread:.2g} times the mean, and the values are taken to be never negative, which makes "
                "them very skewed. If they can be negative, set families: [normal]."
            )
        if "normal" in families and spread and (negative := special.ndtr(-1 / spread)) > _NEGATIVE_WARNED:
            found.append(
                f"Under the normal, {negative:.0%} of the values are negative. "
                "If they cannot be, check the summary, and set families: [gamma, lognormal, weibull]."
            )
        return found

    def _notes(self, families: list[str]) -> list[str]:
        if self.families is not None:
            return []
        if families == ["normal"]:
            return ["the summary allows negative values, so it is taken as normal (families sets others)"]
        return [f"a summary does not show the shape, so {', '.join(families)} count alike (families sets others)"]

    def describe(self, fit: Fit, rng: Generator) -> dict[str, Any]:
        families = [one.family for one in fit.candidates]
        candidates = [
            {"family": one.family, "probability": one.probability, "parameters": one.mle.parameters}
            | {"mean": one.mle.mean, "sd": math.sqrt(one.mle.variance)}
            for one in fit.candidates
        ]
        return plain(
            {
                "n": self.n,
                "mean": self.mean,
                "sd": self.sd,
                "finding": f"A summary of {self.n:,} values with mean {self.mean:.5g} is taken as "
                f"{' or '.join(families)}.",
                "candidates": candidates,
                "failed": fit.failed,
                "adequate": not any(map(self._misfit, families)),
                "warnings": self._warnings(families),
                "notes": self._notes(families),
            }
        )

    def packed(self) -> Packed:
        return Packed(np.empty(0), details=asdict(replace(self, source=None)))


class _Matched(Candidate):
    """The normal, the exponential and the Poisson have the posteriors that the raw values would give them."""

    mle: Distribution

    def __init__(self, family: str, seen: Moments) -> None:
        super().__init__(family, seen.matched(family))
        self._seen = seen
        if family not in ("normal", *MEAN_ONLY):
            # The moments of negative binomial counts vary much as those of a gamma do.
            shaped = "gamma" if family == "negative_binomial" else family
            self._fiducial = Fiducial(shaped, seen.mean, seen.sd or 0.0, seen.n)

    def _moments(self, variates: Variates) -> tuple[Floats, Floats]:
        mean, sd, n = self._seen.mean, self._seen.sd or 0.0, self._seen.n
        if self.family == "normal":
            sds = sd * np.sqrt((n - 1) / 2 / variates.gamma((n - 1) / 2))
            return mean + sds / math.sqrt(n) * variates.normal(), sds
        if self.family in MEAN_ONLY:
            means = variates.gamma(n * mean + 0.5) / n if self.family == "poisson" else n * mean / variates.gamma(n)
            return means, means
        rng, count = variates.rng, variates.count
        rows = self._fiducial.draw(rng, count * _STRATUM_DEPTH if variates.latin else count)
        means, sds = (stratify(rows, count, rng) if variates.latin else rows).T
        return means, sds

    def posterior(self, rng: Generator, count: int, latin: bool = False) -> list[Distribution]:
        return MATCHED[self.family](*self._moments(Variates(rng, count, latin))) if count else []

    def refit(self, rng: Generator, count: int) -> list[Distribution]:
        again = [self._seen.like(self.mle, lambda _: rng) for _ in range(count)]
        for one in again:
            if why := one._impossible(self.family):
                raise NoEstimate(f"a resampled summary does not suit the {self.family}, as {why}; use auto")
        return [one.matched(self.family) for one in again]

    def _no_parameters(self) -> NoEstimate:
        return NoEstimate("the delta method needs the raw values, and a summary has none; use auto")
