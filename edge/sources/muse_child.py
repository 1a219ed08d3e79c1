"""The child process that holds the Bluetooth link to one Muse 2, and publishes it over LSL.

`muselsl stream` will not do: it sends no keep-alive, hides the battery, misses dead EEG while the
gyroscope lives, and never reconnects. Its `Muse` class does the decoding here.
"""

import atexit
import contextlib
import json
import os
import sys
import threading
import time
from collections.abc import Callable
from typing import Any, TextIO

import numpy as np

from edge.signal.samples import EEG_RATE_HZ
from edge.sources.liblsl import load_pylsl

_KEEP_ALIVE_S = 5.0  # without one, the headband hangs up after 10 to 15 minutes
_SILENCE_S = 3.0
_RETRY_S = 1.0
_PACKET_S = 12 / EEG_RATE_HZ


class _PacketClock:
    """Time by the headband's own count of packets, so that a lost one differs from a late one.

    muselsl's stamps will not do: they are fitted to the arrivals, and so follow any delay.
    """

    def __init__(self) -> None:
        self._counter: int | None = None
        self._t_s = 0.0

    def stamp_s(self, counter: int, now_s: float) -> float:
        packets = 0 if self._counter is None else (counter - self._counter) & 0xFFFF
        self._counter, self._t_s = counter, self._t_s + packets * _PACKET_S
        if not 0 < packets * _PACKET_S <= 2 * _SILENCE_S:  # the count has begun afresh
            self._t_s = now_s
        return self._t_s


class _Link:
    def __init__(self, address: str, reports: TextIO, ending: threading.Event) -> None:
        load_pylsl()
        from muselsl import backends
        from muselsl.lsl_outlet import build_outlet
        from muselsl.muse import Muse

        self._address, self._reports, self._ending = address, reports, ending
        self._backends, self._muse_class = backends, Muse
        self._battery_percent: int | None = None
        self._outlets = {
            stream.name: build_outlet(stream, address)
            for stream in Muse(address).stream_descriptors()
            if stream.name in ("EEG", "GYRO", "ACC")
        }
        self._heard_s: dict[str, float] = {}

    def run(self) -> None:
        while not self._ending.is_set():
            self._clock = _PacketClock()
            self._muse = muse = self._muse_class(
                self._address,
                backend="bleak",
                callback_eeg=self._publish_eeg,
                callback_gyro=self._publisher("GYRO"),
                callback_acc=self._publisher("ACC"),
                callback_telemetry=self._note_battery,
                time_func=time.monotonic,
            )
            trouble = "is not answering. Switch it on, and close any app that is using it."
            try:
                if muse.connect():
                    self._stream(muse)
            except Exception as error:  # Bluetooth fails in many ways, and each means: try again
                trouble = f"cannot be reached ({error!r}). Check that Bluetooth is on."
            self._battery_percent = None
            self._report(f"the headband {self._address} {trouble}")
            with contextlib.suppress(Exception):
                muse.disconnect()
            _release(muse)
            self._ending.wait(_RETRY_S)

    def _stream(self, muse: Any) -> None:
        muse.start()
        kept_alive_s = time.monotonic()
        self._heard_s = dict.fromkeys(("EEG", "GYRO"), kept_alive_s)
        while not self._ending.is_set():
            self._report(None)
            self._backends.sleep(0.5)  # runs the Bluetooth callbacks
            now_s = time.monotonic()
            if now_s - min(self._heard_s.values()) > _SILENCE_S:
                return
            if now_s - kept_alive_s >= _KEEP_ALIVE_S:
                muse.keep_alive()
                kept_alive_s = now_s

    def _publish_eeg(self, channels_by_samples: Any, _stamps: Any) -> None:
        self._heard_s["EEG"] = now_s = time.monotonic()
        rows = np.ascontiguousarray(channels_by_samples.T, np.float32)
        self._outlets["EEG"].push_chunk(rows, self._clock.stamp_s(self._muse.last_tm, now_s))

    def _publisher(self, name: str) -> Callable[[Any, Any], None]:
        def publish(channels_by_samples: Any, _stamps: Any) -> None:
            self._outlets[name].push_chunk(np.ascontiguousarray(channels_by_samples.T, np.float32))
            self._heard_s[name] = time.monotonic()

        return publish

    def _note_battery(self, _stamp: float, percent: float, *_others: float) -> None:
        self._battery_percent = min(round(percent), 100)

    def _report(self, trouble: str | None) -> None:
        report = {"trouble": trouble, "battery_percent": self._battery_percent}
        print(json.dumps(report), file=self._reports, flush=True)


def _release(muse: Any) -> None:
    """muselsl registers every attempt's adapter for the exit, and so would keep them all."""
    if adapter := getattr(muse, "adapter", None):
        atexit.unregister(adapter.stop)


def _end_with_parent(ending: threading.Event) -> None:
    """Standard input closes however the parent ends. An orphan would keep the headband busy."""
    while os.read(0, 1):
        pass
    ending.set()
    time.sleep(1)  # to hang up politely
    os._exit(0)


def main() -> None:
    reports = os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # muselsl prints as it goes
    ending = threading.Event()
    threading.Thread(target=_end_with_parent, args=(ending,), daemon=True).start()
    with contextlib.suppress(BrokenPipeError), contextlib.redirect_stderr(sys.stdout):
        _Link(sys.argv[1], reports, ending).run()
    os._exit(0)


if __name__ == "__main__":
    main()
