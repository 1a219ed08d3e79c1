"""Reading named columns of numbers from delimited text, a block at a time."""

import csv
import itertools
import math
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TextIO

import numpy as np
from numpy.typing import NDArray

from edge.errors import InputError
from edge.text import open_text

_DELIMITERS = ",;\t|"
_HEADER_WITHIN_LINES = 30
_MAX_LINE_CHARS = 20_000
_BLOCK_LINES = 4096
_NO_VALUE = ("", "na", "n/a", "#n/a", "null", "none")
_NUMBER = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|nan|inf|infinity)", re.ASCII)


@dataclass(frozen=True)
class Table:
    path: Path
    names: tuple[str, ...]  # trimmed, in lower case
    delimiter: str
    header_line: int

    def blocks(self, wanted: list[str]) -> Iterator[NDArray[np.float64]]:
        """(rows, wanted) blocks. An empty cell is NaN. Blank rows and a cut last line go."""
        for name in wanted:
            if self.names.count(name) > 1:
                raise InputError(f"{self.path}: has two columns called {name}. Remove one.")
        columns = [self.names.index(name) for name in wanted]
        with open_text(self.path) as file:
            lines = itertools.islice(_lines(self.path, file), self.header_line, None)
            first = self.header_line + 1
            while block := list(itertools.islice(lines, _BLOCK_LINES)):
                values = self._parse_clean(block, columns)
                if values is None:
                    values = self._parse_by_cell(block, columns, first)
                if len(values):
                    yield values
                first += len(block)

    def _parse_clean(self, lines: list[str], columns: list[int]) -> NDArray[np.float64] | None:
        text = "".join(lines)
        if text.count(self.delimiter) != len(lines) * (len(self.names) - 1) or text[-1] != "\n":
            return None
        if self.delimiter != ",":
            lines = text.replace(",", ".").splitlines()
        try:
            return np.loadtxt(
                lines, delimiter=self.delimiter, usecols=columns, ndmin=2, comments=None
            )
        except ValueError:
            return None

    def _parse_by_cell(
        self, lines: list[str], columns: list[int], first: int
    ) -> NDArray[np.float64]:
        rows = []
        for number, line in enumerate(lines, start=first):
            cells = _cells(line, self.delimiter)
            if not any(cells) or cells[0].startswith("#") or _names(cells) == self.names:
                continue
            if not line.endswith("\n") and self._is_cut(cells, columns):
                continue
            if len(cells) <= max(columns) or any(cells[len(self.names) :]):
                raise InputError(
                    f"{self.path}: line {number} has {len(cells)} cells under a header of "
                    f"{len(self.names)}. Mend or remove that line."
                )
            rows.append([self._number(cells[column], column, number) for column in columns])
        return np.array(rows, np.float64).reshape(-1, len(columns))

    def _is_cut(self, cells: list[str], columns: list[int]) -> bool:
        return len(cells) <= max(columns) or not _NUMBER.fullmatch(_plain(cells[max(columns)]))

    def _number(self, cell: str, column: int, line: int) -> float:
        plain = _plain(cell)
        if plain in _NO_VALUE:
            return math.nan
        if not _NUMBER.fullmatch(plain):
            raise InputError(
                f"{self.path}: line {line} has {cell[:30]!r} under {self.names[column]}, which is "
                "not a plain number. Mend it, or use the file as the recorder wrote it."
            )
        return float(plain)


def open_table(path: Path, landmarks: Collection[str]) -> Table | None:
    """The table whose header is the first line to hold one of `landmarks`, if a line does."""
    with open_text(path) as file:
        for number in range(1, _HEADER_WITHIN_LINES + 1):
            line = file.readline(_MAX_LINE_CHARS)
            for delimiter in _DELIMITERS:
                names = _names(_cells(line, delimiter))
                if len(names) > 1 and set(names) & set(landmarks):
                    return Table(path, names, delimiter, number)
    return None


def _lines(path: Path, file: TextIO) -> Iterator[str]:
    while line := file.readline(_MAX_LINE_CHARS):
        if len(line) == _MAX_LINE_CHARS:
            raise InputError(
                f"{path}: has a line over the limit of {_MAX_LINE_CHARS} characters. "
                "Give a recording with one sample a line."
            )
        yield line


def _cells(line: str, delimiter: str) -> list[str]:
    row = next(csv.reader([line.strip("\n\0\x1a")], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip() for cell in row]


def _names(cells: list[str]) -> tuple[str, ...]:
    return tuple(cell.lstrip("#\ufeff ").lower() for cell in cells)


def _plain(cell: str) -> str:
    return cell.lower().replace(",", ".").replace("−", "-")
