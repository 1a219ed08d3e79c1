"""The one gate that vets every command before a drive sees it."""

from firmware_bridge.drives.interface import SPEED_CEILING_MPS, STOPPED, Drive, WheelSpeeds


class Gate:
    def __init__(self, drive: Drive) -> None:
        self._drive = drive
        self._refused = False

    def command(self, now_s: float, speeds: WheelSpeeds, allowed: bool) -> WheelSpeeds:
        """Pass `speeds` on if they are allowed and sane, or else a stop. Returns what was sent."""
        # Written so that NaN fails. A bad command is a bug upstream: clamping would hide it.
        if not (
            abs(speeds.left_mps) <= SPEED_CEILING_MPS and abs(speeds.right_mps) <= SPEED_CEILING_MPS
        ):
            self._refused = True
        elif not allowed:
            self._refused = False
        sent = speeds if allowed and self.fault() is None else STOPPED
        self._drive.command(now_s, sent)
        return sent

    def fault(self) -> str | None:
        return "unsafe_command" if self._refused else self._drive.fault()
