"""Binding a headband with a long press of the start button."""

import math
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from pathlib import Path

from msgspec.structs import replace

from edge.control.inputs import Buttons
from edge.events import BeepEvent, Event
from edge.panel.interface import Panel

LONG_PRESS_S = 3.0
_TUNE_S = 1.5


class PairingPanel:
    """The panel of a chair that has no headband yet. Its start button starts nothing.

    `restart` is set once an address has been saved in `path`; `refused` hears why none was.
    """

    def __init__(
        self, panel: Panel, path: Path, restart: threading.Event, refused: Callable[[str], None]
    ) -> None:
        self._panel, self._path, self._restart, self._refused = panel, path, restart, refused
        self._down = True  # a button that is held or stuck at boot makes no press
        self._pressed_s = self._paired_s = math.inf
        self._search: threading.Thread | None = None
        self._failure: str | None = None
        self._sound: str | None = None

    def read(self, now_s: float) -> Buttons:
        buttons = self._panel.read(now_s)
        if buttons.start_down != self._down:
            self._down = buttons.start_down
            self._pressed_s = now_s if self._down else math.inf
        if now_s - self._paired_s >= _TUNE_S:
            self._restart.set()
        elif self._search and not self._search.is_alive():
            self._search, self._pressed_s = None, math.inf
            self._sound = "not_paired" if self._failure else "paired"
            self._paired_s = math.inf if self._failure else now_s
        elif now_s - self._pressed_s >= LONG_PRESS_S and not self._search:
            self._sound = "pairing"
            self._search = threading.Thread(target=self._pair, daemon=True)
            self._search.start()
        return replace(buttons, start_down=False)

    def show(self, now_s: float, events: Sequence[Event]) -> None:
        beeps = [BeepEvent(now_s, self._sound)] if self._sound else []
        self._sound = None
        # The halt with which this session ends is no fault, and must not sound like one.
        self._panel.show(now_s, [] if self._restart.is_set() else [*events, *beeps])

    def close(self) -> None:
        """The real panel is closed by whoever opened it."""

    def _pair(self) -> None:
        """In a process of its own: loading the Bluetooth library would stall the loop."""
        command = [sys.executable, "-P", "-m", "edge.cli.main", "pair", "--config", str(self._path)]
        try:
            done = subprocess.run(command, capture_output=True, text=True, timeout=90, check=False)
            said = done.stderr.strip().rpartition("\n")[2].removeprefix("error: ")
            self._failure = (said or "it failed") if done.returncode else None
        except (OSError, subprocess.TimeoutExpired) as error:
            self._failure = str(error)
        if self._failure:
            self._refused(
                self._failure.replace("Choose the rider's with --name", "Switch off the rest")
            )
