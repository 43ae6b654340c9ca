"""Replicate: the runs of the model, each on the streams that its keys give."""

import tempfile
import time
import traceback
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from pipeline.code.facts import Fact
from pipeline.code.generators import global_generators_kept
from pipeline.code.ownership import ROOT
from pipeline.code.sandbox import Died, Sandbox, Steps
from pipeline.stages import outputs
from pipeline.stages.calling import Caller, Trace, UserCaller
from pipeline.study.model import Model
from pipeline.study.study import Study
from sim.arrays import Floats, Ints
from sim.errors import BadInput
from sim.inputs import InputDraw, groups
from sim.models import Block, BuiltIn
from sim.protocol import Draw, Request, Tally
from sim.streams import Inverting, Stream, Words, from_words, run_seeds

BATCH_SECONDS = 0.1
"""A runner begins no further run of a batch after this long."""

_TALLIED_AT_ONCE = 2**15
_TIMED_RUNS = 200
_SLOW_SECONDS = 5.0
_OURS = tuple(str(ROOT / package) for package in ("sim", "pipeline"))


class Failed(NamedTuple):
    """A run that gave no result. `traceback` is None if its process died."""

    error: str
    traceback: str | None


@dataclass(frozen=True)
class Batch:
    """Runs of one arm, with a draw and a row of `words` for each. `outputs` are those of the arm's earlier runs.

    `picked` are the only outputs to keep. With `lenient`, an output may be NaN, and the batch goes on past a failed
    run. With `traced`, the first run of a user's model is the only one, and is looked at closely. With `inverting`,
    exponential values are made by inversion.
    """

    draws: Sequence[Draw]
    known: Mapping[str, InputDraw]
    words: Words
    common: bool = False
    reduce: Callable[[Any], Mapping[str, float]] | None = None
    tally: Tally | None = None
    outputs: Sequence[str] = ()
    picked: Sequence[str] | None = None
    lenient: bool = False
    traced: bool = False
    inverting: bool = False

    def part(self, start: int, stop: int) -> "Batch":
        return replace(self, draws=self.draws[start:stop], words=self.words[start:stop])


@dataclass
class Made:
    """The first `count` runs of a batch. `y` and `sums` have a row for each of them that is not among `failed`.

    `returned` names all that the first run returned, be it picked or not, if the arm had no outputs yet.
    """

    count: int
    outputs: list[str]
    y: Floats
    sums: Floats | None = None
    failed: dict[int, Failed] = field(default_factory=dict)
    facts: set[Fact] = field(default_factory=set)
    trace: Trace | None = None
    returned: list[str] | None = None

    @property
    def places(self) -> Ints:
        """The place in the batch of each row of `y`."""
        return np.delete(np.arange(self.count), list(self.failed)) if self.failed else np.arange(self.count)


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


def batch(study: Study, request: Request, known: Mapping[str, InputDraw], draws: list[Draw], words: Words) -> Batch:
    """These runs of `request`, under the study's rules."""
    picked, lenient = None if request.reduce else study.config.outputs, study.config.on_error == "record"
    return Batch(draws, known, words, request.common, request.reduce, request.tally, (), picked, lenient)


def typical(study: Study, runs: int) -> Batch:
    """Runs at the study's typical inputs, which belong to no method and are not stored."""
    request, reps = Request("typical", "", lambda _: Draw(), 1, runs), np.arange(runs)
    return batch(study, request, study.typical, [Draw()] * runs, seeds(study, 0, request, 0 * reps, reps))


def _failed(error: BaseException) -> Failed:
    if isinstance(error, outputs.Unusable):
        return Failed(str(error), "")
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if not frame.filename.startswith(_OURS)]
    own = [frame for frame in frames if frame.filename == frames[0].filename]
    where = f" ({own[-1].filename}, line {own[-1].lineno})" if own else ""
    message = " ".join(f"{type(error).__name__}: {error}".split()).removesuffix(":")
    lines = ["Traceback (most recent call last):\n", *traceback.format_list(frames)] if frames else []
    return Failed(message + where, "".join(lines + traceback.format_exception_only(error)))


class _Sums:
    """Tallies many runs in one call, while their values are still in the processor's cache."""

    def __init__(self, tally: Tally, names: list[str]) -> None:
        self._tally, self._parts = tally, list[Floats]()
        self._draws: list[Draw] = []
        self._taken: dict[str, list[Floats]] = {name: [] for name in names}
        self._held = 0

    def add(self, draw: Draw, streams: Mapping[str, Stream]) -> None:
        self._draws.append(draw)
        for name, stream in streams.items():
            values = stream.taken()
            self._taken[name].append(values)
            self._held += len(values) + 64
        if self._held > _TALLIED_AT_ONCE:
            self._flush()

    def _flush(self) -> None:
        self._parts.append(self._tally(self._draws, self._taken))
        self._draws, self._taken, self._held = [], {name: [] for name in self._taken}, 0

    def table(self) -> Floats | None:
        if self._draws:
            self._flush()
        return np.concatenate(self._parts) if self._parts else None


def _in_one_call(model: BuiltIn, names: list[str], batch: Batch) -> Made | None:
    """The whole batch, if the model has a way to that. Runs that fail are left to be made, and reported, one by one."""
    if batch.tally or batch.reduce or not batch.outputs or any(draw.params for draw in batch.draws):
        return None
    if not set(model.inputs() or ()) <= set(names):
        return None
    laws = {name: [draw.inputs.get(name) or batch.known[name] for draw in batch.draws] for name in names}
    words = {name: batch.words[:, i] for i, name in enumerate(names)}
    try:
        found = model.block(Block(laws, words, batch.common, batch.inverting))
    except BadInput:
        return None
    y = None if found is None else np.column_stack([found[name] for name in batch.outputs])
    return Made(len(y), list(batch.outputs), y) if y is not None and np.isfinite(y).all() else None


class Runner:
    """Makes runs in this process. In a sandbox, each is one of its `steps`."""

    def __init__(self, model: Model, names: list[str], steps: Steps | None = None, scratch: str | None = None) -> None:
        self._names, self._groups, self._steps = names, groups.layout(names), steps
        self._caller = UserCaller(model, model.function, bool(steps), scratch) if model.function else Caller(model)
        self._unread = list(names) if model.function else []
        self._built_in = None if steps else model.built_in
        # The run under way.
        self._batch: Batch
        self._words: Words
        self._laws: list[tuple[int, str, InputDraw]] = []
        self._streams: dict[str, Stream] = {}

    def _open(self) -> _Inputs:
        """The streams of the run under way, from their start."""
        streams = self._streams = {}
        inputs, words, batch = _Inputs(), self._words, self._batch
        kind = Inverting if batch.inverting else Generator
        for i, name, law in self._laws:
            inputs[name] = streams[name] = stream = law.open(from_words(words[i], kind), batch.common)
            if batch.tally:
                stream.record()
            if stream.members:
                inputs.update(stream.members)
        if self._groups:
            inputs.update(groups.grouped(self._groups, streams))
        return inputs

    def _turn_to(self, draw: Draw) -> None:
        given = {**self._batch.known, **draw.inputs}
        self._laws = [(i, name, given[name]) for i, name in enumerate(self._names)]
        self._caller.change(draw.params)

    def _note_reading(self, facts: set[Fact]) -> None:
        for name in list(self._unread):
            stream = self._streams.get(name)
            if stream and (stream.read or any(member.read for member in stream.members.values())):
                self._unread.remove(name)
                facts.add(Fact("read", name))

    def _first(self, made: Made) -> Any:
        """What the batch's first run returns."""
        if self._batch.traced and isinstance(self._caller, UserCaller):
            returned, made.trace = self._caller.traced(self._open, self._words[-1])
        else:
            returned = self._caller.run(self._open, self._words[-1])
        if not (self._batch.outputs or self._batch.reduce):
            made.returned = [name for name, _ in outputs.named(returned)]
        return returned

    def _make(self, batch: Batch, made: Made, read: outputs.Reader, sums: _Sums | None) -> list[float]:
        """The values of the outputs, run after run."""
        values: list[float] = []
        run, steps, reduce, clock = self._caller.run, self._steps, batch.reduce, time.perf_counter
        draw, deadline = None, clock() + BATCH_SECONDS
        for next_draw, self._words in zip(batch.draws, batch.words, strict=True):
            if next_draw is not draw:
                self._turn_to(draw := next_draw)
            if steps:
                steps.begin()
            try:
                returned = run(self._open, self._words[-1]) if made.count else self._first(made)
                values += read(reduce(returned) if reduce else returned)
            except (Exception, SystemExit) as error:
                made.failed[made.count] = _failed(error)
            if steps:
                steps.end()
            if sums and made.count not in made.failed:
                sums.add(next_draw, self._streams)
            if self._unread:
                self._note_reading(made.facts)
            made.count += 1
            if clock() > deadline or (made.failed and not batch.lenient):
                break
        return values

    def __call__(self, batch: Batch) -> Made:
        if self._built_in and (whole := _in_one_call(self._built_in, self._names, batch)):
            return whole
        self._batch = batch = batch.part(0, 1) if batch.traced else batch
        made, read = Made(0, [], np.empty(0)), outputs.Reader(batch.outputs, batch.picked, batch.lenient)
        sums = _Sums(batch.tally, self._names) if batch.tally else None
        with self._caller.ready():
            values = self._make(batch, made, read, sums)
        made.outputs, made.sums = read.names, sums.table() if sums else None
        made.y = np.array(values, float).reshape(made.count - len(made.failed), len(read.names))
        made.facts |= self._caller.new_facts() | {Fact("label", name) for name in read.labels}
        return made

    def close(self) -> None:
        """It holds nothing."""


class GuardedRunner:
    """Makes the runs in a child process, so that one that hangs or kills it counts as failed."""

    def __init__(self, model: Model, names: list[str], timeout: float | None) -> None:
        # A child that dies cannot remove its workdir.
        self._scratch = tempfile.TemporaryDirectory(prefix="macrorep-") if "workdir" in model.asked else None
        scratch = self._scratch.name if self._scratch else None
        self._sandbox = Sandbox(partial(Runner, model, names, scratch=scratch), timeout)

    def __call__(self, batch: Batch) -> Made:
        try:
            return self._sandbox(batch)
        except Died as death:
            place, failed = max(death.begun - 1, 0), Failed(str(death), None)
        # The runs before the fatal one died with the process, so they are made again.
        made = self(batch.part(0, place)) if place else Made(0, list(batch.outputs), np.empty((0, len(batch.outputs))))
        if made.count == place and (batch.lenient or not made.failed):
            made.count, made.failed[place] = place + 1, failed
        return made

    def close(self) -> None:
        self._sandbox.close()
        if self._scratch:
            self._scratch.cleanup()


def runner(model: Model, names: list[str], timeout: float | None, distrusted: bool) -> Runner | GuardedRunner:
    """A child process is used if there is a timeout, or if a user's model is `distrusted` not to kill its own."""
    return GuardedRunner(model, names, timeout) if timeout or (distrusted and model.function) else Runner(model, names)


def run_seconds(study: Study) -> float:
    """The time of one run at the typical inputs. The first may compile the model, so it counts only if it is slow."""
    runs, config = replace(typical(study, _TIMED_RUNS), lenient=True), study.config
    with closing(runner(study.model, list(study.inputs), config.timeout, config.on_error == "record")) as run:
        for part in (runs.part(0, 1), runs.part(1, _TIMED_RUNS)):
            start = time.perf_counter()
            with global_generators_kept():
                count = run(part).count
            if (seconds := (time.perf_counter() - start) / count) > _SLOW_SECONDS:
                break
    return seconds
