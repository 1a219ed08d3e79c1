"""How a bundle's network wants its signal prepared."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

from edge.signal.samples import EEG_RATE_HZ, Montage

WINDOW_RATE_HZ = 64
WINDOW_SAMPLES = 192
DECISIONS_PER_S = 16
HOP_SAMPLES = EEG_RATE_HZ // DECISIONS_PER_S  # raw EEG samples between two decisions
HOP_ROWS = WINDOW_RATE_HZ // DECISIONS_PER_S  # window rows between two decisions


def hop_samples(montage: Montage) -> int:
    return round(montage.rate_hz / DECISIONS_PER_S)


class SignalSettings(Struct, frozen=True, forbid_unknown_fields=True):
    """The literal fields are stored so that a bundle made for other rates is refused."""

    eeg_rate_hz: Literal[256] = 256
    gyro_rate_hz: Literal[52] = 52
    window_rate_hz: Literal[64] = 64
    window_samples: Literal[192] = 192
    cutoff_hz: Annotated[float, Meta(ge=5, le=32)] = 30.0
    # 33 taps delay the signal by 62 ms, and weaken 50 and 60 Hz mains by more than 50 dB.
    fir_taps: Annotated[int, Meta(ge=9, le=129)] = 33
    # The network sees asinh(value / knee): linear below the knee, logarithmic above it, so that
    # 8 bits hold both a faint glance and a hard blink.
    eeg_knee_uv: Annotated[float, Meta(ge=1, le=1000)] = 250.0
    gyro_knee_dps: Annotated[float, Meta(ge=1, le=1000)] = 25.0

    @property
    def delay_s(self) -> float:
        """How far the window's last row lags the newest raw sample."""
        return (self.fir_taps - 1) / 2 / EEG_RATE_HZ
