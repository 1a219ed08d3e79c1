"""Two PWM-and-direction motor drivers on the Pi's own pins."""

from gpiozero import Factory, OutputDevice, PWMOutputDevice

from firmware_bridge.drives.interface import DriveStatus, Mode, WheelSpeeds
from firmware_bridge.drives.interlock import Interlock
from firmware_bridge.drives.settings import DriveSettings

_PWM_HZ = 1000  # lgpio times it in software


class GpioDrive:
    def __init__(self, settings: DriveSettings, pins: Factory) -> None:
        self._settings = settings
        self._interlock = Interlock(settings, pins)
        self._motors = (
            _Motor(settings.left_pwm_pin, settings.left_direction_pin, pins),
            _Motor(settings.right_pwm_pin, settings.right_direction_pin, pins),
        )

    def status(self, now_s: float) -> DriveStatus:
        return DriveStatus(braked=self._interlock.is_braked(now_s))

    def command(self, now_s: float, speeds: WheelSpeeds, mode: Mode) -> None:
        duties = self._settings.wired_duties(self._interlock.update(now_s, speeds, mode))
        for motor, duty in zip(self._motors, duties, strict=True):
            motor.run(duty)

    def close(self) -> None:
        for motor in self._motors:
            motor.close()
        self._interlock.close()


class _Motor:
    def __init__(self, pwm_pin: int, direction_pin: int, pins: Factory) -> None:
        self._pwm = PWMOutputDevice(pwm_pin, frequency=_PWM_HZ, pin_factory=pins)
        self._backward = OutputDevice(direction_pin, pin_factory=pins)
        self._duty = 0.0

    def run(self, duty: float) -> None:
        if duty == self._duty:
            return
        if duty * self._duty <= 0:  # the direction never changes under power
            self._pwm.value = 0
            self._backward.value = duty < 0
        self._pwm.value = abs(duty)
        self._duty = duty

    def close(self) -> None:
        self.run(0)
        self._pwm.close()
        self._backward.close()


open_drive = GpioDrive
