"""`summary: {mean, sd, n}`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from pipeline.inputs import summaries
from pipeline.inputs.source import Reading, Source
from sim.errors import BadInput, NoEstimate
from sim.inputs.contract import Packed
from sim.inputs.kinds.moments import Moments
from sim.inputs.matching import MATCHED, MEAN_ONLY

KEYS = summaries.KEYS

_LARGEST = 1e100
_NARROWEST = 1e-6  # in means


@dataclass(frozen=True)
class _Figures:
    mean: Annotated[float, Field(gt=-_LARGEST, lt=_LARGEST)]
    sd: Annotated[float, Field(ge=0, lt=_LARGEST)] | None = None
    n: Annotated[int, Field(ge=2, le=summaries.LARGEST_COUNT)] | None = None


def claims(keys: Mapping[str, Any]) -> bool:
    return summaries.form_of(keys) == "mean"


def read(source: Source) -> Reading:
    figures, families = summaries.figures(source, _Figures), summaries.families(source, list(MATCHED))
    where = source.key("summary")
    if figures.n is None:
        raise BadInput(f"{where} needs n, the number of values behind it; if that is unknown, give the least it may be")
    if figures.sd is None and not (families and set(families) <= set(MEAN_ONLY)):
        raise BadInput(f"{where} needs sd; with a mean alone, set families to [exponential], or [poisson] for counts")
    if figures.sd is not None and figures.sd <= _NARROWEST * abs(figures.mean):
        raise BadInput(f"{where}.sd is as good as 0; for a fixed value write {{family: constant, value: ...}}")
    evidence = Moments(figures.mean, figures.sd, figures.n, families)
    try:
        evidence.fit(lambda _: np.random.default_rng(0))
    except NoEstimate as error:
        raise BadInput(f"{where}: {error}; check the figures, or set families: [normal]") from None
    return Reading(evidence)


def restore(keys: Mapping[str, Any], packed: Packed) -> Moments:
    return Moments(**packed.details)
