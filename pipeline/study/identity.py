"""What a study's folder records of it, and which settings decide what the folder may share with other studies."""

import json
from dataclasses import asdict
from typing import Any

import yaml

from pipeline.config.inputs import Known, identity
from pipeline.store import manifest
from pipeline.store.manifest import Manifest
from pipeline.study.study import Study
from sim import registry
from sim.inputs.spec import FAMILIES
from sim.plain import plain


def _fingerprints(study: Study) -> dict[str, Any]:
    """What every stored run depends on."""
    config = study.config
    found = {key: getattr(config, key) for key in ("seed", "draws", "reps", "budget", "common_random_numbers")}
    found |= {"model": study.model.fingerprint, "params": config.params}
    found |= {"inputs": {name: identity(given) for name, given in study.inputs.items()}}
    # The truth decides which true parameters are drawn again.
    return found | ({"theta0": "drawn", "truth": study.truth.fingerprint} if study.random else {})


def _parts(study: Study) -> dict[str, Any]:
    """What only some runs depend on."""
    parts: dict[str, Any] = {}
    for name, method in study.methods.items():
        free = getattr(registry.module("sim.methods", method.use), "SAME_RUNS", ())
        parts[f"method.{name}"] = {key: value for key, value in method.keys().items() if key not in free}
    for name, given in study.inputs.items():
        if not isinstance(given, Known):
            families = given.options.families or registry.names(FAMILIES)
            parts |= {f"inputs.{name}.priors.{family}": given.options.priors.get(family) for family in families}
    return parts


def _analysis(study: Study) -> str:
    """A digest of what, besides the runs, the estimates depend on."""
    config = study.config
    fitting = {name: asdict(given.options) for name, given in study.inputs.items() if not isinstance(given, Known)}
    settings = [config.level, config.on_error, config.timeout, list(config.method.items()), fitting]
    return manifest.digest(plain([*settings, study.truth.fingerprint, manifest.versions()["macrorep"]]))


def manifest_of(study: Study) -> Manifest:
    config = study.config
    fields = {key: getattr(config, key) for key in ("name", "seed", "level", "macroreps", "methods")}
    fields |= {"model": config.model, "variables": study.variables, "warnings": study.warnings}
    fields |= {"analysis": _analysis(study), "fingerprints": _fingerprints(study), "parts": _parts(study)}
    return json.loads(json.dumps(manifest.new(study.kind, **plain(fields))))


def config_text(study: Study) -> str:
    keys = {key: value for key, value in asdict(study.config).items() if key != "out"}
    return yaml.safe_dump(plain(study.variables | keys), sort_keys=False, allow_unicode=True)
