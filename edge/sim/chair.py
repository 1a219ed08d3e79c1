"""A simulated differential-drive chair."""

import math
from dataclasses import dataclass

from firmware_bridge.drives.interface import COMMAND_TIMEOUT_S, STOPPED, WheelSpeeds


@dataclass(frozen=True, slots=True)
class Pose:
    """Heading 0 is along x, and grows to the left."""

    x_m: float = 0.0
    y_m: float = 0.0
    heading_deg: float = 0.0


class SimulatedChair:
    """A drive whose wheels do just as they are told, and stop when the commands do."""

    def __init__(self, track_width_m: float) -> None:
        self.pose = Pose()
        self._track_width_m = track_width_m
        self._speeds = STOPPED
        self._commanded_s = 0.0

    @property
    def yaw_rate_dps(self) -> float:
        return math.degrees((self._speeds.right_mps - self._speeds.left_mps) / self._track_width_m)

    def command(self, now_s: float, speeds: WheelSpeeds) -> None:
        if self._speeds != STOPPED:
            self._roll(min(now_s - self._commanded_s, COMMAND_TIMEOUT_S))
        self._speeds, self._commanded_s = speeds, now_s

    def fault(self) -> str | None:
        return None

    def _roll(self, dt_s: float) -> None:
        distance_m = (self._speeds.left_mps + self._speeds.right_mps) / 2 * dt_s
        turn_deg = self.yaw_rate_dps * dt_s
        midway = math.radians(self.pose.heading_deg + turn_deg / 2)
        self.pose = Pose(
            self.pose.x_m + distance_m * math.cos(midway),
            self.pose.y_m + distance_m * math.sin(midway),
            self.pose.heading_deg + turn_deg,
        )
