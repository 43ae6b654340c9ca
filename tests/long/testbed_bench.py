"""Runs methods on the testbed's cells without storing anything, so that budgets and levels can share fits and runs."""

from dataclasses import replace
from itertools import product

import numpy as np

from pipeline.config.compose import compose, preset
from pipeline.config.methods import resolve
from pipeline.stages import generate, sample
from pipeline.study.study import prepare
from pipeline.study.truth import by_output
from sim import registry
from sim.protocol import Responses

CELLS = preset("experiment", "testbed")["sweep"]["cell"]


def study_from(kind, *arguments, **keys):
    (job,) = compose(list(arguments), keys)
    return prepare(job, kind)


def study_of(cell, seed):
    return study_from("run", "experiment=testbed", f"cell={cell}", f"seed={seed}", "methods=[auto]")


class DataSet:
    """One macroreplication of a study, with the runs that have been made on it."""

    def __init__(self, study, macrorep):
        self.data = generate.generate(study, macrorep, {})
        self.context = sample.context(study, self.data, "auto")
        self.simulate = study.model.bound({})
        self.runs = {}

    def reseed(self, seed):
        """Keep the data and their fits, and start again with other random numbers."""
        fits = {key: value for key, value in self.context.memo.items() if key[0] == "fit"}
        self.context, self.runs = replace(self.context, seed=seed, memo=fits), {}

    def _run(self, draw, rng, recorded):
        """The outputs of a run, and the values that it took of each input."""
        streams = {name: one.open(rng, False) for name, one in {**self.context.known, **draw.inputs}.items()}
        inputs = dict(streams)
        for stream in streams.values():
            inputs.update(stream.members)
            if recorded:
                stream.record()
        return self.simulate(inputs, rng), {name: stream.taken() for name, stream in streams.items() if recorded}

    def _responses(self, request):
        rng, made = self.runs.setdefault(request.arm, (self.context.rng("bench", request.arm), {}))
        wanted = list(product(range(request.draws), range(request.reps)))
        if missing := [place for place in wanted if place not in made]:
            draws = [request.draw(r) for r, _ in missing]
            outputs, taken = zip(*(self._run(draw, rng, request.tally) for draw in draws), strict=True)
            by_input = {name: [one[name] for one in taken] for name in taken[0]}
            sums = request.tally(draws, by_input) if request.tally else np.empty((len(draws), 0))
            made.update(zip(missing, zip(outputs, sums, strict=True), strict=True))
        outputs, sums = zip(*(made[place] for place in wanted), strict=True)
        shape = request.draws, request.reps
        found = Responses({name: np.reshape([y[name] for y in outputs], shape) for name in outputs[0]})
        found.sums = np.reshape(sums, (*shape, -1)) if request.tally else None
        return found

    def estimates(self, method, **settings):
        """`settings` replace those of the context, such as `budget`."""
        module = registry.module("sim.methods", method)
        procedure = module.procedure(replace(self.context, **settings), resolve(method, {}).options)
        try:
            requests = next(procedure)
            while True:
                requests = procedure.send([self._responses(request) for request in requests])
        except StopIteration as end:
            return end.value

    def truth(self, outputs):
        return by_output(self.data.truths[None], list(outputs))
