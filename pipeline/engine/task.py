"""One task: a block of macroreplications taken through generate, sample, replicate and aggregate."""

import math
import time
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import groupby
from pathlib import Path

import numpy as np
import pyarrow as pa

from pipeline.code import printing
from pipeline.code.generators import global_generators_kept
from pipeline.engine import blame
from pipeline.engine.ledger import Key, Ledger
from pipeline.engine.workspace import Workspace
from pipeline.stages import aggregate, generate, kept, replicate, sample
from pipeline.stages.aggregate import Answer
from pipeline.stages.checks import Check, of_stored
from pipeline.stages.generate import DataSet
from pipeline.stages.replicate import Batch, Made
from pipeline.store import shards
from pipeline.store.schemas import ESTIMATES, Record
from pipeline.store.shards import Shard
from pipeline.study import model_record
from pipeline.study.editions import stored_arm
from sim.arrays import Ints
from sim.errors import NoEstimate
from sim.protocol import Draw, Request, Responses

LONGEST = 10.0
"""Seconds after which a task stores its work and returns, which bounds what an interruption costs."""

_MOST_VALUES = 1_000_000
_RUNS_AT_ONCE = 4096
_LOOK_SECONDS = 0.1


@dataclass(frozen=True)
class Share:
    """Some of the runs that a method waits for, by their places in the list of all that it waits for."""

    method: str
    places: range


@dataclass(frozen=True)
class Task:
    """A round of runs that would take over `share_after` seconds is handed back, to be shared among tasks.

    With `check`, it checks a user's model if it can, and its outcome says whether it has.
    """

    macroreps: range
    stored: list[Shard]
    share_after: float = math.inf
    share: Share | None = None
    suspect: bool = False
    check: bool = False
    known_failures: frozenset[str] = frozenset()
    """The kinds of failure that are the model's own, and that a cluster's node may record."""


@dataclass
class Outcome:
    """`finished` counts from the block's start. `waiting` is the round handed back, and `failure` ends the study."""

    finished: int = 0
    runs: int = 0
    seconds: float = 0.0
    written: list[Shard] = field(default_factory=list)
    waiting: Share | None = None
    run_seconds: float = 0.0
    failure: Record | None = None
    checked: bool = False


class _Pause(Exception):
    """The task is to store what it has and return."""


def _drawn(draw: Callable[[int], Draw], numbers: list[int]) -> list[Draw]:
    """The draws of the first of these runs. A draw may be as large as its data, so time limits how many are held."""
    found: list[Draw] = []
    deadline = time.perf_counter() + replicate.BATCH_SECONDS / 2
    for r, runs in groupby(numbers):
        found += [draw(r)] * len(list(runs))
        if time.perf_counter() > deadline:
            break
    return found


class _Block:
    def __init__(self, workspace: Workspace, task: Task) -> None:
        self.workspace, self.study, self.task = workspace, workspace.study, task
        self.ledger, self.outcome = Ledger(workspace.folder, task.stored, task.macroreps), Outcome()
        self.run = workspace.runner(task.suspect)
        self.started = self.warm = time.perf_counter()
        self.estimates: list[Record] = []
        self.outputs: list[str] = []
        self.check = Check() if task.check and self.study.model.function else None
        self.unrecorded = bool(self.check and task.stored and model_record.is_missing(workspace.folder))
        self.batch_size = 1
        # The round under way: its method, how many runs are wanted and done, and when to time them next.
        self.method, self.wanted, self.done, self.next_look = "", 0, 0, 0.0

    def simulate(self, data_set: DataSet, key: Key, request: Request, draws: Ints, reps: Ints) -> None:
        """Make these runs, and pause as soon as `pace` says to."""
        words = replicate.seeds(self.study, data_set.macrorep, request, draws, reps)
        numbers, start = draws.tolist(), 0
        draw = lru_cache(maxsize=1)(request.draw)
        while start < len(numbers):
            drawn = _drawn(draw, numbers[start : start + self.batch_size])
            batch = replicate.batch(self.study, request, data_set.known, drawn, words[start : start + len(drawn)])
            outputs = self.ledger.arms[key].outputs or ([] if request.reduce else self.outputs)
            traced = bool(self.check and self.check.wants_trace)
            batch = replace(batch, outputs=list(outputs), traced=traced, inverting=self.workspace.manifest["inversion"])
            made = self.timed(batch)
            self.enter(key, batch, made, draws[start:], reps[start:])
            start += made.count
            if time.perf_counter() > self.next_look:
                self.pace()

    def timed(self, batch: Batch) -> Made:
        """Make the batch, and size the next so that it takes half the time that one may."""
        began = time.perf_counter()
        made = self.make(batch)
        spare = replicate.BATCH_SECONDS / 2 / max(time.perf_counter() - began, 1e-6)
        size = int(min(max(made.count * spare, 1), _RUNS_AT_ONCE))
        self.batch_size = max(size, self.batch_size) if spare > 1 else size
        if not self.done:
            self.warm = began
        return made

    def make(self, batch: Batch) -> Made:
        if self.workspace.on_cluster:
            return blame.vouched(self.workspace, self.run, batch, self.task.known_failures)
        return self.run(batch)

    def enter(self, key: Key, batch: Batch, made: Made, draws: Ints, reps: Ints) -> None:
        """Put the runs of a batch in the ledger. `draws` and `reps` begin with theirs."""
        ledger, described = self.ledger, self.ledger.arms[key].described
        if made.returned is not None and (key[0], draws[0], reps[0]) == (0, 0, 0):
            kept.refuse_unknown(self.study, made.returned)
        firsts = [(int(draws[i]), batch.draws[i]) for i in np.flatnonzero(reps[: made.count] == 0).tolist()]
        ledger.add_draws(key, [(r, *row) for r, draw in firsts if r not in described for row in sample.described(draw)])
        if len(made.y):
            ledger.add_runs(key, draws[made.places], reps[made.places], made.outputs, made.y, made.sums)
        self.workspace.facts |= made.facts
        if self.check:
            self.check.offer(batch, made)
        self.done += made.count
        self.outcome.runs += made.count
        for place, failed in made.failed.items():
            ledger.add_failure(key, int(draws[place]), int(reps[place]), *failed)
            if not batch.lenient:
                self.outcome.failure = ledger.failures[-1]
                raise _Pause

    def pace(self) -> None:
        """Time the round's runs. The first may have compiled the model, so it counts only if it is slow."""
        now = time.perf_counter()
        self.next_look, cost = now + _LOOK_SECONDS, (now - self.warm) / max(self.done - 1, 1)
        if self.done == 1:
            self.warm = now
            if cost <= LONGEST / 2:
                return
        self.outcome.run_seconds, left = cost, self.wanted - self.done
        if left and (cost * left > self.task.share_after or now - self.started > 2 * LONGEST):
            self.outcome.waiting = Share(self.method, range(left))
            raise _Pause

    def supply(self, data_set: DataSet, requests: list[Request], asked: dict[Key, list[Request]]) -> list[Responses]:
        """The responses of one round, after making the runs that are not stored."""
        manifest = self.workspace.manifest
        keys = [(data_set.macrorep, request.method, stored_arm(manifest, request)) for request in requests]
        arms = [self.ledger.arms[key] for key in keys]
        pending = [arm.pending(request) for arm, request in zip(arms, requests, strict=True)]
        total = sum(len(draws) for draws, _ in pending)
        places = range(total)[self.task.share.places.start : self.task.share.places.stop] if self.task.share else None
        start, stop = (0, total) if places is None else (places.start, places.stop)
        self.done, self.wanted, self.warm, self.next_look = 0, stop - start, time.perf_counter(), 0.0
        for key, request, (draws, reps) in zip(keys, requests, pending, strict=True):
            asked[key].append(request)
            if self.unrecorded:
                self.repeat_stored(data_set, key, request)
            for first in range(max(start, 0), min(stop, len(draws)), _RUNS_AT_ONCE):
                part = slice(first, min(first + _RUNS_AT_ONCE, stop))
                self.simulate(data_set, key, request, draws[part], reps[part])
            start, stop = start - len(draws), stop - len(draws)
            if not request.reduce:
                self.outputs = self.outputs or list(self.ledger.arms[key].outputs)
        if self.task.share and total:
            raise _Pause
        for key, arm, request in zip(keys, arms, requests, strict=True):
            if not self.task.share:
                lost = [r for r in range(request.draws) if r not in arm.described]
                self.ledger.add_draws(key, [(r, *row) for r in lost for row in sample.described(request.draw(r))])
            if not arm.outputs:
                scenario = request.scenario.partition(";")[0].rpartition("-")[0]
                raise NoEstimate(f"every run failed{scenario and f' under {scenario}'}; mend the model")
        return [arm.responses(request) for arm, request in zip(arms, requests, strict=True)]

    def answer(self, data_set: DataSet, name: str) -> Answer:
        asked: dict[Key, list[Request]] = defaultdict(list)
        outputs = kept.Outputs(self.study, lambda requests: self.supply(data_set, requests, asked))
        self.method, error = name, None
        try:
            estimates = outputs.estimates(data_set, name)
        except NoEstimate as reason:
            estimates, error = {}, str(reason)
        self.workspace.facts |= outputs.facts
        counts = [self.ledger.arms[key].count(requests) for key, requests in asked.items()]
        runs, failed = sum(runs for runs, _ in counts), sum(failed for _, failed in counts)
        return Answer(estimates, error, runs, failed, frozenset(outputs.left_out))

    def check_model(self) -> None:
        """A slow model's first task leaves this to a later one, so that its runs are shared out without delay."""
        check, outcome = self.check, self.outcome
        if check and not check.wants_trace and not outcome.failure and (check.has_two or not outcome.waiting):
            self.workspace.facts |= check.findings(self.repeat)
            outcome.checked = True

    def repeat_stored(self, data_set: DataSet, key: Key, request: Request) -> None:
        """Where the folder does not say what its runs used, find out from one of them, and see that it still holds."""
        stored = self.ledger.arms[key].responses(request)
        y = {name: float(stored[name][0, 0]) for name in self.study.config.outputs or stored if name in stored}
        if y and np.isfinite(list(y.values())).all() and not request.reduce:
            self.unrecorded, first = False, np.zeros(1, np.int64)
            words = replicate.seeds(self.study, data_set.macrorep, request, first, first)
            batch = replicate.batch(self.study, request, data_set.known, [request.draw(0)], words)
            self.workspace.facts |= of_stored(replace(batch, outputs=list(y), tally=None), y, self.repeat)

    def repeat(self, batch: Batch) -> Made:
        made = self.run(batch)
        self.workspace.facts |= made.facts
        return made

    def work(self) -> None:
        for macrorep in self.task.macroreps:
            stored = self.ledger.open(macrorep)
            data_set = self.workspace.data_set(macrorep, stored)
            self.outputs = []
            if self.task.share:
                self.answer(data_set, self.task.share.method)
                return
            self.ledger.add_data([row for row in generate.rows(data_set) if row["input"] not in stored])
            answers = {name: self.answer(data_set, name) for name in aggregate.names(self.study)}
            self.estimates += aggregate.rows(self.study, data_set, answers)
            self.outcome.finished += 1
            if time.perf_counter() - self.started > LONGEST or self.ledger.size > _MOST_VALUES:
                return

    def store_facts(self) -> None:
        """What stopped the study is no part of its runs, so that the folder can go on once a file is mended."""
        facts, failure = self.workspace.facts, self.outcome.failure
        if failure:
            if self.outcome.runs == 1:
                return
            missing = [fact for fact in facts if fact.kind == "file" and not fact.value]
            facts -= {fact for fact in missing if Path(fact.name).name in failure["error"]}
        if self.outcome.runs:
            facts |= model_record.of_new_runs(self.study)
        self.workspace.store_facts()

    def write(self) -> None:
        """The estimates go last, and name the shards that they rest on."""
        folder, written = self.workspace.folder, self.outcome.written
        self.workspace.check_access()
        self.store_facts()
        written += [shards.write(folder, kind, table) for kind, table in self.ledger.new()]
        if self.estimates:
            finished = self.task.macroreps[: self.outcome.finished]
            needs = [shard for shard in self.task.stored + written if shard.overlaps(finished)]
            kind = shards.aggregates(self.workspace.manifest["analysis"])
            written.append(shards.write(folder, kind, pa.Table.from_pylist(self.estimates, ESTIMATES), needs))


def work(workspace: Workspace, task: Task) -> Outcome:
    block = _Block(workspace, task)
    with printing.to_standard_error(), global_generators_kept():
        with suppress(_Pause):
            block.work()
        block.check_model()
    block.write()
    block.outcome.seconds = time.perf_counter() - block.started
    return block.outcome
