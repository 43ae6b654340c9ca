"""`dependent: true`: values that are correlated with those before them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pipeline.inputs.source import READING_KEYS, Reading, Source
from sim.errors import BadInput
from sim.inputs.contract import Packed
from sim.inputs.kinds.dependent import FEWEST, Dependent

KEYS = [key for key in READING_KEYS if key not in ("count", "censored", "observed_until")] + ["dependent"]


def claims(keys: Mapping[str, Any]) -> bool:
    return keys.get("dependent") not in (None, False)


def read(source: Source) -> Reading:
    if source.keys["dependent"] is not True:
        raise BadInput(f"{source.key('dependent')} must be true or false, not {source.keys['dependent']!r}")
    sample = source.sample()
    if sample.labels is not None:
        raise BadInput(f"{source.title} holds labels, but dependent needs numbers; remove it, or code them as numbers")
    if len(sample.values) < FEWEST:
        raise BadInput(f"{source.title} has {len(sample.values)} values; dependent needs {FEWEST} or more")
    if np.ptp(sample.values) == 0 or np.abs(sample.values).max() >= 1e100:
        raise BadInput(
            f"{source.title} needs values that differ, and are below 1e100; correct them, or remove dependent"
        )
    return Reading(Dependent(sample.values), sample.notes, sample.warnings)


def restore(keys: Mapping[str, Any], packed: Packed) -> Dependent:
    return Dependent(packed.values)
