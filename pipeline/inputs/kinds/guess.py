"""`guess`: a distribution for an unknown constant."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pipeline.config.typed import mapping, under
from pipeline.inputs.source import Reading, Source
from sim.errors import BadInput
from sim.inputs import distribution
from sim.inputs.contract import Packed
from sim.inputs.kinds.guess import Guess
from sim.plain import plain

KEYS = ["guess"]

_EXAMPLE = "{family: pert, low: 2, mode: 4, high: 10}"


def claims(keys: Mapping[str, Any]) -> bool:
    return keys.get("guess") is not None


def read(source: Source) -> Reading:
    where, given = source.key("guess"), source.keys["guess"]
    if not isinstance(given, Mapping) or "family" not in given:
        raise BadInput(f"{where} must be a distribution that says how sure you are, such as {_EXAMPLE}")
    keys = plain(mapping(given, where))
    with under(where):
        belief = distribution(keys)
    if np.ptp(belief.ppf([1e-9, 1 - 1e-9])) == 0:
        raise BadInput(f"{where} allows one value only; if that is certain, write {{family: constant, value: ...}}")
    return Reading(Guess(belief, keys))


def restore(keys: Mapping[str, Any], packed: Packed) -> Guess:
    own = packed.details["guess"]
    return Guess(distribution(own), own, packed.details["error"])
