"""Compressed files, and zip archives that hold one table."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable
from pathlib import PurePosixPath
from typing import IO, Any

from pipeline.readers.grid import listing, quote
from pipeline.readers.limits import LIMITS, check_size
from sim.errors import BadInput

ZIP = b"PK\x03\x04"

_OPENERS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](?:1AY&SY|\x17rE8P)": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, OverflowError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
_TABLES = (".csv", ".tsv", ".tab", ".dat", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".parquet", ".gz")
_NOT_DATA = re.compile(r"read[ _-]?me|licen[cs]e|\.|~\$|thumbs\.db|desktop\.ini", re.IGNORECASE)
_CHUNK = 1 << 22


def decompressed(raw: bytes, label: str) -> bytes | None:
    """What a gzip, bzip2 or xz file holds. None for other bytes."""
    for magic, opener in _OPENERS.items():
        if re.match(magic, raw):
            try:
                with opener(io.BytesIO(raw)) as file:
                    return _read_within_limit(file, label)
            except BadInput:
                raise
            except _DAMAGE as error:
                raise _damaged(label, error) from error
    return None


def zip_members(raw: bytes, label: str) -> list[str]:
    """The names in a zip archive, which may be a workbook. Refuses one that unpacks to too much."""
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:  # zipfile yields no more than a member declares
            members = archive.infolist()
    except _DAMAGE as error:
        problem = f"not a readable xlsx or ods workbook, or zip archive ({quote(error)}); save it again"
        raise BadInput(f"{label}: {problem}") from error
    check_size(label, sum(member.file_size for member in members), "bytes unpacked")
    return [member.filename for member in members]


def only_table(raw: bytes, label: str, members: list[str]) -> bytes:
    """The one table in a zip archive, beside any read-me and the files that systems add."""
    files = [name for name in members if not name.endswith("/") and not name.startswith("__MACOSX/")]
    files = [name for name in files if not _NOT_DATA.match(PurePosixPath(name).name)]
    tables = [name for name in files if name.lower().endswith(_TABLES)] or files
    if len(tables) != 1:
        holds = f"several files ({listing(list(map(quote, tables)))})" if tables else "no table"
        raise BadInput(f"{label}: the archive holds {holds}; unpack it, and name the file with the data")
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            member = archive.getinfo(tables[0])
            if member.flag_bits & 1:
                raise BadInput(f"{label}: the archive needs a password; unpack it first")
            check_size(label, member.file_size, "bytes")
            with archive.open(member) as file:
                return _read_within_limit(file, label)
    except BadInput:
        raise
    except _DAMAGE as error:
        raise _damaged(label, error) from error


def _read_within_limit(file: IO[bytes], label: str) -> bytes:
    """Stops at the limit, since a small file can unpack to any size."""
    content = io.BytesIO()
    while chunk := file.read(_CHUNK):
        content.write(chunk)
        if content.tell() > LIMITS["bytes"]:
            raise BadInput(
                f"{label}: it unpacks to over the limit of {LIMITS['bytes']:,} bytes; "
                "save just the rows and columns needed"
            )
    return content.getvalue()


def _damaged(label: str, error: Exception) -> BadInput:
    return BadInput(f"{label}: it cannot be unpacked ({quote(error)}); copy it again, or unpack it first")
