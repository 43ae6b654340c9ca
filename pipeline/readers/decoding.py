"""Bytes to text, in whichever encoding the file was saved."""

import codecs
import re

from sim.errors import BadInput

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949", "cp950"]
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_UNDECODED = re.compile("[\udc80-\udcff]")
_SAMPLE = 65_536


def decode(raw: bytes, label: str, encoding: str | None, notes: list[str]) -> str:
    """The file's text, with newlines as its only line ends."""
    encoding = encoding or _marked_encoding(raw)
    try:
        text = raw.decode(encoding or "utf-8")
    except LookupError:
        raise BadInput(f"{label}: encoding={encoding} is unknown; try utf-8, utf-16 or cp1252") from None
    except UnicodeError:
        if encoding:
            raise BadInput(f"{label}: the file is not valid {encoding}; set encoding=, or save it as UTF-8") from None
        _refuse_binary(raw[:_SAMPLE].decode("latin-1"), label)
        text, guess = _decode_legacy(raw)
        notes.append(f"{label}: not valid UTF-8, so read as {guess} (encoding= sets another)")
    _refuse_binary(text[:_SAMPLE], label)
    return text.replace("\ufeff", "").rstrip("\x00\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _marked_encoding(raw: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    even, odd = raw[0:200:2], raw[1:200:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if 2 * high.count(0) > len(high) and 0 not in low:
            return encoding
    return None


def _refuse_binary(text: str, label: str) -> None:
    if 20 * len(_CONTROL.findall(text)) > len(text):
        raise BadInput(f"{label}: this is not a text file; save the data as CSV, xlsx or Parquet")


def _decode_legacy(raw: bytes) -> tuple[str, str]:
    """A wrong guess can garble names, but digits and delimiters are the same in all these code pages."""
    sample = b"\n".join(line for line in raw.splitlines() if not line.isascii())[:_SAMPLE]
    as_utf8 = sample.decode("utf-8", "surrogateescape")
    stray = len(_UNDECODED.findall(as_utf8))
    if raw.startswith(codecs.BOM_UTF8) or sum(not character.isascii() for character in as_utf8) >= 2 * stray:
        text = raw.decode("utf-8", "surrogateescape")
        mended = _UNDECODED.sub(lambda byte: bytes([ord(byte[0]) & 0xFF]).decode("cp1252", "replace"), text)
        return mended, "UTF-8 with stray cp1252 bytes"
    encoding = "cp1252"
    if re.search(rb"[\x80-\xff]{3}", sample):  # Western text has its accents in ones and twos
        from charset_normalizer import from_bytes

        best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
        encoding = best.encoding if best else encoding
    return raw.decode(encoding, "replace"), encoding
