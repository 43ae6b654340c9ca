"""The result of fitting one input's data."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sim.arrays import Floats
from sim.inputs import censoring
from sim.inputs.candidate import SIGNIFICANCE, Parametric, SampleCandidate, best_p_value
from sim.inputs.contract import Candidate, Fit
from sim.inputs.nonparametric import Nonparametric, Reconstructed, averaged_draws
from sim.inputs.options import FitOptions
from sim.inputs.rounding import Rounding
from sim.inputs.unrounding import unrounded
from sim.inputs.weighing import Part, Parts

_BOUNDED = ("bernoulli", "beta", "uniform", "triangular", "pert")
_VERSIONS = 32  # of the true values behind rounded ones
_FEWEST_VERSIONS = 4
_VERSION_VALUES = 400_000
_PILE = 3  # values at the maximum, which with more than just below it mark a limit


@dataclass(kw_only=True)
class SampleFit(Fit):
    """The families fitted to the data of `parts`.

    `widened` says that more than the default families were tried, and `not_counts` that whole numbers were found to be
    rounded measurements.
    """

    parts: Parts
    rounding: Rounding
    options: FitOptions
    widened: bool = False
    not_counts: bool = False

    @property
    def data(self) -> Floats:
        return self.parts.data.values

    @property
    def resolution(self) -> float:
        """The step to which the data are rounded, or 0."""
        return self.rounding.step

    @property
    def best(self) -> SampleCandidate:
        return self.candidates[0]

    @property
    def discrete(self) -> bool:
        """Whether the data are taken as counts."""
        return isinstance(self.best, Parametric) and self.best.mle.discrete

    @cached_property
    def adequate(self) -> bool:
        """Whether any probable candidate passes the test of fit."""
        return best_p_value(self.candidates, enough=SIGNIFICANCE) >= SIGNIFICANCE

    @property
    def retained(self) -> list[Candidate]:
        """The probable families, or the data themselves if none of those fits."""
        return self.probable if self.adequate else [self.nonparametric]

    @cached_property
    def nonparametric(self) -> SampleCandidate:
        """The candidate that assumes no family, but to undo coarse rounding and beyond the last censored value."""
        return self.data_themselves(self.parts.data, self) if isinstance(self.best, Parametric) else self.best

    @property
    def open_ended(self) -> bool:
        """Whether values above the largest of `nonparametric` are to be expected."""
        if isinstance(self.nonparametric, Reconstructed) and self.nonparametric.unseen:
            return False
        values, counts = np.unique(self.data, return_counts=True)
        proportions = self.parts.data.recording.times is None and values[0] >= 0 and values[-1] <= 1
        piled = len(values) == 1 or counts[-1] >= max(_PILE, counts[-2] + 1)
        return not (proportions or piled or self.best.family in _BOUNDED)

    @cached_property
    def completed(self) -> Floats:
        """The values in their order, with coarse rounding undone and a draw in place of each censored one."""
        part, censored = self.parts.data, self.parts.data.recording.censored
        if not isinstance(self.best, Parametric):
            return part.values
        values = self._versions(part, 1)[0].copy()
        if censored is not None:
            shares = 1 - np.random.default_rng(1).random(np.count_nonzero(censored))
            values[censored] = censoring.beyond(self.best.mle, values[censored], shares)
        return values

    def data_themselves(self, part: Part, guide: SampleFit | None) -> SampleCandidate:
        """The nonparametric candidate for `part`. The families of `guide` fill in what was not recorded."""
        wanted = _FEWEST_VERSIONS if self.rounding.form == "gaps" else _VERSION_VALUES // len(part.values)
        count = np.clip(wanted, _FEWEST_VERSIONS, _VERSIONS)
        versions = guide._versions(part, count) if guide and guide.candidates else [part.values]
        if versions[0] is part.values and part.recording.censored is None:
            return Nonparametric(np.sort(self.data), np.sort(part.values))
        guides = guide.probable if guide else []
        return Reconstructed(versions, part.recording.ended(len(part.values)), guides)

    def _versions(self, part: Part, count: int) -> list[Floats]:
        """`count` draws of the values before their rounding, or the values alone if there is nothing to undo."""
        best, form = self.best, self.rounding.form
        if form == "crowded":
            return [self.rounding.seen(*part)]
        if not isinstance(best, Parametric) or (form == "values" and best.likelihood.sample.points.size):
            return [part.values]
        # A family that does not fit is no guide to single values. But it keeps the total of gaps, and may sharpen them.
        if (best.mle.cdf(0.0) > 0) if form == "gaps" else not self.adequate:
            return [part.values]
        rng, seen, ended = np.random.default_rng(0), self.rounding.seen(*part), part.recording.ended(len(part.values))
        versions = []
        for draw in averaged_draws(self.probable, rng, count):
            versions.append(seen.copy())
            versions[-1][ended] = unrounded(seen[ended], self.rounding, draw, rng)
        return versions if self.adequate or versions[0].var() < part.values.var() else [part.values]
