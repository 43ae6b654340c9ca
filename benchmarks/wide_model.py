"""A model with 100 outputs, which fills the store as fast as the pipeline can take it."""

from collections.abc import Mapping
from typing import Any

_NAMES = [f"y{i}" for i in range(100)]


def simulate(inputs: Mapping[str, Any], rng: Any) -> dict[str, float]:
    return dict(zip(_NAMES, inputs["x"].draw(len(_NAMES)).tolist(), strict=True))
