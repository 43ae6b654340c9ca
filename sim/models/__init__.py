"""Built-in simulation models: one module for each, defining `Model`, with its defaults in conf/model."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from sim.errors import BadInput

if TYPE_CHECKING:
    from numpy.random import Generator

    from sim.arrays import Floats
    from sim.inputs import Distribution, InputDraw
    from sim.streams import Stream, Words


@dataclass(frozen=True)
class Block:
    """Several runs. Run i has the law `laws[name][i]` and the seed `seeds[name][i]` for each input.

    With `inverting`, their generators are `Inverting`.
    """

    laws: Mapping[str, Sequence[InputDraw]]
    seeds: Mapping[str, Words]
    common: bool
    inverting: bool


class BuiltIn(ABC):
    """A model. Subclasses are frozen dataclasses whose fields are the model's params."""

    uses_rng: ClassVar[bool] = False
    """Whether a run needs a generator of its own. If not, it is given None."""

    @abstractmethod
    def inputs(self) -> tuple[str, ...] | None:
        """The names of the inputs that a run needs, or None if any will do."""

    @abstractmethod
    def __call__(self, inputs: Mapping[str, Stream], rng: Generator | None) -> Mapping[str, float | Floats]:
        """The outputs of one run."""

    @property
    def has_lanes(self) -> bool:
        """Whether `block` is much faster if all inputs are exponential and drawn by inversion."""
        return False

    def block(self, runs: Block) -> dict[str, Floats] | None:
        """The outputs that `__call__` gives for each run, bit for bit, or None if there is no faster way to them."""
        return None

    def truth(self, inputs: Mapping[str, Distribution]) -> dict[str, float]:
        """The exact steady-state or expected value of each output: inf if the system is unstable."""
        raise BadInput("no formula gives this model's true response: set truth to a number or to simulate")

    def check(self, inputs: Mapping[str, Distribution]) -> list[str]:
        """Warnings about running on these inputs. Raises BadInput if the model cannot run on them."""
        return []
