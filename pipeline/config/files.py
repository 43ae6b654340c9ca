"""Reads a study file, within limits on what it may expand to."""

import io
from pathlib import Path
from typing import Any

import yaml
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from pipeline.config import limits
from pipeline.config.typed import mapping
from sim.errors import BadInput

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_REMEDY = "keep data in files of their own"


def _check_shape(text: str, path: Path) -> None:
    """Count the values and levels that aliases would expand to, without expanding them."""
    total, deepest = 0, [0]
    # For each anchor, its values and its levels. For each collection that is open, its anchor and the total before it.
    anchors: dict[str | None, tuple[int, int]] = {}
    opened: list[tuple[str | None, int]] = []
    for event in yaml.parse(text, _LOADER):
        values, levels = 1, 0
        if isinstance(event, yaml.CollectionEndEvent):
            (anchor, before), reached = opened.pop(), deepest.pop()
            values, levels = 0, reached - len(opened)
            anchors[anchor] = total - before, levels
        elif isinstance(event, yaml.CollectionStartEvent):
            opened.append((event.anchor, total))
            deepest.append(0)
            anchors[event.anchor] = 1, limits.DEPTH
        elif isinstance(event, yaml.AliasEvent):
            values, levels = anchors.get(event.anchor, (1, 0))
        total, deepest[-1] = total + values, max(deepest[-1], len(opened) + levels)
        where = f"{path}, line {event.start_mark.line + 1}"
        limits.check_depth(deepest[-1], f"{where}: a value")
        if total > limits.VALUES:
            raise BadInput(f"{where}: it expands past the limit of {limits.VALUES:,} values; {_REMEDY}")


def _as_typed(text: str, key: str) -> str | None:
    """The text of a top-level value. YAML would read 2024_01_05 as a number."""
    pairs = yaml.compose(text, _LOADER).value
    return next((value.value for name, value in pairs if name.value == key), None)


def text_of(path: Path) -> str:
    try:
        with path.open("rb") as file:
            content = file.read(limits.FILE_BYTES + 1)
        if len(content) > limits.FILE_BYTES:
            raise BadInput(f"the study file {path} is over the limit of {limits.FILE_BYTES:,} bytes; {_REMEDY}")
        return content.decode("utf-8-sig")
    except OSError as error:
        raise BadInput(f"cannot read the study file {path}: {error.strerror}; check the path") from None
    except UnicodeDecodeError:
        raise BadInput(f"{path} is not UTF-8 text; save the study file as UTF-8") from None


def read(path: Path) -> dict[str, Any]:
    """The keys of a study file, with no ${...} filled in."""
    text = text_of(path)
    try:
        _check_shape(text, path)
        keys = mapping(OmegaConf.to_container(OmegaConf.load(io.StringIO(text))), str(path))
    except OSError:
        raise BadInput(f"cannot read the study file {path}: it holds no keys; check the path") from None
    except (yaml.YAMLError, OmegaConfBaseException, RecursionError, ValueError) as error:
        if isinstance(error, BadInput):
            raise
        mark = getattr(error, "problem_mark", None)
        problem = getattr(error, "problem", None) or str(error).splitlines()[0]
        raise BadInput(f"{path}{f', line {mark.line + 1}' if mark else ''}: {problem}; mend the YAML") from None
    for key in ("out", "name"):
        if isinstance(keys.get(key), int | float):
            keys[key] = _as_typed(text, key) or keys[key]
    return keys
