"""Hydra's own settings, under `hydra`: what each means here, or what to use in its place."""

import os
import re
from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import Any

from hydra.core.hydra_config import HydraConfig

from pipeline.config import overrides
from sim.errors import BadInput

SUBDIR = "/./"
"""In the `out` of a sweep's job, it stands between the sweep's folder and the job's own."""

_USED = ("run.dir", "sweep.dir", "sweep.subdir", "sweeper.params", "job.name", "mode", "searchpath")
# Values that ask for what macrorep does anyway.
_ALREADY_SO: dict[str, tuple[Any, ...]] = {
    "launcher": ("basic",),
    "sweeper": ("basic",),
    "job_logging": ("default", "disabled", "none"),
    "hydra_logging": ("default", "disabled", "none"),
    "job.chdir": (False,),
    "verbose": (False,),
}
_IN_PLACE = {
    "launcher": "jobs already run side by side on Ray; set executor.cpus, or executor.address for a cluster or Slurm",
    "sweeper": "sweep with -m key=a,b,c or the key sweep, and choose among designs with compare",
    "job_logging": "progress goes to standard error, which you can redirect",
    "hydra_logging": "progress goes to standard error, which you can redirect",
    "job.chdir": "a model that needs a folder of its own can ask for the argument workdir",
    "output_subdir": "the settings are in config.yaml, in the result's folder",
}
_REFERENCE = re.compile(r"(?<!\\)\$\{(now:|hydra[.:])([^${}]*)\}")


def _leaves(keys: Any, name: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(keys, Mapping):
        for key, value in keys.items():
            yield from _leaves(value, f"{name}.{key}" if name else str(key))
    elif keys is not None:
        yield name, keys


def check(name: str, value: Any) -> None:
    """Refuse a setting, or a choice of one of Hydra's groups, that would have no effect here."""
    if value is None or name in _USED or name.startswith("sweeper.params.") or value in _ALREADY_SO.get(name, ()):
        return
    remedy = _IN_PLACE.get(name) or _IN_PLACE.get(name.partition(".")[0])
    remedy = remedy or f"remove it; macrorep takes {', '.join(f'hydra.{key}' for key in _USED)}"
    raise BadInput(f"{f'hydra.{name}'.rstrip('.')} is not supported: {remedy}")


def settings(keys: Any) -> dict[str, Any]:
    """What is under the key `hydra`, by dotted names."""
    found = dict(_leaves(keys))
    for name, value in found.items():
        check(name, value)
    if found.get("mode", "RUN") not in ("RUN", "MULTIRUN"):
        raise BadInput(f"hydra.mode must be RUN or MULTIRUN, not {found['mode']!r}")
    return found


def swept(hydra: Mapping[str, Any]) -> dict[str, Any]:
    """The keys of hydra.sweeper.params, as the key `sweep` would have them. There a key may have just one value."""
    prefix = "sweeper.params."
    words = [f"{name.removeprefix(prefix)}={value}" for name, value in hydra.items() if name.startswith(prefix)]
    found = overrides.parse(words, multirun=True)
    return {key: [value] for key, value in found.values.items()} | found.swept


def out(hydra: Mapping[str, Any], is_sweep: bool, multirun: bool) -> str | None:
    """The `out` that Hydra's folders stand for."""
    folder = hydra.get("sweep.dir") if multirun or is_sweep else None
    if folder is None and not multirun:
        folder = hydra.get("run.dir")
    if is_sweep and "sweep.subdir" in hydra:
        if folder is None:
            raise BadInput("hydra.sweep.subdir needs hydra.sweep.dir; set that too, or write out=DIR/${key}")
        return f"{folder}{SUBDIR}{hydra['sweep.subdir']}"
    return None if folder is None else str(folder)


def filled_in(value: Any, job: Mapping[str, Any], now: datetime) -> Any:
    """`value` with ${now:...} and the references to Hydra's `job` replaced. One time serves all of a sweep's jobs."""
    if isinstance(value, dict):
        return {key: filled_in(item, job, now) for key, item in value.items()}
    if isinstance(value, list):
        return [filled_in(item, job, now) for item in value]
    known = {f"job.{key}": item for key, item in job.items()} | {"runtime.cwd": os.getcwd()}  # noqa: PTH109

    def filled(match: re.Match[str]) -> str:
        if match[1] == "now:":
            return now.strftime(match[2].strip("'\""))
        if match[1] == "hydra:" and HydraConfig.initialized():
            return match[0]  # The caller is a Hydra application, and means its own.
        return str(known.get(match[2], match[0]))

    return _REFERENCE.sub(filled, value) if isinstance(value, str) else value
