"""A headband's Lab Streaming Layer streams, found and found again on a thread of their own."""

import math
import threading
import time
from typing import Any

import numpy as np

from edge.errors import InputError
from edge.settings import SourceSettings
from edge.signal.samples import (
    GYRO_RATE_HZ,
    MUSE,
    Floats,
    Montage,
    Samples,
    is_electrode,
)
from edge.sources.arrivals import Arrivals
from edge.sources.liblsl import load_pylsl

_BUFFER_S = 2  # pylsl's default is 360
_PATIENCE_S = 2.0  # for an answer from a stream, or for samples, before looking again


class _UnusableError(Exception):
    """Why the streams in sight will not do, and the remedy."""


def _labels(info: Any) -> list[str]:
    labels: list[str] = []
    channel = info.desc().child("channels").child("channel")
    while not channel.empty() and len(labels) < info.channel_count():
        labels.append(channel.child_value("label").strip().upper().removeprefix("GYRO_"))
        channel = channel.next_sibling("channel")
    return labels


def discover_montage(settings: SourceSettings) -> Montage:
    """The electrodes and the rate of the EEG stream that these settings name."""
    pylsl = load_pylsl(settings.search_network)
    try:
        found = _eeg_stream(pylsl.resolve_streams(_PATIENCE_S), settings.address)
        info = pylsl.StreamInlet(found).info(_PATIENCE_S)
    except (_UnusableError, RuntimeError, TimeoutError) as error:
        raise InputError(str(error)) from error
    names = tuple(filter(is_electrode, _labels(info)))
    if not names or not 100 <= info.nominal_srate() <= 2048:
        raise InputError("the EEG stream must name its electrodes, and run at 100 to 2,048 Hz.")
    return Montage(names, round(info.nominal_srate()))


class _Inlet:
    """One stream's channels, picked by name."""

    def __init__(self, pylsl: Any, found: Any, names: tuple[str, ...], rate_hz: int) -> None:
        self._inlet = pylsl.StreamInlet(found, max_buflen=_BUFFER_S, recover=False)
        info = self._inlet.info(_PATIENCE_S)
        labels = _labels(info)
        what = f"the {info.type()} stream {info.source_id()!r}"
        if missing := [name for name in names if labels.count(name) != 1]:
            raise _UnusableError(
                f"{what} lacks the channels {', '.join(missing)}. Use the model's headset."
            )
        if info.channel_format() == pylsl.cf_string or not math.isclose(
            info.nominal_srate(), rate_hz, rel_tol=0.1
        ):
            raise _UnusableError(
                f"{what} runs at {info.nominal_srate():g} Hz. It must send numbers at {rate_hz} Hz."
            )
        self._columns = [labels.index(name) for name in names]
        self._most = 2 * _BUFFER_S * rate_hz
        self._inlet.open_stream(_PATIENCE_S)
        self.heard_s = time.monotonic()

    def pull(self) -> Floats:
        values, _ = self._inlet.pull_chunk(0.0, self._most, as_numpy=True)
        if len(values):
            self.heard_s = time.monotonic()
        return np.asarray(values[:, self._columns], np.float32)


class LslSource:
    ends_s = math.inf

    def __init__(self, settings: SourceSettings, montage: Montage = MUSE) -> None:
        self._montage = montage
        self.has_gyro = settings.use_gyro
        self.problem: str | None = "looking for the headband's stream"
        self.battery_percent: int | None = None
        self._settings = settings
        self._pylsl = load_pylsl(settings.search_network)
        self._inlets: list[_Inlet] = []
        self._eeg, self._gyro = Arrivals(montage.rate_hz), Arrivals(GYRO_RATE_HZ)
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._keep_connected, name="lsl", daemon=True)
        self._thread.start()

    def read(self, now_s: float) -> Samples:
        inlets = self._inlets
        try:
            pulled = [inlet.pull() for inlet in inlets]
        except self._pylsl.util.LostError:
            inlets[0].heard_s = -math.inf
            return Samples()
        if not pulled:
            return Samples()
        eeg = self._eeg.stamp(now_s, pulled[0])
        if not self.has_gyro:
            return Samples(eeg)
        turning = -pulled[1] if self._settings.invert_gyro else pulled[1]
        return Samples(eeg, self._gyro.stamp(now_s, turning))

    def close(self) -> None:
        self._closing.set()
        self._thread.join(3 * _PATIENCE_S)

    def _keep_connected(self) -> None:
        """Finding, opening and closing a stream all block, so none may run in the control loop."""
        while not self._closing.wait(0.1):
            try:
                self._inlets = inlets = self._connect()
            except _UnusableError as error:
                self.problem = str(error)
                continue
            except (RuntimeError, TimeoutError, ValueError):
                self.problem = "the headband's stream does not answer. Restart what publishes it."
                continue
            connected_s = time.monotonic()
            while not self._closing.wait(0.1):
                heard_s = min(inlet.heard_s for inlet in inlets)
                if time.monotonic() - heard_s > _PATIENCE_S:
                    break
                if heard_s > connected_s:
                    self.problem = None
            self._inlets = []
            self.problem = "the headband's stream has gone silent. Check that the headband is on."
            self._closing.wait(0.1)  # until `read` has let go, so that they are destroyed here
            del inlets

    def _connect(self) -> list[_Inlet]:
        streams = self._pylsl.resolve_streams(0.6)
        eeg, montage = _eeg_stream(streams, self._settings.address), self._montage
        wanted = [(eeg, tuple(map(str.upper, montage.channels)), montage.rate_hz)]
        if self.has_gyro:
            own = [stream for stream in streams if stream.source_id() == eeg.source_id()]
            gyro = _choose(own, ("gyro", "gyroscope"), self._settings.address)
            if gyro is None:
                raise _UnusableError(
                    f"{eeg.source_id()!r} sends EEG but no gyroscope. Give muselsl --gyro, or set "
                    "source.use_gyro = false to do without head turns."
                )
            wanted.append((gyro, ("X", "Z"), GYRO_RATE_HZ))
        return [_Inlet(self._pylsl, *one) for one in wanted]


def _eeg_stream(streams: list[Any], address: str) -> Any:
    if (eeg := _choose(streams, ("eeg",), address)) is None:
        whose = f" from {address}" if address else ""
        raise _UnusableError(f"no EEG stream{whose} is in sight. Start what publishes it.")
    return eeg


def _choose(streams: list[Any], types: tuple[str, ...], address: str) -> Any:
    address = address.lower()
    fitting = [
        stream
        for stream in streams
        if stream.type().lower() in types
        and (not address or stream.source_id().lower() in (address, f"muse{address}"))
    ]
    if len(fitting) > 1:
        names = ", ".join(sorted(repr(stream.source_id()) for stream in fitting))
        raise _UnusableError(
            f"several {types[0]} streams are in sight: {names}. Name one in source.address, "
            "and stop any copy of it."
        )
    return fitting[0] if fitting else None
