"""A recording that has been checked and can be played, whatever its format."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from edge.errors import InputError
from edge.signal.samples import (
    ACC_CHANNELS,
    GYRO_CHANNELS,
    MUSE,
    WINDOW_GYRO_CHANNELS,
    Chunk,
    Montage,
)

MAX_DURATION_S = 24 * 3600
MAX_CHANNELS = 256
MAX_MARKERS = 100_000
_RATE_TOLERANCE = 0.1
_USUAL_RATES_HZ = (125, 128, 160, 200, 220, 250, 256, 500, 512, 1000, 1024, 2000, 2048)

Stream = Callable[[], Iterator[Chunk]]


class ChannelsError(InputError):
    """The recording may be sound, but it lacks the wanted channels."""


@dataclass(frozen=True, order=True)
class Marker:
    t_s: float
    label: str
    duration_s: float = 0.0


@dataclass(frozen=True)
class Recording:
    """Streams are read a block at a time, so length costs no memory. Time 0 is the first EEG."""

    duration_s: float
    eeg: Stream
    gyro: Stream | None = None
    notices: tuple[str, ...] = ()
    markers: tuple[Marker, ...] = ()
    montage: Montage = MUSE
    person: str = ""  # where the file says
    acc: Stream | None = None


@dataclass(frozen=True)
class MotionFiles:
    """muselsl writes each of these beside the EEG, in a file of its own."""

    gyro: Path | None = None
    acc: Path | None = None


def pick_channels(path: Path, held: Sequence[str], wanted: Montage | None) -> list[int]:
    """Where the wanted channels are among those that a file holds. None wants them all."""
    names = [name.upper() for name in held]
    if len(names) > MAX_CHANNELS:
        raise InputError(f"{path}: has over the limit of {MAX_CHANNELS} channels. Export fewer.")
    if wanted is None and not names:
        raise InputError(f"{path}: holds no EEG channel. Give an EEG recording.")
    chosen = list(wanted.channels) if wanted else list(held)
    if missing := [name for name in chosen if name.upper() not in names]:
        listed = ", ".join(name[:20] for name in held[:16]) + (", ..." if len(held) > 16 else "")
        raise ChannelsError(
            f"{path}: lacks the EEG channels {', '.join(missing)} (it has {listed or 'none'}). "
            "Give a recording from the headset that the model was made for."
        )
    if twice := [name for name in chosen if names.count(name.upper()) > 1]:
        raise InputError(f"{path}: has two columns called {twice[0].lower()}. Remove one.")
    return [names.index(name.upper()) for name in chosen]


def motion_channels(held: Collection[str]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Of the gyroscope, which may lack Y, and of the accelerometer. Each is whole, or empty."""
    gyro = next((axes for axes in (GYRO_CHANNELS, WINDOW_GYRO_CHANNELS) if {*axes} <= {*held}), ())
    return gyro, ACC_CHANNELS if {*ACC_CHANNELS} <= {*held} else ()


_MICROVOLTS = {
    **dict.fromkeys(("uv", "µv", "μv", "microvolt", "microvolts"), 1.0),
    **dict.fromkeys(("mv", "millivolt", "millivolts"), 1e3),
    **dict.fromkeys(("v", "volt", "volts"), 1e6),
}


def microvolts_in(unit: str) -> float | None:
    return _MICROVOLTS.get(unit.strip().lower())


def montage_of(path: Path, names: Sequence[str], rate_hz: float, wanted: Montage | None) -> Montage:
    if wanted:
        require_rate(path, "EEG", rate_hz, wanted.rate_hz)
        return wanted
    if not 50 <= rate_hz <= 20_000:
        raise InputError(
            f"{path}: has {rate_hz:.4g} samples a second, which is no raw EEG. "
            "Record at the full rate, with times in seconds."
        )
    usual = min(_USUAL_RATES_HZ, key=lambda hz: abs(hz - rate_hz))
    return Montage(tuple(names), usual if abs(usual / rate_hz - 1) < 0.03 else round(rate_hz))


def require_rate(path: Path, stream: str, found_hz: float, wanted_hz: int) -> None:
    if not abs(found_hz - wanted_hz) <= _RATE_TOLERANCE * wanted_hz:
        few = "too few rows a second: " if found_hz < wanted_hz else ""
        raise InputError(
            f"{path}: {few}the {stream} sample rate is {found_hz:.4g} Hz, and the model needs "
            f"{wanted_hz} Hz. Record at the full rate, with times in seconds."
        )


def require_duration(path: Path, duration_s: float) -> None:
    if duration_s > MAX_DURATION_S:
        raise InputError(
            f"{path}: spans {duration_s / 3600:.0f} hours, over the limit of "
            f"{MAX_DURATION_S // 3600}. Split it, at the jump if its clock jumped."
        )


def require_few_markers(path: Path, count: int) -> None:
    if count > MAX_MARKERS:
        raise InputError(f"{path}: has over the limit of {MAX_MARKERS:,} markers. Split it.")
