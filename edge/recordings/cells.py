"""What one cell of a table means, however a spreadsheet has spelt it."""

import csv
import math
import re

import numpy as np

_NO_VALUE = ("", "na", "n/a", "#n/a", "null", "none")
_NUMBER = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|nan|inf|infinity)", re.ASCII)
_ISO_TIME = re.compile(r"\d{4}-\d\d-\d\d[ t]\d\d:\d\d:\d\d(\.\d+)?", re.ASCII)
# Only differences count, so a date in some country's order need not be understood.
_TIME_OF_DAY = re.compile(
    r"([\d./-]{6,10} +)?((?P<h>\d\d?):)?(?P<m>\d\d?):(?P<s>\d\d(\.\d+)?)", re.ASCII
)


def split(line: str, delimiter: str) -> list[str]:
    row = next(csv.reader([line.strip("\r\n\0\x1a")], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip() for cell in row]


def is_comment(cell: str) -> bool:
    """But not a spreadsheet's #DIV/0! or #N/A."""
    return cell.startswith("#") and not re.fullmatch(r"#[A-Z/0]+[!?]|#N/A", cell)


def number_in(cell: str) -> float | None:
    """NaN for an empty cell, and None for one that holds something else."""
    plain = _plain(cell)
    if plain in _NO_VALUE:
        return math.nan
    return float(plain) if _NUMBER.fullmatch(plain) else None


def seconds_in(cell: str) -> float | None:
    """Of a number, a date with its time, or the `19:18.8` that a spreadsheet makes of that."""
    plain = _plain(cell)
    if _ISO_TIME.fullmatch(plain):
        try:
            return float(np.datetime64(plain.upper()[:26], "us").astype(np.int64)) / 1e6
        except ValueError:
            return None
    if match := _TIME_OF_DAY.fullmatch(plain):
        return 3600 * int(match["h"] or 0) + 60 * int(match["m"]) + float(match["s"])
    return number_in(cell)


def _plain(cell: str) -> str:
    return cell.lower().replace(",", ".").replace("−", "-")
