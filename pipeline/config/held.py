"""Python's values as the plain data of a study, and back."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np
from omegaconf import DictConfig, ListConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from pipeline.config import limits
from sim.errors import BadInput

_HELD = "<object {}>"


def reference_error(error: OmegaConfBaseException) -> BadInput:
    return BadInput(f"{error.full_key}: {str(error).splitlines()[0]}; give it a value, or mend the ${{...}} reference")


def _from_omegaconf(config: DictConfig | ListConfig) -> Any:
    """A whole config keeps its references, so that overrides reach them. A part's may lead outside it."""
    try:
        return OmegaConf.to_container(config, resolve=config._get_parent() is not None, enum_to_str=True)
    except OmegaConfBaseException as error:
        raise reference_error(error) from None


def hold(value: Any, held: dict[str, Any], where: tuple[Any, ...] = ()) -> Any:
    """Plain data, with functions, arrays and tables set aside in `held`, as OmegaConf cannot carry them."""
    limits.check_depth(len(where), ".".join(map(str, where[:2])))
    if isinstance(value, DictConfig | ListConfig):
        value = _from_omegaconf(value)
    if isinstance(value, range) and where[:1] == ("sweep",):
        limits.check_jobs(len(value))
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if value is None or isinstance(value, str | int | float):
        return value
    is_data = where[:1] == ("inputs",) and where[2:] == ("data",)
    if isinstance(value, Mapping) and not is_data:
        return {key: hold(item, held, (*where, key)) for key, item in value.items()}
    if isinstance(value, list | tuple | range) and not is_data and where[:-1] != ("inputs",):
        return [hold(item, held, (*where, None)) for item in value]
    held[_HELD.format(len(held))] = value
    return _HELD.format(len(held) - 1)


def release(value: Any, held: dict[str, Any]) -> Any:
    if isinstance(value, dict):
        return {key: release(item, held) for key, item in value.items()}
    if isinstance(value, list):
        return [release(item, held) for item in value]
    return held.get(value, value) if isinstance(value, str) else value
