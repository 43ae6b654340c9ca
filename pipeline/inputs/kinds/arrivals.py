"""`arrivals`: a log of arrivals whose rate varies. `family: arrivals` is a known table of rates."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from pipeline import readers
from pipeline.config.typed import build, mapping, under
from pipeline.inputs.events import events_of
from pipeline.inputs.given import Known
from pipeline.inputs.source import READING_KEYS, Reading, Source
from sim.errors import BadInput
from sim.inputs.contract import Packed, RngFor
from sim.inputs.kinds.arrivals import Arrivals
from sim.inputs.processes import log as logs
from sim.inputs.processes.events import ArrivalOptions
from sim.inputs.processes.profile import step_counts
from sim.inputs.processes.rates import TABLE_KEYS, Rates, known_rates

_LOG_KEYS = [key for key in READING_KEYS if key not in ("start", "end", "censored", "observed_until")] + ["arrivals"]

KEYS = [*_LOG_KEYS, *TABLE_KEYS]
GENERATING_KEYS = ["arrivals"]

_NO_UNIT = "The times are plain numbers, which were taken as seconds to find the days. If they are not, set unit."


def claims(keys: Mapping[str, Any]) -> bool:
    return keys.get("family") == "arrivals" or keys.get("arrivals") not in (None, False)


def _options(source: Source) -> ArrivalOptions:
    given, where = source.keys.get("arrivals", True), source.key("arrivals")
    return build(ArrivalOptions, {} if given is True else mapping(given, where), where)


def _events(source: Source, **changes: Any) -> readers.Events:
    data, options = source.data, source.options(readers.ReadOptions)
    return readers.read_events(data, replace(options, **changes))


def _share_of_the_whole(source: Source, read: readers.Events, options: ArrivalOptions) -> logs.Log | None:
    """The log of some rows over the hours and days of all rows, unless they are the rows of certain hours or days.

    A rare type of arrival alone would show too few days, and hours of its own.
    """
    try:
        whole = _events(source, where=None)
        log = logs.log_of(events_of(whole), options)
    except BadInput:
        return None
    chosen = np.isin(whole.rows, read.rows)
    is_a_share = chosen.sum() == len(read.rows) and logs.runs_throughout(log, chosen)
    return logs.part_of(log, chosen) if is_a_share else None


def read(source: Source) -> Reading | Known:
    if "family" in source.keys:
        with under(source.where):
            return Known(source.keys, known_rates(source.keys))
    for key in [key for key in TABLE_KEYS if key in source.keys]:
        raise BadInput(f"{source.key(key)} has no effect beside a log; period and step go under arrivals")
    options, warnings = _options(source), []
    with under(source.where):
        events = _events(source)
    if events.day is None and options.period == "day" and events.group_names and not options.on_the_clock:
        # The groups are the days, and nothing says how long the nights between them are.
        options = replace(options, period=None)
    elif events.day is None and (options.period in ("day", "week") or options.on_the_clock):
        warnings.append(_NO_UNIT)
    with under(source.key("arrivals")):
        log = _share_of_the_whole(source, events, options) if source.keys.get("where") else None
        log = log or logs.log_of(events_of(events), options)
        step_counts(log, options.step)
    evidence = Arrivals(log, options.period, options.step)
    return Reading(evidence, [*events.notes, *log.notes], [*events.warnings, *log.warnings, *warnings])


def generated(source: Source, truth: Rates, n: int, rng_for: RngFor) -> Arrivals:
    """A log of `n` days. The hours and the period are the table's."""
    options = _options(source)
    if options != ArrivalOptions(step=options.step):
        raise BadInput(f"{source.key('arrivals')} takes only step here, since the table of rates gives the rest")
    return replace(Arrivals.unobserved(truth, n), step=options.step).like(truth, rng_for)


def restore(keys: Mapping[str, Any], packed: Packed) -> Arrivals:
    return Arrivals.unpacked(packed)
