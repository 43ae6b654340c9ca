"""Random streams keyed by identity, never by order of execution."""

from __future__ import annotations

import hashlib
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.random import SFC64, Generator, SeedSequence
from numpy.random.bit_generator import ISpawnableSeedSequence
from numpy.typing import NDArray

from sim.arrays import Ints
from sim.stream import Stream

__all__ = ["DEFINITION", "Inverting", "Key", "Stream", "Words", "from_words", "generator", "run_seeds"]

Key = int | str
Words = NDArray[np.uint64]

DEFINITION = 1
"""Raise it with any change to the random numbers that a run is given."""


@lru_cache(maxsize=4096)
def _name(text: str) -> int:
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:8], "little") | 1 << 63


def _sequence(seed: int, key: tuple[Key, ...]) -> SeedSequence:
    return SeedSequence(seed, spawn_key=[_name(part) if isinstance(part, str) else part for part in key])


def generator(seed: int, *key: Key) -> Generator:
    """The generator that belongs to `key`."""
    return Generator(SFC64(_sequence(seed, key)))


def _mix(x: Words) -> Words:
    """The SplitMix64 finaliser, a bijection of 64-bit words."""
    x = (x ^ x >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ x >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return x ^ x >> np.uint64(31)


def run_seeds(seed: int, key: tuple[Key, ...], draws: Ints, reps: Ints) -> Words:
    """One row of SFC64 seed words for each (draw, rep) under `key`.

    A SeedSequence for each run would cost more than a short run does. So one SeedSequence gives the words of
    `key`, and the run's indices are mixed in by a bijection: distinct runs never share a seed.
    """
    index = draws.astype(np.uint64) << np.uint64(32) | reps.astype(np.uint64)
    return _mix(_sequence(seed, key).generate_state(3, np.uint64) + _mix(index)[:, None])


class _Seeded(ISpawnableSeedSequence):
    spawned = 0

    def __init__(self, words: Words) -> None:
        self.words = words

    def generate_state(self, n_words: int, dtype: Any = np.uint64) -> Words:
        return self.words

    def spawn(self, n_children: int) -> list[Any]:
        """For a model that calls `rng.spawn`."""
        self.spawned += n_children
        return SeedSequence(self.words.tolist(), n_children_spawned=self.spawned - n_children).spawn(n_children)


class Inverting(Generator):
    """A generator whose exponential values are to be made by inversion, as vector lanes make them."""


def from_words(words: Words, kind: type[Generator] = Generator) -> Generator:
    """The generator for one row of `run_seeds`."""
    return kind(SFC64(_Seeded(words)))  # type: ignore[arg-type]
