"""EmotivPRO's CSV export."""

from collections.abc import Iterator
from functools import partial

from edge.recordings.recording import Recording, montage_of, pick_channels
from edge.recordings.sheet import Sheet
from edge.recordings.table import Table
from edge.signal.samples import Chunk, Montage, is_electrode

_PREFIX = "eeg."
_OFFSET_UV = 4200  # on every headset but the Flex


def is_emotiv(table: Table) -> bool:
    return any(name.startswith(_PREFIX) for name in table.names)


def open_emotiv(table: Table, wanted: Montage | None) -> Recording:
    held = [title[len(_PREFIX) :] for title in table.titles if title.lower().startswith(_PREFIX)]
    held = list(filter(is_electrode, held))
    channels = [held[index] for index in pick_channels(table.path, held, wanted)]
    rate_hz = wanted.rate_hz if wanted else 256
    sheet = Sheet(table, [_PREFIX + name.lower() for name in channels], rate_hz)
    montage = partial(montage_of, table.path, channels, wanted=wanted)
    survey = sheet.survey(montage, [name for name in table.names if name == "markervalueint"])
    pace = survey.pace
    raised = (next(sheet.chunks(0)).values > _OFFSET_UV / 2).mean() > 0.5

    def eeg() -> Iterator[Chunk]:
        for block in sheet.chunks(pace.first_s):
            yield Chunk(block.t_s, block.values - (_OFFSET_UV if raised else 0))

    return Recording(
        duration_s=pace.last_s - pace.first_s + 1 / rate_hz,
        eeg=eeg,
        markers=survey.markers,
        montage=montage(pace.rate_hz),
    )
