"""What successes and trials say of a chance."""

from typing import Any

from pipeline.presentation.report.canvas import Chart
from pipeline.presentation.report.kinds._belief import belief
from sim.inputs.contract import Packed


def charts(name: str, stem: str, packed: Packed, fit: dict[str, Any], full: bool) -> list[Chart]:
    return belief(stem, f"The chance of {name}", "chance of a success", fit["quantiles"])
