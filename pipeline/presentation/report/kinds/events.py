"""What a number of events says of their rate."""

from typing import Any

from pipeline.presentation.report.canvas import Chart
from pipeline.presentation.report.kinds._belief import belief
from sim.inputs.contract import Packed


def charts(name: str, stem: str, packed: Packed, fit: dict[str, Any], full: bool) -> list[Chart]:
    return belief(stem, f"The rate of {name}", "events in one unit of the exposure", fit["quantiles"])
