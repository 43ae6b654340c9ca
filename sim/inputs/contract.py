"""What every kind of input offers to the methods and the pipeline.

    Evidence --fit--> Fit --holds--> Candidate --posterior--> InputDraw --open--> Stream

A kind of input is one file in sim/inputs/kinds, with its `Evidence` and whichever of the others it needs.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, ClassVar

from numpy.random import Generator

from sim.arrays import Floats
from sim.errors import NoEstimate
from sim.stream import OrderedStream, Stream

RngFor = Callable[[str], Generator]
"""Gives the generator that belongs to a key."""

FITTED = "fitted"
"""The name of the truth that is the best single fit."""


class InputDraw(ABC):
    """One way that an input may truly be: a distribution, a table of rates, a joint law of several columns."""

    @property
    def family(self) -> str:
        """The name of its form, which is that of its file."""
        return type(self).__module__.rpartition(".")[2]

    @property
    def parameters(self) -> dict[str, Any]:
        """What tells it from the other draws of its family, as draws/ records it."""
        return dict(vars(self))

    @abstractmethod
    def open(self, rng: Generator, common: bool) -> Stream:
        """Its values for one run. With `common`, they are continuous in the parameters for a given `rng`."""

    @abstractmethod
    def features(self) -> Floats:
        """A few numbers on which a response is likely to depend, the most telling first.

        All the draws of one input give as many.
        """

    def __repr__(self) -> str:
        return f"{self.family}({', '.join(f'{name}={value!r}' for name, value in self.parameters.items())})"


class Candidate(ABC):
    """One family fitted to an input's evidence. `mle` is its best single estimate.

    `probability` is 0 outside Occam's window. `log_evidence` is 0 when there was nothing to compare.
    `diagnostics` describes the sampler's latest call.
    """

    def __init__(self, family: str, mle: InputDraw) -> None:
        self.family = family
        self.mle = mle
        self.probability = 1.0
        self.log_evidence = 0.0
        self.diagnostics: dict[str, Any] = {"sampler": "exact"}

    def __repr__(self) -> str:
        return f"Candidate({self.mle!r}, probability={self.probability:.3g})"

    @abstractmethod
    def posterior(self, rng: Generator, count: int, latin: bool = False) -> list[Any]:
        """`count` input draws from the posterior: independent, or with `latin` a Latin hypercube."""

    def refit(self, rng: Generator, count: int) -> list[Any]:
        """The bootstrap: the fits to `count` sets of evidence like this one, drawn from `mle`."""
        raise NoEstimate(f"the bootstrap cannot resample an input of the family {self.family}; use auto")

    def _no_parameters(self) -> NoEstimate:
        return NoEstimate(f"the family {self.family} has no parameters to differentiate; use a method that resamples")

    @property
    def theta(self) -> Floats:
        """The maximum likelihood estimate on an unbounded scale."""
        raise self._no_parameters()

    @property
    def covariance(self) -> Floats:
        """The inverse of the observed information for `theta`."""
        raise self._no_parameters()

    def at(self, theta: Floats) -> InputDraw:
        """The draw with these parameters."""
        raise self._no_parameters()


@dataclass
class Fit:
    """What the evidence says. `candidates` are most probable first; `failed` says why a family was left out."""

    candidates: list[Any]
    failed: dict[str, str] = field(default_factory=dict)

    @property
    def best(self) -> Candidate:
        return self.candidates[0]

    @property
    def adequate(self) -> bool:
        """Whether a probable candidate could have produced the evidence."""
        return True

    @property
    def probable(self) -> list[Any]:
        """The candidates in Occam's window."""
        return [one for one in self.candidates if one.probability > 0]

    @property
    def retained(self) -> list[Candidate]:
        """The input model that the default interval and the naive one rest on, most probable first."""
        return self.probable


@dataclass(frozen=True)
class Packed:
    """Evidence as data/ holds it. `details` is plain data."""

    values: Floats
    training: Floats | None = None
    details: dict[str, Any] = field(default_factory=dict)


class Evidence(ABC):
    """All that is known about one input, as a frozen dataclass.

    Its field `source` is the input's true law, where the evidence was generated.
    """

    source: InputDraw | None = None

    noun: ClassVar[str] = "value"
    """What `size` counts."""

    @property
    def kind(self) -> str:
        """The name of its file."""
        return type(self).__module__.rpartition(".")[2]

    @property
    def definition(self) -> int | str:
        """Changes whenever the same evidence would give other draws. docs/format.md says what follows from that."""
        return 1

    @property
    @abstractmethod
    def size(self) -> int | None:
        """How much evidence there is, or None if more of it cannot be counted."""

    @property
    def values(self) -> Floats:
        """Independent, fully observed values, for the methods that resample them."""
        raise NoEstimate(f"it resamples raw values, which an input of the kind {self.kind} does not have; use auto")

    @property
    @abstractmethod
    def typical(self) -> Any:
        """One plausible input draw, had without a fit, on which a model can be checked and timed."""

    @abstractmethod
    def fit(self, rng_for: RngFor) -> Fit:
        """The candidate families, with their probabilities."""

    @abstractmethod
    def describe(self, fit: Any, rng: Generator) -> dict[str, Any]:
        """Its `fit` as plain data: at least `n`, `candidates`, `failed` and `warnings`, and perhaps `notes`.

        A warning puts the answer in doubt, and a note does not. A `finding` is the fit in one sentence.
        """

    @abstractmethod
    def packed(self) -> Packed:
        """All that fixes its draws, apart from the options of its fit."""

    def truths(self, fit: Any) -> dict[str, InputDraw]:
        """The laws that could have produced it, by name, under which `calibrate` tries the methods."""
        return {FITTED: fit.best.mle}

    @abstractmethod
    def like(self, truth: Any, rng_for: RngFor) -> Evidence:
        """Evidence of the same size and form, had the input draw `truth` produced it."""

    @property
    def trace(self) -> Floats:
        """The evidence as the successive values that a model would have read."""
        return self.values

    def playback(self, truth: InputDraw, rng: Generator, take: Callable[[int], Floats]) -> Stream:
        """A stream of values like those of `trace`, of which `take(size)` gives the next. `truth` describes them."""
        return Playback(truth, rng, take)


class Playback(OrderedStream):
    """A stream whose values are made elsewhere, by `take`. Its `distribution` only describes them."""

    def __init__(self, distribution: InputDraw, rng: Generator, take: Callable[[int], Floats]) -> None:
        super().__init__(distribution, rng)
        self._source = take

    def _values(self, size: int) -> Floats:
        return self._source(size)
