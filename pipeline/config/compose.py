"""Lays defaults, an experiment, a study file and overrides over each other, and expands sweeps."""

import copy
import itertools
import math
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from hydra import compose as hydra_compose
from hydra import initialize_config_dir
from hydra.core.global_hydra import GlobalHydra
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from pipeline.config import CONF, overrides
from pipeline.config.schema import MAY_BE_VARIABLES, Config, validate
from pipeline.config.typed import keys_of, mapping, refuse_unknown
from sim.errors import BadInput, suggestion

OmegaConf.register_new_resolver("product", lambda *factors: math.prod(factors), replace=True)

_HELD = "<object {}>"


@dataclass(frozen=True)
class Composed:
    """One job. `swept` has its values of the swept keys, and `base` is the folder that its paths start from."""

    config: Config
    swept: dict[str, Any]
    variables: dict[str, Any]
    base: Path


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


def _read(path: Path) -> dict[str, Any]:
    try:
        return mapping(OmegaConf.to_container(OmegaConf.load(path)), str(path))
    except OSError as error:
        raise BadInput(
            f"cannot read the study file {path}: {error.strerror or 'it holds no keys'}; check the path"
        ) from None
    except UnicodeDecodeError:
        raise BadInput(f"{path} is not UTF-8 text; save the study file as UTF-8") from None
    except (yaml.YAMLError, OmegaConfBaseException) as error:
        mark = getattr(error, "problem_mark", None)
        problem = getattr(error, "problem", None) or str(error).splitlines()[0]
        raise BadInput(f"{path}{f', line {mark.line + 1}' if mark else ''}: {problem}; mend the YAML") from None


def _hold(value: Any, held: dict[str, Any], where: tuple[Any, ...] = ()) -> Any:
    """Plain data, with functions, arrays and tables set aside in `held`, as OmegaConf cannot carry them."""
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if value is None or isinstance(value, str | int | float):
        return value
    is_data = where[:1] == ("inputs",) and where[2:] == ("data",)
    if isinstance(value, Mapping) and not is_data:
        return {key: _hold(item, held, (*where, key)) for key, item in value.items()}
    if isinstance(value, list | tuple | range) and not is_data and where[:-1] != ("inputs",):
        return [_hold(item, held, (*where, None)) for item in value]
    held[_HELD.format(len(held))] = value
    return _HELD.format(len(held) - 1)


def _release(value: Any, held: dict[str, Any]) -> Any:
    if isinstance(value, dict):
        return {key: _release(item, held) for key, item in value.items()}
    if isinstance(value, list):
        return [_release(item, held) for item in value]
    return held.get(value, value) if isinstance(value, str) else value


def _lay(keys: dict[str, Any], layer: Mapping[str, Any]) -> None:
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
                place = place[int(parent)] if isinstance(place, list) else place.setdefault(parent, {})
            at = int(last) if isinstance(place, list) else last
            merges = isinstance(value, dict) and parents != ["inputs"] and parents != ["params"]
            old = place.get(at) if merges and isinstance(place, dict) else None
            place[at] = old | copy.deepcopy(value) if isinstance(old, dict) else copy.deepcopy(value)
        except (AttributeError, TypeError, ValueError, IndexError):
            raise BadInput(f"cannot set {dotted}: {'.'.join(parents)} has no such part; set it as a whole") from None


def _remove(keys: dict[str, Any], dotted: str) -> None:
    *parents, last = dotted.split(".")
    try:
        for parent in parents:
            keys = keys[parent]
        del keys[last]
    except (KeyError, TypeError):
        raise BadInput(f"cannot remove {dotted}: the study has no such key") from None


def _layered(study: dict[str, Any], values: dict[str, Any]) -> dict[str, Any]:
    study, values = dict(study), dict(values)
    experiment = values.pop("experiment", study.pop("experiment", None))
    keys = copy.deepcopy(_defaults(experiment and _choose("experiment", experiment)))
    keys["name"] = experiment
    _lay(keys, study)
    model = values.get("model", keys["model"])
    if model in choices("model"):
        keys["params"] = preset("model", model) | mapping(keys["params"] or {}, "params")
    _lay(keys, values)
    return keys


def _resolve(keys: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The study's keys with interpolations filled in, and apart from them the variables that they refer to."""
    referred = re.findall(r"\$\{([\w-]+)[.}]", repr(keys))
    known = [key for key in keys_of(Config) if not (key in MAY_BE_VARIABLES and key in referred)]
    refuse_unknown(keys, [*known, *referred, "experiment", "sweep"])
    try:
        resolved = mapping(OmegaConf.to_container(OmegaConf.create(keys), resolve=True), "the study")
    except OmegaConfBaseException as error:
        raise BadInput(f"{error.full_key}: {str(error).splitlines()[0]}; mend the ${{...}} reference") from None
    return {k: v for k, v in resolved.items() if k in known}, {k: v for k, v in resolved.items() if k not in known}


def compose(arguments: Iterable[Any], keywords: Mapping[str, Any], multirun: bool = False) -> list[Composed]:
    """The jobs that a study file or mapping, overrides and keywords describe."""
    study: dict[str, Any] = {}
    held: dict[str, Any] = {}
    base, texts, path = Path.cwd(), [], None
    for argument in arguments:
        if isinstance(argument, Mapping):
            study |= _hold(argument, held)
        elif isinstance(argument, str) and re.match(r"~\w|[^/]*=", argument) and not Path(argument).is_file():
            texts.append(argument)
        elif path is None and isinstance(argument, str | os.PathLike):
            path = Path(argument).expanduser()
            study |= {"name": path.resolve().parent.name if path.stem == "study" else path.stem} | _read(path)
            if path.name == "config.yaml" and path.with_name("manifest.json").exists():
                # A result's own config lists its variables, whose values are already filled in.
                study = {key: value for key, value in study.items() if key in keys_of(Config)}
            base = path.resolve().parent
            if isinstance(study.get("out"), str) and "://" not in study["out"]:
                study["out"] = str(base / Path(study["out"]).expanduser())
        else:
            raise BadInput(f"cannot read the argument {argument!r}; give one study file, and then key=value")
    given = overrides.parse(texts, multirun)
    values = given.values | _hold(keywords, held)

    jobs = []
    for outer in _grid(given.swept):
        declared = mapping(_layered(study, values | outer)["sweep"] or {}, "sweep")
        for inner in _grid({key: v for key, v in declared.items() if key not in values and key not in outer}):
            keys = _layered(study, values | inner | outer)
            for dotted in given.removed:
                _remove(keys, dotted)
            del keys["sweep"]
            settings, variables = _resolve(keys)
            jobs.append(Composed(validate(_release(settings, held)), inner | outer, variables, base))
    return jobs


def _grid(swept: Mapping[str, Any]) -> list[dict[str, Any]]:
    for key, values in swept.items():
        if not isinstance(values, list) or not values or len(set(map(repr, values))) < len(values):
            raise BadInput(f"the sweep over {key} needs a list of different values, not {values!r}")
    return [dict(zip(swept, values, strict=True)) for values in itertools.product(*swept.values())]
