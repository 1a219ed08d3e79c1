"""The `[drive]` settings, and what they make of a wheel speed."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

from firmware_bridge.drives.interface import SPEED_CEILING_MPS, WheelSpeeds

# GPIO 0 to 8 are pulled up while the Pi boots, which would run a motor or release a brake.
OutputPin = Annotated[int, Meta(ge=9, le=27)]
UART_PINS = (14, 15)  # may be held high during boot too, but older settings can name them


class DriveSettings(Struct, frozen=True, forbid_unknown_fields=True):
    # Each real one is a module beside this one, with an `open_drive`.
    kind: Literal["sim", "gpio", "sabertooth", "bridge"] = "sim"
    port: str = "/dev/ttyUSB0"
    # The chair's speed at full power. Too high a figure makes the chair slow, so the default errs
    # that way: 10 km/h.
    full_speed_mps: Annotated[float, Meta(ge=SPEED_CEILING_MPS, le=5)] = 2.8
    invert_left: bool = False
    invert_right: bool = False
    trim: Annotated[float, Meta(ge=-0.2, le=0.2)] = 0.0
    range_sensor: bool = False
    # At rest, a 24 V lead-acid battery has about a third of its charge left at this level.
    low_battery_v: Annotated[float, Meta(ge=0, le=60)] = 24.0
    autobaud: bool = False
    enable_pin: OutputPin = 21
    brake_pin: OutputPin = 26
    left_pwm_pin: OutputPin = 12
    left_direction_pin: OutputPin = 16
    right_pwm_pin: OutputPin = 13
    right_direction_pin: OutputPin = 20

    def __post_init__(self) -> None:
        if self.range_sensor and self.kind not in ("sim", "bridge"):
            raise ValueError('only the bridge reads a range sensor: set `kind = "bridge"`')

    @property
    def pins(self) -> list[int]:
        """The Pi's pins that this drive takes."""
        guard = [self.enable_pin, self.brake_pin]
        left = [self.left_pwm_pin, self.left_direction_pin]
        right = [self.right_pwm_pin, self.right_direction_pin]
        return {"gpio": guard + left + right, "sabertooth": guard}.get(self.kind, [])

    def duties(self, speeds: WheelSpeeds) -> tuple[float, float]:
        """Shares of full power, forward positive. Trim slows one wheel, and never speeds one up."""
        return (
            speeds.left_mps / self.full_speed_mps * (1 + min(self.trim, 0)),
            speeds.right_mps / self.full_speed_mps * (1 - max(self.trim, 0)),
        )

    def wired_duties(self, speeds: WheelSpeeds) -> tuple[float, float]:
        """The same, with the signs that the motors' wiring needs."""
        left, right = self.duties(speeds)
        return -left if self.invert_left else left, -right if self.invert_right else right
