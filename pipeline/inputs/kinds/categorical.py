"""Labels: from a column, from `summary: {counts}`, or with known `probabilities`."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from pipeline.config.typed import mapping
from pipeline.inputs import summaries
from pipeline.inputs.given import Known
from pipeline.inputs.source import READING_KEYS, Reading, Source
from sim.arrays import Floats
from sim.errors import BadInput
from sim.inputs import label_checks
from sim.inputs.contract import Packed, RngFor
from sim.inputs.groups import Label, as_shown
from sim.inputs.kinds.categorical import Categorical, Labelled, observed_labels
from sim.inputs.spec import number

FAMILY = "categorical"
MOST_LABELS = 1000

KEYS = [*READING_KEYS, *summaries.KEYS, "family", "probabilities"]

_SUM_TOLERANCE = 0.011  # so that three thirds may be written 0.33


@dataclass(frozen=True)
class _Figures:
    counts: dict[Any, Any]


def claims(keys: Mapping[str, Any]) -> bool:
    if "summary" in keys:
        return summaries.form_of(keys) == "counts"
    families = keys.get("families")
    return keys.get("family") == FAMILY or (isinstance(families, list) and FAMILY in families)


def _whole_or_not(value: float) -> Label:
    return int(value) if value.is_integer() and abs(value) < 1e15 else value


def _table(given: Any, where: str) -> tuple[tuple[Label, ...], Floats]:
    """The labels of a mapping in ascending order, and the number that each has."""
    table = mapping(given, where)
    if not 0 < len(table) <= MOST_LABELS:
        raise BadInput(f"{where} must have from 1 to {MOST_LABELS:,} labels, such as {{rehab: 24, home: 13}}")
    if any(isinstance(label, bool) or label is None for label in table):
        raise BadInput(
            f"{where}: YAML does not read yes, no, on, off, true, false and null as text; put them in quotes"
        )
    labels = as_shown(str(_whole_or_not(key) if isinstance(key, float) else key) for key in table)
    if len(set(labels)) < len(labels):
        raise BadInput(f"{where} has a label twice; give each once")
    numbers = [number(f"{where}.{key}", value) for key, value in table.items()]
    if min(numbers) < 0:
        raise BadInput(f"{where} has a number below 0; correct it")
    pairs = sorted(zip(labels, numbers, strict=True))
    return tuple(label for label, _ in pairs), np.array([value for _, value in pairs])


def _known(source: Source) -> Known:
    source.allow("family", "probabilities")
    where = source.key("probabilities")
    if "probabilities" not in source.keys:
        raise BadInput(f"{source.title} needs probabilities, such as {{rehab: 0.6, home: 0.4}}")
    labels, chances = _table(source.keys["probabilities"], where)
    if not math.isclose(chances.sum(), 1, abs_tol=_SUM_TOLERANCE):
        raise BadInput(f"{where} add up to {chances.sum():g}, not 1; for counts write summary: {{counts: ...}}")
    keys = {"family": FAMILY, "probabilities": dict(zip(map(str, labels), chances.tolist(), strict=True))}
    return Known(keys, Categorical(labels, chances / chances.sum()))


def _summarised(source: Source) -> Reading:
    source.allow(*summaries.KEYS)
    summaries.families(source, [FAMILY])
    where = source.key("summary.counts")
    labels, counts = _table(summaries.figures(source, _Figures).counts, where)
    if (counts != np.rint(counts)).any() or not 0 < counts.sum() <= summaries.LARGEST_COUNT:
        raise BadInput(f"{where} must be whole numbers, not all 0; give how often each label was seen, not its share")
    return Reading(Labelled(labels, counts))


def _measured(source: Source) -> Reading:
    source.allow(*READING_KEYS, "families")
    sample = source.sample(categorical=True)
    if source.keys.get("families") not in (None, [FAMILY]):
        if FAMILY in source.keys["families"]:
            raise BadInput(f"{source.key('families')}: categorical cannot be weighed against others; name it alone")
        raise BadInput(
            f"{source.title} holds text, such as {(sample.labels or [''])[0]!r}, which only the family categorical "
            "can take; leave out families, or choose a column of numbers"
        )
    if sample.censored is not None:
        raise BadInput(f"{source.title}: labels cannot be unfinished; leave out families: [categorical]")
    if sample.labels is None:
        numbers, sequence = np.unique(sample.values, return_inverse=True)
        labels = list(map(_whole_or_not, numbers.tolist()))
    else:
        labels, sequence = list(sample.labels), sample.values.astype(np.int64)
    if len(labels) > MOST_LABELS:
        raise BadInput(
            f"{source.title} has {len(labels):,} different labels, and {MOST_LABELS:,} is the most; "
            "check that column names the right one"
        )
    counts = np.bincount(sequence, minlength=len(labels))
    in_runs = [] if sample.tallied else label_checks.about_order(sequence)
    evidence = Labelled(tuple(labels), counts.astype(np.float64), sequence)
    return Reading(evidence, sample.notes, [*sample.warnings, *in_runs])


def read(source: Source) -> Reading | Known:
    if "family" in source.keys:
        return _known(source)
    return _summarised(source) if "summary" in source.keys else _measured(source)


def generated(source: Source, truth: Categorical, n: int, rng_for: RngFor) -> Labelled:
    return observed_labels(truth, n, rng_for("data"))


def restore(keys: Mapping[str, Any], packed: Packed) -> Labelled:
    return Labelled(tuple(packed.details["labels"]), packed.values)
