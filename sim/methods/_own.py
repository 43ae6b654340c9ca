"""A user's own method: a plain function of (data, simulate, rng, level).

Each call of `simulate` is a round with an arm of its own, named for its place and for what it simulates. So a stored
run is reused only for the very same call.
"""

import copy
import hashlib
import inspect
import math
import random
import traceback
from collections.abc import Callable, Mapping
from contextlib import closing
from dataclasses import dataclass
from typing import Any

import numpy as np

from sim.arrays import Floats
from sim.context import Context
from sim.errors import BadInput, NoEstimate, suggestion
from sim.inputs import InputDraw, distribution, edf
from sim.methods._turns import in_turns
from sim.protocol import Draw, Estimate, Estimates, Procedure, Request, Responses

ARGUMENTS = ("data", "simulate", "rng", "level")
SIZES = ("budget", "draws", "reps")
"""The function is given those of these that it asks for."""

_LEVELS = np.linspace(0.01, 0.99, 9)
_CALLS_CHECKED = 3
_MOST_RUNS = 10_000_000
_RETURN = "return {output: (estimate, lower, upper)}"


@dataclass(frozen=True)
class Options:
    """`load` gives the function, and `keywords` are the user's own options for it."""

    load: Callable[[], Callable[..., Any]]
    keywords: dict[str, Any]


def _input_draw(name: str, given: Any) -> tuple[InputDraw, bytes]:
    """What to simulate for one input, and bytes that tell it from any other."""
    if hasattr(given, "ppf"):
        drawn = distribution(given)
        return drawn, repr(drawn).encode() + drawn.ppf(_LEVELS).tobytes()
    try:
        values = np.array(given, dtype=float)
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.ndim != 1 or not values.size or not np.isfinite(values).all():
        raise BadInput(f"simulate needs for {name} a list of finite numbers, or a frozen SciPy distribution")
    return edf(values, "a", "step"), values.tobytes()


class _Simulate:
    """The `simulate` that the function is given. `ask` makes one round."""

    def __init__(self, context: Context, ask: Callable[[list[Request]], list[Responses]]) -> None:
        self._context, self._ask = context, ask
        self._calls = self._runs = 0
        self.outputs: list[str] = []

    def __call__(self, inputs: Mapping[str, Any] | None = None, reps: int | None = None) -> dict[str, Floats]:
        """`reps` runs. A fitted input that is left out is resampled from its data."""
        context, inputs = self._context, dict(inputs or {})
        reps = context.reps if reps is None else reps
        self._check(inputs, reps)
        inputs = {name: context.values(name) for name in context.observed if name not in inputs} | inputs
        drawn, content = {}, hashlib.sha256()
        for name in sorted(inputs):
            drawn[name], identity = _input_draw(name, inputs[name])
            content.update(name.encode() + identity)
        draw, arm = Draw(drawn), f"call={self._calls};{content.hexdigest()[:12]}"
        self._calls += 1
        self._runs += reps
        # Runs seed the global generators, which the function may be using.
        states = random.getstate(), np.random.get_state()  # noqa: NPY002
        (runs,) = self._ask([Request(context.method, arm, lambda _: draw, 1, int(reps), context.common)])
        random.setstate(states[0])
        np.random.set_state(states[1])  # noqa: NPY002
        self.outputs = list(runs)
        return {output: y[0].copy() for output, y in runs.items()}

    def _check(self, inputs: Mapping[str, Any], reps: Any) -> None:
        context = self._context
        names = [*context.observed, *context.known]
        for name in inputs:
            if name not in names:
                raise BadInput(f"the study has no input {name}; {suggestion(name, names)}")
        if not isinstance(reps, int | np.integer) or reps < 1:
            raise BadInput(f"simulate needs a whole number of reps from 1, not {reps!r}")
        if context.budget and self._runs + reps > context.budget:
            raise BadInput(
                f"it asks for more than the budget of {context.budget:,} runs; "
                "raise budget, or give the function an argument budget and keep to it"
            )
        if self._runs + reps > _MOST_RUNS:
            raise BadInput(f"it asks for more than {_MOST_RUNS:,} runs on one data set; ask for fewer")


def _estimate(output: str, found: Any) -> Estimate:
    try:
        estimate, lower, upper = (float(number) for number in found)
    except (TypeError, ValueError):
        raise NoEstimate(f"it returned {type(found).__name__} for {output}; {_RETURN}") from None
    if not all(map(math.isfinite, (estimate, lower, upper))) or lower > upper:
        raise NoEstimate(
            f"it returned ({estimate:g}, {lower:g}, {upper:g}) for {output}; {_RETURN}, finite and with lower <= upper"
        )
    return Estimate(estimate, lower, upper)


def _estimates(returned: Any, outputs: list[str]) -> Estimates:
    if not isinstance(returned, Mapping) or not returned:
        raise NoEstimate(f"it returned {'nothing' if not returned else type(returned).__name__}; {_RETURN}")
    for output in returned:
        if not isinstance(output, str) or (outputs and output not in outputs):
            raise NoEstimate(f"it returned {output!r}, which is no output of the model; {suggestion(output, outputs)}")
    return {output: _estimate(output, found) for output, found in returned.items()}


def _described(error: BaseException) -> str:
    """The error, with the last line of the function's own file that it passed."""
    frames = traceback.extract_tb(error.__traceback__)[1:]
    own = [frame for frame in frames if frame.filename == frames[0].filename]
    where = f" ({own[-1].filename}, line {own[-1].lineno})" if own else ""
    what = str(error) if isinstance(error, BadInput | NoEstimate) else f"{type(error).__name__}: {error}"
    return " ".join(what.split()) + where


def _rounds(context: Context, options: Options) -> Procedure:
    function = options.load()
    asked = inspect.signature(function).parameters
    keywords = {name: getattr(context, name) for name in SIZES if name in asked}
    data = {name: np.array(context.values(name)) for name in context.observed}

    def call(ask: Callable[[list[Request]], list[Responses]]) -> Estimates:
        simulate = _Simulate(context, ask)
        seed = int(context.rng("own", context.method, "globals").integers(2**32))
        random.seed(seed)
        np.random.seed(seed)  # noqa: NPY002
        rng, own = context.rng("own", context.method), copy.deepcopy(options.keywords)
        try:
            returned = function(data, simulate, rng, context.level, **keywords, **own)
        except (Exception, SystemExit) as error:
            raise NoEstimate(_described(error)) from None
        return _estimates(returned, simulate.outputs)

    return in_turns(call)


def _repeats(context: Context, options: Options, history: list[tuple[str, list[Responses]]]) -> bool:
    """Whether the function, started again and given the same responses, makes the same calls."""
    with closing(_rounds(context, options)) as again:
        responses: Any = None
        for arm, stored in history:
            try:
                (request,) = again.send(responses)
            except StopIteration:
                return False
            if request.arm != arm:
                return False
            responses = stored
    return True


def procedure(context: Context, options: Options) -> Procedure:
    """The function's rounds. Its first calls must repeat, since a study resumes by calling it again."""
    history: list[tuple[str, list[Responses]]] = []
    responses: Any = None
    with closing(_rounds(context, options)) as rounds:
        while True:
            try:
                requests = rounds.send(responses)
            except StopIteration as end:
                return end.value
            responses = yield requests
            if len(history) < _CALLS_CHECKED:
                history.append((requests[0].arm, responses))
                if not _repeats(context, options, history):
                    raise NoEstimate(
                        "it simulates other inputs each time that it is called, so its runs cannot be resumed; "
                        "take all its random numbers from rng, and keep nothing between calls"
                    )
