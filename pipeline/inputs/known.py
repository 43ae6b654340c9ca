"""An input with no uncertainty: `family` and its parameters, or one of SciPy's distributions."""

from typing import Any

from pipeline.config.typed import under
from pipeline.inputs import kinds
from pipeline.inputs.given import Known
from pipeline.inputs.measured import read
from pipeline.inputs.source import Source
from sim.errors import BadInput
from sim.inputs import distribution, frozen


def known(source: Source) -> Known:
    if kinds.claimed(source.keys, source.where) == kinds.OBSERVED:
        with under(source.where):
            return Known(source.keys, distribution(source.keys))
    given = read(source)
    if not isinstance(given, Known):
        raise BadInput(f"{source.where or 'it'} must be a known input; give family and its parameters")
    return given


def from_scipy(given: Any, where: str) -> Known:
    with under(where):
        draw = frozen.wrapped(given)
    return Known({"family": draw.family, **draw.parameters}, draw)
