"""The bridge's frames. `firmware/protocol.h` is the other side."""

import binascii
import struct
from enum import IntEnum, IntFlag
from typing import NamedTuple

VERSION = 1
FRAME_BYTES = 13
_COMMAND_SYNC, _REPLY_SYNC = 0xA5, 0x5A
_COMMAND = struct.Struct("<BBBHBBhh")
_REPLY = struct.Struct("<BBHBBBHH")
FULL_DUTY = 1000
NO_RANGE = 0xFFFF


class Kind(IntEnum):
    HELLO = 0  # also disarms
    ARM = 1
    HOLD = 2
    MOVE = 3


class Option(IntFlag):
    INVERT_LEFT = 1
    INVERT_RIGHT = 2
    RANGE_SENSOR = 4


class Latch(IntEnum):
    ARMED = 0
    RESTARTED = 1
    DISARMED = 2
    TIMEOUT = 3
    STOP_CIRCUIT = 4
    VERSION = 5


class Flag(IntFlag):
    STOP_OPEN = 1
    BRAKED = 2
    SWITCHES = 4


class Command(NamedTuple):
    version: int
    kind: int
    sequence: int
    token: int
    options: int
    left_duty: int
    right_duty: int


class Reply(NamedTuple):
    version: int
    sequence: int  # of the command that it answers
    latch: int
    token: int
    flags: int
    battery_mv: int
    range_mm: int


def encode(command: Command) -> bytes:
    body = _COMMAND.pack(_COMMAND_SYNC, *command)
    return body + _crc(body)


class ReplyParser:
    """Finds frames in any stream of bytes, however it is cut up or damaged."""

    def __init__(self) -> None:
        self._pending = b""

    def feed(self, data: bytes) -> list[Reply]:
        data, at, replies = self._pending + data, 0, []
        while 0 <= (at := data.find(_REPLY_SYNC, at)) <= len(data) - FRAME_BYTES:
            body = data[at : at + _REPLY.size]
            if data[at + _REPLY.size : at + FRAME_BYTES] == _crc(body):
                replies.append(Reply(*_REPLY.unpack(body)[1:]))
                at += FRAME_BYTES
            else:
                at += 1
        self._pending = data[at:] if at >= 0 else b""
        return replies


def _crc(body: bytes) -> bytes:
    """CRC-16/CCITT-FALSE."""
    return binascii.crc_hqx(body, 0xFFFF).to_bytes(2, "little")
