"""What a study's folder records of it, and which settings decide what the folder may share with other studies."""

import json
from dataclasses import asdict
from typing import Any

import yaml

from pipeline.inputs.given import Known, Measured
from pipeline.store import manifest
from pipeline.store.manifest import Manifest
from pipeline.study.study import Study
from sim import streams
from sim.plain import plain


def _fingerprints(study: Study) -> dict[str, Any]:
    """What every stored run depends on."""
    config = study.config
    found = {key: getattr(config, key) for key in ("seed", "common_random_numbers")}
    found |= {"model": study.model.fingerprint, "params": config.params}
    found |= {"inputs": {name: given.identity() for name, given in study.inputs.items()}}
    # The truth decides which true parameters are drawn again.
    if study.random:
        found |= {"theta0": "drawn", "truth": study.truth.fingerprint}
    if study.random and study.scenarios:
        found["scenarios"] = {name: one.identity for name, one in study.scenarios.items()}
    return found


def _parts(study: Study) -> dict[str, Any]:
    """What only some runs depend on."""
    parts: dict[str, Any] = {f"method.{name}": method.fixing_keys() for name, method in study.methods.items()}
    for name, given in study.inputs.items():
        if not isinstance(given, Known):
            parts |= {f"inputs.{name}.{key}": value for key, value in given.parts().items()}
    return parts


def _definitions(study: Study) -> dict[str, Any]:
    """The version of each piece of code behind the study's numbers."""
    found = {f"method.{name}": method.definition for name, method in study.methods.items()}
    found |= {f"inputs.{name}": given.definition for name, given in study.inputs.items()}
    # These keep out the runs of format 1, which may be unpaired or have the model's own default for `seed`.
    paired = study.config.common_random_numbers
    extras = [name for name, applies in (("paired", paired), ("seed", "seed" in study.model.asked)) if applies]
    return found | {"streams": ", ".join([str(streams.DEFINITION), *extras]) if extras else streams.DEFINITION}


def _inverts(study: Study) -> bool:
    """Whether a new folder's exponential values are made by inversion, which pays only in vector lanes.

    This rests on the fingerprints alone. The jobs of a sweep that share random numbers must all make them alike.
    """
    model, inputs = study.model.built_in, study.inputs.values()
    if model is None or not model.has_lanes or study.config.common_random_numbers:
        return False
    return all(not isinstance(given, Measured) and given.typical.family == "exponential" for given in inputs)


def _analysis(study: Study) -> str:
    """A digest of what, besides the runs, the estimates depend on."""
    config = study.config
    fitting = {name: given.fitting() for name, given in study.inputs.items() if not isinstance(given, Known)}
    settings: list[Any] = [config.level, config.on_error, config.timeout, list(config.method.items()), fitting]
    settings += [asdict(study.sizes), config.precision, _definitions(study)]
    if config.outputs:
        settings.append(config.outputs)
    if study.question:
        settings += [study.question, list(study.config.targets)]
    return manifest.digest(plain([*settings, study.truth.fingerprint, manifest.versions()["macrorep"]]))


def manifest_of(study: Study) -> Manifest:
    config = study.config
    fields = {key: getattr(config, key) for key in ("name", "seed", "level", "macroreps", "methods")}
    fields |= {"model": config.model, "variables": study.variables, "warnings": study.warnings, "notes": study.notes}
    fields |= {"analysis": _analysis(study), "fingerprints": _fingerprints(study), "parts": _parts(study)}
    fields |= {"sizes": asdict(study.sizes), "definitions": _definitions(study), "editions": {}} | study.question
    fields["inversion"] = _inverts(study)
    fields["named_after"] = study.named_after and str(study.named_after)
    return json.loads(json.dumps(manifest.new(study.kind, **plain(fields))))


def config_text(study: Study) -> str:
    keys = {key: value for key, value in asdict(study.config).items() if key != "out"}
    return yaml.safe_dump(plain(study.variables | keys), sort_keys=False, allow_unicode=True)
