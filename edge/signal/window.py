"""The 192 × 6 window: EEG filtered down to 64 Hz, with the gyroscope aligned beside it."""

import math

import numpy as np
from numpy.typing import NDArray

from edge.signal.fir import HopFilter, lowpass_taps
from edge.signal.history import History
from edge.signal.hops import Hop, HopCutter
from edge.signal.samples import (
    CHANNELS,
    EEG_CHANNELS,
    EEG_RATE_HZ,
    GYRO_RATE_HZ,
    GYRO_X,
    GYRO_Z,
    WINDOW_AXES,
    WINDOW_GYRO_CHANNELS,
    Floats,
    Samples,
)
from edge.signal.settings import HOP_ROWS, WINDOW_RATE_HZ, WINDOW_SAMPLES, SignalSettings

_GYRO_KEPT = 170  # the window's 3 s, and room for the filter's delay
_GYRO_AGES_S = np.arange(1 - _GYRO_KEPT, 1) / GYRO_RATE_HZ
_ROW_AGES_S = np.arange(1 - WINDOW_SAMPLES, 1) / WINDOW_RATE_HZ
_RANKS = np.array([0, WINDOW_SAMPLES // 2 - 1, WINDOW_SAMPLES // 2, WINDOW_SAMPLES - 1])
_TABLE = 2**16  # about sixty entries to the finest step of a count
_MOST_COMPRESSED = 8.0  # of asinh: no sensor reaches it

Counts = NDArray[np.int8]


class WindowBuilder:
    """Keeps the window up to date, one hop at a time.

    Only the newest time stamp of each stream is trusted; older samples are placed behind it at
    the nominal rate. Shared stamps, jitter and drift between the streams cannot build up.
    """

    def __init__(self, settings: SignalSettings) -> None:
        self._delay_s = settings.delay_s
        self._lowpass = HopFilter(
            lowpass_taps(settings.fir_taps, settings.cutoff_hz),
            len(EEG_CHANNELS),
            step=EEG_RATE_HZ // WINDOW_RATE_HZ,
        )
        self._eeg = History(WINDOW_SAMPLES, len(EEG_CHANNELS))
        self._gyro = History(_GYRO_KEPT, len(WINDOW_GYRO_CHANNELS))
        self._eeg_t_s: float | None = None
        self._gyro_t_s: float | None = None

    def restart(self) -> None:
        """Forget the past: the next samples are taken to have held their level for ever."""
        self._lowpass.restart()
        self._eeg_t_s = self._gyro_t_s = None

    def add(self, hop: Hop) -> None:
        filtered = self._lowpass.filter(hop.eeg_uv)
        if self._eeg_t_s is None:
            self._eeg.rows[:] = filtered[0]
        self._eeg.append(filtered)
        self._eeg_t_s = hop.t_s
        if len(hop.gyro.t_s):
            if self._gyro_t_s is None:
                self._gyro.rows[:] = hop.gyro.values[0, WINDOW_AXES]
            self._gyro.append(hop.gyro.values[:, WINDOW_AXES])
            self._gyro_t_s = hop.gyro.t_s.item(-1)

    def window(self) -> Floats:
        """(192, 6) in µV and °/s, offsets still in. Without a gyroscope, the head is still."""
        channels = np.zeros((len(CHANNELS), WINDOW_SAMPLES), np.float32)
        channels[:GYRO_X] = self._eeg.rows.T
        if self._eeg_t_s is not None and self._gyro_t_s is not None:
            # The gyroscope holds nothing above 26 Hz, so it needs the filter's delay alone.
            ages_s = _ROW_AGES_S + (self._eeg_t_s - self._delay_s - self._gyro_t_s)
            both = np.interp(ages_s, _GYRO_AGES_S, self._gyro.rows.view(np.complex64)[:, 0])
            channels[GYRO_X], channels[GYRO_Z] = both.real, both.imag
        return channels.T  # each channel lies in one piece, for its median


def remove_dc(windows: Floats) -> Floats:
    """Subtract each channel's median from (..., rows, 6); a mean would follow the gesture."""
    ordered = np.sort(windows, axis=-2)
    rows = windows.shape[-2]
    low, high = (rows - 1) // 2, rows // 2
    return windows - (ordered[..., low : low + 1, :] + ordered[..., high : high + 1, :]) / 2


def network_input(windows: Floats, settings: SignalSettings) -> Floats:
    """(..., 192, 6) in µV and °/s, as the network takes it: DC removed and compressed."""
    return np.asarray(np.arcsinh(remove_dc(windows) / _knees(settings)))


class Quantiser:
    """`network_input` and the rounding to 8 bits, by a table: asinh would cost half a network."""

    def __init__(self, settings: SignalSettings, scale: float, zero: int) -> None:
        reach = math.sinh(min((128 + abs(zero)) * scale, _MOST_COMPRESSED))  # in knees
        middles = (np.arange(_TABLE) + 0.5 - _TABLE / 2) * (2 * reach / _TABLE)
        self._table = np.rint(np.arcsinh(middles) / scale + zero).clip(-128, 127).astype(np.int8)
        self._gains = np.repeat(_TABLE / 2 / reach / _knees(settings), WINDOW_SAMPLES)
        self._spans = (reach * _knees(settings)).tolist()

    def quantise(self, window: Floats) -> tuple[Counts, float]:
        """The counts (192, 6), and how far the gyroscope strays from its median, in °/s."""
        ordered = window.T.copy()
        ordered.sort()
        ranks = ordered.take(_RANKS, axis=1).tolist()
        swing_dps = max(max(most - low, low - least) for least, low, _, most in ranks[GYRO_X:])
        floors = [(ranks[at][1] + ranks[at][2]) / 2 - span for at, span in enumerate(self._spans)]
        places = (window.T - np.array(floors, np.float32)[:, None]).ravel()
        if swing_dps > _TABLE:  # one wild sample passes the quality checks, and must not overflow
            places = places.clip(0, 2 * max(self._spans))
        places *= self._gains
        counts = self._table.take(places.astype(np.intp), mode="clip")
        return counts.reshape(len(CHANNELS), -1).T, swing_dps


def _knees(settings: SignalSettings) -> Floats:
    knees = (settings.eeg_knee_uv,) * GYRO_X + (settings.gyro_knee_dps,) * len(WINDOW_GYRO_CHANNELS)
    return np.array(knees, np.float32)


def trace_of(samples: Samples, settings: SignalSettings) -> Floats:
    """A whole recording as (rows, 6) at 64 Hz: every row that passes through the window."""
    builder = WindowBuilder(settings)
    trace = np.empty((len(samples.eeg) * WINDOW_RATE_HZ // EEG_RATE_HZ, len(CHANNELS)), np.float32)
    end = 0
    for hop in HopCutter().cut(samples):
        builder.add(hop)
        end += HOP_ROWS
        trace[end - HOP_ROWS : end] = builder.window()[-HOP_ROWS:]
    return trace[:end]
