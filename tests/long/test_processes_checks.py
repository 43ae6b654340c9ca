"""How often the checks of docs/processes.md find a daily swing, and how often they alarm on a sound study."""

from pathlib import Path

import numpy as np
import pytest

import macrorep
from pipeline.inputs.resolving import resolve_all

STUDIES = 500
MINUTES = 600


def log(rng, days, swing=0.0, rounded=False):
    rates = (1 + swing * np.sin(2 * np.pi * (np.arange(MINUTES) + 0.5) / MINUTES)) * 100 / MINUTES
    counts = rng.poisson(np.tile(rates, days))
    times = np.sort(np.repeat(np.arange(counts.size), counts) + (0 if rounded else rng.random(counts.sum())))
    data = {"day": times // MINUTES, "minute": times % MINUTES}
    return {"gap": {"data": data, "column": "minute", "group": "day", "gaps": True}}


def columns(rng, count, rows, rare=False):
    makers = [rng.exponential, rng.lognormal, lambda size: rng.gamma(3, size=size), lambda size: rng.poisson(4, size)]
    data = {f"x{j}": makers[j % len(makers)](size=rows) for j in range(count)}
    if rare:
        data["rare"] = (rng.permutation(rows) < max(rng.binomial(rows, 0.02), 1)).astype(int)
    return {name: {"data": data, "column": name} for name in data}


SOUND = {
    "one log": lambda rng: log(rng, 5),
    "one log, to the minute": lambda rng: log(rng, 20, rounded=True),
    "ten columns": lambda rng: columns(rng, 10, 100),
    "a log and nine columns": lambda rng: log(rng, 5) | columns(rng, 9, 200),
    "a rare 0/1 input": lambda rng: columns(rng, 0, 200, rare=True),
    "a rare 0/1 input and three columns": lambda rng: columns(rng, 3, 200, rare=True),
}


@pytest.mark.parametrize(("days", "least"), [(5, 0.7), (20, 0.95)])
def test_a_swing_of_30_percent_is_found(days, least):
    rng = np.random.default_rng(days)
    warnings = [resolve_all(log(rng, days, 0.3), Path())["gap"].warnings for _ in range(STUDIES)]
    found = np.mean([any("arrivals:" in text for text in said) for said in warnings])
    print(f"a swing in {days} days: found in {found:.1%} of {STUDIES}")
    assert found >= least


@pytest.mark.parametrize("name", SOUND)
def test_the_checks_of_dependence_rarely_alarm(name):
    rng = np.random.default_rng(14)
    studies = (resolve_all(SOUND[name](rng), Path()) for _ in range(2 * STUDIES))
    share = np.mean([any(given.warnings for given in inputs.values()) for inputs in studies])
    print(f"{name}: an alarm in {share:.1%} of {2 * STUDIES}")
    assert share <= 0.05


@pytest.mark.parametrize("name", ["one log", "ten columns", "a rare 0/1 input and three columns"])
def test_a_whole_sound_study_rarely_has_any_warning(name, tmp_path):
    def total(inputs, rng):
        return sum(stream.draw(50).mean() for stream in inputs.values())

    rng, studies, keys = np.random.default_rng(15), 200, {"executor": "serial", "report": False}
    said = [
        macrorep.analyze(model=total, inputs=SOUND[name](rng), out=tmp_path / str(i), **keys).warnings
        for i in range(studies)
    ]
    print(
        f"{name}: a warning in {sum(map(bool, said))} of {studies}", *(text for one in said for text in one), sep="\n"
    )
    assert sum(map(bool, said)) <= 0.05 * studies
