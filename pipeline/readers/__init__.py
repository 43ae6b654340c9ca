"""Samples, event times and tables from the files, arrays and data frames that users have."""

from pipeline.readers.events import Events, read_event_groups, read_events
from pipeline.readers.options import ReadOptions
from pipeline.readers.sample import Sample, read_sample
from pipeline.readers.table import Table, read_table

__all__ = [
    "Events",
    "ReadOptions",
    "Sample",
    "Table",
    "read_event_groups",
    "read_events",
    "read_sample",
    "read_table",
]
