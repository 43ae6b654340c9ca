"""What the user is told about a fit. A warning puts the answer in doubt, and a note says what was assumed."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sim.arrays import Ints
from sim.inputs.candidate import SIGNIFICANCE, Parametric, best_p_value
from sim.inputs.defaults import chance_of_zeros
from sim.inputs.families._inflated import ZeroInflated
from sim.inputs.grid import multiples_of
from sim.inputs.nonparametric import Reconstructed
from sim.inputs.options import FitOptions
from sim.inputs.outliers import outliers
from sim.inputs.processes import order
from sim.inputs.sample_fit import SampleFit

_BEYOND_CHANCE = 0.001  # so that a study with ten sound inputs is seldom warned about
_GROSS, _SUSPECT = 0.00003, 0.002  # the levels at which an outlier gets a warning, and a note
_SMALL, _TINY = 20, 5
_STRAY_SHARE = 0.05
_MUCH_UNSEEN = 0.2
_HARMLESS_TREND = 0.05
_MOST_NAMED = 3


class Remark(NamedTuple):
    text: str
    warning: bool = False


def remarks(fit: SampleFit) -> list[Remark]:
    """All that there is to say."""
    of_the_data = _negatives, _outliers, _size, _whole_numbers, _zeros, _rounding, _censoring, _drift
    return [remark for about in (*of_the_data, _families, _tail, _idle_keys) for remark in about(fit)]


def _named(fit: SampleFit, positions: Ints) -> str:
    recording = fit.parts.data.recording
    names = [f"{fit.data[i]:g} ({recording.place(i)})" for i in positions[:_MOST_NAMED].tolist()]
    if len(positions) > _MOST_NAMED:
        names.append(f"{len(positions) - _MOST_NAMED:,} more")
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} and {names[-1]}"


def _effect_on_mean(fit: SampleFit, positions: Ints) -> str:
    subject = "It moves" if len(positions) == 1 else "They move"
    of = "" if fit.parts.data.recording.censored is None else " of the values so far"
    return f"{subject} the mean{of} from {np.delete(fit.data, positions).mean():.4g} to {fit.data.mean():.4g}"


def _remedy(fit: SampleFit, positions: Ints) -> str:
    times = fit.parts.data.recording.times
    if times == "gaps":
        return "Correct a wrong stamp, or set group to leave out closed hours"
    codes = np.unique(fit.data[positions])
    if times is not None or len(codes) > _MOST_NAMED:
        return "Correct a mistake in the file, or leave its row out with where"
    return f"Correct a mistake in the file, or leave it out with missing: [{', '.join(f'{x:.15g}' for x in codes)}]"


def _strays(fit: SampleFit) -> Ints:
    """The positions of the negative values, if they are few and not said to be possible."""
    negative = np.flatnonzero(fit.data < 0)
    few = len(negative) <= max(1, _STRAY_SHARE * len(fit.data)) and len(negative) < len(fit.data)
    return negative if few and fit.options.positive is None else negative[:0]


def _negatives(fit: SampleFit) -> Iterator[Remark]:
    if len(strays := _strays(fit)):
        normal_fits = fit.adequate and not fit.widened and fit.best.family == "normal"
        yield Remark(
            f"Only {_named(fit, strays)} {'is' if len(strays) == 1 else 'are'} negative, which rules out the families "
            f"for positive values and lets the model draw negative ones. {_effect_on_mean(fit, strays)}. "
            f"{_remedy(fit, strays)}; if negative values are real, set positive: false.",
            warning=not normal_fits or bool(np.isin(strays, outliers(fit.data, fit.resolution, _GROSS)).any()),
        )


def _outliers(fit: SampleFit) -> Iterator[Remark]:
    gross = outliers(fit.data, fit.resolution, _GROSS)
    found = gross if len(gross) else outliers(fit.data, fit.resolution, _SUSPECT)
    found = found[~np.isin(found, _strays(fit))]
    if len(found):
        rest = np.delete(fit.data, found)
        fitted = f", and the fitted {fit.best.family} has {fit.best.mle.mean:.4g}"
        yield Remark(
            f"{_named(fit, found)} {'lies' if len(found) == 1 else 'lie'} far from the other values, which run from "
            f"{rest.min():.4g} to {rest.max():.4g}. {_effect_on_mean(fit, found)}"
            f"{fitted if isinstance(fit.best, Parametric) else ''}. {_remedy(fit, found)}.",
            warning=len(gross) > 0,
        )


def _size(fit: SampleFit) -> Iterator[Remark]:
    n = len(fit.parts.data.ended)
    if n < _SMALL:
        counted = f"n = {n}" if n == len(fit.data) else f"{n} of {len(fit.data):,} values ended"
        text = f"The sample is tiny ({counted}): families can hardly be told apart, and priors matter."
        yield Remark(text, warning=n < _TINY)


def _whole_numbers(fit: SampleFit) -> Iterator[Remark]:
    x, assumed = fit.data, fit.options.families is None
    constant = len(x) > 1 and x.min() == x.max()
    if constant and fit.best.family == "bernoulli":
        yield Remark(
            f"Every value is {x[0]:g}. They are {'assumed to be' if assumed else 'taken as'} yes/no flags, so some "
            f"draws will be {1 - x[0]:g}. If the input is fixed, declare it with family: constant."
        )
    elif constant:
        yield Remark(f"Every value is {x[0]:g}. If the input is fixed, declare it with family: constant.", warning=True)
    elif fit.not_counts:
        yield Remark(
            "The data are whole numbers that fit no family of counts, so they are taken as rounded measurements, and "
            "the model will draw fractions. Confirm that with resolution: 1, or set families: [empirical] for counts.",
            warning=True,
        )
    elif assumed and fit.best.family == "bernoulli":
        yield Remark("The data are all 0 or 1, and are assumed to be yes/no flags.")
    elif assumed and fit.discrete:
        yield Remark("The data are small whole numbers, taken as counts. If they are rounded, set resolution: 1.")


def _zeros(fit: SampleFit) -> Iterator[Remark]:
    best, ended = fit.best, fit.parts.data.ended
    zeros = np.count_nonzero(ended == 0)
    if not isinstance(best, Parametric) or fit.discrete or ended.min() != 0 or zeros == len(ended):
        return
    counted = f"{zeros:,} of {len(fit.data):,} values are zero"
    if isinstance(best.mle, ZeroInflated):
        times = fit.parts.data.recording.times
        meaning = {None: " If zero stands for a missing value, set missing: [0].", "gaps": " Events come in batches."}
        yield Remark(f"{counted}, and the fit has a point mass of {best.mle.zero:.3g} there.{meaning.get(times, '')}")
    elif not fit.widened and chance_of_zeros(best) < _BEYOND_CHANCE:
        yield Remark(
            f"{counted}, far more than rounding explains, but a {best.family} is never zero. Name a family such as "
            "zero_inflated_gamma in families, or set missing: [0] if zero stands for a missing value.",
            warning=fit.adequate,
        )
    elif fit.adequate and not fit.rounding.of_stamps:
        bound = (fit.resolution or ended[ended > 0].min()) / 2
        yield Remark(f"{counted}; each is taken as a value below {bound:.3g}.")


def _rounding(fit: SampleFit) -> Iterator[Remark]:
    rounding, best, ended = fit.rounding, fit.best, fit.parts.data.ended
    step, distinct = f"{rounding.step:.3g}", len(np.unique(ended))
    if rounding.of_stamps:
        yield Remark(f"The stamps are rounded to steps of {step}, and the fit allows for that.")
    if not isinstance(best, Parametric) or fit.discrete:
        return
    if rounding.form == "crowded" or (rounding.of_stamps and best.likelihood.sample.distinct == 1):
        yield Remark(
            "The stamps are too coarse to show more than the mean, so the shape of the distribution is assumed. "
            "Use finer stamps if the answer depends on it.",
            warning=True,
        )
    if rounding.heaped:
        on_grid = np.count_nonzero(multiples_of(ended, rounding.step))
        yield Remark(
            f"{on_grid:,} of {len(ended):,} values are multiples of {step}, so all are taken as rounded to that grid "
            "(resolution sets another)."
        )
    elif not rounding.of_stamps and 1 < distinct < 0.9 * len(ended) and not isinstance(best.mle, ZeroInflated):
        cause = f"taken as rounding to steps of {step}" if rounding.step else "if rounded, set resolution"
        yield Remark(f"The data have ties ({distinct:,} distinct values in {len(ended):,}); {cause}.")


def _censoring(fit: SampleFit) -> Iterator[Remark]:
    if fit.parts.data.recording.censored is None:
        return
    if isinstance(fit.nonparametric, Reconstructed) and (unseen := fit.nonparametric.unseen) >= 0.01:
        yield Remark(
            f"About {unseen:.0%} of the values outlast the longest one seen ({fit.data.max():.4g}), so that part of "
            "the distribution rests on the fitted families. If you know its shape, name it in families.",
            warning=unseen > _MUCH_UNSEEN and fit.options.families in (None, ["empirical"]),
        )


def _drift(fit: SampleFit) -> Iterator[Remark]:
    """Values that began late are cut shorter, so the order of censored data is tested once they are completed."""
    if fit.parts.data.recording.censored is None or not (isinstance(fit.best, Parametric) and fit.adequate):
        return
    # A table of lifetimes is often sorted by length, or has the unfinished ones last.
    ended = fit.parts.data.recording.ended(len(fit.data))
    if order.chance_of_being_sorted(fit.data[ended]) < 1 or np.count_nonzero(np.diff(ended)) == 1:
        return
    trend = order.trend(fit.completed)
    if trend.p_value < _BEYOND_CHANCE and abs(trend.correlation) > _HARMLESS_TREND:
        yield Remark(
            f"The data are not i.i.d.: they {'rise' if trend.correlation > 0 else 'fall'} over the rows (rank "
            f"correlation {trend.correlation:.2f}), by more than censoring explains. Keep a stretch in which "
            "conditions are steady, with where.",
            warning=True,
        )


def _tail(fit: SampleFit) -> Iterator[Remark]:
    best = fit.best
    if fit.adequate and not np.isfinite(best.mle.mean):
        yield Remark(
            f"The fitted {best.family} has so long a tail that it has no mean, so an average of its values does not "
            "settle however long a run is. Report a quantile or a probability, or name other families.",
            warning=True,
        )


def _families(fit: SampleFit) -> Iterator[Remark]:
    best = fit.best
    verdict = f"most probable, {best.family}, has a goodness-of-fit p-value of {best.fit_p_value:.2g}"
    if not fit.adequate:
        yield Remark(
            f"No candidate fits: the {verdict}. The default interval draws from the data themselves. "
            "For other methods, name other families, or use families: [empirical].",
            warning=best_p_value(fit.candidates) < _BEYOND_CHANCE,
        )
    elif best.fit_p_value < SIGNIFICANCE:
        passing = next(one for one in fit.retained if one.fit_p_value >= SIGNIFICANCE)  # type: ignore[attr-defined]
        yield Remark(f"Of the families, the {verdict}, and so fits poorly. The less probable {passing.family} passes.")
    elif fit.widened and not isinstance(best.mle, ZeroInflated):
        yield Remark("The default families did not explain the data, so others were tried.")
    if fit.options.evidence == "harmonic_mean":
        text = "The harmonic mean usually has infinite variance, so these probabilities are unreliable."
        yield Remark(text, warning=True)


def _idle_keys(fit: SampleFit) -> Iterator[Remark]:
    """Keys that had no effect. They are not refused, since a sweep over `families` may share them."""
    options, defaults = fit.options, FitOptions()
    tried = {one.family for one in fit.candidates} | set(fit.failed)
    for key in ("priors", "weights"):
        named = list(getattr(options, key) or ())
        if unused := [family for family in named if family not in tried]:
            yield Remark(
                f"{key} has no effect for {', '.join(unused)}, which is not among the candidates; add it to families.",
                warning=len(unused) == len(named),
            )
    idle = ["evidence", "occam"] if len(tried) == 1 else []
    if not isinstance(fit.best, Parametric) and not fit.rounding.of_stamps:
        idle.append("resolution")
    if given := [key for key in idle if getattr(options, key) != getattr(defaults, key)]:
        yield Remark(f"With {fit.best.family} as the only candidate, there is no use for {' or '.join(given)}.")
