"""`key=value` arguments, in Hydra's override grammar."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Transformer
from hydra.errors import HydraException

from sim.errors import BadInput


@dataclass
class Overrides:
    values: dict[str, Any] = field(default_factory=dict)
    swept: dict[str, list[Any]] = field(default_factory=dict)
    removed: list[str] = field(default_factory=list)


def _plain(value: Any) -> Any:
    """Hydra's quoted strings as strings."""
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return getattr(value, "text", value)


def parse(arguments: Iterable[str], multirun: bool = False) -> Overrides:
    found, parser = Overrides(), OverridesParser.create()
    for argument in arguments:
        key, equals, text = argument.partition("=")
        if argument.startswith("~"):
            found.removed.append(key[1:])
            continue
        key = key.lstrip("+")
        if not equals or not key:
            raise BadInput(f"cannot read the argument {argument!r}; write key=value")
        try:
            override = parser.parse_override(f"key={text}")
        except HydraException:
            if text.startswith(("[", "{")):
                raise BadInput(
                    f"cannot read the value of {key}, {text}; close its brackets and quote its text"
                ) from None
            # Paths, addresses and column names are often outside the grammar, and can only be text.
            found.values[key] = text
            continue
        if not override.is_sweep_override():
            found.values[key] = _plain(override.value())
        elif not multirun:
            raise BadInput(f"{argument} has several values; add -m to sweep them, or write {key}=[{text}] for a list")
        elif override.is_discrete_sweep():
            found.swept[key] = [_plain(value) for value in override.sweep_iterator(Transformer.identity)]
        else:
            raise BadInput(f"{argument} cannot be swept; list the values, or use range(start,stop,step)")
    return found


def nested(arguments: Iterable[str]) -> dict[str, Any]:
    """The values of a command that has no study, with dotted keys as mappings."""
    keys: dict[str, Any] = {}
    for dotted, value in parse(arguments).values.items():
        *parents, last = dotted.split(".")
        place = keys
        for parent in parents:
            place = place.setdefault(parent, {})
            if not isinstance(place, dict):
                raise BadInput(f"cannot set {dotted}, as {parent} is set to one value; leave out one of them")
        place[last] = value
    return keys
