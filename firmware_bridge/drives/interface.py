"""What every drive offers."""

from dataclasses import dataclass
from typing import Protocol

# A drive that has heard nothing for this long stops by itself, and a loop that has stalled for
# this long halts. At 0.3 m/s the chair covers 6 cm meanwhile.
COMMAND_TIMEOUT_S = 0.2
# No wheel is ever asked for more: a slow walk, from which the chair stops within 0.4 m.
SPEED_CEILING_MPS = 0.6


@dataclass(frozen=True, slots=True)
class WheelSpeeds:
    """Forward is positive."""

    left_mps: float = 0.0
    right_mps: float = 0.0


STOPPED = WheelSpeeds()


class Drive(Protocol):
    def command(self, now_s: float, speeds: WheelSpeeds) -> None:
        """Hold these speeds until the next command, or for COMMAND_TIMEOUT_S at most."""

    def fault(self) -> str | None:
        """Why the drive cannot be trusted now, if it cannot."""
