"""A rider's scores over days: one JSON object a line, only ever appended."""

import csv
import datetime
import io
import os
import statistics
from collections.abc import Sequence
from pathlib import Path

import msgspec
from msgspec import Struct

from edge.errors import naming_os_errors
from edge.practice.scores import Score
from edge.storage.files import open_private
from edge.storage.riders import make_rider_folder, rider_folder
from edge.storage.text import open_text
from edge.storage.versions import Versioned, require_version

FORMAT_VERSION = 1
_COLUMNS = ("Day", "Activity", "Completed", "Best time", "Missed", "Collisions", "Bits a minute")


class Entry(Struct, frozen=True, kw_only=True):
    format_version: int = FORMAT_VERSION
    rider: str
    when: datetime.datetime
    synthetic: bool
    score: Score


def scores_path(rider: str) -> Path:
    return rider_folder(rider) / "practice.jsonl"


def save_score(rider: str, score: Score, synthetic: bool) -> Entry:
    now = datetime.datetime.now().astimezone().replace(microsecond=0)
    entry, path = Entry(rider=rider, when=now, synthetic=synthetic, score=score), scores_path(rider)
    make_rider_folder(path.parent)
    with naming_os_errors(path), open_private(path, "ab") as file:
        cut = file.tell() and not path.read_bytes().endswith(b"\n")
        file.write((b"\n" if cut else b"") + msgspec.json.encode(entry) + b"\n")
        file.flush()
        os.fsync(file.fileno())
    return entry


def load_scores(rider: str) -> tuple[list[Entry], int]:
    """The entries, and how many lines were damaged. Those stay in the file."""
    path, entries, damaged = scores_path(rider), [], 0
    if not path.exists():
        return [], 0
    with naming_os_errors(path), open_text(path) as file:
        for line in filter(str.strip, file):
            try:
                version = msgspec.json.decode(line, type=Versioned).format_version
                require_version(path, "list of scores", version, FORMAT_VERSION)
                entries.append(msgspec.json.decode(line, type=Entry))
            except msgspec.DecodeError:
                damaged += 1
    return entries, damaged


def by_day(entries: Sequence[Entry]) -> list[tuple[str, ...]]:
    """A header, and then a row for each activity on each day, the newest first."""
    groups: dict[tuple[datetime.date, str], list[Score]] = {}
    for entry in entries:
        activity = entry.score.activity + (" (synthetic)" if entry.synthetic else "")
        groups.setdefault((entry.when.date(), activity), []).append(entry.score)
    rows: list[tuple[str, ...]] = [_COLUMNS]
    for (day, activity), scores in sorted(groups.items(), key=lambda g: g[0][0], reverse=True):
        times_s = [score.time_s for score in scores if score.completed]
        rows.append(
            (
                day.isoformat(),
                activity,
                f"{len(times_s)} of {len(scores)}",
                f"{min(times_s):.0f} s" if times_s else "none",
                f"{sum(s.missed for s in scores)} of {sum(s.commands for s in scores)}",
                str(sum(score.collisions for score in scores)),
                f"{statistics.mean(score.bits_per_minute for score in scores):.1f}",
            )
        )
    return rows


def as_csv(entries: Sequence[Entry]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(["rider", "when", "synthetic", *Score.__struct_fields__])
    for entry in entries:
        row = (entry.rider, entry.when.isoformat(), entry.synthetic)
        writer.writerow(map(_inert, (*row, *msgspec.structs.astuple(entry.score))))
    return text.getvalue().encode("utf-8-sig")  # without the mark, Excel garbles accents


def _inert(cell: object) -> object:
    """A spreadsheet would run text that begins so as a formula."""
    risky = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if risky else cell
