"""The Pi's side of the serial bridge, whose firmware stops the chair when the Pi does not."""

import math
from collections import deque

from msgspec.structs import replace

from firmware_bridge.drives.interface import (
    COMMAND_TIMEOUT_S,
    STOPPED,
    DriveStatus,
    Mode,
    WheelSpeeds,
)
from firmware_bridge.drives.port import Port
from firmware_bridge.drives.protocol import (
    FULL_DUTY,
    NO_RANGE,
    VERSION,
    Command,
    Flag,
    Kind,
    Latch,
    Option,
    Reply,
    ReplyParser,
    encode,
)
from firmware_bridge.drives.settings import DriveSettings

_BAUD = 115200
_KINDS = {Mode.OFF: Kind.HELLO, Mode.HOLD: Kind.HOLD, Mode.MOVE: Kind.MOVE}
_LATCH_FAULTS = {latch.value: f"bridge_{latch.name.lower()}" for latch in Latch}


class BridgeDrive:
    def __init__(self, settings: DriveSettings) -> None:
        self._settings = settings
        self._options = (
            Option.INVERT_LEFT * settings.invert_left
            | Option.INVERT_RIGHT * settings.invert_right
            | Option.RANGE_SENSOR * settings.range_sensor
        )
        self._port = Port(settings.port, _BAUD)
        self._parser = ReplyParser()
        self._sequence = 0
        self._unanswered: deque[tuple[int, float]] = deque(maxlen=256)
        self._reply: Reply | None = None
        self._answered_s = -math.inf  # when the newest answered command was sent
        self._mode = Mode.OFF
        self._arming_s: float | None = None
        self._token = 0

    def status(self, now_s: float) -> DriveStatus:
        for reply in self._parser.feed(self._port.read()):
            self._accept(reply)
        if fault := self._port.fault(now_s):
            self._reply = None
        # Age is counted from the question, so a reply that sat in a buffer proves nothing.
        if self._reply is None or now_s - self._answered_s >= COMMAND_TIMEOUT_S:
            return DriveStatus(fault or "bridge_silent", braked=True)
        reply, sensing = self._reply, self._settings.range_sensor
        return DriveStatus(
            fault=self._fault(now_s, reply),
            braked=bool(reply.flags & Flag.BRAKED),
            clear_m=reply.range_mm / 1000 if sensing and reply.range_mm != NO_RANGE else math.inf,
            range_silent=sensing and reply.range_mm == NO_RANGE,
            battery_v=reply.battery_mv / 1000,
            switches=bool(reply.flags & Flag.SWITCHES),
        )

    def command(self, now_s: float, speeds: WheelSpeeds, mode: Mode) -> None:
        if mode is Mode.OFF:
            self._arming_s = None
        elif self._mode is Mode.OFF and self._reply is not None:
            # The token changes whenever the firmware latches, so this request works only once.
            self._arming_s, self._token = now_s, self._reply.token
        self._mode = mode
        kind = _KINDS[mode] if self._arming_s is None else Kind.ARM
        # To direction switches, trim would read as steering.
        switches = self._reply is not None and self._reply.flags & Flag.SWITCHES
        settings = replace(self._settings, trim=0.0) if switches else self._settings
        left, right = settings.duties(speeds if kind > Kind.ARM else STOPPED)
        self._sequence = (self._sequence + 1) & 0xFFFF
        self._unanswered.append((self._sequence, now_s))
        duties = (round(left * FULL_DUTY), round(right * FULL_DUTY))
        command = Command(VERSION, kind, self._sequence, self._token, self._options, *duties)
        self._port.write(encode(command))

    def close(self) -> None:
        self.command(-math.inf, STOPPED, Mode.OFF)
        self._port.close()

    def _accept(self, reply: Reply) -> None:
        if all(sequence != reply.sequence for sequence, _ in self._unanswered):
            return
        while (asked := self._unanswered.popleft())[0] != reply.sequence:
            pass
        self._reply, self._answered_s = reply, asked[1]
        if reply.latch == Latch.ARMED:
            self._arming_s = None

    def _fault(self, now_s: float, reply: Reply) -> str | None:
        if reply.version != VERSION:
            return "bridge_version"
        if reply.flags & Flag.STOP_OPEN:
            return "stop_button"
        arming = self._arming_s is not None and now_s - self._arming_s < COMMAND_TIMEOUT_S
        if self._mode is Mode.OFF or reply.latch == Latch.ARMED or arming:
            return None
        return _LATCH_FAULTS.get(reply.latch, "bridge_disarmed")


def open_drive(settings: DriveSettings, pins: object) -> BridgeDrive:
    return BridgeDrive(settings)
