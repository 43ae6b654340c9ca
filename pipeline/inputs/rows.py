"""Evidence as a row of data/, and the input again from that row."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from pipeline.inputs import kinds
from pipeline.inputs.given import Generated, Measured
from pipeline.inputs.imitation import Imitation
from pipeline.store.schemas import Record
from sim.inputs import Evidence
from sim.inputs.contract import Packed
from sim.plain import plain


def row_of(evidence: Evidence) -> Record:
    """The columns of data/ that describe the evidence itself."""
    packed, source = evidence.packed(), evidence.source
    row = {"kind": evidence.kind, "values": packed.values, "training": packed.training}
    if packed.details:
        row["details"] = json.dumps(plain(packed.details))
    if source is not None:
        row |= {"family": source.family, "parameters": json.dumps(plain(source.parameters))}
    return row


def unpacked(row: Mapping[str, Any]) -> tuple[str, Packed]:
    """The kind and the content of a row. Format 1 has observed values only, and names no kind."""
    training = None if row["training"] is None else np.array(row["training"], dtype=np.float64)
    packed = Packed(np.array(row["values"], dtype=np.float64), training, json.loads(row.get("details") or "{}"))
    return row.get("kind") or kinds.OBSERVED, packed


def restored(keys: dict[str, Any], row: Mapping[str, Any] | None) -> Any:
    """What `resolve_all` needs to give an input again without its file, from its keys in config.yaml and its row."""
    if row is None or ("generate" in keys and "like" not in keys):
        return keys
    kind, packed = unpacked(row)
    own = keys.get("like", keys)
    given = Measured(own, kinds.module(kind).restore(own, packed))
    if "like" not in keys:
        return given
    # A named truth was fitted to the original evidence, which the folder does not hold. No stored draw needs it.
    return Generated(keys, Imitation(given, keys["generate"], given.typical))
