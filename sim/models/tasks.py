"""A project whose parallel tasks each have an input of their own."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import bdtr

from sim.arrays import Floats
from sim.errors import BadInput
from sim.models import BuiltIn, _checks, _quadrature

if TYPE_CHECKING:
    from sim.inputs import Distribution
    from sim.streams import Stream

_QUANTILE = 0.9


@dataclass(frozen=True)
class Model(BuiltIn):
    """Of `samples` projects: the mean `span`, the share that are `late` for the deadline, and the 90% `quantile`.

    A project's span is the longest of its tasks. With one task, these are a mean, a tail probability and a quantile of
    the input itself. With one sample, `late` is 0 or 1, and `quantile` is left out.
    """

    tasks: list[str]
    deadline: float
    samples: int

    def __post_init__(self) -> None:
        _checks.finite("deadline", self.deadline)
        _checks.at_least("samples", self.samples, 1)
        if not self.tasks:
            raise BadInput("params.tasks is empty: name the input of each task")

    @property
    def _rank(self) -> int:
        """How many spans lie below the quantile."""
        return math.ceil(_QUANTILE * self.samples) - 1

    def inputs(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.tasks))

    def __call__(self, inputs: Mapping[str, Stream], rng: np.random.Generator | None) -> dict[str, float]:
        spans = inputs[self.tasks[0]].draw(self.samples)
        for task in self.tasks[1:]:
            spans = np.maximum(spans, inputs[task].draw(self.samples))
        spans = np.sort(spans)
        late = self.samples - int(spans.searchsorted(self.deadline, "right"))
        found = {"span": float(spans.sum()) / self.samples, "late": late / self.samples}
        return found | ({"quantile": float(spans[self._rank])} if self.samples > 1 else {})

    def truth(self, inputs: Mapping[str, Distribution]) -> dict[str, float]:
        """A span has the cdf G, the product of the tasks'. The quantile passes x if at most `_rank` spans do not."""
        _checks.independent(inputs)
        laws = [inputs[task] for task in self.tasks]

        def cdf(x: Floats) -> Floats:
            return np.prod([law.cdf(x) for law in laws], axis=0)

        found = {"span": _quadrature.mean(lambda x: 1 - cdf(x), laws), "late": 1 - float(cdf(np.array(self.deadline)))}
        if self.samples > 1:
            found["quantile"] = _quadrature.mean(lambda x: bdtr(self._rank, self.samples, cdf(x)), laws)
        return found
