"""From an input's keys to the input."""

from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from pipeline.config.typed import keys_of, mapping, part, refuse_unknown, under
from pipeline.inputs.given import Design, Generated, Input, Known, Measured, digest
from pipeline.readers import ReadOptions, Sample, read_sample
from sim.errors import BadInput
from sim.inputs import Fit, FitOptions, distribution
from sim.inputs.kinds.observed import Observed
from sim.plain import plain

MEASURED_KEYS = [*keys_of(ReadOptions), *keys_of(FitOptions), "training"]


def _listed(keys: Mapping[str, Any]) -> dict[str, Any]:
    """One family may be named without brackets."""
    return {**keys, "families": [keys["families"]]} if isinstance(keys.get("families"), str) else dict(keys)


def _read(keys: dict[str, Any], base: Path, where: str) -> tuple[Sample, dict[str, Any]]:
    """The values, and their keys as config.yaml records them."""
    if ("file" in keys) == ("data" in keys):
        raise BadInput(f"{where} needs one of file and data")
    options = part(ReadOptions, keys, where)
    source = base / Path(str(keys["file"])).expanduser() if "file" in keys else keys["data"]
    with under(where):
        sample = read_sample(source, options)
    return sample, keys | ({"file": str(source)} if "file" in keys else {"data": digest(sample.values)})


def measured(keys: dict[str, Any], base: Path, where: str) -> Measured:
    refuse_unknown(keys, ["file", "data", *MEASURED_KEYS], where)
    keys = _listed(keys)
    options = part(FitOptions, keys, where)
    sample, keys = _read(keys, base, where)
    if len(sample.values) < 2:
        raise BadInput(
            f"{where or keys.get('file', 'the sample')} has {len(sample.values)} value; a fit needs 2 or more"
        )
    if keys.get("training") is None:
        return Measured(keys, options, Observed(sample.values, options), sample.notes, [])
    where = f"{where}.training".lstrip(".")
    refuse_unknown(mapping(keys["training"], where), ["file", "data", *keys_of(ReadOptions)], where)
    training, keys["training"] = _read(keys["training"], base, where)
    evidence = Observed(sample.values, options, training.values)
    return Measured(keys, options, evidence, sample.notes + training.notes, [])


def resolve(name: str, keys: Any, base: Path) -> Input:
    where = f"inputs.{name}"
    if not isinstance(keys, Mapping):
        keys = {"file" if isinstance(keys, str) else "data": keys} if hasattr(keys, "__len__") else {}
    keys = _listed(keys)
    if "generate" in keys:
        refuse_unknown(keys, keys_of(Design) + keys_of(FitOptions), where)
        design = part(Design, keys, where)
        with under(f"{where}.generate"):
            design.source()
        return Generated(keys, part(FitOptions, keys, where), design)
    if "file" in keys or "data" in keys:
        if "family" in keys:
            raise BadInput(f"{where}: family is for a known input; to fit the data, write families: [{keys['family']}]")
        return measured(keys, base, where)
    if "family" not in keys:
        refuse_unknown(keys, ["file", "data", "family", "generate", *keys_of(ReadOptions), *keys_of(FitOptions)], where)
        raise BadInput(f"{where} needs one of file (measured), family (known) and generate (for a study)")
    with under(where):
        return Known(keys, distribution(keys))


def restored(keys: dict[str, Any], stored: Mapping[str, Any] | None) -> Any:
    """What `resolve` needs to give an input again, from its keys in config.yaml and its row in data/."""
    if stored is None or not ("file" in keys or "data" in keys):
        return keys
    training = {} if stored["training"] is None else {"training": {"data": stored["training"]}}
    fitting = {key: value for key, value in keys.items() if key in keys_of(FitOptions)}
    return fitting | training | {"data": stored["values"]}


def regenerated(given: Measured, fit: Fit) -> dict[str, Any]:
    """The keys of an input whose data are as many as these, from the most probable family. They are not rounded."""
    best, data, training = fit.best, given.evidence.data, given.evidence.training
    parameters = {"values": data} if best.family == "empirical" else best.mle.parameters
    sizes = {"n": len(data), "training": None if training is None else len(training)}
    options = asdict(given.options) | {"resolution": None}
    return plain({"generate": {"family": best.family, **parameters}, **sizes, **options})
