"""`summary: {events, exposure}`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import Field

from pipeline.inputs import summaries
from pipeline.inputs.source import Reading, Source
from sim.errors import BadInput
from sim.inputs.contract import Packed
from sim.inputs.kinds.events import Events

KEYS = summaries.KEYS


@dataclass(frozen=True)
class _Figures:
    events: Annotated[int, Field(ge=0, le=summaries.LARGEST_COUNT)]
    exposure: Annotated[float, Field(gt=1e-100, lt=1e100)]


def claims(keys: Mapping[str, Any]) -> bool:
    return summaries.form_of(keys) == "events"


def read(source: Source) -> Reading:
    family, *others = summaries.families(source, ["exponential", "poisson"]) or ["exponential"]
    if others:
        raise BadInput(f"{source.key('families')}: name exponential for the gaps, or poisson for counts, but not both")
    figures = summaries.figures(source, _Figures)
    return Reading(Events(figures.events, figures.exposure, family))


def restore(keys: Mapping[str, Any], packed: Packed) -> Events:
    return Events(**packed.details)
