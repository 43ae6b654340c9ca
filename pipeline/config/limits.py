"""Limits on a study's size, checked before the work that they bound. They stand in docs/sweeps.md."""

import re
from collections.abc import Mapping
from typing import Any

from sim.errors import BadInput

RUNS = 20_000_000
GENERATED = 20_000_000
JOBS = 100_000
FILE_BYTES = 4_000_000
VALUES = 100_000
DEPTH = 30

_REFERENCE = re.compile(r"\$\{\s*(\.*)([\w.\[\]-]+)\s*\}")

Place = tuple[str, ...]


def check(count: float, limit: int, what: str, remedy: str) -> None:
    """`what` has a {} for the count."""
    if count > limit:
        raise BadInput(f"{what.replace('{}', f'{int(count):,}')}, and the limit is {limit:,}; {remedy}")


def check_jobs(count: float) -> None:
    check(count, JOBS, "the sweep has {} jobs or more", "sweep fewer values; to repeat a study, raise macroreps")


def check_depth(depth: int, where: str) -> None:
    if depth > DEPTH:
        raise BadInput(f"{where} is nested more than {DEPTH} deep, or contains itself; flatten it")


def check_references(keys: Mapping[str, Any]) -> None:
    """Refuse ${...} references that multiply each other beyond any real study, without following them all."""
    counts: dict[Place, int] = {}

    def parts(value: Any) -> dict[str, Any]:
        items = value.items() if isinstance(value, Mapping) else enumerate(value) if isinstance(value, list) else ()
        return {str(key): item for key, item in items}

    def referred(place: Place, dots: str, path: str) -> tuple[Place, Any]:
        found: Place = ()
        value: Any = keys
        for step in (*(place[: -len(dots)] if dots else ()), *re.findall(r"[\w-]+", path)):
            if step in (inner := parts(value)):
                found, value = (*found, step), inner[step]
        return found, value

    def count(place: Place, value: Any, depth: int) -> int:
        if place not in counts:
            check_depth(depth // 3, f"the reference in {'.'.join(place)}")
            counts[place] = 0  # OmegaConf names a circle of references itself.
            references = _REFERENCE.findall(value) if isinstance(value, str) else []
            inner = [((*place, key), item) for key, item in parts(value).items()]
            inner += [referred(place, *reference) for reference in references]
            counts[place] = 1 + sum(count(*one, depth + 1) for one in inner)
        return counts[place]

    check(count((), keys, 0), 2 * VALUES, "the study's ${...} references expand to {} values", "use fewer of them")
