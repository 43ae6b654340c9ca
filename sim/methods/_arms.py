"""The sequences of input models that methods simulate, and often share."""

import hashlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.random import Generator

from sim.context import PAGE, Context
from sim.inputs import Candidate, InputDraw
from sim.protocol import Draw, Request

Sampler = Callable[[Generator, int], list[InputDraw]]
Choices = Mapping[str, tuple[float, Sampler]]


def label(chosen: Mapping[str, Candidate]) -> str:
    return ",".join(f"{name}={chosen[name].family}" for name in sorted(chosen)) or "known"


def sampled(
    context: Context, method: str, arm: str, samplers: Mapping[str, Sampler], draws: int, page: int = PAGE
) -> Request:
    """Draws in which each input comes from its own sampler and stream."""
    sequences = {name: context.paged((method, arm, name), sampler, page) for name, sampler in samplers.items()}
    return Request(
        method,
        arm,
        lambda r: Draw({name: item(r) for name, item in sequences.items()}),
        draws,
        context.reps,
        context.common,
    )


def fitted(context: Context, chosen: Mapping[str, Candidate], reps: int) -> Request:
    """Runs at the maximum likelihood estimates."""
    draw = Draw({name: candidate.mle for name, candidate in chosen.items()})
    shared = {name: candidate for name, candidate in chosen.items() if name not in context.added}
    return Request("classical", label(shared), lambda _: draw, 1, reps, context.common)


def posterior(context: Context, method: str, chosen: Mapping[str, Candidate], draws: int, latin: bool) -> Request:
    """Draws from the posterior of one model. A Latin hypercube belongs to its size, so that is in its name."""
    samplers = {name: partial(candidate.posterior, latin=latin) for name, candidate in chosen.items()}
    if latin:
        return sampled(context, method, f"{label(chosen)};latin={draws}", samplers, draws, draws)
    return sampled(context, method, label(chosen), samplers, draws)


def among(candidates: Iterable[Candidate]) -> Choices:
    """The probability and the posterior sampler of each of one input's `candidates`."""
    return {one.family: (one.probability, one.posterior) for one in candidates}


def mixed(choices: Choices, rng: Generator, count: int) -> list[InputDraw]:
    """Draws that each pick a family by its probability, and then its parameters."""
    chances, samplers = zip(*(choices[family] for family in sorted(choices)), strict=True)
    counts = rng.multinomial(count, np.array(chances) / sum(chances))
    drawn = [d for sampler, n in zip(samplers, counts.tolist(), strict=True) if n for d in sampler(rng, n)]
    return [drawn[i] for i in rng.permutation(count)]


def tagged(name: str, choices: Mapping[str, Choices]) -> str:
    """An arm's name that changes with the probabilities, since its draws do."""
    chances = sorted((input_, family, f"{p:.6f}") for input_, row in choices.items() for family, (p, _) in row.items())
    return f"{name}-{hashlib.sha256(repr(chances).encode()).hexdigest()[:8]}"


def averaged(context: Context, choices: Mapping[str, Choices], draws: int, reps: int) -> Request:
    """Independent runs of draws that pick each input's family at random, and then its parameters."""
    samplers = {name: partial(mixed, row) for name, row in choices.items()}
    return replace(
        sampled(context, context.method, tagged("averaged", choices), samplers, draws), reps=reps, common=False
    )


def resampled(context: Context, arm: str, make: Callable[[str, int, Generator], InputDraw], draws: int) -> Request:
    """Draws made on demand by `make(input, r, rng)`, for distributions as large as the data."""
    generators = {name: context.generators(context.method, arm, name) for name in context.observed}
    return Request(
        context.method,
        arm,
        lambda r: Draw({name: make(name, r, rng(r)) for name, rng in generators.items()}),
        draws,
        context.reps,
    )
