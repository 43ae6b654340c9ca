"""`generate: file.py:function`: data from the user's own function of (rng, n), read as if they came from a file."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated, Any

import numpy as np
from numpy.random import Generator
from pydantic import Field

from pipeline.code.function import UserFunction, find
from pipeline.config.typed import under
from pipeline.inputs import kinds
from pipeline.inputs.given import Generated, Known, Pick, Piloted, identity_of
from pipeline.inputs.measured import read
from pipeline.inputs.source import Source
from sim.arrays import Floats
from sim.errors import BadInput, NoEstimate
from sim.inputs import Evidence, InputDraw
from sim.inputs.contract import Packed, RngFor
from sim.plain import plain
from sim.stream import Stream
from sim.streams import generator

FAMILY = "generated"
"""The family of a true input that is the user's function."""

_ATTEMPTS = 200  # before data that never change are put down to the function, and not to a rare event
_BLOCK = 2048  # the fewest values that a run gets from one call, so that dependence is rarely cut between calls
_DESCRIBED = 100_000  # the values from which the truth's mean and the like are estimated


@dataclass(frozen=True)
class _Size:
    n: Annotated[int, Field(ge=1)]


@dataclass(frozen=True)
class Program:
    """The user's `function`, with the `source` whose keys say how to read what it returns."""

    function: UserFunction
    source: Source

    def called(self, rng: Generator, n: int) -> Source:
        """The source of what one call returns."""
        try:
            data = self._loaded(rng, n)
        except (Exception, SystemExit) as error:
            where = self.source.key("generate")
            raise BadInput(f"{where}: {self.function.name}(rng, {n}) raised {error!r}; mend the function") from None
        if isinstance(data, str) or not hasattr(data, "__len__"):
            raise BadInput(
                f"{self.source.key('generate')}: {self.function.name} returned {type(data).__name__}; "
                "return an array, a list, a dict of columns or a data frame"
            )
        return Source(self.source.keys | {"data": data}, self.source.base, self.source.where)

    def evidence(self, rng: Generator, n: int) -> Evidence:
        reading = read(self.called(rng, n))
        if isinstance(reading, Known):
            raise BadInput(f"{self.source.where}: these keys make the input known, so generate has no effect")
        return reading.evidence

    @cached_property
    def _loaded(self) -> Any:
        return self.function.load()

    def __getstate__(self) -> dict[str, Any]:
        return {"function": self.function, "source": self.source}


class _Truth(InputDraw):
    """Gives a run the values of fresh calls. What else a model asks of it is estimated from one long call."""

    def __init__(self, program: Program, n: int, pilot: Evidence) -> None:
        self._program, self._n, self.pilot = program, n, pilot

    @property
    def family(self) -> str:
        return FAMILY

    @property
    def parameters(self) -> dict[str, Any]:
        return {"function": self._program.function.reference}

    @cached_property
    def _values_for_each(self) -> float:
        """How many values the function gives for each of its n, which may count days."""
        return len(self.pilot.trace) / self._n

    def _evidence(self, rng: Generator, values: int) -> Evidence:
        return self._program.evidence(rng, math.ceil(values / self._values_for_each))

    @cached_property
    def _estimated(self) -> Any:
        try:
            return self._evidence(generator(0, "described"), _DESCRIBED).typical
        except NoEstimate:
            return self.pilot.typical

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._estimated, name)

    def features(self) -> Floats:
        return self._estimated.features()

    def open(self, rng: Generator, common: bool) -> Stream:
        return self.pilot.playback(self, rng, _Calls(self, rng).take)

    def block(self, rng: Generator, size: int) -> Floats:
        """About `size` successive values or more, from one call."""
        return self._evidence(rng, max(size, _BLOCK)).trace

    def sample(self, rng: Generator, size: int) -> Floats:
        """`size` successive values."""
        return _Calls(self, rng).take(size)

    def sample_smoothly(self, rng: Generator, size: int) -> Floats:
        return self.sample(rng, size)


@dataclass
class _Calls:
    """One run's values, from as many calls as it needs."""

    truth: _Truth
    rng: Generator
    left: Any = None

    def take(self, size: int) -> Floats:
        if self.left is None:
            self.left = self.truth.block(self.rng, size)
        while len(self.left) < size:
            self.left = np.concatenate([self.left, self.truth.block(self.rng, size - len(self.left))])
        taken, self.left = self.left[:size].copy(), self.left[size:]
        return taken


@dataclass(frozen=True)
class Programmed(Piloted):
    """Evidence from one call of the user's function."""

    program: Program
    n: int
    truth: _Truth

    @property
    def pilot(self) -> Evidence:
        return self.truth.pilot

    def identity(self) -> dict[str, Any]:
        """The pilot shows what the reading keys do, and what the function takes from outside its own code."""
        return {"generate": self.program.function.fingerprint, "n": self.n, "pilot": identity_of(self.pilot)}

    def source(self, pick: Pick | None = None) -> InputDraw:
        return self.truth

    def evidence(self, source: Any, rng_for: RngFor) -> Evidence:
        return self.program.evidence(rng_for("data"), self.n)

    def restore(self, kind: str, packed: Packed) -> Evidence:
        return kinds.module(kind).restore(self.program.source.keys, packed)


def program_of(source: Source) -> tuple[Program, int]:
    """The function that `generate` names, and its n."""
    for key in ("file", "data", "summary", "guess", "family"):
        if key in source.keys:
            raise BadInput(f"{source.key(key)} cannot stand beside generate, whose function gives the data; remove one")
    n = source.options(_Size).n
    with under(source.key("generate")):
        function = find(source.keys["generate"], source.base).with_its_files()
        function.check_call(("rng", "n"), {})
    reading = {key: value for key, value in source.keys.items() if key not in ("generate", "n")}
    return Program(function, replace(source, keys=reading)), n


def programmed(source: Source) -> Generated:
    program, n = program_of(source)
    pilot, again = (program.evidence(generator(0, "pilot"), n) for _ in range(2))
    if identity_of(pilot) != identity_of(again):
        raise BadInput(
            f"{source.key('generate')}: {program.function.name} gives other data for the same rng, so a study could "
            "not be repeated or resumed; take all its random numbers from rng"
        )
    others = (program.evidence(generator(0, "pilot", attempt), n) for attempt in range(_ATTEMPTS))
    if all(identity_of(other) == identity_of(pilot) for other in others):
        raise BadInput(
            f"{source.key('generate')}: {program.function.name} gives the same data for any rng; "
            "take its random numbers from rng, and set no seed of its own"
        )
    keys = plain(source.keys | {"generate": program.function.reference})
    return Generated(keys, Programmed(program, n, _Truth(program, n, pilot)))
