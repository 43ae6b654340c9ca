"""Part of aggregate: a method's estimates for every scenario and difference, and the choice that they lead to."""

from collections.abc import Generator
from dataclasses import replace
from typing import Any

from pipeline.stages import sample
from pipeline.stages.generate import DataSet
from pipeline.study.aims import Goal
from pipeline.study.study import Study
from sim.analysis.choice import Belief, belief, chances_of_best, tails
from sim.errors import BadInput, suggestion
from sim.methods import true_inputs
from sim.methods._scenarios import Comparison, Rounds, View, Views
from sim.protocol import Estimates, Procedure, Request, Responses

_MOST_LEADERS = 5
"""Estimating every pair would cost too much. So a scenario is tested against the baseline, and this many leaders."""


def _check_outputs(study: Study, view: View, estimates: Estimates) -> None:
    """Refuse a goal or a target for an output that has no estimate. The first run has shown most such faults."""
    where = f" under {view.scenario}" if view.scenario else ""
    for output, key in study.named_outputs.items():
        if output not in estimates:
            raise BadInput(
                f"{key} names {output}, for which there is no estimate{where}; {suggestion(output, estimates)}"
            )


class _Decision:
    """One method on one data set. What it finds beyond the method's own estimates goes into their `details`."""

    def __init__(self, study: Study, data_set: DataSet, name: str) -> None:
        self.study, self.context = study, sample.context(study, data_set, name)
        self.variants = sample.variants(study, name)
        self.comparison = Comparison(self.variants, data_set.known, self.start)
        self.baseline, *self.others = study.scenarios
        self.views = Views()

    def start(self, view: View) -> Procedure:
        own, every = [self.variants[name] for name in view.scenarios], list(self.variants.values())
        seen = sample.for_variants(self.study, self.context, own, every)
        method = self.study.methods.get(self.context.method)
        if view.baseline and method and method.use == "true_inputs":
            # No number of runs gives a relative precision to a difference near 0, so it takes its scenarios' runs.
            runs = max(one.details["runs_used"] for name in view.scenarios for one in self.views[View(name)].values())
            return true_inputs.procedure(replace(seen, reps=runs, budget=None), replace(method.options, precision=None))
        return sample.started(self.study, seen)

    def add(self, view: View, output: str, **details: Any) -> None:
        found = self.views[view][output]
        self.views[view][output] = replace(found, details={**found.details, **details})

    def belief(self, view: View, output: str) -> Belief | None:
        rng = self.context.rng("belief", self.context.method, output, *view.scenarios)
        return belief(self.views[view][output], self.context.level, rng)

    def view_of(self, scenario: str, other: str) -> View:
        """The view that compares two scenarios, in whichever direction it was estimated."""
        return View(other, scenario) if View(other, scenario) in self.views else View(scenario, other)

    def excess(self, goal: Goal, names: list[str], leader: str) -> Generator[list[Request], list[Responses], Any]:
        """By how much each of `names` is worse than `leader`: a `Belief`, or None where there is no interval."""
        views = {name: self.view_of(name, leader) for name in names if name != leader}
        new = [view for view in views.values() if view not in self.views]
        self.views |= yield from self.comparison.estimates(new, goal.output)
        found = {}
        for name, view in views.items():
            difference = self.belief(view, goal.output)
            reversed_ = (view.scenario == leader) != (goal.maximize is not None)
            found[name] = -difference if difference and reversed_ else difference
        return found

    def choose(self, goal: Goal) -> Generator[list[Request], list[Responses], View | None]:
        """Add each scenario's chance of being best, and whether it can be ruled out. Gives the decisive difference."""
        names = list(self.study.scenarios)
        estimates = {name: self.views[View(name, self.baseline)][goal.output].estimate for name in self.others}
        estimates = {self.baseline: 0.0} | estimates
        by_estimate = sorted(names, key=estimates.__getitem__, reverse=goal.maximize is not None)
        reference = by_estimate[0]
        excess = yield from self.excess(goal, names, reference)
        if None in excess.values():
            return None
        chances = chances_of_best(excess, reference)
        tail = tails(excess, reference, self.context.level, self.context.rng("best", self.context.method))
        ranked = sorted(by_estimate, key=lambda name: -chances[name])
        winner, rivals = ranked[0], ranked[1:]
        for leader in dict.fromkeys([reference, *ranked[:_MOST_LEADERS], self.baseline]):
            worse = yield from self.excess(goal, rivals, leader)
            rivals = [name for name in rivals if name == leader or 1 - worse[name].above(0) >= tail[name]]
        for name in names:
            self.add(View(name), goal.output, probability_best=chances[name], plausible=name in (winner, *rivals))
        return self.decisive(winner, (yield from self.excess(goal, names, winner)), rivals)

    def decisive(self, winner: str, worse: dict[str, Belief], plausible: list[str]) -> View | None:
        """The view of the likeliest best and its closest rival, or, with no rival left, of its gain on the baseline."""
        rivals = sorted(
            (name for name in worse if not _is_tie(worse[name])),
            key=lambda name: (name not in plausible, worse[name].above(0), worse[name].quantiles.mean()),
        )
        if rivals and (rivals[0] in plausible or self.baseline not in rivals):
            return self.view_of(rivals[0], winner)
        return None if winner == self.baseline else View(winner, self.baseline)

    def least_settled(self, output: str) -> View:
        """The difference from the baseline whose sign is most in doubt, and of those the longest interval."""

        def certainty(view: View) -> tuple[bool, float, float]:
            found = self.belief(view, output)
            if found is None:
                return True, 1.0, 0.0
            return _is_tie(found), max(found.below(0), found.above(0)), -float(found.quantiles.std())

        return min((View(name, self.baseline) for name in self.others), key=certainty)

    def rounds(self) -> Rounds:
        levels = [View(name) for name in self.study.scenarios]
        differences = [View(name, self.baseline) for name in self.others]
        self.views |= yield from self.comparison.estimates(levels)
        for view in levels:
            _check_outputs(self.study, view, self.views[view])
        self.views |= yield from self.comparison.estimates(differences)
        goal, decisive = self.study.aims.goal, None
        if goal:
            decisive = yield from self.choose(goal)
        output = goal.output if goal else next(iter(self.views[differences[0]]))
        kept = [*levels, *differences]
        if self.study.kind == "analyze":
            decisive = decisive or self.least_settled(output)
            self.add(decisive, output, decisive=True)
            kept.append(decisive)
        for view in kept:
            runs, failed_runs = self.comparison.runs(view.scenarios[0])
            for name in self.views[view]:
                self.add(view, name, runs=runs, failed_runs=failed_runs)
        return {view: self.views[view] for view in kept}


def _is_tie(difference: Belief) -> bool:
    return not difference.quantiles.any()


def procedure(study: Study, data_set: DataSet, name: str) -> Rounds:
    """The method `name` on every view of the study: the one, or each scenario and each difference from the baseline."""
    if study.scenarios:
        return (yield from _Decision(study, data_set, name).rounds())
    estimates = yield from sample.procedure(study, data_set, name)
    _check_outputs(study, View(), estimates)
    return {View(): estimates}
