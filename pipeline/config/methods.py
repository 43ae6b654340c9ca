"""The methods that a study names, with their options."""

import inspect
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from pipeline.code.function import UserFunction, find
from pipeline.config.compose import choices, preset
from pipeline.config.schema import Config, Count
from pipeline.config.typed import build, keys_of, part, refuse_unknown, under
from sim import registry
from sim.errors import BadInput, suggestion
from sim.methods import _own

OWN = "_own"
"""The file in sim/methods that runs a user's function."""


@dataclass(frozen=True)
class Size:
    """A method's own draws and reps, in place of the study's."""

    draws: Annotated[int, Field(ge=2, lt=2**31)] | None = None
    reps: Count | None = None


@dataclass(frozen=True)
class Method:
    """`use` is the file in sim/methods that implements it."""

    use: str
    size: Size
    options: Any

    def keys(self) -> dict[str, Any]:
        """The settings from which `resolve` would give this method again."""
        return {"use": self.use, **asdict(self.size), **asdict(self.options)}

    def fixing_keys(self) -> dict[str, Any]:
        """The settings that its stored runs depend on."""
        free = (*keys_of(Size), *getattr(registry.module("sim.methods", self.use), "SAME_RUNS", ()))
        return {key: value for key, value in self.keys().items() if key not in free}

    @property
    def definition(self) -> int | str:
        """The version of its code."""
        return getattr(registry.module("sim.methods", self.use), "DEFINITION", 1)


@dataclass(frozen=True)
class OwnMethod(Method):
    """A user's function. Its definition changes with every edit."""

    function: UserFunction

    def keys(self) -> dict[str, Any]:
        return {"use": self.function.reference, **asdict(self.size), **self.options.keywords}

    def fixing_keys(self) -> dict[str, Any]:
        return {"use": OWN}

    @property
    def definition(self) -> str:
        return self.function.fingerprint


def _preset(name: Any) -> dict[str, Any]:
    if name not in choices("method"):
        raise BadInput(f"unknown method {name}; {suggestion(name, choices('method'))}")
    keys = preset("method", name)
    return _preset(keys.pop("use")) | keys if "use" in keys else {"use": name} | keys


def _own_method(name: str, given: dict[str, Any], base: Path) -> OwnMethod:
    where = f"method.{name}"
    if name in choices("method"):
        raise BadInput(f"{where} is a built-in method, so it cannot use a function; give yours another name")
    size = part(Size, given, where)
    keywords = {key: value for key, value in given.items() if key not in ("use", *keys_of(Size))}
    with under(where):
        function = find(given["use"], base).with_its_files()
        signature = inspect.signature(function.load())
        if "budget" in keywords:
            raise BadInput("budget is a key of the study, for all its methods; move it to the top level")
        sizes = {key: None for key in _own.SIZES if key in signature.parameters}
        try:
            signature.bind(*_own.ARGUMENTS, **sizes, **keywords)
        except TypeError as error:
            call = f"{function.name}({', '.join([*_own.ARGUMENTS, *(f'{key}=...' for key in keywords)])})"
            raise BadInput(f"the call {call} would fail: {error}; mend its arguments or options") from None
    return OwnMethod(OWN, size, _own.Options(function.load, keywords), function)


def resolve(name: str, given: dict[str, Any], base: Path = Path()) -> Method:
    """The preset `name`, or the one that `given` says to use, with `given` laid over it. Paths start from `base`."""
    if name == "naive":
        raise BadInput("method.naive is the name of the runs behind the naive interval; give yours another name")
    if callable(given.get("use")) or ":" in str(given.get("use")):
        return _own_method(name, given, base)
    if str(given.get("use")).endswith(".py"):
        raise BadInput(f"method.{name}.use names a file but no function; write {given['use']}:function")
    given = dict(given)
    keys = _preset(given.pop("use", name)) | given
    use = keys.pop("use")
    if name in choices("method") and _preset(name)["use"] != use:
        raise BadInput(f"method.{name} is a built-in method, so it cannot use {use}; give yours another name")
    options, where = registry.module("sim.methods", use).Options, f"method.{name}"
    refuse_unknown(keys, [*keys_of(options), *keys_of(Size), "use"], where)
    size = build(Size, {key: keys.pop(key) for key in keys_of(Size) if key in keys}, where)
    return Method(use, size, build(options, keys, where))


def methods_of(config: Config, base: Path = Path()) -> dict[str, Method]:
    defined = {name: resolve(name, given, base) for name, given in config.method.items()}
    for name in config.methods:
        if name not in defined and name not in choices("method"):
            raise BadInput(f"methods: unknown method {name}; {suggestion(name, {*defined, *choices('method')})}")
    methods = {name: defined.get(name) or resolve(name, {}) for name in config.methods}
    if config.precision and not any(method.use == "auto" for method in methods.values()):
        raise BadInput("precision adds runs to the method auto only; add auto to methods, or remove precision")
    return methods
