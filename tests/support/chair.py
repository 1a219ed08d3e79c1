"""`edge-chair run` as a process of its own, with only the radio and the pins faked."""

import json
import os
import sys
import time

import tomlkit

from tests.support.board import FULL_SPEED_MPS
from tests.support.files import ROOT
from tests.support.process import Talker, follow, wait_for

START_PIN, STOP_PIN, ENABLE_PIN, BRAKE_PIN = 5, 6, 21, 26


def write_settings(folder, headband=None, kind="sim", port="", **tables):
    settings = {
        "source": {"address": headband.address if headband else ""},
        "drive": {"kind": kind, "port": str(port), "full_speed_mps": FULL_SPEED_MPS},
        "panel": {"kind": "gpio"},
        "journal": {"folder": "journals"},
    }
    for name, table in tables.items():
        settings[name] = settings.get(name, {}) | table
    (folder / "settings.toml").write_text(tomlkit.dumps(settings))
    return folder / "settings.toml"


class Chair(Talker):
    def __init__(self, settings, headband=None, arguments=(), environment=None, command=None):
        self.events, self.pin_changes, self._done = [], [], []
        self.journals = settings.parent / "journals"
        reading, writing = os.pipe()
        self._errors = (settings.parent / "stderr").open("a")
        radio = headband.environment if headband else {"PYTHONPATH": str(ROOT)}
        program = [sys.executable, "-m", "tests.support.fake_pins"]
        super().__init__(
            [*program, *(command or ["run", "--json", "--config", settings]), *arguments],
            lambda line: self.events.append(json.loads(line)),
            env=os.environ | radio | {"PIN_LOG": str(writing)} | (environment or {}),
            pass_fds=[writing],
            stderr=self._errors,
        )
        os.close(writing)
        self._pin_thread = follow(os.fdopen(reading), self._note_pin)

    def __exit__(self, *_):
        super().__exit__()
        self._pin_thread.join()
        self._errors.close()

    @property
    def states(self):
        return [(event["state"], event["reason"]) for event in self.of("state")]

    @property
    def state(self):
        return next((e["state"] for e in reversed(self.events) if e["event"] == "state"), None)

    def of(self, kind):
        return [event for event in self.events if event["event"] == kind]

    def order(self, line):
        """Returns the time at which it was carried out."""
        count = len(self._done)
        self.say(line)
        return wait_for(lambda: self._done[count:], line)[0]

    def await_state(self, *states):
        wait_for(lambda: self.state in states, lambda: f"{states} after {self._story()}")

    def await_notice(self, words):
        wait_for(
            lambda: any(words in event["text"] for event in self.of("notice")),
            lambda: f"{words!r} after {self._story()}",
        )

    def press_start(self):
        for level in (0, 1):
            self.order(f"level {START_PIN} {level}")
            time.sleep(0.12)

    def make_ready(self):
        """Press start as a carer would: again, if the headband or the drive was not there yet."""

        def press():
            if self.state not in (None, "halted"):
                self.press_start()

        wait_for(lambda: self.state == "ready", lambda: f"ready after {self._story()}", press)

    def finish(self):
        self.process.terminate()
        status = self.process.wait(30)
        self._thread.join()
        return status

    def _story(self):
        return [event for event in self.events if event["event"] != "drive"][-12:]

    def _note_pin(self, line):
        when, *what = line.split()
        if what == ["did"]:
            self._done.append(float(when))
        else:
            self.pin_changes.append((float(when), int(what[0]), float(what[1])))
