"""Finds again what a stored run simulated.

As a rule its method is driven over the stored runs, until it asks for that one. A run that today's definitions or
sizes do not lead to is rebuilt from its rows in draws/.
"""

import json
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from pipeline.engine.ledger import Ledger
from pipeline.stages import aggregate, sample
from pipeline.stages.generate import DataSet
from pipeline.store.manifest import Manifest
from pipeline.store.schemas import Record
from pipeline.study import editions
from pipeline.study.identity import manifest_of
from pipeline.study.study import Study
from sim.errors import BadInput, NoEstimate
from sim.inputs import FitOptions, InputDraw, distribution
from sim.inputs.kinds.observed import Observed
from sim.methods import _arms
from sim.methods._naive import NAIVE
from sim.plain import plain
from sim.protocol import Draw, Request, Responses

_AVERAGED = "averaged-"
"""The start of the arm's name in `bma_shrunk`, which is also what format 1 holds under `auto`."""


class _Found(Exception):
    """Carries the request that holds the run."""


@dataclass(frozen=True)
class Recall:
    """`run` is the run's row in runs/ or failures/, and `described` are its draw's rows in draws/."""

    study: Study
    data_set: DataSet
    ledger: Ledger
    manifest: Manifest
    run: Record
    described: list[Record]

    def request(self) -> Request:
        """A request that holds the run."""
        driven = self._driven()
        if driven and (not self._is_outdated() or self._is_as_described(driven.draw(self.run["draw"]))):
            return driven
        with suppress(BadInput, NoEstimate, KeyError):
            if rebuilt := self._rebuilt(driven):
                return rebuilt
        if self._is_outdated():
            raise BadInput(
                "that run was made under an earlier definition, and draws/ does not hold all of its inputs; "
                "replay it with the code that made it, or choose a run of the latest edition"
            )
        raise BadInput("the folder's latest settings do not lead to that run; run its own command first")

    def _is_outdated(self) -> bool:
        """Whether the run rests on a definition that has changed since."""
        method = self.run["method"]
        changed = editions.changed(self.manifest, manifest_of(self.study))
        if any(name == f"method.{method}" or not name.startswith("method.") for name in changed):
            return True
        return editions.split(self.run["model"])[1] != editions.current(self.manifest, method)

    def _is_as_described(self, draw: Draw) -> bool:
        return set(sample.described(draw)) == {(r["input"], r["family"], r["parameters"]) for r in self.described}

    def _supply(self, requests: list[Request]) -> list[Responses]:
        run, responses = self.run, []
        edition = editions.split(run["model"])[1]
        for request in requests:
            named = (request.method, editions.in_edition(request, edition)) == (run["method"], run["model"])
            if named and run["draw"] < request.draws and run["rep"] < request.reps:
                raise _Found(request)
        for request in requests:
            own = edition if request.method == run["method"] else editions.current(self.manifest, request.method)
            arm = self.ledger.arms[run["macrorep"], request.method, editions.in_edition(request, own)]
            arm.pending(request)
            if not arm.outputs:
                raise NoEstimate("its runs are not stored")
            responses.append(arm.responses(request))
        return responses

    def _driven(self) -> Request | None:
        """The request that a method makes today under the run's name, if one does."""
        for name in sorted({*self.study.methods, NAIVE}, key=lambda name: (name != self.run["method"], name)):
            try:
                aggregate.drive(self.study, self.data_set, name, self._supply)
            except _Found as found:
                return found.args[0]
            except NoEstimate:
                continue
        return None

    def _rebuilt(self, driven: Request | None) -> Request | None:
        """The request with the draw that draws/ describes."""
        arm = editions.split(self.run["model"])[0]
        changes_params = any(row["input"] is None and row["parameters"] != "{}" for row in self.described)
        if not self.described or changes_params or ";scenario=" in arm:
            return None
        draw = Draw({row["input"]: self._input_draw(arm, row) for row in self.described if row["input"]})
        if driven:
            return replace(driven, draw=lambda _: draw)
        common = self.study.config.common_random_numbers
        if self.run["method"] == "auto":
            return Request("auto", arm, lambda _: draw, 1, 1, paired=common and not arm.startswith(_AVERAGED))
        return Request(self.run["method"], arm, lambda _: draw, 1, 1, common)

    def _input_draw(self, arm: str, row: Record) -> InputDraw:
        parameters = json.loads(row["parameters"])
        if row["family"] != "empirical" or not arm.startswith(_AVERAGED):
            return distribution({"family": row["family"], **parameters})
        # An empirical draw is recorded by its size and mean, so it is drawn again, from the data as they stand.
        name, context = row["input"], sample.context(self.study, self.data_set, NAIVE)
        data = Observed(context.observed[name].packed().values, FitOptions(families=["empirical"], resolution=0))
        sampler = partial(_arms.mixed, {"empirical": (1.0, data.fit(context.rng).best.posterior)})
        drawn = _arms.sampled(context, self.run["method"], arm, {name: sampler}, 1).draw(self.run["draw"]).inputs[name]
        if not np.allclose([*plain(drawn.parameters).values()], [*parameters.values()], rtol=1e-12, atol=0):
            raise NoEstimate("it is not the stored draw")
        return drawn
