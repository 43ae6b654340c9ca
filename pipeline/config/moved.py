"""Finds the files that a result's config.yaml names, after their project has been moved or renamed."""

import re
from pathlib import Path
from typing import Any

_FUNCTION = re.compile(r"(.*\.py)(:\w+)")


def _found_again(text: str, folder: Path) -> str:
    """The nearest file round `folder` whose path ends as `text` does, if `text` is the path of one that is gone."""
    function = _FUNCTION.fullmatch(text)
    old, suffix = (Path(function[1]), function[2]) if function else (Path(text), "")
    try:
        if not old.is_absolute() or old.exists():
            return text
        endings = [Path(*old.parts[start:]) for start in range(1, len(old.parts))]
        places = (parent / ending for parent in folder.parents for ending in endings)
        return next((f"{place}{suffix}" for place in places if place.is_file()), text)
    except (OSError, ValueError):
        return text


def relocated(keys: Any, folder: Path) -> Any:
    """The stored `keys` of the result in `folder`. Params stay as they are, since they key the random numbers."""
    if isinstance(keys, dict):
        return {key: value if key == "params" else relocated(value, folder) for key, value in keys.items()}
    if isinstance(keys, list):
        return [relocated(value, folder) for value in keys]
    return _found_again(keys, folder) if isinstance(keys, str) else keys
