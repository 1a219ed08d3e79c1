"""The compiled firmware, running in simavr."""

import subprocess
from typing import NamedTuple

from tests.support.files import ROOT
from tests.support.process import Talker, wait_for
from tests.support.stalls import note_delay

FIRMWARE = ROOT / "firmware_bridge" / "firmware"
FULL_SPEED_MPS = 1.7


class Pins(NamedTuple):
    wall_s: float
    sim_s: float
    left: int
    right: int
    released: int
    switches: int


def build(folder):
    for output in ("pwm", "switches"):
        make = ["make", "--silent", "-C", FIRMWARE, f"BUILD={folder}", f"OUTPUT={output}"]
        subprocess.run(make, check=True)
    emulator = ROOT / "tests" / "support" / "board.c"
    subprocess.run(["gcc", "-O2", "-o", folder / "board", emulator, "-lsimavr"], check=True)
    logic = [FIRMWARE / "guard.c", FIRMWARE / "protocol.c"]
    subprocess.run(["gcc", "-shared", "-fPIC", "-o", folder / "logic.so", *logic], check=True)
    return folder


class Board(Talker):
    def __init__(self, built, folder, output="pwm"):
        self.port = folder / "bridge-port"
        self.history, self._done = [], []
        super().__init__(
            [built / "board", built / f"bridge-{output}-1700.elf", self.port], self._note
        )
        wait_for(lambda: self.history, "the board to start")

    @property
    def pins(self):
        return self.history[-1]

    def order(self, line):
        """Returns the wall time and the board's own time at which it was carried out."""
        count = len(self._done)
        self.say(line)
        wait_for(lambda: len(self._done) > count, line)
        return self._done[count]

    def _note(self, line):
        wall_s, sim_s, kind, *values = line.split()
        if kind == "pins":
            self.history.append(Pins(float(wall_s), float(sim_s), *map(int, values)))
        elif kind == "late":
            note_delay(float(values[0]))
        else:
            self._done.append((float(wall_s), float(sim_s)))
