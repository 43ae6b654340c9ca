"""Independent values, from a file or from memory."""

from collections.abc import Mapping
from typing import Any

from pipeline.config.typed import mapping, part, refuse_unknown
from pipeline.inputs.source import FITTING_KEYS, READING_KEYS, Reading, Source
from pipeline.readers import Sample
from sim.errors import BadInput
from sim.inputs import FitOptions
from sim.inputs.contract import Packed
from sim.inputs.kinds.observed import Observed
from sim.inputs.recording import Recording

KEYS = [*READING_KEYS, *FITTING_KEYS, "training"]


def recording_of(sample: Sample) -> Recording:
    """What the reader found out about how the values were written down."""
    rows = sample.rows if len(sample.rows) == len(sample.values) else None
    if sample.origin == "values":
        return Recording(sample.censored, "lengths" if sample.are_times else None, rows=rows)
    groups = None
    if sample.events is not None:
        of_events = sample.events.groups
        groups = of_events[1:][of_events[1:] == of_events[:-1]]
    return Recording(sample.censored, sample.origin, sample.step or 0.0, groups, rows)


def _training(source: Source) -> Sample:
    where = source.key("training")
    keys = mapping(source.keys["training"], where)
    refuse_unknown(keys, READING_KEYS, where)
    sample = Source(keys, source.base, where).sample()
    if sample.censored is not None or sample.labels is not None:
        raise BadInput(f"{where} must hold numbers that are not censored; put its rows in the data, or leave it out")
    return sample


def read(source: Source) -> Reading:
    options, sample = source.options(FitOptions), source.sample()
    if len(sample.values) < 2:
        raise BadInput(f"{source.title} has {len(sample.values)} value; a fit needs 2 or more")
    if sample.censored is not None and sample.censored.all():
        raise BadInput(f"{source.title}: every value is censored; check censored, or add values that ended")
    if source.keys.get("training") is None:
        evidence = Observed(sample.values, options, recording=recording_of(sample))
        return Reading(evidence, sample.notes, sample.warnings, sample=sample)
    training = _training(source)
    evidence = Observed(sample.values, options, training.values, recording=recording_of(sample))
    return Reading(evidence, sample.notes + training.notes, sample.warnings + training.warnings, sample=sample)


def restore(keys: Mapping[str, Any], packed: Packed) -> Observed:
    recording = Recording.from_details(packed.details, len(packed.values))
    return Observed(packed.values, part(FitOptions, keys, ""), packed.training, recording=recording)
