"""What puts a fit of arrivals in doubt: arrivals that are not Poisson, a drift, an odd day, an unseen weekday."""

import numpy as np
from scipy import special

from sim.arrays import Floats
from sim.inputs.processes import order
from sim.inputs.processes.events import WEEK
from sim.inputs.processes.rate_fit import RateFit

_SIGNIFICANCE = 0.001
_IN_A_CELL = 3  # arrivals, on average, in each of the cells whose counts show bunching
_HARMLESS_DISPERSION = (0.75, 1.3)
_CLOSE = 0.05  # of the expected gap
_FEWEST_FREEDOM = 10
_FEWEST_DAYS = 5


def _expected_by(fit: RateFit, offsets: Floats) -> Floats:
    """shares[weekday, i]: how much of a day's arrivals is expected by each of `offsets`."""
    shares = fit.profile.central()
    edges = np.linspace(0, fit.log.hours.length, shares.shape[1] + 1)
    return np.array([np.interp(offsets, edges, np.append(0.0, row.cumsum())) for row in shares])


def _dispersion(fit: RateFit) -> float | None:
    """Pearson's ratio of variance to mean for the counts in short cells, if it is clearly not Poisson's 1."""
    log, totals = fit.log, fit.log.totals
    cells = log.intervals or max(round(totals.mean() / _IN_A_CELL), 1)
    counts = np.bincount(log.days * cells + log.steps(cells), log.weights, len(totals) * cells).reshape(-1, cells)
    expected = totals[:, None] * np.diff(_expected_by(fit, np.linspace(0, log.hours.length, cells + 1)))[log.weekdays]
    used = expected >= 1
    freedom = used.sum() - used.any(axis=1).sum() - min(fit.profile.freedom, cells - 1)
    if freedom < _FEWEST_FREEDOM:
        return None
    dispersion = float(np.sum((counts[used] - expected[used]) ** 2 / expected[used]) / freedom)
    shape = freedom / np.mean(2 + 1 / expected[used])
    chance = 2 * min(special.gammainc(shape, shape * dispersion), special.gammaincc(shape, shape * dispersion))
    harmless = _HARMLESS_DISPERSION[0] < dispersion < _HARMLESS_DISPERSION[1]
    return None if harmless or chance > _SIGNIFICANCE else dispersion


def _close_share(fit: RateFit) -> float | None:
    """The share of arrivals that come right after another, if it is over twice what chance gives.

    With few days, narrow steps can mimic parties, and the counts in cells then look sound.
    """
    log = fit.log
    if log.intervals:
        return None
    shares = _expected_by(fit, log.offsets)[log.weekdays[log.days], np.arange(len(log.days))]
    times = (log.totals.cumsum() - log.totals)[log.days] + log.totals[log.days] * shares
    arrivals = round(log.weights.sum())
    close = arrivals - 1 - int(np.sum(np.diff(np.sort(times[log.weights > 0])) >= _CLOSE))
    clear = close > 2 * _CLOSE * arrivals and special.bdtrc(close - 1, arrivals - 1, _CLOSE) < _SIGNIFICANCE / 10
    return close / arrivals if clear else None


def _bunching(fit: RateFit) -> list[str]:
    dispersion, close = _dispersion(fit), _close_share(fit)
    if close:
        found = f"{close:.0%} come right after another, where chance gives {_CLOSE:.0%}"
    elif dispersion:
        found = f"counts vary {dispersion:.2f} times as much"
    else:
        return []
    if close or (dispersion and dispersion > 1):
        return [
            f"The arrivals are more bunched than a Poisson process ({found}), so queues may be longer than the answer "
            "says. If they come in parties, count each once with once_per; if weekdays differ, set "
            "arrivals: {period: week}."
        ]
    return [
        f"The arrivals are more regular than a Poisson process ({found}), as appointments are, so queues may be "
        "shorter than the answer says. If a column counts them, name it in count. If their rate is steady, use "
        "gaps: true in place of arrivals."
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


def _odd_day(fit: RateFit) -> list[str]:
    """Grubbs's test on the cube roots of the days' totals, which are nearly normal if the days' levels are gamma."""
    totals, usual = fit.log.totals, fit.usual_totals()
    days = np.flatnonzero((totals > 0) & (usual > _IN_A_CELL))
    freedom = len(days) - len(np.unique(usual[days])) - 1
    if freedom < _FEWEST_DAYS - 2:
        return []
    roots = np.cbrt(totals[days] / usual[days])
    farthest = int(np.abs(roots - np.median(roots)).argmax())
    odd, others = int(days[farthest]), np.delete(roots, farthest)
    variance = max(np.sum((others - others.mean()) ** 2) / freedom, 1 / (9 * usual[odd]))
    distance = abs(roots[farthest] - others.mean()) / np.sqrt(variance * (1 + 1 / len(others)))
    if 2 * len(days) * special.stdtr(freedom, -distance) > _SIGNIFICANCE:
        return []
    return [
        f"Day {odd + 1} of the {len(totals):,} had {totals[odd]:,.0f} arrival{'s' * int(totals[odd] != 1)}, where the "
        f"others suggest {usual[odd] * others.mean() ** 3:,.0f}, and so makes all days look more varied. If it has a "
        "wrong date or was logged in part, correct it or leave it out with where."
    ]


def _unseen_weekdays(fit: RateFit) -> list[str]:
    log = fit.log
    names = [log.weekday_name(day) for day in range(WEEK) if day not in log.weekdays and day not in log.shut]
    if not (fit.weekly and names):
        return []
    return [f"The log has no {', '.join(names)}, so a run has no arrivals then. Add those days, or set period: day."]


def warnings(fit: RateFit) -> list[str]:
    return _bunching(fit) + _drift(fit) + _odd_day(fit) + _unseen_weekdays(fit)
