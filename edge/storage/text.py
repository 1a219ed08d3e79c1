"""Opening a text file as editors and spreadsheets really save it."""

import codecs
import io
from pathlib import Path
from typing import IO, TextIO


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("western", _as_western)


def open_text(path: Path) -> TextIO:
    return as_text(path.open("rb"))


def as_text(file: IO[bytes]) -> TextIO:
    """What is not UTF-8, -16 or -32 is taken for the Western code page of Windows."""
    start = file.read(4)
    file.seek(0)
    if start in (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE):
        encoding = "utf-32"
    elif start[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        encoding = "utf-16"
    elif start[1::2] == b"\0\0":
        encoding = "utf-16-le"
    elif start[::2] == b"\0\0":
        encoding = "utf-16-be"
    else:
        encoding = "utf-8-sig"
    return io.TextIOWrapper(file, encoding, errors="western")
