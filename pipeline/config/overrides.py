"""`key=value` arguments, in Hydra's override grammar."""

import difflib
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Glob, Override, RangeSweep, Transformer
from hydra.errors import HydraException

from pipeline.config import limits
from sim.errors import BadInput, suggestion

_FUNCTIONS = ("range", "choice", "glob", "interval", "sort", "shuffle")
_NAMES_A_FILE = re.compile(r"out|name|hydra\.\w+\.(dir|subdir|name)|inputs\.[^.]+\.file")
# Hydra's grammar knows only ASCII, so other characters pass through it in this disguise.
_DISGUISED = re.compile(r"@U([0-9a-f]+)@")

Options = Callable[[str], list[str]]


@dataclass
class Overrides:
    """A swept key has its values, or a `Glob`. `appended` are the keys that had a leading +."""

    values: dict[str, Any] = field(default_factory=dict)
    swept: dict[str, Any] = field(default_factory=dict)
    removed: list[str] = field(default_factory=list)
    appended: list[str] = field(default_factory=list)


def _plain(value: Any) -> Any:
    """Hydra's quoted strings as strings, and every character as it was typed."""
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {_plain(key): _plain(item) for key, item in value.items()}
    value = getattr(value, "text", value)
    return _DISGUISED.sub(lambda match: chr(int(match[1], 16)), value) if isinstance(value, str) else value


@cache
def _parser() -> OverridesParser:
    return OverridesParser.create()


def _items(key: str, text: str) -> list[str]:
    """The parts of `text` between the commas that are outside brackets and quotes."""
    items, depth = [""], 0
    for token in re.findall(r"""(?<![^\s,:(\[])(?:'[^']*'|"[^"]*")|\\.|.""", text, re.DOTALL):
        depth += (token in "([{") - (token in ")]}")
        limits.check_depth(depth, f"the value of {key}")
        if token == "," and not depth:
            items.append("")
        else:
            items[-1] += token
    return items


def _parsed(key: str, text: str, multirun: bool) -> Override | None:
    """None stands for text. Paths, addresses and column names are often outside the grammar."""
    disguised = re.sub(r"[^\x00-\x7f]", lambda match: f"@U{ord(match[0]):x}@", text)
    try:
        return _parser().parse_override(f"key={disguised}")
    except HydraException as error:
        problem = str(error).splitlines()[0]
    if text.startswith(("[", "{")):
        raise BadInput(f"cannot read the value of {key}, {text}; close its brackets and quote its text")
    if multirun and (call := re.fullmatch(r"\s*(\w+)\(([^()]*)\)?\s*", text)):
        if call[1] in _FUNCTIONS:
            raise BadInput(f"cannot read {key}={text}: {problem}; mend it, or quote it if it is text")
        if re.fullmatch(r"[-+\d.,e ]+|.*[*,].*", call[2]) and difflib.get_close_matches(call[1], _FUNCTIONS, 1, 0.7):
            raise BadInput(f"{key}={text} calls the unknown function {call[1]}; {suggestion(call[1], _FUNCTIONS)}")
    return None


def _value(key: str, text: str, override: Override | None) -> Any:
    value = text if override is None else _plain(override.value())
    return text.strip() if _NAMES_A_FILE.fullmatch(key) and isinstance(value, int | float) else value


def _swept(key: str, text: str, override: Override) -> Any:
    sweep = override.value()
    if isinstance(sweep, Glob):
        return Glob(_plain(sweep.include), _plain(sweep.exclude))
    if not override.is_discrete_sweep():
        raise BadInput(f"{key}={text} cannot be swept; list the values, or use range(start,stop,step)")
    if isinstance(sweep, RangeSweep):
        count = (sweep.stop - sweep.start) / sweep.step if sweep.step else 0  # type: ignore[operator]
        if not 0 < count < float("inf"):
            raise BadInput(f"{key}={text} never reaches its stop; give a step that leads there from the start")
        limits.check_jobs(count)
    return [_plain(value) for value in override.sweep_iterator(Transformer.identity)]


def _add(found: Overrides, key: str, text: str, multirun: bool) -> None:
    items = _items(key, text)
    if multirun and len(items) > 1 and all(item.strip() for item in items):
        parts = [(item.strip(), _parsed(key, item.strip(), multirun)) for item in items]
        if any(override and override.is_sweep_override() for _, override in parts):
            raise BadInput(f"{key}={text} mixes a list with a function; list the values, or use one function")
        found.swept[key] = [_value(key, *part) for part in parts]
    elif not (override := _parsed(key, text, multirun)) or not override.is_sweep_override():
        found.values[key] = _value(key, text, override)
    elif multirun:
        found.swept[key] = _swept(key, text, override)
    elif not text.isascii():
        found.values[key] = text
    else:
        raise BadInput(f"{key}={text} has several values; add -m to sweep them, or write {key}=[{text}] for a list")


def parse(arguments: Iterable[str], multirun: bool = False) -> Overrides:
    found = Overrides()
    for argument in arguments:
        key, equals, text = argument.partition("=")
        if argument.startswith("~"):
            found.removed.append(key[1:])
        elif not equals or not key.lstrip("+"):
            raise BadInput(f"cannot read the argument {argument!r}; write key=value")
        else:
            found.appended += [key.lstrip("+")] if key.startswith("+") else []
            _add(found, key.lstrip("+").replace("hydra/", "hydra."), text, multirun)
    return found


def sweep_values(key: str, given: Any, options: Options) -> list[Any]:
    """The values of a swept key, from a list, a `Glob`, or text such as `range(1,4)`."""
    values = parse([f"{key}={given}"], multirun=True).swept.get(key) if isinstance(given, str) else given
    if isinstance(values, Glob):
        if not (known := options(key)):
            raise BadInput(f"glob chooses among the files of a config group, and {key} is none; list its values")
        if not (values := values.filter(known)):
            raise BadInput(f"the glob for {key} matches nothing; choose from {', '.join(known)}")
    if not isinstance(values, list) or not values or len(set(map(repr, values))) < len(values):
        raise BadInput(f"the sweep over {key} needs a list of different values, not {given!r:.200}")
    return values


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
