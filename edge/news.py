"""Telling the carer what stands in the chair's way, and how the batteries are."""

import math

from edge.events import BatteryEvent, BeepEvent, Event, NoticeEvent

_LOW_PERCENT = 15
_BATTERY_EVERY_S = 60.0
_REPEAT_AFTER_S = 30.0


class News:
    """Says each thing when it begins, and not on every tick that it lasts."""

    def __init__(self) -> None:
        self._last_true_s: dict[str, float] = {}
        self._battery_s = -math.inf
        self._known = (False, False)

    def notices(self, now_s: float, problems: list[str | None]) -> list[Event]:
        current = dict.fromkeys(filter(None, problems), now_s)
        recent = {text: s for text, s in self._last_true_s.items() if now_s - s < _REPEAT_AFTER_S}
        self._last_true_s = recent | current
        return [NoticeEvent(now_s, text) for text in current if text not in recent]

    def batteries(
        self, now_s: float, percent: int | None, volts: float | None, may_beep: bool
    ) -> list[Event]:
        known = (percent is not None, volts is not None)
        changed, self._known = known != self._known, known
        if not any(known) or not (changed or now_s - self._battery_s >= _BATTERY_EVERY_S):
            return []
        self._battery_s = now_s
        events: list[Event] = [
            BatteryEvent(now_s, percent, None if volts is None else round(volts, 1))
        ]
        if percent is not None and percent <= _LOW_PERCENT and may_beep:
            events.append(BeepEvent(now_s, "battery_low"))
        return events
