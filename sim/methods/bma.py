"""The replication algorithm with Bayesian model averaging (Zouaoui 2001, Figure 4.1 and sections 4.3-4.4).

A model is one family for each input. The most probable models are simulated apart, and all others as one stratum
whose draws pick a model at random. So no posterior mass is lost and the product of candidates is never listed.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np
from numpy.random import Generator

from sim.analysis import intervals
from sim.analysis.allocation import allocate, most_probable
from sim.analysis.components import averaged_variance, components, draw_means
from sim.arrays import Floats
from sim.context import Context
from sim.errors import BadInput
from sim.inputs import Candidate
from sim.methods import _arms
from sim.protocol import Draw, Estimate, Procedure, Request, Simulated

Retained = dict[str, list[Candidate]]

SAME_RUNS = ("allocation", "interval", "pilot", "max_models", "latin")


@dataclass(frozen=True)
class Options:
    allocation: Literal["equal", "proportional", "optimal"]
    interval: Literal["mixture", "averaged", "mean"]
    pilot: int
    max_models: int
    latin: bool

    def __post_init__(self) -> None:
        if self.pilot < 2 or self.max_models < 1:
            raise BadInput("pilot must be at least 2 and max_models at least 1")
        if self.interval == "averaged" and self.allocation != "equal":
            raise BadInput("interval=averaged pairs the models' draws, so it needs allocation=equal")


def _others(retained: Retained, listed: set[tuple[int, ...]], rng: Generator, count: int) -> list[Draw]:
    """Draws from the posterior, given that the model is not listed. Each input's family is picked in turn."""
    chances = [np.array([c.probability for c in row]) for row in retained.values()]
    mass = {pick: np.prod([row[i] for row, i in zip(chances, pick, strict=True)]) for pick in listed}
    draws = []
    for _ in range(count):
        start: tuple[int, ...] = ()
        so_far = 1.0
        for place, row in enumerate(chances):
            taken = [sum(mass[p] for p in sorted(listed) if p[: place + 1] == (*start, i)) for i in range(len(row))]
            free = np.maximum(so_far * row - taken, 0)
            start = (*start, int(rng.choice(len(row), p=free / free.sum())))
            so_far *= row[start[-1]]
        draws.append(
            Draw({name: row[i].posterior(rng, 1)[0] for (name, row), i in zip(retained.items(), start, strict=True)})
        )
    return draws


def _strata(context: Context, options: Options) -> tuple[list[Callable[[int], Request]], Floats]:
    """For each stratum, its request as a function of the number of draws, and its probability."""
    retained = {name: context.fit(name).probable for name in sorted(context.observed)}
    count = max(min(options.max_models, context.draws // 2 - 1), 1)
    top = most_probable([[c.probability for c in row] for row in retained.values()], count)
    arms: list[Callable[[int], Request]] = []
    for pick, _ in top:
        chosen = {name: row[i] for (name, row), i in zip(retained.items(), pick, strict=True)}
        arms.append(partial(_arms.posterior, context, "bma", chosen, latin=options.latin))
    chances = [chance for _, chance in top]
    if sum(chances) < 1 - 1e-9:
        arm = _arms.tagged(f"beyond-{count}", {name: _arms.among(row) for name, row in retained.items()})
        draw = context.paged(("bma", arm), partial(_others, retained, {pick for pick, _ in top}), 10)
        arms.append(lambda draws: Request("bma", arm, draw, draws, context.reps, context.common))
        chances.append(1 - sum(chances))
    return arms, np.array(chances) / sum(chances)


def _label(request: Request) -> str:
    """A stratum's name without what varies between macroreplications, so that details can be averaged over them."""
    return "others" if request.arm.startswith("beyond-") else request.arm.partition(";")[0]


def _estimate(
    context: Context, options: Options, requests: list[Request], ys: list[Floats], chances: Floats
) -> Estimate:
    parts = [components(y, context.common) for y in ys]
    counts = np.array([len(part.means) for part in parts])
    estimate = float(chances @ [part.mean for part in parts])
    simulated = None
    if options.interval == "mixture":
        pooled = np.concatenate([part.means for part in parts])
        limits = intervals.percentile(pooled, context.level, np.repeat(chances / counts, counts))
        weights = np.repeat(chances / counts, [len(y) for y in ys])
        simulated = Simulated(requests, np.vstack(ys), weights, float(chances @ [part.noise for part in parts]))
    elif options.interval == "averaged":
        limits = intervals.percentile(intervals.successful(chances @ [draw_means(y) for y in ys]), context.level)
    else:
        variances = chances**2 * [part.total for part in parts] / counts
        limits = intervals.satterthwaite(estimate, variances, counts - 1.0, context.level)
    models = {
        _label(request): {"probability": float(chance), "draws": request.draws, "mean": part.mean}
        for request, chance, part in zip(requests, chances, parts, strict=True)
    }
    target = {"mixture": "true response", "averaged": "model-averaged response", "mean": "posterior mean"}
    variance = averaged_variance(parts, chances)
    return Estimate(estimate, *limits, variance, {"models": models}, target[options.interval], simulated)


def procedure(context: Context, options: Options) -> Procedure:
    arms, chances = _strata(context, options)
    if options.allocation == "equal":
        counts = [max(context.draws // len(arms), 2)] * len(arms)
    elif options.allocation == "proportional":
        counts = allocate(context.draws, chances)
    else:
        pilot = max(min(options.pilot, context.draws // (2 * len(arms))), 2)
        first = yield [arm(pilot) for arm in arms]
        # With several outputs, each counts alike whatever its unit.
        theta = np.array([[components(runs[output]).total for output in first[0]] for runs in first])
        theta = np.sum(theta / np.where(theta.any(axis=0), chances @ theta, 1.0), axis=1)
        # A hypercube cannot be extended, so its pilot is spent.
        total, least = (context.draws - pilot * len(arms), 2) if options.latin else (context.draws, pilot)
        counts = allocate(total, chances * np.sqrt(theta), least)
    requests = [arm(count) for arm, count in zip(arms, counts, strict=True)]
    responses = yield requests
    return {
        output: _estimate(context, options, requests, [runs[output] for runs in responses], chances)
        for output in responses[0]
    }
