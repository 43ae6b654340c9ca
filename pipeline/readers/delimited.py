"""CSV, TSV and plain lists."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import islice

from pipeline.readers.cells import cell_kind
from pipeline.readers.decoding import decode
from pipeline.readers.grid import CellRow, Grid, quote
from pipeline.readers.layout import find_table
from pipeline.readers.limits import check_size
from pipeline.readers.numerals import is_number
from pipeline.readers.options import ReadOptions
from pipeline.readers.patterns import Pattern
from sim.errors import BadInput

_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*\n', re.IGNORECASE)
_FENCE = re.compile(r"^```\w* *$", re.MULTILINE)
_BARE_SEPARATORS = re.compile(r"^[,;]+$", re.MULTILINE)
_WORD = re.compile(r'"[^"]*"|\S+')
_SINGLE_COLUMN = "\x1f"  # a delimiter that no text has


def read_delimited(raw: bytes, label: str, options: ReadOptions) -> Grid:
    """The table in a text file."""
    notes: list[str] = []
    text = decode(raw, label, options.encoding, notes)
    check_size(label, text.count("\n"), "rows")
    delimiter = options.separator
    if declared := _SEP_LINE.match(text):
        delimiter = delimiter or declared[1]
        text = text[declared.end() - 1 :]
    if "```" in text:
        text = _FENCE.sub("", text)
    delimiter = delimiter or _find_delimiter(text, label, options)
    check_size(label, text.count(delimiter) + text.count("\n"), "cells")
    if delimiter == _SINGLE_COLUMN:
        text = _BARE_SEPARATORS.sub("", text)
    rows: list[CellRow] = []
    try:
        for fields in _split(io.StringIO(text), delimiter, strict=True):
            rows.append(tuple(map(str.strip, fields)))
    except csv.Error as error:
        problem = "the quotes do not enclose one whole cell; correct them, or set delimiter="
        raise BadInput(f"{label}, row {len(rows) + 1}: {problem}") from error
    grid = find_table(rows, label, options, notes)
    grid.points_may_group = delimiter == ";"
    return grid


def _split(lines: Iterable[str], delimiter: str, strict: bool = False) -> Iterator[list[str]]:
    if delimiter == " ":
        lines = map(str.strip, lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _find_delimiter(text: str, label: str, options: ReadOptions) -> str:
    """The delimiter that leaves the most cells whole.

    csv.Sniffer takes decimal commas and the colons of times for delimiters, and title rows mislead it.
    """
    lines = list(islice((line[:100_000] for line in text[:1_000_000].split("\n") if line.strip(" \t,;")), 200))
    if options.pattern and 2 * sum(Pattern(options.pattern).fits(line.strip()) for line in lines) >= len(lines):
        return _SINGLE_COLUMN
    for delimiter in "\t;|,":
        try:
            rows = list(_split(lines, delimiter))
        except csv.Error:  # an open quote, which the full reading reports with its row
            rows = [line.split(delimiter) for line in lines]
        with_values = [row for row in rows if any(cell_kind(cell.strip()) for cell in row)]
        if 2 * sum(len(row) > 1 for row in with_values) >= len(with_values) > 0:
            return _SINGLE_COLUMN if delimiter == "," and _commas_are_in_values(lines, label, options) else delimiter
    for delimiter in "\t;|,":  # a table of text
        counts = {line.count(delimiter) for line in lines}
        if len(lines) > 1 and len(counts) == 1 and counts != {0} and not any(map(cell_kind, map(str.strip, lines))):
            return delimiter
    words = ([word.strip('"') for word in _WORD.findall(line)] for line in lines)
    data = [row for row in words if any(map(is_number, row))]
    whole = [line for line in lines if cell_kind(line.strip())]
    if any(cell_kind(line.strip()) != "number" for line in whole[-3:]):
        return _SINGLE_COLUMN  # the spaces are within times
    aligned = len(data) > 1 and len(set(map(len, data))) == 1  # tells columns from thousands grouped by spaces
    if data and (aligned or not whole) and all(sum(map(is_number, row)) > 1 for row in data[-3:]):
        return " "
    if whole:
        return _SINGLE_COLUMN
    return next((delimiter for delimiter in "\t;|," if lines and delimiter in lines[-1]), _SINGLE_COLUMN)


def _commas_are_in_values(lines: list[str], label: str, options: ReadOptions) -> bool:
    """Whether lines like 12,5 are one column and not two."""
    first = next((i for i, line in enumerate(lines) if cell_kind(line.strip())), len(lines))
    body = [line.strip() for line in lines[first:]]
    whole = [line for line in body if cell_kind(line)]
    if not body or any("," in line and not cell_kind(line) for line in body):
        return False
    if options.decimal is not None and options.column is None and (not first or options.decimal_mark == ","):
        return True
    if first:
        return "," not in lines[first - 1]
    if not all(is_number(line) and line.count(",") == 1 and not re.search(r",0\d", line) for line in whole):
        return True
    if options.column is not None or options.start is not None:
        return False
    raise BadInput(
        f"{label}: {quote(body[0])} may be one number or two; "
        "set decimal=comma or decimal=point for one, or delimiter=comma for two"
    )
