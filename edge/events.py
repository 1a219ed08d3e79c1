"""What the runtime reports. `t` is seconds since the first sample, at the decision."""

from msgspec import Struct


class _Event(Struct, frozen=True, tag_field="event"):
    t: float


class GestureEvent(_Event, frozen=True, tag="gesture"):
    name: str
    confidence: float


class StateEvent(_Event, frozen=True, tag="state"):
    state: str
    reason: str


class BeepEvent(_Event, frozen=True, tag="beep"):
    """A sound for the rider: the name of a choice, or `run_ending`."""

    name: str


class DriveEvent(_Event, frozen=True, tag="drive"):
    """Wheel speeds in m/s."""

    left: float
    right: float


class NoticeEvent(_Event, frozen=True, tag="notice"):
    """Something that a carer should know, such as why the chair cannot drive."""

    text: str


class BatteryEvent(_Event, frozen=True, tag="battery"):
    headband_percent: int | None
    chair_volts: float | None


class MarkerEvent(_Event, frozen=True, tag="marker"):
    """A label that a replayed file holds."""

    label: str


class SummaryEvent(_Event, frozen=True, tag="summary"):
    usable_fraction: float


Event = (
    GestureEvent
    | StateEvent
    | BeepEvent
    | DriveEvent
    | NoticeEvent
    | BatteryEvent
    | MarkerEvent
    | SummaryEvent
)
