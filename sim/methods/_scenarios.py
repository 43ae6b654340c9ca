"""Applies any method to several scenarios, and to the differences between them.

The method is started once for each *view*: a scenario, or one scenario less another. Each instance takes itself for an
ordinary analysis. Its requests go to the scenarios of its view, which all simulate the same draws with the same random
numbers. So a scenario's result does not depend on which others there are, and one added later reuses their runs.
"""

from collections import defaultdict
from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from sim.arrays import Floats
from sim.errors import NoEstimate
from sim.inputs import InputDraw
from sim.inputs.scaled import Scaled, scaled
from sim.protocol import Draw, Estimates, Procedure, Request, Responses, Tally


class View(NamedTuple):
    """The responses of `scenario`, less those of `baseline`. A study without scenarios has the one view `View()`."""

    scenario: str | None = None
    baseline: str | None = None

    @property
    def scenarios(self) -> list[str]:
        return [name for name in self if name is not None]


Views = dict[View, Estimates]
Rounds = Generator[list[Request], list[Responses], Views]


@dataclass(frozen=True)
class Changes:
    """What a scenario changes: `params`, and inputs that are replaced by `known` ones, and multiplied by `scales`.

    `measured` maps an input to the added input, with data of its own, whose draws take its place.
    """

    params: Mapping[str, Any] = field(default_factory=dict)
    known: Mapping[str, InputDraw] = field(default_factory=dict)
    measured: Mapping[str, str] = field(default_factory=dict)
    scales: Mapping[str, float] = field(default_factory=dict)

    def inputs(self, given: Mapping[str, InputDraw]) -> dict[str, InputDraw]:
        """The inputs that change, from a draw of each of the study's inputs and of the added ones."""
        changed = dict(self.known)
        changed |= {name: given[added] for name, added in self.measured.items()}
        unscaled = {**given, **changed}
        return changed | {name: scaled(unscaled[name], factor) for name, factor in self.scales.items()}


@dataclass(frozen=True)
class Variant:
    """A scenario as one method simulates it. `key` names its stored runs, and `added` are the added inputs it draws."""

    key: str
    changes: Changes
    added: frozenset[str]


@dataclass(frozen=True)
class _ChangedDraw(Draw):
    """`tallied` maps the name under which the model reads an input to its name in the draw that the method made."""

    tallied: Mapping[str, str] = field(default_factory=dict)
    original: Draw = field(default_factory=Draw)


def _changed_draw(
    request: Request, changes: Changes, known: Mapping[str, InputDraw], added: frozenset[str], r: int
) -> Draw:
    original = request.draw(r)
    if request.reduce or original.params or changes.known.keys() & known.keys() & original.inputs.keys():
        raise NoEstimate("this method sets the model's params or known inputs itself, so it cannot compare; use auto")
    own = {name: drawn for name, drawn in original.inputs.items() if name not in added}
    changed = changes.inputs({**known, **original.inputs})
    # Only a `Scaled` input records its values as they were drawn.
    altered = {*changes.known, *(name for name in changes.scales if not isinstance(changed[name], Scaled))}
    tallied = {name: changes.measured.get(name, name) for name in {**known, **own} if name not in altered}
    return _ChangedDraw(own | changed, changes.params, tallied, original)


def _changed_tally(tally: Tally, draws: Sequence[Any], taken: Mapping[str, Sequence[Floats]]) -> Floats:
    """The method's tally of the values that came from its own draws. Its other inputs have taken none."""
    own: dict[str, list[Floats]] = defaultdict(lambda: [np.empty(0)] * len(draws))
    for i, draw in enumerate(draws):
        for read, drawn in draw.tallied.items():
            if read in taken:
                own[drawn][i] = taken[read][i]
    return tally([draw.original for draw in draws], dict(own))


class Comparison:
    """Takes instances of one method through their rounds side by side. `start` gives the instance for a view."""

    def __init__(
        self, variants: Mapping[str, Variant], known: Mapping[str, InputDraw], start: Callable[[View], Procedure]
    ) -> None:
        self._variants, self._known, self._start = variants, known, start
        self._added = frozenset().union(*(variant.added for variant in variants.values()))
        self._arms: dict[tuple[str, str, str], Request] = {}
        self._failed: dict[str, dict[tuple[str, str], set[tuple[int, int]]]] = defaultdict(lambda: defaultdict(set))
        self._shapes: dict[str, dict[tuple[str, str], set[tuple[int, int]]]] = defaultdict(lambda: defaultdict(set))

    def runs(self, scenario: str) -> tuple[int, int]:
        """How many runs of a scenario have been asked for, and how many of those failed."""
        total = 0
        for shapes in self._shapes[scenario].values():
            covered = 0
            for draws, reps in sorted(shapes, reverse=True):
                total += draws * max(reps - covered, 0)
                covered = max(covered, reps)
        return total, sum(map(len, self._failed[scenario].values()))

    def _request(self, scenario: str, request: Request) -> Request:
        """`request` for one scenario. The first to name an arm, which is the scenario's own view, fixes its tally."""
        variant, key = self._variants[scenario], (scenario, request.method, request.arm)
        if key not in self._arms:
            draw = partial(_changed_draw, request, variant.changes, self._known, self._added)
            tally = request.tally and partial(_changed_tally, request.tally)
            self._arms[key] = replace(request, draw=draw, tally=tally, paired=True, scenario=variant.key)
        return replace(self._arms[key], draws=request.draws, reps=request.reps)

    def _simulate(self, wanted: Mapping[Any, Request]) -> Generator[list[Request], list[Responses], dict[Any, Any]]:
        """The responses to `wanted`. A round has each arm once, or runs that two sizes share would be made twice."""
        found: dict[Any, Responses] = {}
        while left := [key for key in wanted if key not in found]:
            keys = list({key[:3]: key for key in left}.values())
            found |= zip(keys, (yield [wanted[key] for key in keys]), strict=True)
        for (scenario, method, arm, draws, reps), responses in found.items():
            self._shapes[scenario][method, arm].add((draws, reps))
            failed = np.isnan(list(responses.values())).all(axis=0)
            self._failed[scenario][method, arm].update((draw, rep) for draw, rep in np.argwhere(failed).tolist())
        return found

    def _combined(self, view: View, each: list[Responses], only: str | None) -> Responses:
        """What the view's instance is told. Its sums are those of a scenario that drew the inputs that it draws."""
        first, variants = each[0], [self._variants[name] for name in view.scenarios]
        outputs = [name for name in first if only in (None, name) and all(name in own for own in each)]
        combined = Responses({name: first[name] - each[1][name] if view.baseline else first[name] for name in outputs})
        added = frozenset().union(*(variant.added for variant in variants))
        fitting = [
            (variant.changes, own) for variant, own in zip(variants, each, strict=True) if variant.added == added
        ]
        if fitting:
            combined.sums = min(fitting, key=lambda pair: len(pair[0].known) + len(pair[0].scales))[1].sums
        return combined

    def estimates(self, views: Iterable[View], only: str | None = None) -> Rounds:
        """The method's estimates for each of `views`, of all outputs or of `only` one."""
        views, found = list(views), Views()
        with ExitStack() as stack:
            running = {view: stack.enter_context(closing(self._start(view))) for view in views}
            replies: dict[View, Any] = dict.fromkeys(views)
            while replies:
                asked = {}
                for view, reply in replies.items():
                    try:
                        asked[view] = running[view].send(reply)
                    except StopIteration as end:
                        found[view] = end.value
                responses = yield from self._simulate(
                    {
                        _key(scenario, request): self._request(scenario, request)
                        for view, requests in asked.items()
                        for request in requests
                        for scenario in view.scenarios
                    }
                )
                replies = {
                    view: [
                        self._combined(view, [responses[_key(name, request)] for name in view.scenarios], only)
                        for request in requests
                    ]
                    for view, requests in asked.items()
                }
        return {view: found[view] for view in views}


def _key(scenario: str, request: Request) -> tuple[str, str, str, int, int]:
    return scenario, request.method, request.arm, request.draws, request.reps


def paired(procedure: Procedure) -> Procedure:
    """`procedure`, with the same random numbers in every system of a sweep."""
    responses: Any = None
    with closing(procedure):
        while True:
            try:
                requests = procedure.send(responses)
            except StopIteration as end:
                return end.value
            responses = yield [replace(request, paired=True) for request in requests]
