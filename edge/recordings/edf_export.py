"""Writing a recording as EDF+."""

import math
import re
import unicodedata

import numpy as np

from edge.recordings.even import stretches_of, whole
from edge.recordings.recording import Recording
from edge.signal.samples import ACC_CHANNELS, GYRO_CHANNELS, Chunk, Floats, Times

GAP = "BAD_gap"  # the prefix makes MNE leave the span out
# With a range of 1000 µV times a power of two, a Muse's own steps and an exact zero survive.
_FULL_SCALE, _MOST_RANGE = 16384, 1_024_000
_LEAST_RANGE = {"uV": 250, "deg/s": 250, "g": 2}


def as_edf(recording: Recording) -> bytes:
    """EDF+ is continuous and holds whole seconds, so gaps and the end are zeros, and are marked."""
    import edfio

    rate_hz, motion = recording.montage.rate_hz, _motion_of(recording)
    units = [(name, "uV") for name in recording.montage.channels]
    units += [(name, "g" if name in ACC_CHANNELS else "deg/s") for name in motion]
    pieces: list[Floats] = []
    spans: list[tuple[float, float | None, str]] = []
    times_s: list[Times] = []
    places_s, end = [], 0

    def fill_to(row: int) -> None:
        nonlocal end
        if row > end:
            pieces.append(np.zeros((row - end, pieces[0].shape[1]), np.float32))
            spans.append((end / rate_hz, (row - end) / rate_hz, GAP))
            end = row

    for stretch in stretches_of(recording, list(motion.values())):
        if times_s:
            fill_to(end + round((stretch.t_s[0] - times_s[-1][-1]) * rate_hz) - 1)
        pieces.append(np.nan_to_num(stretch.signal, posinf=0, neginf=0))
        times_s.append(stretch.t_s)
        places_s.append((end + np.arange(len(stretch.t_s))) / rate_hz)
        end += len(stretch.t_s)
    fill_to(math.ceil(end / rate_hz) * rate_hz)
    onsets_s = np.interp(
        [marker.t_s for marker in recording.markers],
        np.concatenate(times_s),
        np.concatenate(places_s),
    )
    for onset_s, marker in zip(onsets_s.tolist(), recording.markers, strict=True):
        text = "".join(c if c.isprintable() else " " for c in marker.label)
        spans.append((round(onset_s, 6), marker.duration_s or None, text))
    signals: list[edfio.EdfSignal] = []
    for column, (name, unit) in zip(np.concatenate(pieces).T, units, strict=True):
        limit = _LEAST_RANGE[unit]
        while limit < min(np.abs(column).max(), _MOST_RANGE):
            limit *= 2
        signals.append(
            edfio.EdfSignal(
                column.astype(np.float64).clip(-limit, limit),
                rate_hz,
                label=_ascii(name)[:16],
                physical_dimension=unit,
                physical_range=(-limit, limit),
                digital_range=(-_FULL_SCALE, _FULL_SCALE),
            )
        )
    patient = edfio.Patient(code=_ascii(recording.person)[:60] or "X")
    annotations = [edfio.EdfAnnotation(*span) for span in spans]
    return edfio.Edf(signals, patient=patient, annotations=annotations).to_bytes()


def _motion_of(recording: Recording) -> dict[str, Chunk]:
    """Each axis that was recorded."""
    axes = {}
    for names, stream in ((GYRO_CHANNELS, recording.gyro), (ACC_CHANNELS, recording.acc)):
        if stream and len(sensor := whole(stream)):
            for name, values in zip(names, sensor.values.T, strict=True):
                if name != "GYRO_Y" or values.any():
                    axes[name] = Chunk(sensor.t_s, values[:, None])
    return axes


def _ascii(text: str) -> str:
    bare = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return re.sub(r"[^!-~]", "_", bare)
