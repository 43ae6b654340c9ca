"""From an input's keys to the input."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from pipeline.config.typed import refuse_unknown
from pipeline.inputs import kinds
from pipeline.inputs.across import checked
from pipeline.inputs.by import groups, is_split
from pipeline.inputs.given import Generated, Input, Known, Measured
from pipeline.inputs.imitation import imitation
from pipeline.inputs.known import from_scipy, known
from pipeline.inputs.measured import measured
from pipeline.inputs.programmed import programmed
from pipeline.inputs.sampled import sampled
from pipeline.inputs.source import Source, listed
from sim.errors import BadInput
from sim.inputs.frozen import is_scipy


def _source(name: str, given: Any, base: Path) -> Source:
    """The keys of an input, which may be given as just its file or its data."""
    where = f"inputs.{name}"
    if isinstance(given, str):
        return Source({"file": given}, base, where)
    if not isinstance(given, Mapping):
        return Source({"data": given} if hasattr(given, "__len__") else {}, base, where)
    keys = listed(given)
    for key in ("generate", "guess"):
        if is_scipy(keys.get(key)):
            keys[key] = from_scipy(keys[key], f"{where}.{key}").keys
    return Source(keys, base, where)


def _generated(source: Source) -> Generated:
    if "like" in source.keys:
        return imitation(source)
    truth = source.keys["generate"]
    if isinstance(truth, Mapping):
        return sampled(source)
    if callable(truth) or (isinstance(truth, str) and ":" in truth):
        return programmed(source)
    raise BadInput(f"{source.key('generate')} must be {{family: ...}} or file.py:function, not {truth!r}")


def _from_keys(source: Source) -> Input:
    keys, where = source.keys, source.where
    if "generate" in keys:
        return _generated(source)
    if "file" in keys or "data" in keys:
        if "family" in keys:
            raise BadInput(f"{where}: family is for a known input; to fit the data, write families: [{keys['family']}]")
        return measured(source)
    if keys.get("summary") is not None or keys.get("guess") is not None:
        return measured(source)
    if "family" in keys:
        return known(source)
    refuse_unknown(keys, ["generate", *kinds.all_keys()], where)
    raise BadInput(f"{where} needs one of file (measured), summary, guess, family (known) and generate (for a study)")


def _resolve(name: str, given: Any, base: Path, replaced: Collection[str]) -> dict[str, Input]:
    """The input `name`, or with `by` each of its groups that is not `replaced`. Its paths start from `base`."""
    if isinstance(given, Known | Measured | Generated):
        return {name: given}
    if is_scipy(given):
        return {name: from_scipy(given, f"inputs.{name}")}
    source = _source(name, given, base)
    if not is_split(source):
        return {name: _from_keys(source)}
    return {own: _from_keys(part) for own, part in groups(name, source, replaced).items()}


def resolve_all(inputs: Mapping[str, Any], base: Path) -> dict[str, Input]:
    """The inputs of a study, by name. One that is given for a single group takes that group's place."""
    found: dict[str, Input] = {}
    for name, given in inputs.items():
        found |= _resolve(name, given, base, replaced=inputs.keys())
    return checked(found, base)
