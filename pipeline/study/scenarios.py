"""The key `scenarios`: the variants of one system that a study compares. The first is the baseline."""

import inspect
import pickle
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from pipeline import inputs as input_kinds
from pipeline.code.live import capture
from pipeline.config.schema import Config, Positive
from pipeline.config.typed import build, mapping, under
from pipeline.inputs.given import Generated, Input, Known, Measured
from pipeline.store.manifest import digest
from pipeline.store.schemas import stored_name
from pipeline.study import model as models
from pipeline.study import truth as truths
from pipeline.study.model import Model
from pipeline.study.truth import Truth, Values
from sim.errors import BadInput, suggestion
from sim.inputs import InputDraw, distribution
from sim.inputs.groups import members
from sim.inputs.scaled import scaled
from sim.methods._scenarios import Changes
from sim.plain import plain

MOST = 500
"""The most scenarios in one study."""

_SOURCES = {"file", "data", "family", "generate", "summary", "guess"}
_ADDED = re.compile(r"(.*@.*)-[0-9a-f]{10}", re.DOTALL)


class Params(Mapping[str, Any]):
    """A scenario's params. Each look gives a new copy, so that a run that alters one cannot affect the next."""

    def __init__(self, params: Mapping[str, Any], recorded: dict[str, Any]) -> None:
        self._pickled = {name: capture(value)[0] for name, value in params.items()}
        self.recorded = recorded

    def __getitem__(self, name: str) -> Any:
        return pickle.loads(self._pickled[name])

    def __iter__(self) -> Iterator[str]:
        return iter(self._pickled)

    def __len__(self) -> int:
        return len(self._pickled)

    def __eq__(self, other: object) -> bool:
        return self._pickled == (other._pickled if isinstance(other, Params) else other)


@dataclass(frozen=True)
class Scenario:
    """`model` has its params, and `added` are its inputs with data of their own. `recorded` is for config.yaml.

    `identity` changes with all that it changes, so an edited scenario never takes the runs that it had before.
    """

    changes: Changes
    model: Model
    added: dict[str, Measured | Generated]
    recorded: dict[str, Any]
    identity: str
    warnings: list[str] = field(default_factory=list)

    def true_response(self, name: str, truth: Truth, sources: Mapping[str, InputDraw]) -> Values:
        """The truth of this scenario, whose `name` finds it among given or simulated values."""
        values: Any = truth.values
        if values is not None:
            return values[name]
        inputs: Any = {own: source for own, source in sources.items() if own == label(own)}
        with under(f"scenarios.{name}"):
            return truth.of(self.model, inputs | self.changes.inputs(sources))


@dataclass(frozen=True)
class _Scale:
    scale: Positive


@dataclass(frozen=True)
class _Restored:
    """An input from a folder's data in place of its keys, and the key `scale` if it had one."""

    given: Any
    scale: dict[str, Any]


def label(name: str) -> str:
    """An input's name for the reader. An added input is `service@faster`, after its scenario."""
    added = _ADDED.fullmatch(name)
    return added[1] if added else name


def arm_pattern(name: str) -> str:
    """A regular expression that finds the scenario `name` in the names of its arms."""
    return f";scenario={re.escape(stored_name(name, ''))}[0-9a-f]{{10}}(;|$)"


def _keys(name: str, given: Any) -> dict[str, dict[str, Any]]:
    where = f"scenarios.{name}"
    keys = mapping({} if given is None else given, where)
    for key in keys:
        if key not in ("params", "inputs"):
            raise BadInput(
                f"unknown key {where}.{key}; a scenario has params and inputs, as in {{params: {{clerks: 3}}}}"
            )
    return {key: mapping(keys.get(key) or {}, f"{where}.{key}") for key in ("params", "inputs")}


def study_model(config: Config, base: Path) -> Model:
    """The study's model. A param that every scenario sets may be left out of the study, and is then the baseline's."""
    each = [_keys(name, given)["params"] for name, given in config.scenarios.items()]
    shared = {key: value for own in each[:1] for key, value in own.items() if all(key in other for other in each)}
    return models.resolve(config.model, shared | config.params, base, config.depends)


def _model(config: Config, shared: Model, params: dict[str, Any], base: Path) -> Model:
    model = models.resolve(config.model, config.params | params, base)
    if shared.function:
        # A model that takes **params accepts a misspelt one too.
        known = {*shared.params, *inspect.signature(shared.function.load()).parameters}
        for name in params.keys() - known:
            raise BadInput(f"the study has no params.{name}; give its value today there, or mend the spelling")
    return replace(model, function=shared.function)


def split_scale(keys: Any) -> tuple[Any, dict[str, Any]]:
    """An input's keys without `scale`, and that key apart. As a parameter of a known family, it stays where it is."""
    if isinstance(keys, _Restored):
        return keys.given, keys.scale
    if not isinstance(keys, Mapping) or "scale" not in keys:
        return keys, {}
    with suppress(BadInput):
        if "family" in keys and distribution(keys):
            return keys, {}
    return {key: value for key, value in keys.items() if key != "scale"}, {"scale": keys["scale"]}


def _is_empty(keys: Any) -> bool:
    return isinstance(keys, Mapping) and not keys


def _replacement(name: str, given: Any, had: Any, base: Path) -> tuple[dict[str, Input], list[str]]:
    """The inputs that take the place of `name`, and warnings. Keys that name no source amend those that it `had`."""
    given, had = ({"file": keys} if isinstance(keys, str) else keys for keys in (given, had))
    if not isinstance(given, Mapping) or not isinstance(had, Mapping):
        return input_kinds.resolve_all({name: given}, base), []
    if not _SOURCES & given.keys():
        return input_kinds.resolve_all({name: {**had, **given}}, base), []
    if set(given) != {"file"} or "file" not in had:
        return input_kinds.resolve_all({name: given}, base), []
    try:
        return input_kinds.resolve_all({name: {**had, **given}}, base), []
    except BadInput as error:
        doubt = f"{given['file']} is read with no keys, as those of the study's own file fail ({error}). Give its keys."
        return input_kinds.resolve_all({name: given}, base), [doubt]


def identity(given: Input) -> str:
    """A digest of all that fixes an input's draws."""
    fitting = {} if isinstance(given, Known) else given.fitting()
    return digest(plain([given.identity(), fitting, given.definition]))


class _Resolver:
    """Resolves a study's scenarios in turn. Those that give an input the same data share its draws."""

    def __init__(self, config: Config, model: Model, inputs: Mapping[str, Input], base: Path) -> None:
        self._config, self._model, self._inputs, self._base = config, model, inputs, base
        self._added: dict[tuple[str, str], str] = {}

    def _changed_inputs(self, keys: Mapping[str, Any]) -> tuple[dict[str, Input], dict[str, float], list[str]]:
        """The inputs that take the place of others, the factors of those that are scaled, and warnings."""
        replaced: dict[str, Input] = {}
        scales: dict[str, float] = {}
        warnings: list[str] = []
        for name, given in keys.items():
            own = members(name, self._inputs)
            if not own:
                raise BadInput(
                    f"the study has no input {name}; {suggestion(name, {*self._config.inputs, *self._inputs})}"
                )
            for twice in set(own) & {*replaced, *scales}:
                raise BadInput(f"inputs.{twice} is changed twice; keep one of the two changes")
            rest, scale = split_scale(given)
            if not scale or not _is_empty(rest):
                new, doubts = _replacement(name, rest, self._config.inputs.get(name), self._base)
                if set(new) != set(own):
                    raise BadInput(
                        f"inputs.{name} gives {', '.join(new)} in place of {', '.join(own)}; change each by name"
                    )
                replaced, warnings = replaced | new, warnings + doubts
            if scale:
                factor = build(_Scale, scale, f"inputs.{name}").scale
                with under(f"inputs.{name}"):
                    scaled({**self._inputs, **replaced}[own[0]].typical, factor)
                scales |= dict.fromkeys(own, factor)
        return replaced, scales, warnings

    def scenario(self, name: str, keys: dict[str, dict[str, Any]]) -> Scenario:
        model = _model(self._config, self._model, keys["params"], self._base)
        params = Params(keys["params"], {key: model.recorded[key] for key in keys["params"]})
        replaced, scales, warnings = self._changed_inputs(keys["inputs"])
        recorded = {own: new.keys for own, new in replaced.items()}
        recorded |= {own: {**recorded.get(own, {}), "scale": factor} for own, factor in scales.items()}
        known, measured, added = {}, {}, {}
        for own, new in replaced.items():
            if isinstance(new, Known):
                known[own] = new
            elif (own_identity := identity(new)) != identity(self._inputs[own]):
                measured[own] = self._added.setdefault((own, own_identity), f"{own}@{stored_name(name, own_identity)}")
                added[measured[own]] = new
        scales = {own: factor for own, factor in scales.items() if factor != 1}
        whole = digest([params.recorded, {own: identity(new) for own, new in known.items()}, measured, scales])
        changes = Changes(params, {own: new.typical for own, new in known.items()}, measured, scales)
        typical: dict[str, Any] = {own: given.typical for own, given in {**self._inputs, **added}.items()}
        typical |= changes.inputs(typical)
        warnings += model.check({own: typical[own] for own in self._inputs})
        return Scenario(changes, model, added, {"params": params.recorded, "inputs": recorded}, whole, warnings)


def resolve(config: Config, model: Model, inputs: Mapping[str, Input], base: Path) -> dict[str, Scenario]:
    """The study's scenarios by name: none, or two or more."""
    if len(config.scenarios) == 1:
        raise BadInput(
            f"scenarios has only {next(iter(config.scenarios))}, and a comparison needs two; "
            "add the system as it is, first, as in today: {}"
        )
    if len(config.scenarios) > MOST:
        raise BadInput(
            f"there are {len(config.scenarios):,} scenarios, and the limit is {MOST}; compare fewer at a time"
        )
    if "" in config.scenarios:
        raise BadInput("a scenario has no name; give it one under scenarios")
    resolver, found = _Resolver(config, model, inputs, base), {}
    for name, given in config.scenarios.items():
        keys = _keys(name, given)
        with under(f"scenarios.{name}"):
            found[name] = resolver.scenario(name, keys)
    return found


def truth(given: Any, scenarios: Mapping[str, Scenario], model: Model, base: Path) -> Truth:
    """The truth of a study. With scenarios, numbers are given for each by name."""
    if scenarios and isinstance(given, Mapping) and set(given) == set(scenarios):
        values: Any = {name: truths.resolve(given[name], model, base).values for name in scenarios}
        if None not in values.values():
            return Truth(values, values)
    found = truths.resolve(given, model, base)
    if scenarios and found.values is not None:
        example = ", ".join(f"{name}: ..." for name in scenarios)
        raise BadInput(f"truth must tell the scenarios apart; give a function, simulate, or {{{example}}}")
    return found


def restored(keys: Mapping[str, Any], listed: Sequence[Mapping[str, Any]], data: Mapping[str, Any]) -> dict[str, Any]:
    """The scenarios of a config.yaml, with the inputs that they add taken from the rows of `data`, not from files."""
    found = {}
    for one in listed:
        own = keys[one["scenario"]]
        inputs = {name: _restored(given, data.get(one["added"].get(name))) for name, given in own["inputs"].items()}
        found[one["scenario"]] = own | {"inputs": inputs}
    return found


def _restored(keys: Any, row: Any) -> Any:
    rest, scale = split_scale(keys)
    if not rest or (row is None and {"file", "data"} & rest.keys()):
        # It is the study's own input, whose data are stored once.
        return scale or {"scale": 1}
    return _Restored(input_kinds.restored(rest, row), scale)
