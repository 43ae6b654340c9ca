"""Fits the candidate families to one input's data, and weighs them."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property, partial
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from sim.arrays import Floats
from sim.errors import BadInput, NoEstimate
from sim.inputs import checks
from sim.inputs.candidate import Nonparametric, Parametric, SampleCandidate
from sim.inputs.contract import Candidate, Fit
from sim.inputs.evidence import Problem, log_evidence
from sim.inputs.likelihood import Likelihood
from sim.inputs.options import FitOptions, likelihood_type
from sim.inputs.sample import Sample, detect_step

SIGNIFICANCE = 0.05
_LARGEST_COUNT = 20
_SPENT = 3  # observations' worth of likelihood that makes an improper prior proper


@dataclass(kw_only=True)
class SampleFit(Fit):
    """The families fitted to `data`, which are rounded to steps of `resolution` if that is not 0."""

    data: Floats
    resolution: float
    options: FitOptions

    @property
    def best(self) -> SampleCandidate:
        return self.candidates[0]

    @property
    def retained(self) -> list[Candidate]:
        """The probable families, or the data themselves if none of those fits."""
        if self.adequate:
            return super().retained
        return [self.nonparametric]

    @cached_property
    def nonparametric(self) -> Nonparametric:
        """The candidate that assumes no family."""
        ordered = np.sort(self.data)
        return Nonparametric(ordered, ordered)

    @cached_property
    def adequate(self) -> bool:
        """Whether any retained candidate passes the goodness-of-fit test."""
        return any(one.probability > 0 and one.fit_p_value >= SIGNIFICANCE for one in self.candidates)

    @cached_property
    def warnings(self) -> list[str]:
        found = checks.about_order(self.data) + checks.about_values(self.data, self.resolution, self.best.mle.discrete)
        if self.options.families is None and self.best.mle.discrete and self.best.family != "empirical":
            found.append("The data are small whole numbers, taken as counts. If they are rounded, set resolution: 1.")
        if not self.adequate:
            found.append(
                f"No candidate fits: the most probable, {self.best.family}, has a goodness-of-fit p-value of "
                f"{self.best.fit_p_value:.2g}. Name other families, or use families: [empirical]."
            )
        if self.options.evidence == "harmonic_mean":
            found.append("The harmonic mean usually has infinite variance, so these probabilities are unreliable.")
        return found


class _Likelihoods(NamedTuple):
    """One family's likelihood of the data, of the training sample if there is one, and of both together."""

    data: Likelihood
    training: Likelihood | None
    pooled: Likelihood


def default_families(ordered: Floats, options: FitOptions) -> list[str]:
    low, high = ordered[0], ordered[-1]
    counts = options.resolution is None and low >= 0 and high <= _LARGEST_COUNT and (ordered == np.rint(ordered)).all()
    if counts and high <= 1:
        return ["bernoulli"]
    if low == high and len(ordered) > 1:
        return ["empirical"]
    if counts:
        return ["poisson", "geometric", "negative_binomial"]
    return ["normal"] if low < 0 else ["exponential", "gamma", "weibull", "lognormal", "normal"]


def _ordered(what: str, values: ArrayLike) -> Floats:
    x = np.array(values, dtype=np.float64)
    if x.ndim != 1 or x.size == 0:
        raise BadInput(f"the {what} must be a list of at least one number")
    x.sort()
    if not (abs(x[0]) < 1e100 and abs(x[-1]) < 1e100):
        raise BadInput(f"the {what} must be finite numbers below 1e100; remove the others")
    return x


def fit(
    data: ArrayLike, options: FitOptions, rng_for: Callable[[str], Generator], training: Floats | None = None
) -> SampleFit:
    """Posterior model probabilities (Zouaoui 2001, equation 4.4) within Occam's window (Madigan and Raftery 1994)."""
    ordered = pooled = _ordered("data", data)
    earlier = None if training is None else _ordered("training sample", training)
    if earlier is not None:
        pooled = np.sort(np.concatenate((ordered, earlier)))
    if options.positive and pooled[0] < 0:
        raise BadInput(f"positive is true but the data include {pooled[0]:g}; correct them or set positive: false")
    positive = bool(pooled[0] >= 0) if options.positive is None else options.positive
    step = detect_step(pooled) if options.resolution is None else options.resolution
    families = options.families or default_families(pooled, options)
    failed: dict[str, str] = {}
    candidates: list[SampleCandidate] = []

    @cache
    def samples(censor: bool) -> list[Sample]:
        parts = [ordered] if earlier is None else [ordered, earlier, pooled]
        return [Sample.of(part, step, censor) for part in parts]

    def likelihoods_of(family: str) -> _Likelihoods:
        kind, prior = likelihood_type(family), options.prior(family)
        own, *trained = (kind(sample, prior, positive) for sample in samples(kind.support != "counts"))
        return _Likelihoods(own, *trained) if trained else _Likelihoods(own, None, own)

    likelihoods: dict[str, _Likelihoods] = {}
    with np.errstate(all="ignore"):
        for family in families:
            if family == "empirical":
                failed[family] = "it has no likelihood to weigh against the others; name it alone"
                continue
            likelihoods[family] = of = likelihoods_of(family)
            try:
                for likelihood in filter(None, of):
                    likelihood.check()
                candidates.append(Parametric(family, ordered, of.data, of.pooled))
            except NoEstimate as error:
                failed[family] = str(error)
        if len(candidates) > 1:
            proper = all(likelihoods[one.family].data.proper for one in candidates)
            # Zeros say little about a scale, so they do not count towards what is spent.
            fraction = 0.0 if proper else min(1.0, _SPENT / max(1, int(np.count_nonzero(ordered))))
            for one in candidates:
                problem = _problem(
                    likelihoods[one.family], fraction, options, partial(rng_for, f"evidence {one.family}")
                )
                try:
                    one.log_evidence = log_evidence(problem, options.evidence)
                except NoEstimate as error:
                    failed[one.family] = str(error)
            candidates = [one for one in candidates if one.family not in failed]
    if not candidates and "empirical" in families:
        del failed["empirical"]
        candidates = [Nonparametric(ordered, pooled)]
    if not candidates:
        raise NoEstimate("no family can be fitted: " + "; ".join(f"{name}: {why}" for name, why in failed.items()))
    recorded = np.array(data, dtype=np.float64)
    return SampleFit(_weighed(candidates, options), failed, data=recorded, resolution=step, options=options)


def _problem(of: _Likelihoods, fraction: float, options: FitOptions, rng: Callable[[], Generator]) -> Problem:
    own = of.data
    if of.training is not None:
        return Problem(of.pooled, of.training, own.sample, rng)
    if fraction == 0 or options.evidence == "schwarz":
        return Problem(own, None, own.sample, rng)
    return Problem(own, own.on(own.sample.power(fraction)), own.sample.power(1 - fraction), rng)


def _weighed(candidates: list[SampleCandidate], options: FitOptions) -> list[SampleCandidate]:
    weights = options.weights or {}
    missing = [one.family for one in candidates if one.family not in weights]
    if weights and missing:
        raise BadInput(f"weights has none for {', '.join(missing)}; give every candidate one, or name the families")
    scores = {one.family: one.log_evidence + math.log(weights.get(one.family, 1.0)) for one in candidates}
    ranked = sorted(candidates, key=lambda one: (-scores[one.family], one.family))
    odds = [math.exp(scores[one.family] - scores[ranked[0].family]) for one in ranked]
    kept = [value if options.occam is None or value * options.occam >= 1 else 0.0 for value in odds]
    for one, value in zip(ranked, kept, strict=True):
        one.probability = value / sum(kept)
    return ranked
