"""Gives a method the outputs that the study keeps. One that has no value in some runs gets a conditional interval."""

from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from pipeline.code.facts import Fact
from pipeline.stages import aggregate, sample
from pipeline.stages.generate import DataSet
from pipeline.study.study import Study
from sim.errors import BadInput, NoEstimate, suggestion
from sim.methods._scenarios import Views
from sim.protocol import Estimate, Request, Responses

_CONDITION = "conditional on its having a value"
_REMEDY = "To have it for all runs, make the model return a number in each."


def refuse_unknown(study: Study, returned: Collection[str]) -> None:
    """Raise if the study's keys name an output that is not among those `returned`."""
    for output, key in (study.named_outputs | dict.fromkeys(study.config.outputs or (), "outputs")).items():
        if output not in returned:
            raise BadInput(f"{key} names {output}, but the model has no such output; {suggestion(output, returned)}")


def _conditional(found: Estimate, share: float) -> Estimate:
    often = f"{share:.0%}" if 0.01 <= share <= 0.99 else f"{share:.2%}"
    warning = f"It had no value in {often} of the runs, so its interval is {_CONDITION}. {_REMEDY}"
    return replace(found, target=f"{found.target}, {_CONDITION}", warnings=(*found.warnings, warning))


class Outputs:
    """Stands between one method and the `supply` of its responses, which may hold more outputs than the study keeps."""

    def __init__(self, study: Study, supply: aggregate.Supply) -> None:
        self._study, self._supply = study, supply
        self._names: set[str] = set()
        self.left_out: set[str] = set()
        # For each arm, the runs that did not fail, and how many of those lack each output.
        self._counts: dict[tuple[str, str, str], tuple[int, Counter[str]]] = {}

    def _kept(self, request: Request, responses: Responses) -> Responses:
        picked = None if request.reduce else self._study.config.outputs
        if picked:
            refuse_unknown(self._study, responses)
        names = list(dict.fromkeys(picked or responses))
        self._names.update(names)
        missing = np.isnan([responses[name] for name in names])
        if missing.any():
            # A stored run that has only outputs that are not kept did not fail.
            failed = int(np.isnan(list(responses.values())).all(axis=0).sum())
            lacking = Counter(dict(zip(names, (missing.sum(axis=(1, 2)) - failed).tolist(), strict=True)))
        else:
            failed, lacking = 0, Counter()
        self._counts[request.scenario, request.method, request.arm] = missing[0].size - failed, +lacking
        kept = Responses({name: responses[name] for name in names if name not in self.left_out})
        kept.sums = responses.sums
        return kept

    def _supplied(self, requests: list[Request]) -> list[Responses]:
        return [self._kept(*pair) for pair in zip(requests, self._supply(requests), strict=True)]

    def _shares(self, scenarios: Iterable[str] = ()) -> dict[str, float]:
        """The share of the runs that lack each output, if any do: in the `scenarios` of these stored names, or all."""
        own = [counts for key, counts in self._counts.items() if not scenarios or key[0] in scenarios]
        total, lacking = sum(runs for runs, _ in own), sum((counts for _, counts in own), Counter[str]())
        return {output: count / total for output, count in lacking.items()}

    @property
    def facts(self) -> set[Fact]:
        return {Fact("undefined", output) for output in self._shares()}

    def _marked(self, views: Views, method: str) -> Views:
        if not self._shares():
            return views
        variants = sample.variants(self._study, method) if self._study.scenarios else {}
        for view, estimates in views.items():
            shares = self._shares([variants[name].key for name in view.scenarios])
            estimates |= {name: _conditional(estimates[name], shares[name]) for name in shares if name in estimates}
        return views

    def estimates(self, data_set: DataSet, method: str) -> Views:
        """If the method has none, it is tried again without the output that most often has no value."""
        while True:
            try:
                return self._marked(aggregate.drive(self._study, data_set, method, self._supplied), method)
            except NoEstimate:
                needed = {*self.left_out, *self._study.named_outputs}
                shares = {output: share for output, share in self._shares().items() if output not in needed}
                if not shares or len(self._names - self.left_out) < 2:
                    raise
                self.left_out.add(max(shares, key=shares.__getitem__))


def warnings(facts: set[Fact], summary: dict[str, Any], picked: list[str] | None) -> list[str]:
    """What the results' own warnings leave unsaid of the outputs that lack values."""
    found, estimated = [], {row["output"] for row in summary["results"]}
    for output in sorted(fact.name for fact in facts if fact.kind == "undefined"):
        if picked and output not in picked:
            continue
        if output not in estimated:
            found.append(f"{output} had a value in too few runs to give an interval. {_REMEDY}")
        elif summary["kind"] == "run":
            found.append(f"{output} had no value in some runs, so its intervals are {_CONDITION}. {_REMEDY}")
    return found
