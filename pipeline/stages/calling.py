"""Calls a study's model for one run. A user's function gets its params, its seeds and its folder here."""

import inspect
import pickle
import shutil
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from pipeline.code import generators
from pipeline.code.facts import Fact
from pipeline.code.function import UserFunction
from pipeline.code.generators import State
from pipeline.study.model import Model
from sim.streams import Words, from_words

Inputs = Mapping[str, Any]
Open = Callable[[], Inputs]
"""Opens a run's streams, from their start."""

_UNCHANGING = (str, int, float, bool, type(None))
_LARGEST_SEED = 2**31 - 2


class Trace(NamedTuple):
    """Where one run took its random numbers from, and the scratch files that it used.

    `held` are the generators that outlive it, by name, with the state that it left them in. `made` are the first states
    of those that it made or was given as params. Only generators that it drew from are listed.
    """

    used_own_seeds: bool
    global_states: dict[str, State]
    held: dict[str, str]
    made: set[str]
    scratch: set[str]


class Caller:
    """Calls a built-in model. `words` seed the run's own generator, and `changes` are to the params."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._changes: Mapping[str, Any] | None = None

    @contextmanager
    def ready(self) -> Iterator[None]:
        """Runs are made inside this."""
        yield

    def change(self, changes: Mapping[str, Any]) -> None:
        """Set the params for the next runs."""
        if changes is not self._changes and changes != self._changes:
            self._bind(changes)
        self._changes = changes

    def _bind(self, changes: Mapping[str, Any]) -> None:
        self._simulate: Any = self._model.bound(changes)

    def run(self, inputs: Open, words: Words) -> Any:
        return self._simulate(inputs(), from_words(words) if self._simulate.uses_rng else None)

    def new_facts(self) -> set[Fact]:
        """What the model has been seen to use since this was last asked."""
        return set()


class UserCaller(Caller):
    """Calls a user's function. `scratch_folder` is where to make workdirs."""

    def __init__(self, model: Model, function: UserFunction, apart: bool, scratch_folder: str | None = None) -> None:
        super().__init__(model)
        self._surroundings, self._function = function.surroundings, function.load()
        self._watch, self._scratch_folder = self._surroundings.watch, scratch_folder
        self._watch.forget_written()
        # A process apart may be ended by a run, which must then have had its right seeds.
        self._seeding = generators.Seeding(may_skip=not apart)
        self._reported: set[Fact] = set()
        self._seen = -1

    @contextmanager
    def ready(self) -> Iterator[None]:
        with self._surroundings.entered(), self._watch.watching():
            self._seeding.begin()
            yield

    def _bind(self, changes: Mapping[str, Any]) -> None:
        self._params = self._model.params | dict(changes)
        self._asked = [name for name in self._model.asked if name not in self._params]
        self._shareable = all(type(value) in _UNCHANGING for value in self._params.values())

    def _keywords(self) -> dict[str, Any]:
        """Each run gets its own copy of the params, so that one that alters them cannot affect the next."""
        if self._shareable:
            return self._params
        return pickle.loads(self._model.pickled_params) | dict(self._changes or {})

    def _call(self, inputs: Inputs, rng: Any, words: Words, keywords: dict[str, Any]) -> Any:
        if not self._asked:
            return self._function(inputs, rng, **keywords)
        if "seed" in self._asked:
            keywords = keywords | {"seed": 1 + int(words[2]) % _LARGEST_SEED}
        if "workdir" not in self._asked:
            return self._function(inputs, rng, **keywords)
        workdir = tempfile.mkdtemp(prefix="macrorep-run-", dir=self._scratch_folder)
        try:
            return self._function(inputs, rng, **keywords, workdir=Path(workdir))
        finally:
            with self._watch.watching(False):
                shutil.rmtree(workdir, ignore_errors=True)

    def _attempt(self, inputs: Open, words: Words) -> Any:
        self._seeding.before(words)
        try:
            returned = self._call(inputs(), from_words(words), words, self._keywords())
        except (Exception, SystemExit):
            if not self._seeding.must_repeat():
                raise
        else:
            if not self._seeding.must_repeat():
                return returned
        finally:
            if self._watch.doings:
                self._watch.settle()
        return self._attempt(inputs, words)

    def run(self, inputs: Open, words: Words) -> Any:
        try:
            return self._attempt(inputs, words)
        except FileNotFoundError as error:
            return self._surroundings.try_elsewhere(lambda: self._attempt(inputs, words), error)

    def _namespaces(self) -> list[dict[str, Any]]:
        """The variables that outlive a run: those of the user's modules, and the function's own."""
        own = getattr(inspect.unwrap(self._function), "__globals__", {})
        return [own, *(vars(module) for module in self._surroundings.modules())]

    def traced(self, inputs: Open, words: Words) -> tuple[Any, Trace]:
        """What the run returns, and what it did on the way."""
        try:
            return self._traced(inputs, words)
        except FileNotFoundError as error:
            return self._surroundings.try_elsewhere(lambda: self._traced(inputs, words), error)

    def _traced(self, inputs: Open, words: Words) -> tuple[Any, Trace]:
        namespaces, keywords, rng, opened = self._namespaces(), self._keywords(), from_words(words), inputs()
        held = {name: one for namespace in namespaces for name, one in generators.held_in(namespace).items()}
        before = {name: generators.state_of(one) for name, one in held.items()}
        given = [(one, generators.state_of(one)) for one in generators.held_in(keywords).values()]
        generators.seed_globals(words)
        try:
            with generators.seeded_inside(namespaces) as made:
                returned = self._call(opened, rng, words, keywords)
        finally:
            scratch = self._watch.settle()
        used_rng = generators.state_of(rng) != generators.state_of(from_words(words))
        trace = Trace(
            used_rng or "seed" in self._asked or rng.bit_generator.seed_seq.spawned > 0,  # type: ignore[attr-defined]
            generators.global_states(),
            {name: state for name, one in held.items() if (state := generators.state_of(one)) != before[name]},
            {state for one, state in [*given, *made] if generators.state_of(one) != state},
            scratch,
        )
        self._seeding.begin()
        return returned, trace

    def new_facts(self) -> set[Fact]:
        if self._seen == self._surroundings.seen:
            return set()
        new = self._surroundings.facts() - self._reported
        self._reported, self._seen = self._reported | new, self._surroundings.seen
        return new
