"""Independent values, from a file or from memory."""

from collections.abc import Mapping
from typing import Any

from pipeline.config.typed import mapping, part, refuse_unknown
from pipeline.inputs.source import FITTING_KEYS, READING_KEYS, Reading, Source
from sim.errors import BadInput
from sim.inputs import FitOptions
from sim.inputs.contract import Packed
from sim.inputs.kinds.observed import Observed
from sim.inputs.recording import Recording

KEYS = [*READING_KEYS, *FITTING_KEYS, "training"]


def read(source: Source) -> Reading:
    options, sample = source.options(FitOptions), source.sample()
    if len(sample.values) < 2:
        raise BadInput(f"{source.title} has {len(sample.values)} value; a fit needs 2 or more")
    if source.keys.get("training") is None:
        return Reading(Observed(sample.values, options), sample.notes, sample=sample)
    where = source.key("training")
    keys = mapping(source.keys["training"], where)
    refuse_unknown(keys, READING_KEYS, where)
    training = Source(keys, source.base, where).sample()
    return Reading(Observed(sample.values, options, training.values), sample.notes + training.notes, sample=sample)


def restore(keys: Mapping[str, Any], packed: Packed) -> Observed:
    recording = Recording.from_details(packed.details, len(packed.values))
    return Observed(packed.values, part(FitOptions, keys, ""), packed.training, recording=recording)
