"""A recording that has been checked and can be played, whatever its format."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from edge.errors import InputError
from edge.signal.samples import Chunk

MAX_DURATION_S = 24 * 3600
_RATE_TOLERANCE = 0.1

Stream = Callable[[], Iterator[Chunk]]


@dataclass(frozen=True)
class Recording:
    """Streams are read a block at a time, so length costs no memory. Time 0 is the first EEG."""

    duration_s: float
    eeg: Stream
    gyro: Stream | None = None
    notices: tuple[str, ...] = ()


def require_rate(path: Path, stream: str, found_hz: float, wanted_hz: int) -> None:
    if not abs(found_hz - wanted_hz) <= _RATE_TOLERANCE * wanted_hz:
        raise InputError(
            f"{path}: the {stream} sample rate is {found_hz:.4g} Hz, and the model needs "
            f"{wanted_hz} Hz. Record at the full rate, with times in seconds."
        )


def require_duration(path: Path, duration_s: float) -> None:
    if duration_s > MAX_DURATION_S:
        raise InputError(
            f"{path}: spans {duration_s / 3600:.0f} hours, over the limit of "
            f"{MAX_DURATION_S // 3600}. Split it, at the jump if its clock jumped."
        )


def missing_channels(path: Path, missing: list[str]) -> InputError:
    return InputError(
        f"{path}: lacks the EEG channels {', '.join(missing)}. Give a Muse EEG recording."
    )
