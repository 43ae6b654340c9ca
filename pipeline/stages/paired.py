"""Part of evaluate: each method against the first one listed, data set by data set."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sim.analysis.performance import Intervals, paired_differences


def _intervals(rows: pa.Table, places: np.ndarray) -> Intervals:
    return Intervals(*(rows[name].to_numpy().astype(float)[places] for name in Intervals._fields))


def against_first(rows: pa.Table, first: pa.Table, level: float) -> dict[str, Any] | None:
    """`rows` are one method's estimates of one thing, and `first` is all the estimates of the first method."""
    if not len(first) or rows["method"][0] == first["method"][0]:
        return None
    for key in ("output", "scenario", "baseline"):
        value = rows[key][0]
        first = first.filter(pc.equal(first[key], value) if value.is_valid else pc.is_null(first[key]))
    shared, own, other = np.intersect1d(rows["macrorep"].to_numpy(), first["macrorep"].to_numpy(), return_indices=True)
    if not len(shared):
        return None
    differences = paired_differences(_intervals(rows, own), _intervals(first, other), level)
    return {"method": first["method"][0].as_py(), "macroreps": len(shared), **differences}
