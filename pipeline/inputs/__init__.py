"""A study's inputs: from their keys, or again from a folder."""

from pipeline.inputs.resolving import resolve_all
from pipeline.inputs.rows import restored

__all__ = ["resolve_all", "restored"]
