"""Size limits, checked before the work that they bound."""

from sim.errors import BadInput

LIMITS = {
    "bytes": 250_000_000,
    "bytes unpacked": 500_000_000,
    "rows": 10_000_000,
    "cells": 30_000_000,
    "counted values": 10_000_000,
}


def check_size(label: str, count: int, what: str) -> None:
    """Refuse a source that has more of `what`, a key of LIMITS, than the limit."""
    if count > LIMITS[what]:
        raise BadInput(
            f"{label}: {count:,} {what} is over the limit of {LIMITS[what]:,}; save just the rows and columns needed"
        )
