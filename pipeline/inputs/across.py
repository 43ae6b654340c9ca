"""Checks that look at the samples of all of a study's inputs together, and the keys that mend what they find."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import yaml

from pipeline.inputs.events import events_of
from pipeline.inputs.given import Input, Measured
from pipeline.inputs.kinds import joint
from pipeline.inputs.source import READING_KEYS
from pipeline.readers import Sample
from sim.inputs.processes.doubts import Doubt, Subject, doubts
from sim.plain import plain

Given = TypeVar("Given", bound=Input)

_BIASED = "so the answer may be biased and its interval too narrow"
_RATES = {
    "nights": "The gaps include the hours between one day's last arrival and the next day's first",
    "time of day": "The rate differs by time of day",
    "weekday": "The rate differs by weekday",
    "day": "The rate differs from day to day",
}


def _is_checkable(sample: Sample | None) -> bool:
    """A tally has no order or rows, and unfinished values are shorter the later they began."""
    return sample is not None and not sample.tallied and sample.censored is None


def _subject(sample: Sample) -> Subject:
    events = None if sample.events is None else events_of(sample.events)
    return Subject(sample.values, sample.table, tuple(sample.names), sample.rows, sample.labels is not None, events)


class _Remedies:
    """Words each doubt, with the line of YAML that mends it. Paths in it start from `base`."""

    def __init__(self, inputs: Mapping[str, Measured], samples: Mapping[str, Sample], base: Path, named: bool) -> None:
        self._inputs, self._samples, self._base, self._named = inputs, samples, base, named

    def _keys(self, name: str) -> dict[str, Any]:
        """Those of an input's keys that say what to read."""
        keys = {key: value for key, value in self._inputs[name].keys.items() if key in READING_KEYS}
        if "file" in keys and Path(keys["file"]).is_relative_to(self._base):
            keys["file"] = Path(keys["file"]).relative_to(self._base).as_posix()
        return keys | {"data": "..."} if "data" in keys else keys

    def _line(self, name: str, keys: Mapping[str, Any]) -> str:
        text = yaml.safe_dump(plain(keys), default_flow_style=True, sort_keys=False, allow_unicode=True, width=10**6)
        return f"{name.partition('[')[0]}: {text.strip()}" if self._named else text.strip()

    def _of_rate(self, doubt: Doubt) -> str:
        keys = {key: value for key, value in self._keys(doubt.name).items() if key != "gaps"}
        events, found = self._samples[doubt.name].events, _RATES[doubt.finding]
        plain_numbers = events is not None and events.kind == "number" and not events.group_names
        keys["arrivals"] = {"period": "week"} if doubt.finding == "weekday" else True
        if plain_numbers and doubt.days == 1:
            found = "The rate changes over the log"
        if doubt.size:
            found += f" (by about {doubt.size:.0%})"
        return f"{found}, {_BIASED}. Write {self._line(doubt.name, keys)}"

    def _own_keys(self, name: str) -> Any:
        """What reads an input as one of several columns."""
        keys = {key: value for key, value in self._keys(name).items() if key in joint.COLUMN_KEYS}
        if "start" not in keys:
            keys.setdefault("column", self._samples[name].names[0])
        return keys["column"] if len(keys) == 1 else keys

    def _of_pair(self, doubt: Doubt) -> str:
        first, second = doubt.name, doubt.other
        labelled = [name for name in (first, second) if self._samples[name].labels is not None]
        if len(labelled) == 1:
            (label,), split = labelled, second if first in labelled else first
            line = self._line(split, self._keys(split) | {"by": self._samples[label].names[0]})
            return f"{split} differs by {label}, but they are drawn apart, {_BIASED}. Write {line}"
        shared = {key: value for key, value in self._keys(first).items() if key not in joint.COLUMN_KEYS}
        columns = {name.partition("[")[0]: self._own_keys(name) for name in (first, second)}
        size = "" if labelled else f" (rank correlation {doubt.size:.2f})"
        return (
            f"{first} and {second} are correlated{size}, but drawn apart, {_BIASED}. In place of both, write "
            + self._line("_and_".join(columns), shared | {"columns": columns})
        )

    def text(self, doubt: Doubt) -> str:
        if doubt.finding in _RATES:
            return self._of_rate(doubt)
        if doubt.finding == "correlation":
            return self._of_pair(doubt)
        if doubt.finding == "sorted":
            return (
                "The values are sorted, so whether they are i.i.d. cannot be checked. "
                "If they are clock times, set gaps: true."
            )
        if doubt.finding == "trend":
            return (
                f"The data are not i.i.d.: they {'rise' if doubt.size > 0 else 'fall'} over the rows (rank correlation "
                f"{doubt.size:.2f}), {_BIASED}. Keep a stretch in which conditions are steady, with where."
            )
        line = self._line(doubt.name, self._keys(doubt.name) | {"dependent": True})
        return (
            f"The data are not i.i.d.: they are autocorrelated (rank correlation {doubt.size:.2f} at lag {doubt.lag}), "
            f"{_BIASED}. Write {line}"
        )


def checked(inputs: Mapping[str, Given], base: Path | None = None) -> dict[str, Given]:
    """`inputs` with warnings of any dependence, and without their samples, which the workers do not need.

    `base` is the folder of the study that names the inputs, if there is one.
    """
    measured = {name: given for name, given in inputs.items() if isinstance(given, Measured)}
    samples = {name: given.sample for name, given in measured.items() if given.sample and _is_checkable(given.sample)}
    found = doubts({name: _subject(sample) for name, sample in samples.items()})
    remedies = _Remedies(measured, samples, base or Path.cwd(), named=base is not None)
    updated: dict[str, Any] = dict(inputs)
    for name, given in measured.items():
        warnings = [remedies.text(doubt) for doubt in found if doubt.name == name]
        updated[name] = replace(given, warnings=[*given.warnings, *warnings], sample=None)
    return updated
