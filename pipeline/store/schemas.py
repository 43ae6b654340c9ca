"""The stored tables. docs/format.md describes them; a change here needs a new format version."""

import re
from typing import Any

import pyarrow as pa

FORMAT = 2

Record = dict[str, Any]
"""One row of a stored table."""

_ARM = [("macrorep", pa.int64()), ("method", pa.string()), ("model", pa.string()), ("draw", pa.int64())]

DATA = pa.schema(
    [
        ("macrorep", pa.int64()),
        ("input", pa.string()),
        ("values", pa.list_(pa.float64())),
        ("training", pa.list_(pa.float64())),
        ("family", pa.string()),
        ("parameters", pa.string()),
        ("redraws", pa.int64()),
        ("kind", pa.string()),
        ("details", pa.string()),
    ]
)
DRAWS = pa.schema([*_ARM, ("input", pa.string()), ("family", pa.string()), ("parameters", pa.string())])
RESPONSES = pa.schema([*_ARM, ("rep", pa.int64()), ("output", pa.string()), ("y", pa.float64())])
RUNS = RESPONSES.append(pa.field("sums", pa.list_(pa.float64())))
FAILURES = pa.schema([*_ARM, ("rep", pa.int64()), ("error", pa.string()), ("traceback", pa.string())])
VARIANCES = ("model", "parameter", "stochastic")
ESTIMATES = pa.schema(
    [
        ("macrorep", pa.int64()),
        ("method", pa.string()),
        *((name, pa.string()) for name in ("output", "scenario", "baseline")),
        *((name, pa.float64()) for name in ("estimate", "lower", "upper", "truth")),
        *((f"variance_{name}", pa.float64()) for name in VARIANCES),
        ("target", pa.string()),
        ("runs", pa.int64()),
        ("failed_runs", pa.int64()),
        ("redraws", pa.int64()),
        ("details", pa.string()),
        ("error", pa.string()),
    ]
)

STAGES = {"data": DATA, "draws": DRAWS, "runs": RUNS, "failures": FAILURES}


def stored_name(name: str, identity: str) -> str:
    """The part of an arm's name, or of an added input's, that stands for a scenario."""
    return f"{re.sub(r'[;@]', '_', name)}-{identity}"
