"""Reading EDF and EDF+."""

import math
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from edge.errors import InputError
from edge.recordings.recording import (
    Marker,
    Recording,
    Stream,
    microvolts_in,
    montage_of,
    motion_channels,
    pick_channels,
    require_duration,
    require_few_markers,
)
from edge.signal.samples import GYRO_RATE_HZ, Chunk, Montage, three_axes

MAGIC = b"0       "
_BLOCK_S = 64
_DECORATION = re.compile(r"^eeg[ .]|-ref$|\.+$", re.IGNORECASE)  # "EEG C3-Ref", "C3.."


def open_edf(path: Path, wanted: Montage | None) -> Recording:
    import edfio

    with _naming_damage(path) as heard:
        edf = edfio.read_edf(path, header_encoding="latin-1")
        cut = bool(heard)
        require_duration(path, edf.duration)
        if edf.duration <= 0:
            raise InputError(f"{path}: has a header but no samples. Record it again.")
        if edf.reserved.startswith("EDF+D") and not edf.is_continuous:
            raise InputError(
                f"{path}: is a discontinuous EDF+D file. Convert it to EDF+C, as EDFbrowser can."
            )
        named = [(_DECORATION.sub("", signal.label.strip()), signal) for signal in edf.signals]
        by_name = {name.upper(): signal for name, signal in named}
        gyro_names, acc_names = motion_channels(by_name)
        gyro, acc = [by_name[n] for n in gyro_names], [by_name[n] for n in acc_names]
        if wanted is None:
            named = [(name, s) for name, s in named if microvolts_in(s.physical_dimension)]
            named = [
                pair
                for pair in named
                if pair[1].sampling_frequency == named[0][1].sampling_frequency
            ]
        chosen = [named[index] for index in pick_channels(path, [n for n, _ in named], wanted)]
        signals = [signal for _, signal in chosen]
        if len({signal.sampling_frequency for signal in signals}) > 1:
            raise InputError(f"{path}: its EEG channels differ in rate. Export them at one rate.")
        for signal in signals + gyro + acc:
            if signal.digital_min == signal.digital_max or not math.isfinite(
                signal.physical_max - signal.physical_min
            ):
                raise ValueError(f"{signal.label} has no range")
        rate_hz = signals[0].sampling_frequency
        montage = montage_of(path, [name for name, _ in chosen], rate_hz, wanted)
        require_few_markers(path, len(annotations := edf.annotations))
        markers = sorted(Marker(a.onset, a.text.strip(), a.duration or 0) for a in annotations)
        turning = _motion(gyro, edf.duration)
        gravity = _motion(acc, edf.duration)
        felt = gravity and any(block.values.any() for block in gravity())
        moves = turning and any(block.varies for block in turning())
        person = edf.patient.code if edf.reserved.startswith("EDF+") else "X"
    return Recording(
        duration_s=edf.duration,
        eeg=_stream(signals, edf.duration, rate_hz),
        gyro=turning if moves else None,
        acc=gravity if felt else None,
        notices=("is not as long as its header says; all that is there is read",) if cut else (),
        markers=tuple(markers),
        montage=montage,
        person="" if person == "X" else person,
    )


def _stream(signals: list[Any], duration_s: float, rate_hz: float) -> Stream:
    def blocks() -> Iterator[Chunk]:
        for from_s in range(0, math.ceil(duration_s), _BLOCK_S):
            to_s = min(from_s + _BLOCK_S, duration_s)
            t_s = np.arange(round(from_s * rate_hz), round(to_s * rate_hz)) / rate_hz
            columns = []
            for signal in signals:
                values = signal.get_data_slice(from_s, to_s)
                own_t_s = from_s + np.arange(len(values)) / signal.sampling_frequency
                if signal.sampling_frequency != rate_hz:
                    values = np.interp(t_s, own_t_s, values)
                columns.append(values * (microvolts_in(signal.physical_dimension) or 1))
            yield Chunk(t_s, np.stack(columns, axis=1).astype(np.float32))

    return blocks


def _motion(signals: list[Any], duration_s: float) -> Stream | None:
    blocks = _stream(signals, duration_s, GYRO_RATE_HZ)
    return (lambda: (Chunk(b.t_s, three_axes(b.values)) for b in blocks())) if signals else None


@contextmanager
def _naming_damage(path: Path) -> Iterator[list[warnings.WarningMessage]]:
    try:
        with warnings.catch_warnings(record=True, action="always") as heard:
            yield heard
    except InputError:
        raise
    except Exception as error:  # edfio has no error of its own
        raise InputError(f"{path}: the EDF file is damaged ({error}). Copy it again.") from error
