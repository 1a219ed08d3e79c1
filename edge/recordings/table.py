"""Reading named columns from delimited text, a block at a time."""

import itertools
import warnings
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import TextIO

import numpy as np
from numpy.typing import NDArray

from edge.errors import InputError
from edge.recordings import cells
from edge.storage.text import open_text

_DELIMITERS = ",;\t|"
_HEADER_WITHIN_LINES = 30
_MAX_LINE_CHARS = 20_000
_BLOCK_LINES = 4096

Opener = Callable[[], AbstractContextManager[TextIO]]


@dataclass(frozen=True)
class Rows:
    """`values` is (rows, columns), with the time in seconds first. An empty cell is NaN."""

    values: NDArray[np.float64]
    notes: list[tuple[int, str]]  # the row and text of each note that is not empty or 0


@dataclass(frozen=True)
class Table:
    path: Path
    titles: tuple[str, ...]  # trimmed
    delimiter: str
    header_line: int
    opener: Opener

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(title.lower() for title in self.titles)

    def blocks(self, numbers: Sequence[str], notes: Sequence[str] = ()) -> Iterator[Rows]:
        """The first of `numbers` is the time. Blank rows and a cut last line go."""
        names = self.names
        for name in numbers:
            if names.count(name) > 1:
                raise InputError(f"{self.path}: has two columns called {name}. Remove one.")
        parser = _Parser(self, [*map(names.index, numbers)], [*map(names.index, notes)])
        with self.opener() as file:
            lines = itertools.islice(_lines(self.path, file), self.header_line, None)
            first = self.header_line + 1
            while block := list(itertools.islice(lines, _BLOCK_LINES)):
                yield parser.parse(block, first)
                first += len(block)


class _Parser:
    def __init__(self, table: Table, numbers: list[int], notes: list[int]) -> None:
        self._path, self._names, self._delimiter = table.path, table.names, table.delimiter
        self._numbers, self._notes = numbers, notes

    def parse(self, lines: list[str], first: int) -> Rows:
        """Runs of like lines go to numpy, so that an odd one slows only itself."""
        pieces, notes = [], []
        rows = 0
        for (count, _, whole), group in itertools.groupby(lines, self._shape):
            run = list(group)
            piece = self._parse_clean(run, count + 1) if whole else None
            piece = piece or self._parse_by_cell(run, first)
            pieces.append(piece.values)
            notes += [(rows + row, text) for row, text in piece.notes]
            rows, first = rows + len(piece.values), first + len(run)
        return Rows(np.concatenate(pieces), notes)

    def _shape(self, line: str) -> tuple[int, bool, bool]:
        return line.count(self._delimiter), self._delimiter * 6 in line, line[-1] == "\n"

    def _parse_clean(self, lines: list[str], width: int) -> Rows | None:
        if len(lines) < 8 or not max(self._numbers) < width <= len(self._names):
            return None
        plain = lines if self._delimiter == "," else [line.replace(",", ".") for line in lines]
        cut = plain[0].split(self._delimiter)
        dated = ":" in cut[self._numbers[0]]
        if any('"' in line for line in lines):
            return None
        layout = [("t", "M8[us]" if dated else "f8"), ("v", "f8", (len(self._numbers) - 1,))]
        try:
            with warnings.catch_warnings(action="error"):
                found = np.loadtxt(plain, layout, None, self._delimiter, usecols=self._numbers)
        except (ValueError, Warning):
            return None
        if dated and np.isnat(found["t"]).any():
            return None
        t_s = found["t"].astype(np.int64) / 1e6 if dated else found["t"]
        notes = [
            (row, text)
            for column in self._notes
            if column < width
            for row, line in enumerate(lines)
            if _is_note(text := line.rsplit(self._delimiter, width - column)[column - width])
        ]
        return Rows(np.column_stack([t_s, found["v"]]), [(r, text.strip()) for r, text in notes])

    def _parse_by_cell(self, lines: list[str], first: int) -> Rows:
        rows: list[list[float]] = []
        notes = []
        for number, line in enumerate(lines, start=first):
            row = cells.split(line, self._delimiter)
            if not any(row) or cells.is_comment(row[0]) or self._is_header(row):
                continue
            if not line.endswith("\n") and self._is_cut(row):
                continue
            if len(row) <= max(self._numbers) or any(row[len(self._names) :]):
                raise InputError(
                    f"{self._path}: line {number} has {len(row)} cells under a header of "
                    f"{len(self._names)}. Mend or remove that line."
                )
            notes += [(len(rows), row[c]) for c in self._notes if c < len(row) and _is_note(row[c])]
            rows.append([self._value(row, column, number) for column in self._numbers])
        return Rows(np.array(rows, np.float64).reshape(-1, len(self._numbers)), notes)

    def _is_header(self, row: list[str]) -> bool:
        return _title(row[0]).lower() == self._names[0] and (
            tuple(_title(cell).lower() for cell in row) == self._names
        )

    def _is_cut(self, row: list[str]) -> bool:
        """A number that should have a cell after it, and has none, may have lost digits."""
        last = max(self._numbers)
        if len(row) <= min(last + 1, len(self._names) - 1):
            return True
        return not row[last] or self._read(row, last) is None

    def _read(self, row: list[str], column: int) -> float | None:
        return (cells.seconds_in if column == self._numbers[0] else cells.number_in)(row[column])

    def _value(self, row: list[str], column: int, line: int) -> float:
        if (value := self._read(row, column)) is None:
            raise InputError(
                f"{self._path}: line {line} has {row[column][:30]!r} under {self._names[column]}, "
                "which is not a plain number. Mend it, or use the file as the recorder wrote it."
            )
        return value


def open_table(
    path: Path, landmarks: Collection[str], opener: Opener | None = None
) -> Table | None:
    """The table whose header is the first line to hold one of `landmarks`, if a line does."""
    opener = opener or (lambda: open_text(path))
    with opener() as file:
        for number in range(1, _HEADER_WITHIN_LINES + 1):
            line = file.readline(_MAX_LINE_CHARS)
            for delimiter in _DELIMITERS:
                titles = tuple(map(_title, cells.split(line, delimiter)))
                if len(titles) > 1 and any(title.lower() in landmarks for title in titles):
                    return Table(path, titles, delimiter, number, opener)
    return None


def _lines(path: Path, file: TextIO) -> Iterator[str]:
    while line := file.readline(_MAX_LINE_CHARS):
        if len(line) == _MAX_LINE_CHARS:
            raise InputError(
                f"{path}: has a line over the limit of {_MAX_LINE_CHARS} characters. "
                "Give a recording with one sample a line."
            )
        yield line


def _title(cell: str) -> str:
    return cell.lstrip("#\ufeff ")


def _is_note(cell: str) -> bool:
    return bool(cell.strip("0., \n")) and cell.strip().lower() != "nan"
