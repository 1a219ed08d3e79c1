"""Telling the carer what stands in the chair's way, and how the batteries are."""

import math

from edge.events import BatteryEvent, BeepEvent, Event, NoticeEvent

NO_POSTURE = (
    "there is no accelerometer signal, so a fallen head will not stop the chair. "
    "With muselsl, add --acc."
)
WARNING_BEEPS = ("battery_low", "chair_battery_low", "fault")

_LOW_PERCENT = 15
_BATTERY_EVERY_S = 60.0
_REPEAT_AFTER_S = 30.0
_BETWEEN_BEEPS_S = 3.0
_RECOVERY_S = 2.0  # a battery sags under load, and needs this long at rest to show its charge
_UNWIRED_V = 5.0


class Notices:
    """Says each thing when it begins, and not on every tick that it lasts."""

    def __init__(self, low_battery_v: float) -> None:
        self._low_battery_v = low_battery_v
        self._last_true_s: dict[str, float] = {}
        self._battery_s = self._loaded_s = -math.inf
        self._known = (False, False)
        self._warned_s = {"battery_low": -math.inf, "chair_battery_low": -math.inf}

    def notices(self, now_s: float, problems: list[str | None]) -> list[Event]:
        current = dict.fromkeys(filter(None, problems), now_s)
        recent = {text: s for text, s in self._last_true_s.items() if now_s - s < _REPEAT_AFTER_S}
        self._last_true_s = recent | current
        return [NoticeEvent(now_s, text) for text in current if text not in recent]

    def batteries(self, now_s: float, percent: int | None, volts: float | None) -> list[Event]:
        known = (percent is not None, volts is not None)
        changed, self._known = known != self._known, known
        if not any(known) or not (changed or now_s - self._battery_s >= _BATTERY_EVERY_S):
            return []
        self._battery_s = now_s
        return [BatteryEvent(now_s, percent, None if volts is None else round(volts, 1))]

    def warnings(
        self, now_s: float, percent: int | None, volts: float | None, moving: bool, may_beep: bool
    ) -> list[Event]:
        """Of a low battery, once a minute. A warning that may not sound now sounds when it may."""
        self._loaded_s = now_s if moving else self._loaded_s
        if not may_beep or now_s - max(self._warned_s.values()) < _BETWEEN_BEEPS_S:
            return []
        if percent is not None and percent <= _LOW_PERCENT and self._is_due(now_s, "battery_low"):
            return [BeepEvent(now_s, "battery_low")]
        rested = now_s - self._loaded_s >= _RECOVERY_S
        low = rested and volts is not None and _UNWIRED_V < volts <= self._low_battery_v
        if low and self._is_due(now_s, "chair_battery_low"):
            text = f"the chair's battery is low, at {volts:.1f} V. Head for home, and charge it."
            return [BeepEvent(now_s, "chair_battery_low"), NoticeEvent(now_s, text)]
        return []

    def _is_due(self, now_s: float, warning: str) -> bool:
        due = now_s - self._warned_s[warning] >= _BATTERY_EVERY_S
        if due:
            self._warned_s[warning] = now_s
        return due
