"""What the four forms of `summary` share."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from pipeline.config.typed import build, keys_of, mapping
from pipeline.inputs.source import Source
from sim.errors import BadInput, suggestion

T = TypeVar("T")

KEYS = ["summary", "families"]
LARGEST_COUNT = 10**12

_FORMS = [("mean", "sd", "n"), ("successes", "trials"), ("events", "exposure"), ("counts",)]


def form_of(keys: Mapping[str, Any]) -> str | None:
    """The first figure of the form that a summary has, or None if there is no summary. The default is `mean`."""
    summary = keys.get("summary")
    if summary is None:
        return None
    given = summary if isinstance(summary, Mapping) else ()
    return max(_FORMS, key=lambda form: sum(name in given for name in form))[0]


def figures(source: Source, cls: type[T]) -> T:
    """The summary's figures, checked as the dataclass `cls`."""
    where = source.key("summary")
    given = mapping(source.keys["summary"], where)
    for key, value in given.items():
        if key not in keys_of(cls):
            forms = ["{" + ", ".join(form) + "}" for form in _FORMS]
            raise BadInput(f"{where}.{key} does not belong here; give one of {', '.join(forms[:-1])} and {forms[-1]}")
        if isinstance(value, bool):
            raise BadInput(f"{where}.{key} must be a number, not {value}")
    return build(cls, given, where)


def families(source: Source, allowed: Sequence[str]) -> list[str] | None:
    """The families that the input names, which must be among those `allowed`."""
    named = source.keys.get("families")
    if named is None:
        return None
    if not isinstance(named, list) or not named:
        raise BadInput(f"{source.key('families')} must be a list of at least one family, such as [{allowed[0]}]")
    for family in named:
        if family not in allowed:
            raise BadInput(f"{source.key('families')}: this summary cannot fit {family}; {suggestion(family, allowed)}")
    return list(dict.fromkeys(named))
