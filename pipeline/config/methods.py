"""The methods that a study names, with their options."""

from dataclasses import asdict, dataclass
from typing import Annotated, Any

from pydantic import Field

from pipeline.config.compose import choices, preset
from pipeline.config.schema import Config, Count
from pipeline.config.typed import build, keys_of, refuse_unknown
from sim import registry
from sim.errors import BadInput, suggestion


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


def _preset(name: Any) -> dict[str, Any]:
    if name not in choices("method"):
        raise BadInput(f"unknown method {name}; {suggestion(name, choices('method'))}")
    keys = preset("method", name)
    return _preset(keys.pop("use")) | keys if "use" in keys else {"use": name} | keys


def resolve(name: str, given: dict[str, Any]) -> Method:
    """The preset `name`, or the one that `given` says to use, with `given` laid over it."""
    if name == "naive":
        raise BadInput("method.naive is the name of the runs behind the naive interval; give yours another name")
    given = dict(given)
    keys = _preset(given.pop("use", name)) | given
    use = keys.pop("use")
    if name in choices("method") and _preset(name)["use"] != use:
        raise BadInput(f"method.{name} is a built-in method, so it cannot use {use}; give yours another name")
    options, where = registry.module("sim.methods", use).Options, f"method.{name}"
    refuse_unknown(keys, [*keys_of(options), *keys_of(Size), "use"], where)
    size = build(Size, {key: keys.pop(key) for key in keys_of(Size) if key in keys}, where)
    return Method(use, size, build(options, keys, where))


def methods_of(config: Config) -> dict[str, Method]:
    defined = {name: resolve(name, given) for name, given in config.method.items()}
    for name in config.methods:
        if name not in defined and name not in choices("method"):
            raise BadInput(f"methods: unknown method {name}; {suggestion(name, {*defined, *choices('method')})}")
    return {name: defined.get(name) or resolve(name, {}) for name in config.methods}
