"""A fit of arrivals as plain data: what was found, the rate with its band, and what puts the fit in doubt."""

from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import special

from sim.inputs.processes import order
from sim.inputs.processes.events import WEEK
from sim.inputs.processes.rate_fit import RateFit, weekdays_differ
from sim.plain import plain

_BAND = (0.05, 0.5, 0.95)
_BAND_DRAWS = 400
_BAND_POINTS = 120
_SIGNIFICANCE = 0.001
_IN_A_CELL = 3  # arrivals, on average, in each of the cells whose counts show bunching
_HARMLESS_DISPERSION = (0.75, 1.3)
_FEW_DAYS = 5


def _duration(fit: RateFit, length: float) -> str:
    day = fit.log.hours.day
    return f"{length:.4g}" if day is None else f"{length / day * 1440:.4g} minutes"


def _finding(fit: RateFit) -> str:
    log, best, volume = fit.log, fit.mle, fit.volume
    hours, days, steps = log.hours, len(log.weekdays), best.table.shape[1]
    noun = "day" if hours.day or hours.length == hours.cycle else "period"
    text = f"{log.weights.sum():,.0f} arrivals in {days:,} {noun}{'s' * (days > 1)}"
    text += f", open from {hours.text(0)} to {hours.text(hours.length)}"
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
    start = f" on {log.weekday_name(fit.weekdays[0])}" if fit.weekly else ""
    return f"{text} Time 0 of a run is {hours.text(0)}{start}."


def _bunching(fit: RateFit) -> list[str]:
    """Pearson's statistic for the counts in short cells, whose variance is their mean if arrivals are Poisson."""
    log, shares = fit.log, fit.expected_shares()
    totals, steps = log.totals, shares.shape[1]
    cells = log.intervals or steps * max(round(totals.mean() / _IN_A_CELL / steps), 1)
    counts = np.bincount(log.days * cells + log.steps(cells), log.weights, len(totals) * cells).reshape(-1, cells)
    expected = totals[:, None] * np.repeat(shares, cells // steps, axis=1) * steps / cells
    used = expected >= 1
    freedom = used.sum() - used.any(axis=1).sum() - fit.profile.freedom
    if freedom < 10:
        return []
    dispersion = np.sum((counts[used] - expected[used]) ** 2 / expected[used]) / freedom
    shape = freedom / np.mean(2 + 1 / expected[used])
    chance = 2 * min(special.gammainc(shape, shape * dispersion), special.gammaincc(shape, shape * dispersion))
    if chance > _SIGNIFICANCE or _HARMLESS_DISPERSION[0] < dispersion < _HARMLESS_DISPERSION[1]:
        return []
    found = f"than a Poisson process (counts vary {dispersion:.2f} times as much)"
    if dispersion > 1:
        return [
            f"The arrivals are more bunched {found}, so queues may be longer than the answer says. If they come in "
            "parties, count each once with once_per; if weekdays differ, set arrivals: {period: week}."
        ]
    return [
        f"The arrivals are more regular {found}, as appointments are, so queues may be shorter than the answer says. "
        "If their rate is steady, use gaps: true in place of arrivals."
    ]


def _drift(fit: RateFit) -> list[str]:
    usual = fit.usual_totals()
    found = order.trend(fit.log.totals[usual > 0] / usual[usual > 0])
    if found.p_value > _SIGNIFICANCE:
        return []
    return [
        f"The arrivals in a day {'rise' if found.correlation > 0 else 'fall'} over the log (rank correlation "
        f"{found.correlation:.2f}), so the answer is for an average of past days. Keep the recent ones with where."
    ]


def _warnings(fit: RateFit) -> list[str]:
    log = fit.log
    found = _bunching(fit) + _drift(fit)
    unseen = [day for day in range(WEEK) if day not in log.weekdays and day not in log.shut]
    if fit.weekly and unseen:
        names = ", ".join(map(log.weekday_name, unseen))
        found.append(f"The log has no {names}, so a run has no arrivals then. Add those days, or set period: day.")
    return found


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
    log, best, finding = fit.log, fit.mle, _finding(fit)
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
            "finding": finding,
            "candidates": [{"family": fit.family, "probability": 1.0, "parameters": parameters}],
            "failed": {},
            "warnings": _warnings(fit),
            "notes": [finding, *_notes(fit)],
        }
    )
