"""A plain driver of the method protocol, for responses whose moments are known in closed form."""

import numpy as np
import pytest

from pipeline.config.methods import resolve
from sim import registry
from sim.context import Context
from sim.protocol import Responses
from sim.streams import generator


class Bench:
    """Runs methods on one macroreplication. `respond(inputs, rng, **params)` is given the distributions themselves.

    `runs[method, model][r]` holds the outputs of each run of a draw, and `draws` what was simulated there.
    """

    def __init__(self, respond, observed=None, known=None, params=None, macrorep=0):
        self.respond, self.macrorep = respond, macrorep
        self.observed, self.known, self.params = observed or {}, known or {}, params or {}
        self.runs, self.draws, self.memo = {}, {}, {}

    @property
    def cost(self):
        return sum(len(row) for arm in self.runs.values() for row in arm.values())

    def y(self, arm, output="y"):
        return np.array([[run[output] for run in row] for row in self.runs[arm].values()])

    def simulate(self, request):
        arm = request.method, request.arm
        rows, draws = self.runs.setdefault(arm, {}), self.draws.setdefault(arm, {})
        for r in range(request.draws):
            if len(rows.get(r, ())) < request.reps:
                draw = draws[r] = request.draw(r)
                rng = generator(1, self.macrorep, *arm, 0 if request.common else r)
                inputs, params = {**self.known, **draw.inputs}, {**self.params, **draw.params}
                returned = [self.respond(inputs, rng, **params) for _ in range(request.reps)]
                rows[r] = [request.reduce(value) if request.reduce else {"y": value} for value in returned]
        return Responses(
            (output, np.array([[run[output] for run in rows[r][: request.reps]] for r in range(request.draws)]))
            for output in rows[0][0]
        )

    def __call__(self, name, draws=20, reps=2, budget=None, common=False, level=0.9, **options):
        method = resolve(name, options)
        study = self.observed, self.known, self.params, name
        context = Context(0, self.macrorep, *study, draws, reps, level, budget, common, self.memo)
        procedure = registry.module("sim.methods", method.use).procedure(context, method.options)
        try:
            requests = next(procedure)
            while True:
                requests = procedure.send([self.simulate(request) for request in requests])
        except StopIteration as end:
            return end.value["y"]


class StreamBench(Bench):
    """`respond` is given streams, and the values that it takes of them are tallied."""

    def simulate(self, request):
        rng = generator(1, self.macrorep, request.method, request.arm)
        draws = [request.draw(r) for r in range(request.draws) for _ in range(request.reps)]
        y, taken = [], {name: [] for name in {**self.known, **self.observed}}
        for draw in draws:
            streams = {name: law.open(rng, False) for name, law in {**self.known, **draw.inputs}.items()}
            for stream in streams.values():
                stream.record()
            y.append(self.respond(streams, rng))
            for name, stream in streams.items():
                taken[name].append(stream.taken())
        found = Responses(y=np.reshape(y, (request.draws, request.reps)))
        if request.tally:
            found.sums = request.tally(draws, taken).reshape(request.draws, request.reps, -1)
        return found


@pytest.fixture(scope="session")
def stream_bench():
    return StreamBench


@pytest.fixture(scope="session")
def bench():
    return Bench
