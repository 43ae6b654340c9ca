"""The draws of the default interval, which take three views of the data in turn.

A fitted family smooths the data, and is wrong if the family is. The Bayesian bootstrap assumes nothing, and never goes
past the largest value. The third view is that bootstrap with one more value, out in the tail. All the inputs of a draw
take the same view: with many inputs the errors of a view add up, and mixing views within a draw would hide that.
"""

import math
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any, TypeGuard

from numpy.random import Generator

from sim.context import Context
from sim.inputs import Fit, InputDraw
from sim.inputs.extended import extended
from sim.inputs.sample_fit import SampleFit
from sim.methods import _arms
from sim.protocol import Draw

VIEWS = 3
RESAMPLED = 1
"""The view that is the Bayesian bootstrap alone."""

_PAGE = 600
_PAGES_KEPT = 4
_VALUES_IN_A_PAGE = 1_000_000


def _takes_every_view(fit: Fit) -> TypeGuard[SampleFit]:
    """Whether the data alone chose the input model. One that the user chose is taken at their word."""
    if not isinstance(fit, SampleFit) or fit.best.family == "bernoulli":
        return False
    options = fit.options
    trained = fit.parts.training is not None
    return not (options.families or options.weights or options.priors or trained)


def _extended(fit: SampleFit, chance: float, rng: Generator, count: int) -> list[Any]:
    draws = fit.nonparametric.posterior(rng, count)
    return extended(draws, fit.completed, fit.discrete, chance, rng) if fit.open_ended else draws


class _Sequence:
    """An endless keyed sequence, made `size` draws at a time. Few are kept, since each may be as large as the data."""

    def __init__(self, sampler: _arms.Sampler, rng_for: Callable[[int], Generator], size: int) -> None:
        self._size = size
        self._page = lru_cache(_PAGES_KEPT)(lambda number: sampler(rng_for(number), size))

    def __getitem__(self, place: int) -> InputDraw:
        return self._page(place // self._size)[place % self._size]

    def between(self, start: int, stop: int) -> list[InputDraw]:
        numbers = range(start // self._size, math.ceil(stop / self._size))
        return [one for number in numbers for one in self._page(number)][start % self._size :][: stop - start]


class MixedDraws:
    """An endless sequence of draws, of which draw r takes the view r % VIEWS. `arm` names it."""

    def __init__(self, context: Context) -> None:
        self._context = context
        fits = {name: context.fit(name) for name in context.observed}
        self.mixed = {name: fit for name, fit in fits.items() if _takes_every_view(fit)}
        choices = {name: _arms.among(fit.retained) for name, fit in fits.items()}
        shared = [name for name in choices if name not in context.added]
        self.arm = _arms.tagged("mixed", {f"{name}:{name in self.mixed}": choices[name] for name in shared})
        # The added values of k inputs would move the response k times as far, and its spread grows only as sqrt(k).
        # So past two inputs, only some are extended.
        self._extended_share = 1 / math.sqrt(max(len(set(shared) & set(self.mixed)) - 1, 1))
        self._views = {name: self._sequences(name, partial(_arms.mixed, row)) for name, row in choices.items()}

    def _sequences(self, name: str, retained: _arms.Sampler) -> list[_Sequence]:
        """The input's sequence under each view, or the one that serves for all."""
        context, samplers = self._context, [retained]
        if fit := self.mixed.get(name):
            samplers += [fit.nonparametric.posterior, partial(_extended, fit, self._extended_share)]
        size = max(min(_PAGE // len(samplers), _VALUES_IN_A_PAGE // (context.observed[name].size or 1)), 1)
        return [
            _Sequence(sampler, partial(context.rng, "sample", context.method, self.arm, name, view), size)
            for view, sampler in enumerate(samplers)
        ]

    def of(self, name: str, start: int, stop: int) -> list[InputDraw]:
        """One input's part in the draws from `start`, which is a multiple of VIEWS, up to `stop`."""
        views = self._views[name]
        parts = [view.between(start // len(views), math.ceil(stop / len(views))) for view in views]
        return [one for turn in zip(*parts, strict=True) for one in turn][: stop - start]

    def __call__(self, r: int) -> Draw:
        return Draw({name: views[r % len(views)][r // len(views)] for name, views in self._views.items()})
