"""One macroreplication, as a method sees it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np
from numpy.random import Generator

from sim import streams
from sim.arrays import Floats
from sim.errors import NoEstimate
from sim.inputs import Candidate, Evidence, Fit, InputDraw

T = TypeVar("T")

PAGE = 100


@dataclass(frozen=True)
class Context:
    """The data and settings that a method works from. `method` is its name in this study.

    `added` are the inputs that only this scenario has. They change no arm's name, nor the other inputs' draws.
    """

    seed: int
    macrorep: int
    observed: Mapping[str, Evidence]
    known: Mapping[str, InputDraw]
    params: Mapping[str, Any]
    method: str
    draws: int
    reps: int
    level: float
    budget: int | None = None
    common: bool = False
    memo: dict[tuple[streams.Key, ...], Any] = field(default_factory=dict)
    precision: float | None = None
    added: frozenset[str] = frozenset()

    def rng(self, *key: streams.Key) -> Generator:
        return streams.generator(self.seed, self.macrorep, *key)

    def remember(self, key: tuple[streams.Key, ...], make: Callable[[], T]) -> T:
        """`make()`, worked out once for all the methods of the macroreplication."""
        if key not in self.memo:
            self.memo[key] = make()
        return self.memo[key]

    def fit(self, name: str) -> Fit:
        """The candidate models of one input, fitted once for all methods."""
        evidence = self.observed[name]
        try:
            return self.remember(("fit", name), lambda: evidence.fit(lambda key: self.rng("fit", name, key)))
        except NoEstimate as error:
            raise NoEstimate(f"inputs.{name}: {error}") from None

    def values(self, name: str) -> Floats:
        """The raw values of one input, for a method that resamples them."""
        try:
            return self.observed[name].values
        except NoEstimate as error:
            raise NoEstimate(f"inputs.{name}: {error}") from None

    def chosen(self, family: str | None = None) -> dict[str, Candidate]:
        """One candidate for each input: `family`, or else the most probable."""
        if family is None:
            return {name: self.fit(name).best for name in self.observed}
        chosen = {name: c for name in self.observed for c in self.fit(name).candidates if c.family == family}
        for name in self.observed:
            if name not in chosen:
                reason = self.fit(name).failed.get(family, f"add it to inputs.{name}.families")
                raise NoEstimate(f"{family} is not among the fitted candidates of {name}: {reason}")
        return chosen

    def paged(
        self, key: tuple[streams.Key, ...], make: Callable[[Generator, int], Sequence[T]], size: int = PAGE
    ) -> Callable[[int], T]:
        """An endless keyed sequence, made `size` items at a time, so item r never depends on how many are used."""

        def item(r: int) -> T:
            page, place = divmod(r, size)
            return self.remember((*key, page), lambda: make(self.rng("sample", *key, page), size))[place]

        return item

    def generators(self, *key: streams.Key) -> Callable[[int], Generator]:
        """A fresh keyed generator for each draw, for draws too large to keep."""
        words = self.paged(key, lambda rng, size: list(rng.integers(2**64, size=(size, 3), dtype=np.uint64)))
        return lambda r: streams.from_words(words(r))
