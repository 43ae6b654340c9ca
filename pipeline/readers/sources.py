"""Tell what a source is, by its content and not its extension, and hand it to its reader."""

import os
from dataclasses import replace
from pathlib import Path

from pipeline.readers.archives import ZIP, decompressed, only_table, zip_members
from pipeline.readers.delimited import read_delimited
from pipeline.readers.grid import Grid
from pipeline.readers.keys import refuse_idle_keys
from pipeline.readers.limits import LIMITS, check_size
from pipeline.readers.memory import read_memory
from pipeline.readers.options import ReadOptions
from pipeline.readers.spreadsheets import read_spreadsheet
from sim.errors import BadInput

_OF_TEXT = ("delimiter", "encoding")
_XLS = b"\xd0\xcf\x11\xe0"
_MOST_WRAPPINGS = 3
_UNSUPPORTED = {
    b"%PDF": "a PDF document; save the data as CSV, xlsx or Parquet",
    b"\x28\xb5\x2f\xfd": "a Zstandard archive; unpack it first",
    b"7z\xbc\xaf": "a 7-Zip archive; unpack it first",
    b"Rar!\x1a": "a RAR archive; unpack it first",
    b"SQLite format 3\x00": "a database; export the table as CSV or Parquet",
}


def read_grid(source: object, options: ReadOptions) -> Grid:
    """The columns of a file, or of data in memory."""
    if not isinstance(source, str | os.PathLike):
        refuse_idle_keys("the data", options, (*_OF_TEXT, "header", "sheet"), "they are not in a file")
        return replace(read_memory(source, "the data"), identity=f"object {id(source)}")
    label = str(source)
    raw, members = _unpacked(_read_bytes(Path(source), label), label)
    grid = _read_content(raw, members, label, options)
    return replace(grid, identity=os.path.realpath(source) + grid.label.removeprefix(label))


def _unpacked(raw: bytes, label: str) -> tuple[bytes, list[str]]:
    """The bytes inside any archives and, if they are a zipped workbook, the names of its parts."""
    for _ in range(_MOST_WRAPPINGS):
        if raw.startswith(ZIP):
            members = zip_members(raw, label)
            if "[Content_Types].xml" in members or "content.xml" in members:
                return raw, members
            raw = only_table(raw, label, members)
        elif (content := decompressed(raw, label)) is not None:
            raw = content
        else:
            return raw, []
    raise BadInput(f"{label}: these are archives within archives; unpack them first")


def _read_content(raw: bytes, members: list[str], label: str, options: ReadOptions) -> Grid:
    for magic, problem in _UNSUPPORTED.items():
        if raw.startswith(magic):
            raise BadInput(f"{label}: this is {problem}")
    if raw[257:263] in (b"ustar\x00", b"ustar ") and b"\x00" in raw[:257]:
        raise BadInput(f"{label}: this is a tar archive; unpack it first")
    if members or raw.startswith(_XLS):
        refuse_idle_keys(label, options, _OF_TEXT, "this is a workbook, not text")
        if "[Content_Types].xml" not in members or "xl/workbook.bin" in members:
            return read_spreadsheet(raw, label, options)
        from pipeline.readers.workbook import read_workbook

        return read_workbook(raw, label, options)
    refuse_idle_keys(label, options, ("sheet",), "this is not a workbook")
    if raw.startswith(b"PAR1") and b"\x00" in raw:  # a CSV's first heading could be PAR1 too
        from pipeline.readers.arrow import read_parquet

        refuse_idle_keys(label, options, (*_OF_TEXT, "header"), "this is a Parquet file, not text")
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
