"""Inputs named `care[trauma]` and `care[minor]`, which a model reads as `inputs["care"]["trauma"]`."""

import re
from collections.abc import Iterable, Mapping

from sim.stream import Group, Stream

Label = str | int | float

_MEMBER = re.compile(r"([^\[]+)\[(.+)\]", re.DOTALL)
_WHOLE = re.compile(r"0|-?[1-9]\d{0,14}")
_DECIMAL = re.compile(r"-?(0|[1-9]\d*)\.\d+")


def member(name: str, label: Label) -> str:
    """The name of one group of the input `name`."""
    return f"{name}[{label}]"


def split(name: str) -> tuple[str, str | None]:
    """The input that `name` is a group of, and its label; or `name` itself, and None."""
    match = _MEMBER.fullmatch(name)
    return (match[1], match[2]) if match else (name, None)


def members(name: str, names: Iterable[str]) -> list[str]:
    """Those of `names` that `name` stands for: itself, or its groups."""
    return [one for one in names if name in (one, split(one)[0])]


def as_shown(labels: Iterable[str]) -> list[Label]:
    """Labels as a model sees them: as numbers if all are, and else as text."""
    labels = list(labels)
    if not all(_WHOLE.fullmatch(label) or _DECIMAL.fullmatch(label) for label in labels):
        return list(labels)
    return [int(label) if _WHOLE.fullmatch(label) else float(label) for label in labels]


def layout(names: Iterable[str]) -> dict[str, dict[Label, str]]:
    """For each input that has groups, the name of each group by its label."""
    names, found = list(names), dict[str, dict[str, str]]()
    for name in names:
        whole, label = split(name)
        if label is not None and whole not in names:
            found.setdefault(whole, {})[label] = name
    return {whole: dict(zip(as_shown(own), own.values(), strict=True)) for whole, own in found.items()}


def grouped(groups: Mapping[str, Mapping[Label, str]], streams: Mapping[str, Stream]) -> dict[str, Group]:
    """The `streams` of one run, in the `groups` that `layout` gave."""
    return {name: Group(name, {label: streams[one] for label, one in own.items()}) for name, own in groups.items()}
