"""Start-up bias balanced by a companion run: ABR (Deligonul 1987) and WABR (Koksalan and Basoz 1991).

A run of m observations starts at x. Its companion starts at x + w (mean - x), and the pair's average is one of the
independent values behind a t interval. ABR has w = 2. A single run of 2m observations is the yardstick.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from sim.analysis.series import balancing_weight, jackknife_lag1, lag1
from sim.analysis.stopping import Rounds, until_precise
from sim.arrays import Floats
from sim.context import Context
from sim.errors import BadInput, NoEstimate
from sim.methods import _arms
from sim.methods._estimates import student
from sim.protocol import Draw, Procedure, Request, Responses

_ESTIMATORS = {"jackknife": jackknife_lag1, "plain": lag1}

SAME_RUNS = ("precision", "max_runs")


@dataclass(frozen=True)
class Options:
    companion: Literal["none", "mirrored", "weighted"]
    correlation: Literal["same", "independent"] | float
    estimator: Literal["jackknife", "plain"]
    cap: float | None
    minimum: float | list[float] | None
    maximum: float | list[float] | None
    integer: bool | list[bool]
    precision: float | None
    max_runs: int

    def __post_init__(self) -> None:
        for name, value in (("correlation", self.correlation), ("cap", self.cap)):
            if isinstance(value, int | float) and not 0 <= value < 1:
                raise BadInput(f"{name} must be from 0 to below 1, not {value}")
        if self.precision is not None and self.precision <= 0:
            raise BadInput(f"precision must be above 0, not {self.precision}")


def _summarise(returned: Any) -> dict[str, float]:
    """The mean of each series under its name, and its correlations under `name:estimator`."""
    if not isinstance(returned, Mapping):
        array = np.asarray(returned, dtype=float)
        returned = {f"y{i}": column for i, column in enumerate(array.T)} if array.ndim == 2 else {"y": array}
    found = {}
    for name, values in returned.items():
        series = np.asarray(values, dtype=float)
        if series.ndim != 1 or not len(series):
            raise ValueError(f"output {name} is not a series; this method needs one value for each observation")
        found[name] = float(series.mean())
        found |= {f"{name}:{kind}": estimator(series) for kind, estimator in _ESTIMATORS.items()}
    return found


def _means(runs: Responses) -> dict[str, Floats]:
    return {name: y[:, 0] for name, y in runs.items() if f"{name}:plain" in runs}


def _feasible(states: Floats, options: Options) -> Floats:
    lower = -np.inf if options.minimum is None else options.minimum
    upper = np.inf if options.maximum is None else options.maximum
    whole = np.clip(np.round(states), np.ceil(lower), np.floor(upper))
    return np.where(options.integer, whole, np.clip(states, lower, upper))


def _weights(runs: Responses, states: list[str], observed: int, half: int, options: Options) -> Floats:
    """w* for each run and state variable, from runs of `observed` values.

    w* has no bound as the correlation nears 1, which a jackknife estimate can pass. A run cannot show a memory
    longer than half its length, so by default the estimate is capped at 1 - 2 / observed.
    """
    estimates = np.hstack([runs[f"{name}:{options.estimator}"] for name in states])
    cap = max(1 - 2 / observed, 0) if options.cap is None else options.cap
    return balancing_weight(np.clip(estimates, 0, cap), half)


def procedure(context: Context, options: Options) -> Procedure:
    if (
        "initial" not in context.params
        or not isinstance(context.params.get("length"), int)
        or context.params["length"] < 2
    ):
        raise NoEstimate("this method needs a model with the params initial and length (a whole number, 2 or more)")
    chosen = context.chosen()
    inputs = {name: candidate.mle for name, candidate in chosen.items()}
    initial, length = context.params["initial"], context.params["length"]
    start, half = np.atleast_1d(np.asarray(initial, dtype=float)), length // 2
    # A pair is as long as one run, so it counts as one against a budget.
    planned = context.budget if context.budget and options.precision is None else context.reps
    details: dict[str, float] = {}

    def request(method: str, role: str, size: int, count: int, state: Callable[[int], Any] | None = None) -> Request:
        def draw(r: int) -> Draw:
            return Draw(inputs, {"length": size, "initial": state(r) if state else initial})

        return Request(method, f"{_arms.label(chosen)};{role}", draw, count, 1, reduce=_summarise)

    def singles(count: int) -> Rounds:
        (runs,) = yield [request("single_run", "single", length, count)]
        return _means(runs)

    def pairs(count: int) -> Rounds:
        (runs,) = yield [request("abr", "first", half, count)]
        first = _means(runs)
        states = list(first)[: len(start)]
        if len(states) < len(start):
            raise NoEstimate(f"initial has {len(start)} values, so the model must return a series for each, in order")
        if options.companion == "mirrored":
            weights = np.array(2.0)
        elif options.correlation == "same":
            weights = _weights(runs, states, half, half, options)
        elif options.correlation == "independent":
            (pilot,) = yield [request("wabr", f"pilot/{planned}", half * planned, 1)]
            weights = _weights(pilot, states, half * planned, half, options)
        else:
            weights = balancing_weight(np.array(options.correlation), half)
        details["weight"] = float(np.nanmean(weights))
        moves = weights * (np.column_stack([first[name] for name in states]) - start)
        starts = _feasible(start + np.nan_to_num(moves), options)
        whole = np.broadcast_to(options.integer, len(start))

        def state(r: int) -> Any:
            values = [int(value) if exact else float(value) for value, exact in zip(starts[r], whole, strict=True)]
            return values if np.ndim(initial) else values[0]

        role = f"companion/{planned}" if options.correlation == "independent" else "companion"
        (companions,) = yield [request(context.method, role, half, count, state)]
        return {name: (first[name] + second) / 2 for name, second in _means(companions).items()}

    for key in ("minimum", "maximum", "integer"):
        if np.size(getattr(options, key)) not in (1, len(start)):
            raise NoEstimate(
                f"method.{context.method}.{key} needs one value, or one for each of the {len(start)} in initial"
            )
    collect = singles if options.companion == "none" else pairs
    values = yield from until_precise(
        collect, first=planned, step=1, most=options.max_runs, precision=options.precision, level=context.level
    )
    return {
        name: replace(student(y, context.level), details=details | {"replications": len(y)}, target="steady-state mean")
        for name, y in values.items()
    }
