"""What the CSV formats share: one sample a row, with a time stamp and perhaps a marker."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from edge.errors import InputError
from edge.recordings import cells
from edge.recordings.clock import MendedClock, Pace
from edge.recordings.recording import Marker, require_duration, require_few_markers
from edge.recordings.table import Table
from edge.signal.samples import Chunk

TIME_NAMES = ("timestamps", "timestamp", "lsl_unix_ts")
_MOST_IDLE_BLOCKS = 10  # of about 4,000 lines each, with hardly a sample
_ROWS_TO_JUDGE = 150_000  # ten minutes of a Muse: enough to refuse a wrong rate without reading on


@dataclass(frozen=True)
class Survey:
    pace: Pace
    markers: tuple[Marker, ...]  # timed from the first sample


@dataclass(frozen=True)
class Sheet:
    """Some columns of a table, as a stream."""

    table: Table
    names: Sequence[str]
    rate_hz: float  # as expected, for samples that lack a stamp
    has_event_rows: bool = False  # rows with a time and a note, and no signal

    def chunks(self, from_s: float) -> Iterator[Chunk]:
        return (Chunk(chunk.t_s - from_s, chunk.values) for chunk, _ in self._read(()))

    def survey(
        self,
        check_rate: Callable[[float], object],
        notes: Sequence[str] = (),
        is_marker: Callable[[str], bool] = bool,
        look: Callable[[Chunk], None] = lambda _: None,
    ) -> Survey:
        """Read the whole file once, so that it is refused before the chair moves on any of it."""
        pace, found = Pace(self.table.path), []
        for chunk, noted in self._read(notes):
            judged = pace.rows >= _ROWS_TO_JUDGE
            pace.add(chunk.t_s)
            if pace.rows >= _ROWS_TO_JUDGE and not judged:
                check_rate(pace.rate_hz)
            require_duration(self.table.path, pace.rows / self.rate_hz)
            found += [(t_s, _label(text)) for t_s, text in noted if is_marker(text)]
            require_few_markers(self.table.path, len(found))
            look(chunk)
        check_rate(pace.rate_hz)
        return Survey(pace, tuple(sorted(Marker(t - pace.first_s, text) for t, text in found)))

    def _read(self, notes: Sequence[str]) -> Iterator[tuple[Chunk, list[tuple[float, str]]]]:
        table = self.table
        time_name = next((name for name in TIME_NAMES if name in table.names), None)
        if time_name is None:
            raise InputError(
                f"{table.path}: has no timestamps column. Use the file as it was recorded."
            )
        clock, idle_blocks = MendedClock(table.path, self.rate_hz), 0
        waiting: list[tuple[int, str]] = []
        for rows in table.blocks([time_name, *self.names], notes):
            values = rows.values
            kept = np.flatnonzero(~(self.has_event_rows & np.isnan(values[:, 1:]).all(axis=1)))
            if (idle_blocks := idle_blocks + (len(kept) < 100)) > _MOST_IDLE_BLOCKS:
                raise InputError(
                    f"{table.path}: has over the limit of 40,000 lines without samples. "
                    "Remove them, or use the file as it was recorded."
                )
            waiting += rows.notes
            if not len(kept):
                waiting = [(0, text) for _, text in waiting]
                continue
            t_s = clock.mend(values[kept, 0])
            with np.errstate(over="ignore"):
                chunk = Chunk(t_s, values[kept, 1:].astype(np.float32))
            at = kept.searchsorted([row for row, _ in waiting]).clip(max=len(kept) - 1)
            yield chunk, [(float(t_s[i]), text) for i, (_, text) in zip(at, waiting, strict=True)]
            waiting = []


def _label(text: str) -> str:
    """A code is the same code when a spreadsheet has saved it as 1.0 or 1,00."""
    number = cells.number_in(text)
    return text if number is None or not math.isfinite(number) else f"{number:.15g}"
