"""XDF, as LabRecorder writes it. The file is loaded whole."""

import io
import logging
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from edge.errors import InputError
from edge.recordings.clock import MendedClock, Pace
from edge.recordings.recording import (
    Marker,
    Recording,
    Stream,
    microvolts_in,
    montage_of,
    pick_channels,
    require_few_markers,
    require_rate,
)
from edge.signal.samples import GYRO_RATE_HZ, Chunk, Montage, three_axes

MAGIC = b"XDF:"
_MAX_BYTES = 2_000_000_000
_HEADER, _SAMPLES = 2, 3
_BLOCK = 16384

logging.getLogger("pyxdf").setLevel(logging.CRITICAL)  # it logs tracebacks for a cut file


def open_xdf(path: Path, wanted: Montage | None) -> Recording:
    streams, cut = _load(path)
    numeric = [s for s in streams if len(s["time_stamps"]) and _rate_hz(s) and not _is_text(s)]
    found = _eeg_stream(path, numeric, wanted)
    labels = _described(found, "label")
    columns = pick_channels(path, labels, wanted)
    t_s, pace = _timed(path, found)
    units = _described(found, "unit")
    gains = np.array([microvolts_in(units[column]) or 1 for column in columns], np.float32)
    eeg = Chunk(t_s - pace.first_s, found["time_series"][:, columns].astype(np.float32) * gains)
    montage = montage_of(path, [labels[column] for column in columns], pace.rate_hz, wanted)
    markers = [
        Marker(float(stamp_s) - pace.first_s, _label(sample[0]))
        for stream in streams
        if _is_text(stream) or _info(stream, "type").lower().startswith("marker")
        for stamp_s, sample in zip(stream["time_stamps"], stream["time_series"], strict=True)
        if len(sample) and sample[0] and np.isfinite(stamp_s)
    ]
    require_few_markers(path, len(markers))
    own = [one for one in numeric if _info(one, "source_id") == _info(found, "source_id")]
    gyro, acc = _gyro(path, own, pace.first_s), _acc(path, own, pace.first_s)
    return Recording(
        duration_s=pace.last_s - pace.first_s + 1 / montage.rate_hz,
        eeg=_in_blocks(eeg),
        gyro=_in_blocks(gyro) if gyro and gyro.varies else None,
        acc=_in_blocks(acc) if acc and acc.values.any() else None,
        notices=("is cut short; all before that is read",) if cut else (),
        markers=tuple(sorted(markers)),
        montage=montage,
    )


def _load(path: Path) -> tuple[list[Any], bool]:
    import pyxdf

    if path.stat().st_size > _MAX_BYTES:
        raise InputError(f"{path}: is over the limit of 2 GB for XDF. Split it, or drop streams.")
    content = path.read_bytes()
    try:
        whole = _whole_length(content)
        streams, _ = pyxdf.load_xdf(io.BytesIO(content[:whole]), dejitter_timestamps=False)
    except Exception as error:  # pyxdf has no error of its own
        raise InputError(f"{path}: the XDF file is damaged ({error}). Copy it again.") from error
    return streams, whole < len(content)


def _whole_length(content: bytes) -> int:
    """Up to the last whole chunk. pyxdf believes any count, and pads a cut with stale samples."""
    at = len(MAGIC)
    widths: dict[int, int] = {}
    while at < len(content) and content[at]:  # a power cut can leave zeros at the end
        length, start = _count(content, at)
        if start + max(length, 2) > len(content):
            break
        tag, stream = struct.unpack("<HI", content[start : start + 6].ljust(6, b"\0"))
        if length < (6 if tag in (_HEADER, _SAMPLES) else 2):
            raise ValueError("a chunk is too short")
        if tag == _HEADER:
            header = content[start + 6 : start + length].decode("utf-8", "replace")
            widths[stream] = int(ElementTree.fromstring(header).findtext("channel_count", "0"))
        elif tag == _SAMPLES and (
            stream not in widths or _count(content, start + 6)[0] * (widths[stream] + 1) > length
        ):
            raise ValueError("a chunk claims more samples than it holds")
        at = start + length
    return at


def _count(content: bytes, at: int) -> tuple[int, int]:
    """A variable-length integer, and where it ends."""
    if content[at] not in (1, 4, 8):
        raise ValueError(f"no chunk begins at byte {at}")
    end = at + 1 + content[at]
    return int.from_bytes(content[at + 1 : end], "little"), end


def _eeg_stream(path: Path, streams: list[Any], wanted: Montage | None) -> Any:
    typed = [stream for stream in streams if _info(stream, "type").lower() == "eeg"]
    needed = {name.upper() for name in wanted.channels} if wanted else set()
    fitting = [s for s in typed or streams if needed <= set(map(str.upper, _described(s, "label")))]
    if len(fitting) > 1:
        names = ", ".join(repr(_info(s, "source_id") or _info(s, "name")) for s in fitting[:5])
        raise InputError(f"{path}: holds several EEG streams ({names}). Record one headset a file.")
    if not streams:
        pick_channels(path, [], wanted)
    return (fitting or typed or streams)[0]


def _gyro(path: Path, streams: list[Any], from_s: float) -> Chunk | None:
    if (found := _motion(path, streams, "GYRO", ("XYZ", "XZ"), from_s)) is None:
        return None
    require_rate(path, "gyroscope", found[1], GYRO_RATE_HZ)
    return found[0]


def _acc(path: Path, streams: list[Any], from_s: float) -> Chunk | None:
    """Another headset's, at another rate, is no reason to refuse the file."""
    found = _motion(path, streams, "ACC", ("XYZ",), from_s)
    return found[0] if found and abs(found[1] / GYRO_RATE_HZ - 1) <= 0.1 else None


def _motion(
    path: Path, streams: list[Any], kind: str, layouts: tuple[str, ...], from_s: float
) -> tuple[Chunk, float] | None:
    """The first stream of this kind that has the axes of one of the layouts, and its rate."""
    for stream in streams:
        axes = [label.upper().removeprefix(f"{kind}_") for label in _described(stream, "label")]
        layout = next((one for one in layouts if set(one) <= set(axes)), None)
        if layout and _info(stream, "type").upper().startswith(kind):
            t_s, pace = _timed(path, stream)
            values = stream["time_series"][:, [*map(axes.index, layout)]].astype(np.float32)
            return Chunk(t_s - from_s, three_axes(values)), pace.rate_hz if len(t_s) > 1 else 0
    return None


def _timed(path: Path, stream: Any) -> tuple[Any, Pace]:
    t_s, pace = MendedClock(path, _rate_hz(stream)).mend(stream["time_stamps"]), Pace(path)
    pace.add(t_s)
    return t_s, pace


def _in_blocks(whole: Chunk) -> Stream:
    def blocks() -> Iterator[Chunk]:
        return (whole[at : at + _BLOCK] for at in range(0, len(whole), _BLOCK))

    return blocks


def _info(stream: Any, key: str) -> str:
    return str((stream["info"].get(key) or [""])[0] or "").strip()


def _rate_hz(stream: Any) -> float:
    return float(_info(stream, "nominal_srate"))


def _is_text(stream: Any) -> bool:
    return _info(stream, "channel_format") == "string"


def _described(stream: Any, key: str) -> list[str]:
    """One text a channel; empty where the stream does not say."""
    try:
        channels = stream["info"]["desc"][0]["channels"][0]["channel"]
        texts = [str((channel.get(key) or [""])[0] or "").strip() for channel in channels]
    except (AttributeError, IndexError, KeyError, TypeError):
        texts = []
    count = stream["time_series"].shape[1]
    return (texts + [""] * count)[:count]


def _label(value: Any) -> str:
    return value.strip() if isinstance(value, str) else f"{value:.15g}"
