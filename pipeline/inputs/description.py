"""An input's fit, as summary.json holds it."""

from typing import Any

from numpy.random import Generator

from pipeline.inputs.given import Input
from sim.errors import NoEstimate
from sim.inputs import Evidence, Fit


def described(given: Input, evidence: Evidence, fit: Fit | NoEstimate, rng: Generator) -> dict[str, Any]:
    """The fit of `evidence`, or the reason why it has none, with what was found while the input was read."""
    if isinstance(fit, NoEstimate):
        found: dict[str, Any] = {"n": evidence.size, "warnings": [str(fit)], "candidates": [], "failed": {}}
    else:
        found = evidence.describe(fit, rng)
    return found | {
        "input_kind": evidence.kind,
        "noun": evidence.noun,
        "warnings": [*found["warnings"], *given.warnings],
        "notes": [*found.get("notes", ()), *given.notes],
    }
