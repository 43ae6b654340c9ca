"""Replicate: the runs of the model, each on the streams that its keys give."""

import math
import random
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from pipeline.code.sandbox import Died, Sandbox
from pipeline.config import CONF
from pipeline.study.model import Model
from pipeline.study.study import Study
from sim.arrays import Floats, Ints
from sim.inputs import InputDraw, groups
from sim.protocol import Draw, Request, Tally
from sim.streams import Stream, Words, from_words, run_seeds

_OURS = tuple(str(CONF.parent / package) for package in ("sim", "pipeline"))
_RETURN = "return a number, or a dict of numbers"

Reduce = Callable[[Any], Mapping[str, float]]


class Failed(NamedTuple):
    """A run that gave no result. `traceback` is None if its process died."""

    error: str
    traceback: str | None


class Run(NamedTuple):
    """A run's outputs, and the sums that its request's tally made."""

    outputs: dict[str, float]
    sums: Floats | None


class _Unusable(Exception):
    """The model returned something that is not a response."""


class _Inputs(dict[str, Any]):
    def __missing__(self, name: str) -> Stream:
        raise LookupError(f"the study has no input {name!r}; it has {', '.join(self) or 'none'}")


def seeds(study: Study, macrorep: int, request: Request, draws: Ints, reps: Ints) -> Words:
    """words[run, stream], for each input and last for the model's own generator."""
    system = "paired" if request.paired else study.system
    key = (macrorep, "common") if request.common else (macrorep, "run", system, request.method, request.arm)
    draws = np.zeros_like(draws) if request.common else draws
    streams = [("input", name) for name in study.inputs] + [("rng",)]
    return np.stack([run_seeds(study.config.seed, (*key, *stream), draws, reps) for stream in streams], axis=1)


def _number(name: Any, value: Any) -> float:
    if isinstance(value, np.ndarray) and value.ndim == 1 and value.size:
        value = value.mean()
    if not isinstance(name, str) or isinstance(value, str | bytes) or np.ndim(value) or not hasattr(value, "__float__"):
        raise _Unusable(f"it returned {type(value).__name__} as output {name!r}; {_RETURN}")
    return float(value)


def _responses(returned: Any) -> dict[str, float]:
    if type(returned) is not dict and not isinstance(returned, Mapping):
        if returned is None or (not isinstance(returned, float) and np.ndim(returned)):
            raise _Unusable(f"it returned {type(returned).__name__}; {_RETURN}")
        returned = {"y": returned}
    found = {}
    for name, value in returned.items():
        found[name] = value = value if type(value) is float and type(name) is str else _number(name, value)
        if not math.isfinite(value):
            raise _Unusable(f"it returned {value} as output {name}")
    if not found:
        raise _Unusable("it returned no output")
    return found


def _failed(error: BaseException) -> Failed:
    if isinstance(error, _Unusable):
        return Failed(str(error), "")
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if not frame.filename.startswith(_OURS)]
    own = [frame for frame in frames if frame.filename == frames[0].filename]
    where = f" ({own[-1].filename}, line {own[-1].lineno})" if own else ""
    message = " ".join(f"{type(error).__name__}: {error}".split()).removesuffix(":")
    lines = ["Traceback (most recent call last):\n", *traceback.format_list(frames)] if frames else []
    return Failed(message + where, "".join(lines + traceback.format_exception_only(error)))


class Runner:
    """Makes one run at a time in this process."""

    def __init__(self, model: Model, names: list[str]) -> None:
        self._model, self._places = model, list(enumerate(names))
        self._groups = groups.layout(names)
        self._changes: Mapping[str, Any] = {}
        self._simulate = model.bound({})
        self._uses_rng = model.built_in is None or model.built_in.uses_rng

    def __call__(
        self,
        draw: Draw,
        known: Mapping[str, InputDraw],
        words: Words,
        common: bool,
        reduce: Reduce | None,
        tally: Tally | None = None,
    ) -> Run | Failed:
        if draw.params != self._changes:
            self._simulate, self._changes = self._model.bound(draw.params), draw.params
        inputs, drawn = _Inputs(), draw.inputs
        for i, name in self._places:
            inputs[name] = (drawn[name] if name in drawn else known[name]).open(from_words(words[i]), common)
            if tally:
                inputs[name].record()
        streams = dict(inputs)
        for stream in streams.values():
            if stream.members:
                inputs.update(stream.members)
        if self._groups:
            inputs.update(groups.grouped(self._groups, streams))
        if self._model.function:
            # Models that use the global generators are reproducible too.
            first, second, _ = words[-1].tolist()
            random.seed(first)
            np.random.seed(second >> 32)  # noqa: NPY002
        try:
            returned = self._simulate(inputs, from_words(words[-1]) if self._uses_rng else None)
            outputs = _responses(reduce(returned) if reduce else returned)
        except (Exception, SystemExit) as error:
            return _failed(error)
        return Run(outputs, tally(draw, {name: stream.taken() for name, stream in streams.items()}) if tally else None)

    def close(self) -> None:
        """It holds nothing."""


class GuardedRunner:
    """Makes the runs in a child process, so that one that hangs or kills it counts as failed."""

    def __init__(self, model: Model, names: list[str], timeout: float | None) -> None:
        self._sandbox = Sandbox(lambda: Runner(model, names), timeout)

    def __call__(self, *arguments: Any) -> Run | Failed:
        try:
            return self._sandbox(*arguments)
        except Died as death:
            return Failed(str(death), None)

    def close(self) -> None:
        self._sandbox.close()


def runner(model: Model, names: list[str], timeout: float | None, distrusted: bool) -> Runner | GuardedRunner:
    """A child process is used if there is a timeout, or if a user's model is `distrusted` not to kill its own."""
    return GuardedRunner(model, names, timeout) if timeout or (distrusted and model.function) else Runner(model, names)


@contextmanager
def global_generators_kept() -> Iterator[None]:
    """Give the caller's global generators back, since runs seed them."""
    state, numpy_state = random.getstate(), np.random.get_state()  # noqa: NPY002
    try:
        yield
    finally:
        random.setstate(state)
        np.random.set_state(numpy_state)  # noqa: NPY002
