"""From an input's keys to the input."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pipeline.config.typed import refuse_unknown, under
from pipeline.inputs import kinds
from pipeline.inputs.across import checked
from pipeline.inputs.given import Generated, Input, Known, Measured
from pipeline.inputs.imitation import imitation
from pipeline.inputs.measured import measured
from pipeline.inputs.rows import restored
from pipeline.inputs.sampled import sampled
from pipeline.inputs.source import Source, listed
from sim.errors import BadInput
from sim.inputs import distribution

__all__ = ["resolve", "resolve_all", "restored"]


def _written_out(given: Any) -> dict[str, Any]:
    """The keys of an input, which may be given as just its file or its data."""
    if isinstance(given, Mapping):
        return listed(given)
    if isinstance(given, str):
        return {"file": given}
    return {"data": given} if hasattr(given, "__len__") else {}


def resolve(name: str, given: Any, base: Path) -> Input:
    """One input. Its paths start from `base`."""
    if isinstance(given, Known | Measured | Generated):
        return given
    keys, where = _written_out(given), f"inputs.{name}"
    if "generate" in keys:
        return (imitation if "like" in keys else sampled)(Source(keys, base, where))
    if "file" in keys or "data" in keys or kinds.claimed(keys, where) != kinds.OBSERVED:
        if "family" in keys:
            raise BadInput(f"{where}: family is for a known input; to fit the data, write families: [{keys['family']}]")
        return measured(keys, base, where)
    if "family" not in keys:
        refuse_unknown(keys, ["family", "generate", *kinds.all_keys()], where)
        raise BadInput(f"{where} needs one of file (measured), family (known) and generate (for a study)")
    with under(where):
        return Known(keys, distribution(keys))


def resolve_all(inputs: Mapping[str, Any], base: Path) -> dict[str, Input]:
    """The inputs of a study, by name."""
    return checked({name: resolve(name, given, base) for name, given in inputs.items()})
