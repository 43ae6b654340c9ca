"""Checks that a user's model is hooked up soundly, by making two of a task's runs again."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pipeline.code import generators
from pipeline.code.facts import Fact
from pipeline.stages.calling import Trace
from pipeline.stages.replicate import Batch, Made

_TOLERANCE = 1e-9
"""A sum may differ in its last digits with the order of a set, or the alignment of an array."""

_SEEDS = "take them from rng, or give the function an argument seed and seed with that"


class _Run(NamedTuple):
    """`y` is None if it is not one of the study's runs."""

    batch: Batch
    y: dict[str, float] | None
    trace: Trace | None


def _run(batch: Batch, made: Made, row: int) -> _Run:
    place = int(made.places[row])
    alone = replace(batch.part(place, place + 1), tally=None, outputs=made.outputs, traced=True)
    return _Run(alone, dict(zip(made.outputs, made.y[row].tolist(), strict=True)), made.trace)


def _differences(run: _Run, again: Made) -> dict[str, str]:
    """How a run differed when it was made again: for each output, or under "" as a whole."""
    if run.y is None:
        return {}
    if again.failed:
        failed = again.failed[0]
        return {} if failed.traceback is None else {"": f"it failed ({failed.error})"}
    pairs = {
        name: (run.y[name], y) for name, y in zip(again.outputs, again.y[0].tolist(), strict=True) if name in run.y
    }
    return {
        name: f"{name} was {first:.6g} and then {second:.6g}"
        for name, (first, second) in pairs.items()
        if not (math.isclose(first, second, rel_tol=_TOLERANCE) or (math.isnan(first) and math.isnan(second)))
    }


def _repetition(runs: list[_Run], repeats: list[Made]) -> Iterator[Fact]:
    """The last of `runs` was traced both times."""
    first, again = runs[-1].trace, repeats[-1].trace
    for name in first.held.keys() & again.held.keys() if first and again else ():
        if first.held[name] != again.held[name]:  # type: ignore[union-attr]
            yield Fact(
                "unrepeated",
                "",
                f"The model does not repeat a run: it draws from the module-level generator {name}, so its runs depend "
                f"on earlier ones, and parallel workers may share their random numbers. For those, {_SEEDS}.",
            )
    for output, difference in (_differences(runs[0], repeats[0]) | _differences(runs[1], repeats[1])).items():
        yield Fact(
            "unrepeated",
            output,
            f"The model does not repeat a run: with the same inputs and seeds, {difference}. Its runs depend on "
            "earlier ones, through state that is carried over, or on a generator that is not seeded. Make all state "
            f"inside the function. For random numbers, {_SEEDS}. Leave a clock time out with the key outputs.",
        )


def _sharing(one: Trace, other: Trace) -> Iterator[Fact]:
    """What two runs with different seeds have in common, and should not."""
    both = sorted(one.global_states.keys() & other.global_states.keys())
    reseeded = [name for name in both if generators.on_one_sequence(one.global_states[name], other.global_states[name])]
    if reseeded:
        yield Fact(
            "warning",
            "seeds",
            f"The model reseeds the global generator of {' and '.join(reseeded)}, so every run repeats the same "
            "random numbers. Remove that call, or give the function an argument seed and pass it on, as in "
            "random.seed(seed) or salabim's Environment(random_seed=seed).",
        )
    # A model that also takes random numbers from the run's seeds has fixed the others on purpose.
    elif one.made & other.made and not any(trace.used_own_seeds or trace.global_states for trace in (one, other)):
        yield Fact(
            "warning",
            "seeds",
            "The model's generator starts from a fixed seed, so every run repeats the same random numbers. "
            f"Instead, {_SEEDS}. Draw what is meant to stay fixed once, outside the function.",
        )
    if shared := sorted(one.scratch & other.scratch):
        yield Fact(
            "warning",
            "scratch",
            f"Every run of the model uses the scratch file {Path(shared[0]).name}, so runs in parallel can read each "
            "other's. Give the function an argument workdir, which is an empty folder for each run, and put it there.",
        )


def of_stored(batch: Batch, y: dict[str, float], run: Callable[[Batch], Made]) -> set[Fact]:
    """The warning, if the one run of `batch` no longer gives its stored `y`."""
    for difference in _differences(_Run(batch, y, None), run(batch)).values():
        text = (
            f"The model no longer repeats this folder's stored runs: {difference}. A file or a package that it uses "
            "may have changed since, so the answer may be out of date. Give a new name or out."
        )
        return {Fact("warning", "stored", text)}
    return set()


class Check:
    """Keeps two of the runs that a task makes: its first, which must be traced, and an unusual one."""

    def __init__(self) -> None:
        self._first: _Run | None = None
        self._unusual: _Run | None = None
        self._chosen_among = 0

    @property
    def wants_trace(self) -> bool:
        return self._first is None

    @property
    def has_two(self) -> bool:
        return self._unusual is not None

    def offer(self, batch: Batch, made: Made) -> None:
        """A rare value, such as the 1 of a 0/1 output, is the least likely to come again by chance."""
        if not len(made.y):
            return
        if self._first is None:
            self._first = _run(batch, made, 0)
        elif len(made.y) >= self._chosen_among:
            y = np.nan_to_num(made.y)
            distance = np.abs(y - np.median(y, axis=0))
            oddness = (distance / np.maximum(distance.max(axis=0), 1e-300)).sum(axis=1)
            same_seeds = (batch.words[made.places, -1] == self._first.batch.words[0, -1]).all(axis=1)
            if not same_seeds.all():
                row = int(np.argmax(np.where(same_seeds, -1, oddness)))
                self._unusual, self._chosen_among = _run(batch, made, row), len(made.y)

    def findings(self, run: Callable[[Batch], Made]) -> set[Fact]:
        """The warnings. The first run is repeated last, so that another has been made between its two turns."""
        if self._first is None:
            return set()
        first = self._first
        other = self._unusual or _Run(replace(first.batch, words=~first.batch.words), None, None)
        repeats = [run(other.batch), run(first.batch)]
        found = set(_repetition([other, first], repeats))
        if repeats[0].trace and repeats[1].trace:
            found.update(_sharing(repeats[0].trace, repeats[1].trace))
        return found
