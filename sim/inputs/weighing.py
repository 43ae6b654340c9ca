"""Fits families to one input's data, and weighs them against each other."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from sim.arrays import Floats
from sim.errors import BadInput, NoEstimate
from sim.inputs.candidate import Parametric
from sim.inputs.contract import RngFor
from sim.inputs.evidence import Problem, log_evidence
from sim.inputs.likelihood import Likelihood
from sim.inputs.options import FitOptions, likelihood_type
from sim.inputs.recording import Recording
from sim.inputs.rounding import Rounding
from sim.inputs.sample import Sample

_SPENT = 3  # observations' worth of likelihood that makes an improper prior proper


class Part(NamedTuple):
    """Values in their order, and how they were recorded."""

    values: Floats
    recording: Recording

    @property
    def ended(self) -> Floats:
        censored = self.recording.censored
        return self.values if censored is None else self.values[~censored]


class Parts(NamedTuple):
    """The data, the training sample if there is one, and both together."""

    data: Part
    training: Part | None
    pooled: Part


class Weighing:
    """Keeps each family's fit and evidence, so that more families can join later. `failed` says why some cannot."""

    def __init__(self, parts: Parts, rounding: Rounding, positive: bool, options: FitOptions, rng_for: RngFor) -> None:
        self.parts = parts
        self.rounding = rounding
        self.positive = positive
        self.options = options
        self.rng_for = rng_for
        self.failed: dict[str, str] = {}
        self._samples: dict[bool, list[Sample]] = {}
        self._ordered: dict[bool, Floats] = {}
        self._candidates: dict[str, Parametric] = {}
        self._training: dict[str, Likelihood] = {}
        self._evidence: dict[tuple[str, float], float] = {}

    def _likelihoods(self, family: str, continuous: bool) -> list[Likelihood]:
        """Of the data, and then if there is a training sample of that and of both."""
        if continuous not in self._samples:
            data, training, pooled = self.parts
            parts = [data] if training is None else [data, training, pooled]
            self._samples[continuous] = [self.rounding.sample(*part, continuous) for part in parts]
            self._ordered[continuous] = np.sort(self.rounding.seen(*data) if continuous else data.values)
        kind, prior = likelihood_type(family), self.options.prior(family)
        return [kind(sample, prior, self.positive) for sample in self._samples[continuous]]

    def candidate(self, family: str) -> Parametric | None:
        """The family's fit, if it has one."""
        if family not in self._candidates and family not in self.failed:
            continuous = likelihood_type(family).support != "counts"
            try:
                with np.errstate(all="ignore"):
                    likelihoods = self._likelihoods(family, continuous)
                    for likelihood in likelihoods:
                        likelihood.check()
                    fitted = Parametric(family, self._ordered[continuous], likelihoods[0], likelihoods[-1])
            except NoEstimate as error:
                self.failed[family] = str(error)
                return None
            self._candidates[family] = fitted
            if len(likelihoods) > 1:
                self._training[family] = likelihoods[1]
        return None if family in self.failed else self._candidates[family]

    def weighed(self, families: list[str]) -> list[Parametric]:
        """Those of the families that can be fitted, the most probable first.

        The probabilities are posterior ones (Zouaoui 2001, equation 4.4) in Occam's window (Madigan and Raftery 1994).
        """
        candidates = [one for one in map(self.candidate, families) if one is not None]
        if len(candidates) > 1:
            proper = all(one.likelihood.proper for one in candidates)
            for one in candidates:
                try:
                    one.log_evidence = self._log_evidence(one, proper)
                except NoEstimate as error:
                    self.failed[one.family] = str(error)
        return _ranked([one for one in candidates if one.family not in self.failed], self.options)

    def _log_evidence(self, candidate: Parametric, proper: bool) -> float:
        """With `proper`, all the candidates have proper priors, and no information is spent on them."""
        # Zeros say little about a scale, so they do not count towards what is spent.
        fraction = 0.0 if proper else min(1.0, _SPENT / max(1, int(np.count_nonzero(self.parts.data.ended))))
        key = candidate.family, fraction
        if key not in self._evidence:
            with np.errstate(all="ignore"):
                self._evidence[key] = log_evidence(self._problem(candidate, fraction), self.options.evidence)
        return self._evidence[key]

    def _problem(self, candidate: Parametric, fraction: float) -> Problem:
        own, rng = candidate.likelihood, partial(self.rng_for, f"evidence {candidate.family}")
        if candidate.family in self._training:
            return Problem(candidate.trained, self._training[candidate.family], own.sample, rng)
        if fraction == 0 or self.options.evidence == "schwarz":
            return Problem(own, None, own.sample, rng)
        return Problem(own, own.on(own.sample.power(fraction)), own.sample.power(1 - fraction), rng)


def _ranked(candidates: list[Parametric], options: FitOptions) -> list[Parametric]:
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
