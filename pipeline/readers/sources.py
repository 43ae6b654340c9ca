"""Tell what a source is, by its content and not its extension, and hand it to its reader."""

import os
from dataclasses import replace
from pathlib import Path

from pipeline.readers.delimited import read_delimited
from pipeline.readers.grid import Grid
from pipeline.readers.keys import refuse_idle_keys
from pipeline.readers.limits import LIMITS, check_size
from pipeline.readers.memory import read_memory
from pipeline.readers.options import ReadOptions
from sim.errors import BadInput

_OF_TEXT = ("delimiter", "encoding")
_UNSUPPORTED = {
    b"\xd0\xcf\x11\xe0": "an old .xls or a password-protected workbook; save it as plain xlsx or CSV",
    b"\x1f\x8b": "a gzip archive; unpack it first",
    b"%PDF": "a PDF document; save the data as CSV, xlsx or Parquet",
}


def read_grid(source: object, options: ReadOptions) -> Grid:
    """The columns of a file, or of data in memory."""
    if not isinstance(source, str | os.PathLike):
        refuse_idle_keys("the data", options, (*_OF_TEXT, "header", "sheet"), "they are not in a file")
        return replace(read_memory(source, "the data"), identity=f"object {id(source)}")
    label = str(source)
    grid = _read_content(_read_bytes(Path(source), label), label, options)
    return replace(grid, identity=os.path.realpath(source) + grid.label.removeprefix(label))


def _read_content(raw: bytes, label: str, options: ReadOptions) -> Grid:
    for magic, problem in _UNSUPPORTED.items():
        if raw.startswith(magic):
            raise BadInput(f"{label}: this is {problem}")
    if raw.startswith(b"PK\x03\x04"):
        from pipeline.readers.workbook import read_workbook

        return read_workbook(raw, label, options)
    if options.sheet is not None:
        raise BadInput(f"{label}: this is not a workbook; leave out sheet=")
    if raw.startswith(b"PAR1") and b"\x00" in raw:  # a CSV's first heading could be PAR1 too
        from pipeline.readers.arrow import read_parquet

        return read_memory(read_parquet(raw, label), label)
    return read_delimited(raw, label, options)


def _read_bytes(path: Path, label: str) -> bytes:
    try:
        if path.is_dir():
            raise BadInput(f"{label}: this is a folder; name a data file in it")
        check_size(label, path.stat().st_size, "bytes")
        with path.open("rb") as file:
            raw = file.read(LIMITS["bytes"] + 1)  # a pipe has no size to check beforehand
    except FileNotFoundError:
        raise BadInput(f"{label}: no such file; check the path") from None
    except OSError as error:
        raise BadInput(f"{label}: cannot be read ({error.strerror}); check the path and its permissions") from None
    check_size(label, len(raw), "bytes")
    return raw
