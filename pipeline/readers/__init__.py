"""Samples and tables from the files, arrays and data frames that users have."""

from pipeline.readers.options import ReadOptions
from pipeline.readers.sample import Sample, read_sample
from pipeline.readers.table import Table, read_table

__all__ = ["ReadOptions", "Sample", "Table", "read_sample", "read_table"]
