"""Lays the defaults, an experiment, a study and overrides over each other, and fills in their references."""

import copy
import math
import re
from collections.abc import Mapping
from functools import cache
from typing import Any

from hydra import compose as hydra_compose
from hydra import initialize_config_dir
from hydra.core.global_hydra import GlobalHydra
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from pipeline.config import CONF, limits
from pipeline.config.groups import Groups
from pipeline.config.held import reference_error
from pipeline.config.schema import MAY_BE_VARIABLES, Config
from pipeline.config.typed import keys_of, mapping, refuse_unknown
from sim.errors import BadInput, suggestion

OmegaConf.register_new_resolver("product", lambda *factors: math.prod(factors), replace=True)


def choices(group: str) -> list[str]:
    return sorted(path.stem for path in (CONF / group).glob("*.yaml"))


@cache
def _preset(group: str, name: str) -> Any:
    return OmegaConf.to_container(OmegaConf.load(CONF / group / f"{name}.yaml"))


def preset(group: str, name: str) -> dict[str, Any]:
    """The contents of conf/`group`/`name`.yaml."""
    return copy.deepcopy(_preset(group, name))


def _choose(group: str, name: Any) -> str:
    if name not in choices(group):
        raise BadInput(f"unknown {group} {name}; {suggestion(name, choices(group))}")
    return name


@cache
def _defaults(experiment: str | None) -> Any:
    # The caller may be a Hydra application itself, and gets its own Hydra back.
    theirs, GlobalHydra.instance().hydra = GlobalHydra.instance().hydra, None
    try:
        with initialize_config_dir(str(CONF), version_base="1.3"):
            return OmegaConf.to_container(hydra_compose("config", [f"experiment={experiment}"] if experiment else []))
    finally:
        GlobalHydra.instance().hydra = theirs


def lay(keys: dict[str, Any], layer: Mapping[str, Any]) -> None:
    """Set each dotted key. A mapping merges one level deep, so that an input or a param is replaced whole."""
    for dotted, value in layer.items():
        if dotted == "executor" and isinstance(value, str):
            value = {"name": preset("executor", _choose("executor", value))["name"]}
        *parents, last = str(dotted).split(".")
        place: Any = keys
        try:
            for parent in parents:
                if place is keys and parent in ("goal", "plan") and place.get(parent) is None:
                    place[parent] = {}
                if place is keys.get("inputs", ()) and isinstance(place.get(parent), str):
                    place[parent] = {"file": place[parent]}
                place = place[int(parent)] if isinstance(place, list) else place.setdefault(parent, {})
            at = int(last) if isinstance(place, list) else last
            merges = isinstance(value, dict) and parents != ["inputs"] and parents != ["params"]
            old = place.get(at) if merges and isinstance(place, dict) else None
            place[at] = old | copy.deepcopy(value) if isinstance(old, dict) else copy.deepcopy(value)
        except (AttributeError, TypeError, ValueError, IndexError):
            raise BadInput(f"cannot set {dotted}: {'.'.join(parents)} has no such part; set it as a whole") from None


def remove(keys: dict[str, Any], dotted: str) -> None:
    *parents, last = dotted.split(".")
    try:
        for parent in parents:
            keys = keys[parent]
        del keys[last]
    except (KeyError, TypeError):
        raise BadInput(f"cannot remove {dotted}: the study has no such key") from None


def layered(groups: Groups, values: dict[str, Any], name: str | None) -> dict[str, Any]:
    defaults = _defaults(None)
    study, values = groups.apply(values)
    if experiment := values.pop("experiment", study.pop("experiment", None)):
        defaults = _defaults(_choose("experiment", experiment))
    keys = copy.deepcopy(defaults)
    keys["name"] = name or experiment
    lay(keys, study)
    model = values.get("model", keys["model"])
    if model in choices("model"):
        keys["params"] = preset("model", model) | mapping(keys["params"] or {}, "params")
    lay(keys, values)
    return keys


def resolve(keys: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The study's keys with interpolations filled in, and apart from them the variables that they refer to."""
    referred = re.findall(r"\$\{([\w-]+)[.}]", text := repr(keys))
    known = [key for key in keys_of(Config) if not (key in MAY_BE_VARIABLES and key in referred)]
    refuse_unknown(keys, [*known, *referred, "experiment", "sweep"])
    if "${" in text:
        limits.check_references(keys)
    try:
        plain = OmegaConf.to_container(OmegaConf.create(keys), resolve=True, throw_on_missing=True)
    except OmegaConfBaseException as error:
        raise reference_error(error) from None
    resolved = mapping(plain, "the study")
    return {k: v for k, v in resolved.items() if k in known}, {k: v for k, v in resolved.items() if k not in known}
