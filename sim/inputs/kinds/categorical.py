"""Labels, such as routes or types of patient, whose probabilities have a Dirichlet posterior."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.random import Generator

from sim.arrays import Floats
from sim.errors import NoEstimate
from sim.inputs import label_checks
from sim.inputs.base import Distribution
from sim.inputs.contract import Candidate, Evidence, Fit, InputDraw, Packed, RngFor
from sim.inputs.groups import Label
from sim.inputs.latin import Variates
from sim.stream import Stream

_JEFFREYS = 0.5
_MOST_PRIOR_WEIGHT = 2.0  # in observations, so that many labels are not pulled towards being equally likely
_LABELS_NAMED = 6


class Categorical(Distribution):
    """Labels in ascending order, with their probabilities.

    As a distribution it is over the labels if they are numbers, and else over their places 0, 1, 2 and so on.
    """

    def __init__(self, labels: tuple[Label, ...], probabilities: Floats) -> None:
        self.labels, self.probabilities = labels, probabilities

    @property
    def parameters(self) -> dict[str, Any]:
        return {"probabilities": dict(zip(self.labels, self.probabilities.tolist(), strict=True))}

    @property
    def textual(self) -> bool:
        return isinstance(self.labels[0], str)

    @cached_property
    def numbers(self) -> Floats:
        """The number that stands for each label."""
        return np.array(range(len(self.labels)) if self.textual else self.labels, dtype=np.float64)

    @cached_property
    def _levels(self) -> Floats:
        levels = np.concatenate(([0.0], self.probabilities.cumsum()))
        return levels / levels[-1]

    @property
    def discrete(self) -> bool:
        return True

    @property
    def lowest(self) -> float:
        return float(self.numbers[0])

    @property
    def mean(self) -> float:
        return float(np.sum(self.probabilities * self.numbers))

    @property
    def variance(self) -> float:
        return float(np.sum(self.probabilities * (self.numbers - self.mean) ** 2))

    def features(self) -> Floats:
        """The probabilities, after the mean if the labels are numbers."""
        return self.probabilities if self.textual else np.append(self.mean, self.probabilities)

    def places(self, numbers: Floats) -> Any:
        """Where in `labels` these numbers' labels are."""
        return np.searchsorted(self.numbers, numbers)

    def open(self, rng: Generator, common: bool) -> Stream:
        return _LabelStream(self, rng, common)

    def _cdf(self, x: Floats) -> Floats:
        return self._levels[np.searchsorted(self.numbers, x, side="right")]

    def _ppf(self, u: Floats) -> Floats:
        return self.numbers[np.searchsorted(self._levels[1:-1], u)]

    def _logpdf(self, x: Floats) -> Floats:
        return np.log(self._cdf(x) - self._levels[self.places(x)])


def _as_array(labels: tuple[Label, ...]) -> Any:
    """Text stays Python's `str`, and whole numbers stay whole."""
    return np.array(labels, dtype=object if isinstance(labels[0], str) else None)


class _LabelStream(Stream):
    def _shown(self, values: Floats) -> Any:
        return _as_array(self._distribution.labels)[self._distribution.places(values)]

    @property
    def mean(self) -> float:
        if self._distribution.textual:
            raise AttributeError("labels have no mean; use parameters['probabilities']")
        return super().mean


class Dirichlet(Candidate):
    """The prior gives each label 1/2 an observation (Jeffreys), or an equal part of 2 if there are over four."""

    mle: Categorical

    def __init__(self, labels: tuple[Label, ...], counts: Floats) -> None:
        super().__init__("categorical", Categorical(labels, counts / counts.sum()))
        self._labels, self._counts = labels, counts
        self.concentrations = counts + min(_JEFFREYS, _MOST_PRIOR_WEIGHT / len(labels))

    def _draws(self, weights: Floats) -> list[Categorical]:
        return [Categorical(self._labels, row / row.sum()) for row in weights]

    def posterior(self, rng: Generator, count: int, latin: bool = False) -> list[Categorical]:
        variates = Variates(rng, count, latin)
        return self._draws(np.column_stack([variates.gamma(shape) for shape in self.concentrations]))

    def refit(self, rng: Generator, count: int) -> list[Categorical]:
        return self._draws(rng.multinomial(round(self._counts.sum()), self.mle.probabilities, count).astype(float))

    @property
    def theta(self) -> Floats:
        """The log odds of each label against the last."""
        if len(self._counts) < 2 or not self._counts.all():
            raise NoEstimate("labels have an information matrix only if two or more all occur; use auto")
        return np.log(self._counts[:-1] / self._counts[-1])

    @property
    def covariance(self) -> Floats:
        return np.eye(len(self.theta)) / self._counts[:-1] + 1 / self._counts[-1]

    def at(self, theta: Floats) -> Categorical:
        return self._draws(np.exp([np.append(theta, 0.0)]))[0]


@dataclass(frozen=True)
class Labelled(Evidence):
    """How often each label was seen. `sequence` has their places in the order seen, where that is known."""

    labels: tuple[Label, ...]
    counts: Floats
    sequence: Any = field(default=None, repr=False)
    source: InputDraw | None = None

    @property
    def size(self) -> int:
        return round(self.counts.sum())

    @property
    def values(self) -> Floats:
        raise NoEstimate("it resamples numbers, and this input has labels; use auto, or bootstrap")

    @property
    def trace(self) -> Any:
        return _as_array(self.labels)[self.sequence]

    @property
    def typical(self) -> Categorical:
        return Categorical(self.labels, self.counts / self.counts.sum())

    def fit(self, rng_for: RngFor) -> Fit:
        return Fit([Dirichlet(self.labels, self.counts)])

    def like(self, truth: Any, rng_for: RngFor) -> "Labelled":
        return observed_labels(truth, self.size, rng_for("data"), keep_unseen=not self.counts.all())

    def _finding(self) -> str:
        order = np.argsort(-self.counts, kind="stable")
        shares = ", ".join(f"{self.labels[i]} {self.counts[i] / self.size:.1%}" for i in order[:_LABELS_NAMED])
        others = len(order) - _LABELS_NAMED
        return f"The {self.size:,} values are labels: {shares}" + (f", and {others:,} more." if others > 0 else ".")

    def describe(self, fit: Fit, rng: Generator) -> dict[str, Any]:
        (candidate,) = fit.candidates
        names = list(map(str, self.labels))
        shares = dict(zip(names, candidate.mle.probabilities.tolist(), strict=True))
        return {
            "n": self.size,
            "finding": self._finding(),
            "counts": dict(zip(names, map(round, self.counts), strict=True)),
            "concentrations": candidate.concentrations.tolist(),
            "candidates": [{"family": candidate.family, "probability": 1.0, "parameters": shares}],
            "failed": {},
            "adequate": True,
            "warnings": label_checks.warnings(names, self.counts),
        }

    def packed(self) -> Packed:
        return Packed(self.counts, details={"labels": list(self.labels)})


def observed_labels(truth: Categorical, n: int, rng: Generator, keep_unseen: bool = False) -> Labelled:
    """`n` labels from `truth`. As in a real log, one that does not turn up is not known to exist."""
    counts = rng.multinomial(n, truth.probabilities).astype(np.float64)
    kept = np.flatnonzero(keep_unseen | (counts > 0))
    return Labelled(tuple(truth.labels[i] for i in kept), counts[kept])
