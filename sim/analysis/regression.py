"""Fits a response surface by Gauss-Newton steps under normal priors whose widths the runs choose."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sim.analysis.columns import Block, Columns
from sim.analysis.surface import Surface
from sim.arrays import Floats

_LINEAR_STEPS = 2
_STEPS = 7
_HALVINGS = 4
_SETTLED = 0.3
_TINY = 1e-10
_BEND_SD = 0.4
_BOW_SD = 1.5
_MISFIT_SHARE = 0.3
_OUTLYING = 2.5
_POWERS = np.array([0.0, 0.5, 1.0, 1.5])
_MISFITS = (np.arange(60) + 0.5) ** 2 / 60**2
_DISAGREEMENT = 3.5


@dataclass(frozen=True)
class Residuals:
    """What a surface leaves of y, over each draw's `scale`: the draws' `means`, and the runs' `deviations` from them.

    `spent` are the degrees of freedom that the fit took between and within draws. `signal` is the surface's own sd.
    """

    means: Floats
    deviations: Floats
    counts: Floats
    scale: Floats
    spent: tuple[float, float]
    signal: float

    @property
    def between_df(self) -> float:
        return max(np.count_nonzero(self.counts) - self.spent[0], 1.0)

    @property
    def within_df(self) -> float:
        return max(float(np.maximum(self.counts - 1, 0).sum()) - self.spent[1], 1.0)

    @cached_property
    def noise(self) -> float:
        """The variance of e."""
        return float((self.deviations**2).sum()) / self.within_df + _TINY

    @cached_property
    def blur(self) -> float:
        """What e adds to the variance of a draw's mean."""
        return self.noise * float(np.mean(1 / self.counts[self.counts > 0]))

    @cached_property
    def misfits(self) -> tuple[Floats, Floats]:
        """Values of the sd of u, with their posterior probabilities.

        The ratio of the mean squares between and within draws has a scaled F distribution. The prior is half-Cauchy
        (Gelman 2006): it expects the surface to miss a small share of what it explains, and yields to any evidence.
        """
        first, second = self.between_df, self.within_df
        square = float(self.means @ self.means) / first + _TINY
        values = _MISFITS * np.sqrt(square) * (1.2 + 6 / np.sqrt(first))
        total = values**2 + self.blur
        logs = -(first * np.log(total) + (first + second) * np.log1p(first * square / total / second)) / 2
        usual = _MISFIT_SHARE**2 * self.signal**2 + self.noise / self.counts.sum()
        weights = np.exp(logs - logs.max()) * np.sqrt(_MISFITS) / (1 + values**2 / usual)
        return values, weights / weights.sum()

    @cached_property
    def misfit(self) -> float:
        """The variance of u."""
        values, chances = self.misfits
        return float(chances @ values**2)

    @cached_property
    def weights(self) -> Floats:
        """The precision of each draw's mean."""
        return self.counts / (self.counts * self.misfit + self.noise)


@dataclass(frozen=True)
class Fitted:
    """A surface with the `covariance` of its theta, and `scores[draw]`, each draw's pull on theta.

    A draw's residuals are about h'(t) to the `power` in size.
    """

    surface: Surface
    residuals: Residuals
    covariance: Floats
    scores: Floats
    power: float


class _Fitting:
    def __init__(self, y: Floats, columns: Columns, usual_bend: float) -> None:
        self.columns, self.usual_bend = columns, usual_bend
        self.present = np.isfinite(y)
        self.counts = self.present.sum(axis=1).astype(float)
        self.y = np.where(self.present, y, 0.0)
        self.distances = columns.shift[: len(y)] ** 2 @ (columns.member / columns.member.sum(axis=0))
        self.surface = Surface(columns, np.zeros(len(columns.member) + 3))
        self.widths = np.full(len(columns.member), 1.0)
        self.spent, self.power, self.scale = (1.0, 0.0), 0.0, np.ones(len(y))

    def split(self, values: Floats) -> tuple[Floats, Floats]:
        """values[draw, rep, column] over the draws' scales, as the draws' means and the deviations from them."""
        values = values * (self.present / self.scale[:, None])[:, :, None]
        means = values.sum(axis=1) / np.maximum(self.counts, 1)[:, None]
        values -= means[:, None] * self.present[:, :, None]
        return means, values.reshape(-1, values.shape[2])

    def residuals(self, surface: Surface, y: Floats) -> Residuals:
        means, deviations = self.split((y - surface.runs.fitted)[:, :, None])
        return Residuals(means[:, 0], deviations[:, 0], self.counts, self.scale, self.spent, surface.sd)

    def rescale(self) -> None:
        """Weigh down the draws whose residuals should be large: those where the link is steep, and outlying ones.

        The weights depend on a draw's inputs and not on its responses, so skewed noise does not bias the fit.
        """
        surface = self.surface
        runs, sd = surface.runs, surface.sd or 1.0
        distances = np.maximum(np.abs(runs.t), np.sqrt(self.distances @ surface.variances)) / sd
        outlying = np.maximum(distances / _OUTLYING, 1) ** 2
        slope = np.maximum(runs.slope, 0.2)
        squares = ((self.y - runs.fitted) ** 2 * self.present).sum(axis=1) / outlying**2
        scales = slope ** _POWERS[:, None]
        costs = np.log((np.sqrt(squares) / scales).sum(axis=1) + _TINY) + np.log(scales).mean(axis=1)
        self.power = float(_POWERS[costs.argmin()])
        self.scale = slope**self.power * outlying

    def prior(self, left: Residuals, linear: bool) -> tuple[Floats, Floats]:
        """The prior mean and variance of theta."""
        sd = np.sqrt(self.surface.sd**2 + left.misfit + left.noise / self.counts.sum())
        bend = 0.0 if linear else float(np.clip(self.usual_bend, -1 / sd, 1 / sd))
        curves = [_TINY**2] * 2 if linear else [(_BEND_SD / sd) ** 2, _BOW_SD**2]
        centre = np.zeros(len(self.surface.theta))
        centre[-2] = bend
        return centre, np.concatenate((self.widths, [1 / _TINY], curves))

    def learn_widths(self, covariance: Floats, left: Residuals) -> None:
        """The prior variances of the slopes, by MacKay's (1992) updates.

        Each block has its own, drawn towards the others'. A block's later columns get a fraction of it that all blocks
        share. None falls far below what the runs could detect, since slopes that cannot be seen may still be there.
        """
        columns, squares = self.columns, self.surface.slopes**2
        if not len(squares):
            return
        learnt = np.clip(1 - covariance.diagonal()[:-3] / self.widths, 0, 1)
        lead, member = columns.leading, columns.member
        unseen = (left.misfit + left.blur) / len(self.counts) / member.shape[1]
        first = (squares[lead].sum() + unseen) / (learnt[lead].sum() + 0.5)
        fraction = min((squares[~lead].sum() + 0.1 * first) / (learnt[~lead].sum() + 1) / first, 3.0)
        shape = np.where(lead, 1.0, fraction)
        self.widths = shape * (member @ (((squares / shape) @ member + 0.5 * first) / (learnt @ member + 0.5)))

    def step(self, y: Floats, linear: bool) -> tuple[Fitted, float]:
        """Improve the surface. Also gives how far the penalised sum of squares fell."""
        before, left = self.surface, self.residuals(self.surface, y)
        centre, variances = self.prior(left, linear)
        between, within = self.split(before.derivatives())
        weighted = between * left.weights[:, None]
        informations = weighted.T @ between, within.T @ within / left.noise
        covariance = _inverse(informations[0] + informations[1] + np.diag(1 / variances))
        pull = weighted.T @ left.means + within.T @ left.deviations / left.noise + (centre - before.theta) / variances
        move = covariance @ pull
        self.spent = float((covariance * informations[0]).sum()), float((covariance * informations[1]).sum())

        def cost(surface: Surface, rest: Residuals) -> float:
            penalty = (surface.theta - centre) ** 2 @ (1 / variances)
            return float(left.weights @ rest.means**2 + rest.deviations @ rest.deviations / left.noise + penalty)

        start, gain, rest = cost(before, left), 0.0, left
        for halving in range(_HALVINGS):
            tried = Surface(self.columns, before.theta + move / 2**halving)
            tried.theta[-2] = tried.bend
            if (fall := start - cost(tried, remaining := self.residuals(tried, y))) >= 0:
                self.surface, gain, rest = tried, fall, remaining
                break
        self.learn_widths(covariance, rest)
        by_run = (within * rest.deviations[:, None]).reshape(*y.shape, -1)
        scores = weighted * rest.means[:, None] + by_run.sum(axis=1) / left.noise
        return Fitted(self.surface, rest, covariance, scores, self.power), gain

    def run(self) -> Fitted:
        """Start from a plane through responses whose extremes are trimmed, and then let it bend."""
        ordered = np.sort(self.y[self.present])
        low, high = ordered[len(ordered) // 30], ordered[-1 - len(ordered) // 30]
        trimmed = np.clip(self.y, low, high) if low < high else self.y
        for _ in range(_LINEAR_STEPS):
            self.step(trimmed, linear=True)
        for step in range(_STEPS):
            self.rescale()
            found, gain = self.step(self.y, linear=False)
            if step and gain < _SETTLED:
                break
        return found


def _inverse(matrix: Floats) -> Floats:
    """Of a positive definite matrix whose diagonal may span many orders of magnitude."""
    scale = np.outer(*[1 / np.sqrt(matrix.diagonal())] * 2)
    return np.linalg.inv(matrix * scale + 1e-12 * np.eye(len(matrix))) * scale


def _disagreeing(fitted: Fitted) -> Floats:
    """For each block, whether the draws' means reject the slopes that its luck gave it."""
    surface, left = fitted.surface, fitted.residuals
    columns, rows = surface.columns, slice(len(left.means))
    found = np.zeros(len(columns.blocks), bool)
    for along in (surface.parts(rows), columns.shift[rows][:, columns.leading]):
        along = along * (surface.runs.slope / left.scale)[:, None]
        found |= ((left.weights * left.means) @ along) ** 2 > _DISAGREEMENT**2 * (left.weights @ along**2)
    return found


def fit(y: Floats, columns: Columns, usual_bend: float) -> Fitted:
    """The surface of y[draw, rep], which is centred, scaled to a spread of about 1, and NaN where a run failed.

    Shift and luck have one slope if the model knows its inputs only by their values. One that reads a stream's `mean`
    may not, so an input whose draws disagree with its luck is fitted again with the two apart.
    """
    fitted = _Fitting(y, columns, usual_bend).run()
    blocks: list[Block] = []
    for block, disagrees in zip(columns.blocks, _disagreeing(fitted), strict=True):
        blocks += block.apart() if disagrees else [block]
    if len(blocks) == len(columns.blocks):
        return fitted
    return _Fitting(y, Columns(blocks, len(columns.shift), y.shape), usual_bend).run()
