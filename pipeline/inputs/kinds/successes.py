"""`summary: {successes, trials}`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import Field

from pipeline.inputs import summaries
from pipeline.inputs.source import Reading, Source
from sim.errors import BadInput
from sim.inputs.contract import Packed
from sim.inputs.kinds.successes import Successes

KEYS = summaries.KEYS


@dataclass(frozen=True)
class _Figures:
    successes: Annotated[int, Field(ge=0)]
    trials: Annotated[int, Field(ge=1, le=summaries.LARGEST_COUNT)]

    def __post_init__(self) -> None:
        if self.successes > self.trials:
            raise BadInput(f"{self.successes:,} successes are more than the {self.trials:,} trials; check the two")


def claims(keys: Mapping[str, Any]) -> bool:
    return summaries.form_of(keys) == "successes"


def read(source: Source) -> Reading:
    summaries.families(source, ["bernoulli"])
    figures = summaries.figures(source, _Figures)
    return Reading(Successes(figures.successes, figures.trials))


def restore(keys: Mapping[str, Any], packed: Packed) -> Successes:
    return Successes(**packed.details)
