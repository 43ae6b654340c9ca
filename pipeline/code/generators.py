"""The generators that a model may use besides the ones that it is given: the global ones, and its own."""

import random
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from types import ModuleType
from typing import Any

import numpy as np

from pipeline.code.facts import text_digest
from sim.streams import Words

State = tuple[int, ...]
"""That of a Mersenne Twister: its 624 words, and its place among them."""

_TRIAL_RUNS = 16
_QUICK_SECONDS = 200e-6
_FARTHEST = 2**21
_KINDS = (random.Random, np.random.Generator, np.random.RandomState)
_LARGEST_SEARCHED = 200
_NUMPY: Any = np.random.mtrand._rand


@contextmanager
def global_generators_kept() -> Iterator[None]:
    """Give the caller's global generators back, since runs seed them."""
    state, numpy_state = random.getstate(), _NUMPY.get_state(legacy=False)
    try:
        yield
    finally:
        random.setstate(state)
        _NUMPY.set_state(numpy_state)


def seed_globals(words: Words) -> None:
    """Make a run that uses the generators of `random` and `numpy.random` reproducible too."""
    first, second, _ = words.tolist()
    random.seed(first)
    _NUMPY.seed(second >> 32)


class Seeding:
    """Seeds the global generators for each run, except while that would be much of a run's cost and is not needed.

    A very quick model runs unseeded, beside twins of the two generators. If a run puts one out of step with its twin,
    that run is made again with seeds, as are all after it. So no result depends on the saving.
    """

    def __init__(self, may_skip: bool) -> None:
        self._may_skip, self._skipping = may_skip, False
        self._twin, self._numpy_twin = random.Random(0), np.random.RandomState(0)
        self._runs, self._since = 0, 0.0

    def begin(self) -> None:
        """Call it when other code may have used the generators since the last run."""
        if self._skipping:
            for generator in (random, self._twin, _NUMPY, self._numpy_twin):
                generator.seed(self._runs)
        else:
            self._runs, self._since = 0, time.perf_counter()

    def before(self, words: Words) -> None:
        self._runs += 1
        if self._skipping:
            return
        if self._may_skip and self._runs > _TRIAL_RUNS:
            self._skipping = time.perf_counter() - self._since < _TRIAL_RUNS * _QUICK_SECONDS
            self.begin()
        if not self._skipping:
            seed_globals(words)

    def must_repeat(self) -> bool:
        """Whether the latest run used a generator that was not seeded for it."""
        if not self._skipping:
            return False
        if random.random() == self._twin.random() and _NUMPY.random() == self._numpy_twin.random():
            return False
        self._may_skip = self._skipping = False
        return True


def global_states() -> dict[str, State]:
    """That of each global generator from which a number has been drawn since it was last seeded."""
    found = {}
    state = random.getstate()[1]
    if (state[0], state[-1]) != (2**31, 624):
        found["random"] = state
    numpy_state = _NUMPY.get_state(legacy=False)["state"]
    if "pos" in numpy_state:
        first, second = numpy_state["key"][:2].tolist()
        # A seed fills the words by this recurrence, or sets the first to 2**31.
        fresh = first == 2**31 or second == (1812433253 * (first ^ first >> 30) + 1) % 2**32
        if not (fresh and numpy_state["pos"] == 624):
            found["numpy.random"] = (*numpy_state["key"].tolist(), numpy_state["pos"])
    return found


def _following(state: State, count: int) -> Words:
    twister = np.random.MT19937(0)
    twister.state = {"bit_generator": "MT19937", "state": {"key": np.array(state[:-1], np.uint32), "pos": state[-1]}}
    return twister.random_raw(count)


def on_one_sequence(first: State, second: State) -> bool:
    """Whether one state soon leads to the other, as when two runs began with one seed and drew unequal amounts."""
    for behind, ahead in ((first, second), (second, first)):
        numbers, wanted = _following(behind, _FARTHEST), _following(ahead, 4)
        if any(np.array_equal(numbers[i : i + 4], wanted) for i in np.flatnonzero(numbers == wanted[0])):
            return True
    return False


def state_of(generator: Any) -> str:
    """A digest of the state of a generator of Python's or of NumPy's."""
    if isinstance(generator, random.Random):
        # A subclass may have replaced `getstate`.
        return text_digest(super(random.Random, generator).getstate())
    state = generator.bit_generator.state if hasattr(generator, "bit_generator") else generator.get_state(legacy=False)
    return text_digest([np.asarray(part).tolist() for part in state["state"].values()])


def _inside(value: Any) -> Iterable[tuple[Any, Any]]:
    if isinstance(value, ModuleType):
        return ()
    if type(value) in (dict, list, tuple):
        return value.items() if isinstance(value, dict) else enumerate(value)
    with suppress(Exception):
        return vars(value).items()
    return ()


def held_in(namespace: dict[str, Any], depth: int = 2) -> dict[str, Any]:
    """The generators among these variables and just inside them, by name. The global ones are left out."""
    found = {}
    for name, value in list(namespace.items()):
        if issubclass(type(value), _KINDS):
            if not isinstance(value, random.SystemRandom) and value is not _NUMPY and value is not random._inst:
                found[name] = value
        elif depth and not name.startswith("__"):
            parts = zip(range(_LARGEST_SEARCHED), _inside(value), strict=False)
            found |= held_in({f"{name}.{key}": part for _, (key, part) in parts}, depth - 1)
    return found


@contextmanager
def seeded_inside(namespaces: list[dict[str, Any]]) -> Iterator[list[tuple[Any, str]]]:
    """Gathers each generator that `default_rng` or `random.Random` makes inside, with the state that it starts in."""
    found: list[tuple[Any, str]] = []
    default_rng, seed, listening = np.random.default_rng, random.Random.seed, True

    def note(generator: Any) -> None:
        if listening and len(found) < _LARGEST_SEARCHED:
            found.append((generator, state_of(generator)))

    def noting_default_rng(*arguments: Any, **keywords: Any) -> np.random.Generator:
        generator = default_rng(*arguments, **keywords)
        if not any(generator is given for given in (*arguments, *keywords.values())):
            note(generator)
        return generator

    def noting_seed(self: random.Random, *arguments: Any, **keywords: Any) -> None:
        seed(self, *arguments, **keywords)
        note(self)

    with ExitStack() as stack:
        random.Random.seed = noting_seed  # type: ignore[method-assign]
        stack.callback(setattr, random.Random, "seed", seed)
        for namespace in [vars(np.random), *namespaces]:
            if namespace.get("default_rng") is default_rng:
                namespace["default_rng"] = noting_default_rng
                stack.callback(namespace.__setitem__, "default_rng", default_rng)
        try:
            yield found
        finally:
            listening = False
