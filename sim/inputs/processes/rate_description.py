"""A fit of arrivals as plain data: what was found, and the rate with its band."""

from typing import Any

import numpy as np
from numpy.random import Generator

from sim.inputs.processes import rate_checks
from sim.inputs.processes.rate_fit import RateFit, weekdays_differ
from sim.plain import plain

_BAND = (0.05, 0.5, 0.95)
_BAND_DRAWS = 400
_BAND_POINTS = 120
_FEW_DAYS = 5


def _duration(fit: RateFit, length: float) -> str:
    day = fit.log.hours.day
    return f"{length:.4g}" if day is None else f"{length / day * 1440:.4g} minutes"


def _opening(fit: RateFit) -> str:
    hours, start = fit.log.hours, f" on {fit.log.weekday_name(fit.weekdays[0])}" if fit.weekly else ""
    cycle = "" if hours.day else f", in a day that lasts {hours.cycle:.6g}"
    return f"Open from {hours.text(0)} to {hours.text(hours.length)}{cycle}. Time 0 of a run is {hours.text(0)}{start}."


def _finding(fit: RateFit) -> str:
    log, best, volume = fit.log, fit.mle, fit.volume
    hours, days, steps = log.hours, len(log.weekdays), best.table.shape[1]
    text = f"{log.weights.sum():,.0f} arrivals in {days:,} day{'s' * (days > 1)}"
    if steps == 1:
        text += ", most probably at a steady rate."
    else:
        profile = best.table.mean(axis=0)
        peak, form = int(profile.argmax()), "a smooth curve in steps" if fit.profile.smooth else "in steps"
        text += (
            f", most probably {form} of {_duration(fit, best.step)}. The rate peaks from "
            f"{hours.text(peak * best.step)} to {hours.text((peak + 1) * best.step)}, at "
            f"{profile[peak] / profile.mean():.2f} times its mean."
        )
    if fit.weekly:
        text += " The pattern repeats each week."
    if volume.probability_of_levels > 0.5:
        text += f" Days differ by more than chance, with a coefficient of variation of about {best.cv:.2f}."
    return text


def _notes(fit: RateFit) -> list[str]:
    days, found = len(fit.log.weekdays), []
    if not fit.volume.comparable:
        found.append("The log has one day of each kind, so the interval leaves out how days differ.")
    elif days < _FEW_DAYS:
        found.append(f"With {days} days, it is hard to tell whether days differ by more than chance.")
    if not fit.weekly and (fit.log.shut or weekdays_differ(fit.log)):
        found.append("Weekdays differ. Each simulated day is a random open one; period: week keeps them in order.")
    return found


def _curve(fit: RateFit, rng: Generator) -> dict[str, Any]:
    """For each day of the period, the rate's band at evenly spaced times, and the log's own rate in each step."""
    log, shares = fit.log, (np.arange(_BAND_POINTS) + 0.5) / _BAND_POINTS
    drawn = [one.table[:, (shares * one.table.shape[1]).astype(int)] for one in fit.posterior(rng, _BAND_DRAWS)]
    lower, median, upper = np.quantile(drawn, _BAND, axis=0)
    steps = fit.mle.table.shape[1]
    observed = []
    for weekday in fit.weekdays:
        days = (log.weekdays == weekday) | (not fit.weekly)
        counts = np.bincount(log.steps(steps), log.weights * days[log.days], steps)
        observed.append(counts / max(days.sum(), 1) / fit.mle.step)
    names = [log.weekday_name(weekday) for weekday in fit.weekdays] if fit.weekly else []
    return {"lower": lower, "median": median, "upper": upper, "observed": np.array(observed), "weekdays": names}


def describe(fit: RateFit, rng: Generator) -> dict[str, Any]:
    """The fit as `Evidence.describe` gives it. `opens` and `closes` are in the model's unit."""
    log, best = fit.log, fit.mle
    parameters = {"a day": log.totals.mean(), "step": best.step, "cv": best.cv}
    return plain(
        {
            "n": len(log.weekdays),
            "arrivals": round(log.weights.sum()),
            "opens": log.hours.opens,
            "closes": log.hours.opens + log.hours.length,
            "day": log.hours.day,
            **best.parameters,
            "cv_interval": [fit.volume.cv(_BAND[0]), fit.volume.cv(_BAND[-1])],
            "curve": _curve(fit, rng),
            "finding": _finding(fit),
            "candidates": [{"family": fit.family, "probability": 1.0, "parameters": parameters}],
            "failed": {},
            "warnings": rate_checks.warnings(fit),
            "notes": [_opening(fit), *_notes(fit)],
        }
    )
